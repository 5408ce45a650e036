//! The pages about solvers: their versions, the differences between versions, grids and tunings.

use anyhow::Result;
use engine::text::quote;

use super::context::{PageContext, printable_lines};
use super::filters::form;
use super::overview::FAILED_RUNS;
use super::reports::{about, add_report};
use crate::definition::Solver;
use crate::host::printable;
use crate::report::page::document::{Content, Link};
use crate::report::status::failed_runs;
use crate::report::{self, Report};
use crate::serve::address::Address;
use crate::serve::layout::View;
use crate::serve::links::solver_address;
use crate::study::versions::changes::settings_table;
use crate::study::versions::comparison::VersionComparison;

const LISTED_FAILURES: usize = 1000;

fn tabs(context: &PageContext<'_>) -> Vec<Link> {
    let tab = |(name, path): (&str, &str)| Link {
        is_current: context.address().path == path,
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

/// Adds a link to the comparison of each kept version with its successor, for the versions that `is_wanted` accepts.
fn add_differences(context: &mut PageContext<'_>, is_wanted: impl Fn(&Solver) -> bool) {
    let solvers = &context.study.solvers;
    let link = |old: &Solver| {
        let later = solvers.iter().filter(|it| {
            it.base_name() == old.base_name() && it.lineage.number > old.lineage.number
        });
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
        context.add(Content::Heading("What changed"));
        context.add(Content::Links(links));
    }
}

pub(super) fn versions(context: &mut PageContext<'_>) -> Result<View> {
    let output = report::versions::versions(context.store, &[])?;
    context.add_output(output, &context.command("versions"));
    add_differences(context, |_| true);

    Ok(View {
        title: "Solvers".into(),
        about: "Each solver and its kept versions. `generate --new-version` keeps one.".into(),
        tabs: tabs(context),
        ..context.view()
    })
}

pub(super) fn report(context: &mut PageContext<'_>, report: &'static Report) -> Result<View> {
    Ok(View {
        title: "Solvers".into(),
        about: about(report),
        tabs: tabs(context),
        form: add_report(context, report)?,
        ..context.view()
    })
}

pub(super) fn one(context: &mut PageContext<'_>) -> Result<View> {
    let name = context.address().required("name")?;
    let solver = context.study.known_solver(name)?.clone();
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
    context.add(Content::Links(links));

    let output = report::versions::versions(context.store, &names)?;
    context.add_output(output, &context.command(&format!("versions -- {word}")));
    context.add_table(
        settings_table(&solver)?,
        &context.command(&format!("export --solver={word}")),
    );
    if let Some(table) = failed_runs(context.store, &names, LISTED_FAILURES)? {
        let query = format!("{FAILED_RUNS} AND solver = '{}'", name.replace('\'', "''"));
        context.add_table(table, &context.sql_command(&query));
    }
    add_differences(context, |other| other.base_name() == solver.base_name());

    Ok(View {
        breadcrumbs: vec![Link::new("Solvers", "/solvers")],
        title: printable(name),
        about: printable_lines(solver.lineage.note.as_deref().unwrap_or_default()),
        ..context.view()
    })
}

pub(super) fn diff(context: &mut PageContext<'_>) -> Result<View> {
    const KEYS: [&str; 4] = ["set", "noise", "reference", "by"];
    let [old, new] = [
        context.address().required("old")?,
        context.address().required("new")?,
    ];
    let flags = context.address().copy_to("", &KEYS);
    let filter = flags.filter()?;

    let VersionComparison { lines, output } =
        VersionComparison::new(context.store, old, Some(new), &filter)?;
    context.add_warnings(&output.warnings);
    context.add_output(
        output,
        &context.command(&format!(
            "diff{} -- {} {}",
            flags.flags(),
            quote(old),
            quote(new)
        )),
    );
    context.add(Content::Heading("What changed"));
    context.add(Content::Listing(printable_lines(&lines.join("\n"))));

    let selection = context.selection(&filter)?;
    let mut form = form(context, context.address(), &selection, &KEYS)?;
    form.fixed = vec![("old", old.into()), ("new", new.into())];
    Ok(View {
        breadcrumbs: vec![
            Link::new("Solvers", "/solvers"),
            Link::new(printable(new), solver_address(new)),
        ],
        title: printable(&format!("{old} → {new}")),
        form,
        ..context.view()
    })
}
