//! The first page: the findings, and the progress of the work.

use std::rc::Rc;

use anyhow::Result;
use engine::text::count;

use super::visit::{Visit, printable_lines};
use crate::report::one_run::Fact;
use crate::report::page::digest;
use crate::report::status::{completeness, failed_runs, shares_done, status};
use crate::report::{Filter, TableCell};
use crate::serve::layout::{Content, PagePart, View};
use crate::serve::message::PageOrder;
use crate::study::StudyActivity;

/// So many of the latest failures are listed. A solver's own page has more.
const LATEST_FAILURES: usize = 10;
/// The query by which a user gets them all.
pub(super) const FAILED_RUNS: &str =
    "SELECT solver, instance, repeat, status, message FROM runs WHERE status <> 'ok'";

pub(super) fn without_study(order: &PageOrder) -> View {
    let empty = Content::Empty {
        text: format!(
            "There is no study at {} yet. This page will show it as soon as there is one, such as the paper's:",
            order.observed.db_path.display()
        ),
        command: format!("{} reproduce", order.tracker),
    };
    View {
        title: "No study yet".into(),
        parts: vec![PagePart {
            id: "no-study",
            source: order.address.to_string(),
            contents: vec![empty],
        }],
        ..View::default()
    }
}

pub(super) fn view(visit: &mut Visit<'_>, activity: &StudyActivity) -> Result<View> {
    let instances = count(visit.store.instance_count()?, "instance");
    let study = &visit.study;
    let about = format!(
        "{}, {instances} and {}. The cost is {}.",
        count(
            study.solvers.iter().filter(|it| !it.is_kept()).count(),
            "solver"
        ),
        count(study.noises.len(), "noise"),
        study.objective.description()
    );

    // The findings come first, so that their tables keep their numbers as downloads while the progress changes.
    add_findings(visit)?;
    let findings = visit.part("findings", "/");
    let progress = progress(visit, activity)?;

    Ok(View {
        title: "Overview".into(),
        about,
        parts: match activity.writer {
            Some(_) => vec![progress, findings],
            None => vec![findings, progress],
        },
        ..View::default()
    })
}

pub(super) fn progress_view(visit: &mut Visit<'_>, activity: &StudyActivity) -> Result<View> {
    Ok(View {
        title: "Overview".into(),
        parts: vec![progress(visit, activity)?],
        ..View::default()
    })
}

fn add_findings(visit: &mut Visit<'_>) -> Result<()> {
    visit.add(Content::Heading("Findings"));
    if !visit.store.has_results()? {
        visit.add(Content::Empty {
            text: "Nothing has been run yet. The findings appear here as the results come in."
                .into(),
            command: visit.command("run --resume"),
        });
        return Ok(());
    }

    let selection = visit.selection(&Filter::default())?;
    let digest = digest(visit.store, &selection)?;
    visit.add_warnings(&selection.warnings);
    visit.add(Content::Findings(
        digest
            .findings
            .iter()
            .map(|it| printable_lines(it))
            .collect(),
    ));
    visit.add_plots(digest.plots, &visit.command("report --plots figures"));
    for table in digest.tables {
        visit.add_table(table, &visit.command("report"));
    }
    Ok(())
}

fn progress(visit: &mut Visit<'_>, activity: &StudyActivity) -> Result<PagePart> {
    let command = visit.command("status");
    let mut output = status(visit.store, activity.threads)?;
    let lacking = completeness(visit.store)?;
    let state = match (&activity.writer, lacking.pending) {
        (Some(_), _) => "running",
        (None, 0) => "complete",
        (None, _) => "stopped",
    };

    visit.add(Content::Heading("Progress"));
    visit.add(Content::Facts(vec![
        Fact::new("state", state),
        Fact::new("results pending", TableCell::count(lacking.pending).text),
        Fact::new("failed runs", TableCell::count(lacking.failed).text),
    ]));
    output.warnings.push(activity.writer_in_words());
    visit.add(Content::Note(printable_lines(&output.warnings.join(" "))));

    let shares = shares_done(&output.rows)?;
    let mut tables = output.tables.into_iter();
    if let Some(mut table) = tables.next() {
        let terms = std::mem::replace(&mut table.title, "Work by solver".into());
        table.add_note(terms + ".");
        table.add_column("progress", shares.iter().map(|&it| TableCell::coverage(it)));

        let mut shown = visit.shown_table(table, &command);
        shown.data = Some(Rc::new(output.rows));
        for (row, share) in shown.rows.iter_mut().zip(shares) {
            row.last_mut()
                .into_iter()
                .for_each(|cell| cell.bar = Some(share));
        }
        visit.add(Content::Table(shown));
    }

    for table in activity
        .runs_table()
        .into_iter()
        .chain(activity.shards_tables())
    {
        visit.add_table(table, &command);
    }
    if let Some(table) = failed_runs(visit.store, &[], LATEST_FAILURES)? {
        visit.add_table(table, &visit.sql_command(FAILED_RUNS));
    }
    tables.for_each(|causes| visit.add_table(causes, &command));
    Ok(visit.part("progress", "/progress"))
}
