//! The solvers: their versions and what changed between them, their grids and their tunings.

use anyhow::Result;
use engine::text::quote;

use super::filters::form;
use super::overview::FAILED_RUNS;
use super::reports::{about, add_report};
use super::visit::{Visit, printable_lines, solver_address};
use crate::definition::Solver;
use crate::host::printable;
use crate::report::status::failed_runs;
use crate::report::{self, Report};
use crate::serve::address::Address;
use crate::serve::layout::{Content, Link, View};
use crate::study::versions::changes::settings_table;
use crate::study::versions::comparison::VersionComparison;

const LISTED_FAILURES: usize = 1000;

fn tabs(visit: &Visit<'_>) -> Vec<Link> {
    let tab = |(name, path): (&str, &str)| Link {
        is_current: visit.address().path == path,
        ..Link::new(name, path)
    };
    [
        ("versions", "/solvers"),
        ("grids", "/solvers/parameters"),
        ("tunings", "/solvers/tuning"),
    ]
    .map(tab)
    .into()
}

/// Adds a link from each kept version that `is_wanted` to its differences from the next.
fn add_differences(visit: &mut Visit<'_>, is_wanted: impl Fn(&Solver) -> bool) {
    let solvers = &visit.study.solvers;
    let link = |old: &Solver| {
        let later = solvers
            .iter()
            .filter(|it| it.line() == old.line() && it.lineage.number > old.lineage.number);
        let new = later.min_by_key(|it| it.lineage.number)?;

        let [old, new] = [old, new].map(|it| &it.name);
        let text = printable(&format!("{old} → {new}"));
        Some(Link::new(
            text,
            Address::new("/diff").and("old", old).and("new", new),
        ))
    };

    let kept = solvers
        .iter()
        .rev()
        .filter(|it| it.is_kept() && is_wanted(it));
    let links: Vec<Link> = kept.filter_map(link).collect();
    if !links.is_empty() {
        visit.add(Content::Heading("What changed"));
        visit.add(Content::Links(links));
    }
}

pub(super) fn versions(visit: &mut Visit<'_>) -> Result<View> {
    let output = report::versions::versions(visit.store, &[])?;
    visit.add_output(output, &visit.command("versions"));
    add_differences(visit, |_| true);

    Ok(View {
        title: "Solvers".into(),
        about: "Each solver and its kept versions. `generate --new-version` keeps one.".into(),
        tabs: tabs(visit),
        parts: visit.only_part(),
        ..View::default()
    })
}

pub(super) fn report(visit: &mut Visit<'_>, report: &'static Report) -> Result<View> {
    Ok(View {
        title: "Solvers".into(),
        about: about(report),
        tabs: tabs(visit),
        form: add_report(visit, report)?,
        parts: visit.only_part(),
        ..View::default()
    })
}

pub(super) fn one(visit: &mut Visit<'_>) -> Result<View> {
    let name = visit.address().required("name")?;
    let solver = visit.study.known_solver(name)?.clone();
    let names = [solver.name.clone()];
    let word = quote(name);

    let report = |(text, report): (&str, &str)| {
        Link::new(
            text,
            Address::new(format!("/reports/{report}")).and("solver", name),
        )
    };
    let mut links: Vec<Link> = [
        ("Its instances, the worst first", "instances"),
        ("Its times", "timing"),
    ]
    .map(report)
    .into();
    links.push(Link::new(
        "The others against it",
        Address::new("/reports/compare").and("baseline", name),
    ));
    visit.add(Content::Links(links));

    let output = report::versions::versions(visit.store, &names)?;
    visit.add_output(output, &visit.command(&format!("versions -- {word}")));
    visit.add_table(
        settings_table(&solver)?,
        &visit.command(&format!("export --solver={word}")),
    );
    if let Some(table) = failed_runs(visit.store, &names, LISTED_FAILURES)? {
        let query = format!("{FAILED_RUNS} AND solver = '{}'", name.replace('\'', "''"));
        visit.add_table(table, &visit.sql_command(&query));
    }
    add_differences(visit, |other| other.line() == solver.line());

    Ok(View {
        trail: vec![Link::new("Solvers", "/solvers")],
        title: printable(name),
        about: printable_lines(solver.lineage.note.as_deref().unwrap_or_default()),
        parts: visit.only_part(),
        ..View::default()
    })
}

pub(super) fn diff(visit: &mut Visit<'_>) -> Result<View> {
    const KEYS: [&str; 4] = ["set", "noise", "reference", "by"];
    let [old, new] = [
        visit.address().required("old")?,
        visit.address().required("new")?,
    ];
    let flags = visit.address().carried_to("", &KEYS);
    let filter = flags.filter()?;

    let VersionComparison { lines, output } =
        VersionComparison::new(visit.store, old, Some(new), &filter)?;
    visit.add_warnings(&output.warnings);
    visit.add_output(
        output,
        &visit.command(&format!(
            "diff{} -- {} {}",
            flags.flags(),
            quote(old),
            quote(new)
        )),
    );
    visit.add(Content::Heading("What changed"));
    visit.add(Content::Listing(printable_lines(&lines.join("\n"))));

    let selection = visit.selection(&filter)?;
    let mut form = form(visit, visit.address(), &selection, &KEYS)?;
    form.fixed = vec![("old", old.into()), ("new", new.into())];
    Ok(View {
        trail: vec![
            Link::new("Solvers", "/solvers"),
            Link::new(printable(new), solver_address(new)),
        ],
        title: printable(&format!("{old} → {new}")),
        form,
        parts: visit.only_part(),
        ..View::default()
    })
}
