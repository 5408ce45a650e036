//! The detail pages of an instance, a run and a draw.

use anyhow::{Context, Result};
use engine::text::quote;

use super::context::{PageContext, printable_lines};
use crate::definition::Reference;
use crate::host::printable;
use crate::report::Output;
use crate::report::drill::{DrillTarget, RunKey};
use crate::report::instance::InstanceReport;
use crate::report::page::document::Links;
use crate::report::page::document::{Content, Fact, Link};
use crate::report::run_details::RunDetails;
use crate::report::table::significant;
use crate::serve::layout::View;
use crate::serve::links::solver_address;
use crate::store::RunQuery;
use crate::study::runner::log::write_log;

const JOBS: &str =
    "SELECT job, name, p, w, d, release FROM jobs WHERE instance_id = ?1 ORDER BY job";

pub(super) fn instance(context: &mut PageContext<'_>) -> Result<View> {
    let name = context.address().required("name")?;
    let stored = context.store.instance_named(Some(name))?;
    let reference = reference(context)?;
    let report = InstanceReport {
        study: &context.study,
        stored: &stored,
        solvers: &[],
        reference,
    };
    let output = report.output(context.store)?;

    let words = format!(
        "show --all-versions{} -- {}",
        reference_flag(reference),
        quote(name)
    );
    context.add_warnings(&output.warnings);
    context.add_output(output, &context.command(&words));

    let id = stored.id.0.to_string();
    let command = context.sql_command(&JOBS.replace("?1", &id));
    let jobs = context.store.rows(JOBS, &[Some(id)])?;
    context.add_output(Output::of_query("Its jobs", jobs), &command);

    Ok(View {
        breadcrumbs: vec![Link::new("Compare", "/reports")],
        title: printable(name),
        about: format!(
            "{}, in the set {}.",
            stored.named.describe(),
            printable(context.study.set_name(stored.set_id))
        ),
        tabs: reference_tabs(context, reference),
        ..context.view()
    })
}

fn find_run(context: &mut PageContext<'_>) -> Result<RunDetails> {
    let address = context.address();
    let solver = address.required("solver")?;
    let repeat = address.get("repeat").unwrap_or("1").parse();

    let query = RunQuery {
        id: None,
        solver_id: Some(context.study.known_solver(solver)?.id),
        instance_id: Some(
            context
                .store
                .instance_named(Some(address.required("instance")?))?
                .id,
        ),
        repeat: Some(repeat.context("the repeat is no integer")?),
    };
    RunDetails::find(context.store, &query)
}

/// Returns the reference that the address names, or else the study's default.
fn reference(context: &PageContext<'_>) -> Result<Option<Reference>> {
    let named = context
        .address()
        .copy_to("", &["reference"])
        .filter()?
        .reference;
    context.study.known_reference(named)
}

fn reference_flag(reference: Option<Reference>) -> String {
    reference.map_or(String::new(), |it| format!(" --reference {it}"))
}

fn reference_tabs(context: &PageContext<'_>, chosen: Option<Reference>) -> Vec<Link> {
    let tab = |&reference: &Reference| Link {
        is_current: Some(reference) == chosen,
        ..Link::new(
            format!("against {reference}"),
            context.address().clone().with("reference", reference),
        )
    };
    let references = &context.study.references;
    references
        .iter()
        .filter(|_| references.len() > 1)
        .map(tab)
        .collect()
}

fn breadcrumbs(context: &PageContext<'_>, run: &RunKey) -> Vec<Link> {
    let instance = context
        .links
        .target_href(&DrillTarget::Instance(run.instance.clone()));
    vec![
        Link::new("Compare", "/reports"),
        Link::new(printable(&run.instance), instance),
    ]
}

fn show_command(context: &PageContext<'_>, run: &RunKey, flags: &str) -> String {
    let solver = quote(&run.solver);
    context.command(&format!(
        "show --solver={solver}{flags} --html run.html -- {}",
        quote(&run.instance)
    ))
}

