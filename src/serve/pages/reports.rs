//! The page of each named report, with its plots and filters.

use anyhow::{Result, anyhow};
use clap::ValueEnum;

use super::context::{PageContext, printable_lines};
use super::download::CSV;
use super::filters::form;
use crate::definition::StudyDefinition;
use crate::report::page::document::{Content, Link};
use crate::report::page::plots_of;
use crate::report::{Format, REPORTS, Report};
use crate::serve::address::{ALL_VERSIONS, Address, FILTER_KEYS};
use crate::serve::layout::{FilterForm, View};
use crate::serve::message::{JSON, PageResponse, TEXT};

/// The most solvers for which `compare` shows all pairs by default. With more, it starts with a baseline.
const MAX_PAIRED: usize = 12;

/// Returns the report that is shown by default for this study.
pub(super) fn first(study: &StudyDefinition) -> &'static Report {
    let name = if study.has_errors() {
        "stability"
    } else {
        "quality"
    };
    Report::named(name).unwrap_or(REPORTS[0])
}

/// Returns the names of the filters that the report does not accept.
fn unused_keys(report: &Report) -> Vec<&'static str> {
    let by = (!report.takes_measure).then_some("by");
    by.into_iter()
        .chain((!report.takes_baseline()).then_some("baseline"))
        .collect()
}

pub(super) fn view(context: &mut PageContext<'_>, report: &'static Report) -> Result<View> {
    let tab = |other: &Report| {
        let address = context
            .address()
            .copy_to(format!("/reports/{}", other.name), &FILTER_KEYS);
        Link {
            is_current: other.name == report.name,
            ..Link::new(other.name, address.without(&unused_keys(other)))
        }
    };
    let tabs = REPORTS.map(tab).into();

    Ok(View {
        title: "Compare".into(),
        about: about(report),
        tabs,
        form: add_report(context, report)?,
        ..context.view()
    })
}

pub(super) fn about(report: &Report) -> String {
    let (first, rest) = report.about.split_at(1);
    format!("{}{rest}.", first.to_uppercase())
}

/// Adds a report's plots and tables to the page, and returns the form for their filters.
pub(super) fn add_report(
    context: &mut PageContext<'_>,
    report: &'static Report,
) -> Result<FilterForm> {
    let unused = unused_keys(report);
    let mut address = context.filters().without(&unused);
    address.path.clone_from(&context.address().path);

    let mut selection = context.selection(&address.filter()?)?;
    let solvers = selection.solvers();
    let shows_all_pairs = context.address().get("pairs").is_some();
    let has_too_many_pairs = report.name == "compare" && solvers.len() > MAX_PAIRED;
    if has_too_many_pairs && !shows_all_pairs {
        if selection.baseline().is_none() {
            address = address.with("baseline", &solvers[0]);
            selection = context.selection(&address.filter()?)?;
        }
        let text = format!(
            "Each solver is held against one baseline. Show all {} pairs",
            solvers.len() * (solvers.len() - 1) / 2
        );
        let all = address.clone().without(&["baseline"]).and("pairs", "all");
        context.add(Content::Links(vec![Link::new(text, all)]));
    }

    let command = context.command(&format!("report {}{}", report.name, address.flags()));
    let output = report.run(context.store, &selection)?;
    let plots = plots_of(report, &output.rows, context.store, &selection)?;
    match output.warnings.split_last() {
        Some((reason, _)) if output.rows.rows.is_empty() => context.add(Content::Empty {
            text: printable_lines(reason),
            command: String::new(),
        }),
        _ => context.add_warnings(&output.warnings),
    }
    context.add_plots(plots, &format!("{command} --plots figures"));
    context.add_output(output, &command);

    let mut keys = vec![
        "set",
        "size",
        "tf",
        "rdd",
        "solver",
        ALL_VERSIONS,
        "noise",
        "reference",
        "by",
        "baseline",
    ];
    keys.retain(|key| !unused.contains(key));
    keys.retain(|&key| key != "reference" || report.takes_reference());

    // Keep a reference that this report does not use, since the next report may need it.
    let mut form = form(context, &address, &selection, &keys)?;
    let kept = address
        .get("reference")
        .filter(|_| !report.takes_reference());
    form.fixed
        .extend(kept.map(|name| ("reference", name.into())));
    Ok(form)
}

/// Returns what `tracker report NAME` prints in the address's `format`, which is JSON by default.
pub(super) fn data(context: &mut PageContext<'_>, report: &'static Report) -> Result<PageResponse> {
    let address: &Address = context.address();
    let format =
        Format::from_str(address.get("format").unwrap_or("json"), false).map_err(|_| {
            anyhow!("there is no such format; choose json, csv, markdown, latex or table")
        })?;
    let filter = address.clone().without(&["format"]).filter()?;
    Report::check_filter(Some(report), &filter)?;

    let selection = context.selection(&filter)?;
    let mut bytes = Vec::new();
    report
        .run(context.store, &selection)?
        .write(&mut bytes, format)?;

    let content_type = match format {
        Format::Json => JSON,
        Format::Csv => CSV,
        _ => TEXT,
    };
    Ok(PageResponse::ok(content_type, String::from_utf8(bytes)?))
}
