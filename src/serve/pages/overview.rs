//! The dashboard's first page: the study's findings and progress.

use anyhow::Result;
use engine::text::count;

use super::context::{PageContext, printable_lines};
use crate::report::page::digest;
use crate::report::page::document::{Content, Fact};
use crate::report::status::{completeness, failed_runs, progress_fractions, status};
use crate::report::{Filter, Output, TableCell};
use crate::serve::layout::{PagePart, View};
use crate::serve::message::PageRequest;
use crate::study::StudyActivity;

/// The number of recent failed runs that the overview lists. A solver's own page lists more.
const LATEST_FAILURES: usize = 10;
/// The query shown under the table of failed runs, with which a user can list them all.
pub(super) const FAILED_RUNS: &str =
    "SELECT solver, instance, repeat, status, message FROM runs WHERE status <> 'ok'";

pub(super) fn without_study(request: &PageRequest) -> View {
    let empty = Content::Empty {
        text: format!(
            "There is no study at {} yet. This page will show it as soon as there is one, such as the paper's:",
            request.observed.db_path.display()
        ),
        command: format!("{} reproduce", request.tracker),
    };
    View {
        title: "No study yet".into(),
        parts: vec![PagePart {
            id: "no-study",
            source: request.address.to_string(),
            contents: vec![empty],
        }],
        ..View::default()
    }
}

pub(super) fn view(context: &mut PageContext<'_>, activity: &StudyActivity) -> Result<View> {
    let instances = count(context.store.instance_count()?, "instance");
    let study = &context.study;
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
    add_findings(context)?;
    let findings = context.part("findings", "/");
    let progress = progress(context, activity)?;

    Ok(View {
        title: "Overview".into(),
        about,
        parts: match activity.writer {
            Some(_) => vec![progress, findings],
            None => vec![findings, progress],
        },
        ..context.view()
    })
}

pub(super) fn progress_view(
    context: &mut PageContext<'_>,
    activity: &StudyActivity,
) -> Result<View> {
    Ok(View {
        title: "Overview".into(),
        parts: vec![progress(context, activity)?],
        ..context.view()
    })
}

fn add_findings(context: &mut PageContext<'_>) -> Result<()> {
    context.add(Content::Heading("Findings"));
    if !context.store.has_results()? {
        context.add(Content::Empty {
            text: "Nothing has been run yet. The findings appear here as the results come in."
                .into(),
            command: context.command("run --resume"),
        });
        return Ok(());
    }

    let selection = context.selection(&Filter::default())?;
    let digest = digest(context.store, &selection)?;
    context.add_warnings(&selection.warnings);
    context.add(Content::Points(
        digest
            .findings
            .iter()
            .map(|it| printable_lines(it))
            .collect(),
    ));
    context.add_plots(digest.plots, &context.command("report --plots figures"));
    for table in digest.tables {
        context.add_table(table, &context.command("report"));
    }
    Ok(())
}

fn progress(context: &mut PageContext<'_>, activity: &StudyActivity) -> Result<PagePart> {
    let command = context.command("status");
    let mut output = status(context.store, activity.threads)?;
    let totals = completeness(context.store)?;
    let state = match (&activity.writer, totals.pending) {
        (Some(_), _) => "running",
        (None, 0) => "complete",
        (None, _) => "stopped",
    };

    context.add(Content::Heading("Progress"));
    context.add(Content::Facts(vec![
        Fact::new("state", state),
        Fact::new("results pending", TableCell::count(totals.pending).text),
        Fact::new("failed runs", TableCell::count(totals.failed).text),
    ]));
    output.warnings.push(activity.writer_in_words());
    context.add(Content::Note(printable_lines(&output.warnings.join(" "))));

    let shares = progress_fractions(&output.rows)?;
    let mut tables = output.tables.into_iter();
    if let Some(mut table) = tables.next() {
        let terms = std::mem::replace(&mut table.title, "Work by solver".into());
        table.add_note(terms + ".");
        let bar = |fraction| TableCell {
            progress: Some(fraction),
            ..TableCell::coverage(fraction)
        };
        table.add_column("progress", shares.into_iter().map(bar));
        context.add_output(Output::new(output.rows, vec![table]), &command);
    }

    for table in activity
        .runs_table()
        .into_iter()
        .chain(activity.shards_tables())
    {
        context.add_table(table, &command);
    }
    if let Some(table) = failed_runs(context.store, &[], LATEST_FAILURES)? {
        context.add_table(table, &context.sql_command(FAILED_RUNS));
    }
    tables.for_each(|causes| context.add_table(causes, &command));
    Ok(context.part("progress", "/progress"))
}