fn facts(found: &RunDetails) -> Vec<Fact> {
    let outcome = &found.run.outcome;
    let success = found.success();
    let figures = [
        ("nominal cost", success.map(|it| it.cost)),
        ("bound", success.and_then(|it| it.cost_bound)),
        ("expected cost", success.and_then(|it| it.expected_cost)),
        ("seconds", outcome.seconds),
    ];

    let known = figures
        .into_iter()
        .filter_map(|(label, value)| Some(Fact::new(label, significant(value?))));
    [Fact::new("status", outcome.status().name())]
        .into_iter()
        .chain(known)
        .collect()
}

pub(super) fn run(context: &mut PageContext<'_>) -> Result<View> {
    let found = find_run(context)?;
    let name = found.name();
    let reference = reference(context)?;
    let id = found.run.id;

    context.add(Content::Facts(facts(&found)));
    if let Some(message) = found.run.outcome.message() {
        context.add(Content::Message(printable_lines(message)));
    }
    context.add_figures(found.figures()?, &show_command(context, &name, ""));
    let query = match reference {
        Some(reference) => format!(
            "SELECT noise, draw, cost, reference_cost, error, late_jobs, start_deviation FROM errors NATURAL JOIN costs \
             WHERE run_id = {id} AND reference = '{reference}'"
        ),
        None => format!(
            "SELECT noise, draw, cost, late_jobs, start_deviation FROM costs WHERE run_id = {id}"
        ),
    };
    let draws = found.draws(context.store, reference)?;
    let has_draws = !draws.tables.is_empty();
    context.add_output(draws, &context.sql_command(&query));
    if let Some(table) = found.metrics() {
        context.add_table(
            table,
            &context.sql_command(&format!(
                "SELECT name, value FROM metrics WHERE run_id = {id}"
            )),
        );
    }

    let mut log = Vec::new();
    write_log(&mut log, &found, &context.request.observed.db_path)?;
    context.add(Content::Heading("Log"));
    context.add(Content::Listing(printable_lines(&String::from_utf8(log)?)));
    context.add(Content::Note(format!(
        "`{}` prints this.",
        context.command(&format!("logs {id}"))
    )));
    context.add(Content::Links(vec![Link::new(
        "About this solver",
        solver_address(&name.solver),
    )]));

    Ok(View {
        breadcrumbs: breadcrumbs(context, &name),
        title: printable(&format!("{} on {}", name.solver, name.instance)),
        about: format!(
            "Repeat {}. {}.",
            name.repeat,
            found.instance.named.describe()
        ),
        tabs: if has_draws {
            reference_tabs(context, reference)
        } else {
            Vec::new()
        },
        ..context.view()
    })
}

pub(super) fn draw(context: &mut PageContext<'_>) -> Result<View> {
    let found = find_run(context)?;
    let name = found.name();
    let reference = reference(context)?;
    let noise = found
        .study
        .noise_named(context.address().required("noise")?);
    let noise = noise.context("the study has no such noise")?;
    let draw: i64 = context
        .address()
        .required("draw")?
        .parse()
        .context("the draw is no integer")?;
    let drawn = found.draw(context.store, noise, draw, reference)?;

    let neighbours = [("Previous draw", draw - 1), ("Next draw", draw + 1)];
    let link = |(text, draw): (&str, i64)| {
        let target = DrillTarget::Draw(name.clone(), noise.name.clone(), draw);
        Link::new(text, context.links.target_href(&target))
    };
    let links = neighbours
        .into_iter()
        .filter(|(_, draw)| (1..=noise.draws).contains(draw))
        .map(link);
    let links = links.collect();

    let command = show_command(
        context,
        &name,
        &format!(
            " --noise={} --draw {draw}{}",
            quote(&noise.name),
            reference_flag(reference)
        ),
    );
    context.add(Content::Facts(drawn.facts));
    context.add_figures(drawn.figures, &command);
    if let Some(table) = drawn.late_jobs {
        context.add_table(table, &command);
    }
    context.add(Content::Links(links));

    let mut breadcrumbs = breadcrumbs(context, &name);
    breadcrumbs.push(Link::new(
        printable(&name.solver),
        context.links.target_href(&DrillTarget::Run(name.clone())),
    ));
    Ok(View {
        breadcrumbs,
        title: printable(&format!("Draw {draw} of {}", noise.name)),
        about: printable(&format!(
            "{} on {}, repeat {}.",
            name.solver, name.instance, name.repeat
        )),
        tabs: reference_tabs(context, reference),
        ..context.view()
    })
}
