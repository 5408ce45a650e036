//! What is behind the figures: an instance, one of its runs, and one of that run's draws.

use anyhow::{Context, Result};
use engine::text::quote;

use super::visit::{Visit, printable_lines, solver_address};
use crate::definition::Reference;
use crate::host::printable;
use crate::report::Output;
use crate::report::behind::{Behind, DrawName, RunName};
use crate::report::instance::InstanceReport;
use crate::report::one_run::{Fact, RunDetails};
use crate::report::table::brief;
use crate::serve::layout::{Content, Link, View};
use crate::store::RunQuery;
use crate::study::runner::log::write_log;

const JOBS: &str =
    "SELECT job, name, p, w, d, release FROM jobs WHERE instance_id = ?1 ORDER BY job";

pub(super) fn instance(visit: &mut Visit<'_>) -> Result<View> {
    let name = visit.address().required("name")?;
    let stored = visit.store.instance_named(Some(name))?;
    let reference = reference(visit)?;
    let report = InstanceReport {
        study: &visit.study,
        stored: &stored,
        solvers: &[],
        reference,
    };
    let output = report.output(visit.store)?;

    let words = format!(
        "show --all-versions{} -- {}",
        reference_flag(reference),
        quote(name)
    );
    visit.add_warnings(&output.warnings);
    visit.add_output(output, &visit.command(&words));

    let id = stored.id.0.to_string();
    let command = visit.sql_command(&JOBS.replace("?1", &id));
    let jobs = visit.store.rows(JOBS, &[Some(id)])?;
    visit.add_output(Output::of_query("Its jobs", jobs), &command);

    Ok(View {
        trail: vec![Link::new("Compare", "/reports")],
        title: printable(name),
        about: format!(
            "{}, in the set {}.",
            stored.named.describe(),
            printable(visit.study.set_name(stored.set_id))
        ),
        tabs: reference_tabs(visit, reference),
        parts: visit.only_part(),
        ..View::default()
    })
}

fn find_run(visit: &mut Visit<'_>) -> Result<RunDetails> {
    let address = visit.address();
    let solver = address.required("solver")?;
    let repeat = address.get("repeat").unwrap_or("1").parse();

    let query = RunQuery {
        id: None,
        solver_id: Some(visit.study.known_solver(solver)?.id),
        instance_id: Some(
            visit
                .store
                .instance_named(Some(address.required("instance")?))?
                .id,
        ),
        repeat: Some(repeat.context("the repeat is no whole number")?),
    };
    RunDetails::find(visit.store, &query)
}

/// The one that the address names, or else the study's first.
fn reference(visit: &Visit<'_>) -> Result<Option<Reference>> {
    let named = visit
        .address()
        .carried_to("", &["reference"])
        .filter()?
        .reference;
    visit.study.known_reference(named)
}

fn reference_flag(reference: Option<Reference>) -> String {
    reference.map_or(String::new(), |it| format!(" --reference {it}"))
}

fn reference_tabs(visit: &Visit<'_>, chosen: Option<Reference>) -> Vec<Link> {
    let tab = |&reference: &Reference| Link {
        is_current: Some(reference) == chosen,
        ..Link::new(
            format!("against {reference}"),
            visit.address().clone().with("reference", reference),
        )
    };
    let references = &visit.study.references;
    references
        .iter()
        .filter(|_| references.len() > 1)
        .map(tab)
        .collect()
}

fn trail(visit: &Visit<'_>, run: &RunName) -> Vec<Link> {
    let instance = visit.lead(&Behind::Instance(run.instance.clone()));
    vec![
        Link::new("Compare", "/reports"),
        Link::new(printable(&run.instance), instance),
    ]
}

fn show_command(visit: &Visit<'_>, run: &RunName, flags: &str) -> String {
    let solver = quote(&run.solver);
    visit.command(&format!(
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
        .filter_map(|(label, value)| Some(Fact::new(label, brief(value?))));
    [Fact::new("status", outcome.status().name())]
        .into_iter()
        .chain(known)
        .collect()
}

pub(super) fn run(visit: &mut Visit<'_>) -> Result<View> {
    let found = find_run(visit)?;
    let name = found.name();
    let reference = reference(visit)?;
    let id = found.run.id;

    visit.add(Content::Facts(facts(&found)));
    if let Some(message) = found.run.outcome.message() {
        visit.add(Content::Message(printable_lines(message)));
    }
    visit.add_figures(found.figures()?, &show_command(visit, &name, ""));
    let query = match reference {
        Some(reference) => format!(
            "SELECT noise, draw, cost, reference_cost, error, late_jobs, start_deviation FROM errors NATURAL JOIN costs \
             WHERE run_id = {id} AND reference = '{reference}'"
        ),
        None => format!(
            "SELECT noise, draw, cost, late_jobs, start_deviation FROM costs WHERE run_id = {id}"
        ),
    };
    let draws = found.draws(visit.store, reference)?;
    let has_draws = !draws.tables.is_empty();
    visit.add_output(draws, &visit.sql_command(&query));
    if let Some(table) = found.metrics() {
        visit.add_table(
            table,
            &visit.sql_command(&format!(
                "SELECT name, value FROM metrics WHERE run_id = {id}"
            )),
        );
    }

    let mut log = Vec::new();
    write_log(&mut log, &found, &visit.order.observed.db_path)?;
    visit.add(Content::Heading("Log"));
    visit.add(Content::Listing(printable_lines(&String::from_utf8(log)?)));
    visit.add(Content::Note(format!(
        "`{}` prints this.",
        visit.command(&format!("logs {id}"))
    )));
    visit.add(Content::Links(vec![Link::new(
        "About this solver",
        solver_address(&name.solver),
    )]));

    Ok(View {
        trail: trail(visit, &name),
        title: printable(&format!("{} on {}", name.solver, name.instance)),
        about: format!(
            "Repeat {}. {}.",
            name.repeat,
            found.instance.named.describe()
        ),
        tabs: if has_draws {
            reference_tabs(visit, reference)
        } else {
            Vec::new()
        },
        parts: visit.only_part(),
        ..View::default()
    })
}

pub(super) fn draw(visit: &mut Visit<'_>) -> Result<View> {
    let found = find_run(visit)?;
    let name = found.name();
    let reference = reference(visit)?;
    let noise = found.study.noise_named(visit.address().required("noise")?);
    let noise = noise.context("the study has no such noise")?;
    let draw: i64 = visit
        .address()
        .required("draw")?
        .parse()
        .context("the draw is no whole number")?;
    let drawn = found.draw(visit.store, noise, draw, reference)?;

    let neighbours = [("Previous draw", draw - 1), ("Next draw", draw + 1)];
    let link = |(text, draw): (&str, i64)| {
        let run = name.clone();
        let noise = noise.name.clone();
        Link::new(
            text,
            visit.lead(&Behind::Draw(DrawName { run, noise, draw })),
        )
    };
    let links = neighbours
        .into_iter()
        .filter(|(_, draw)| (1..=noise.draws).contains(draw))
        .map(link);
    let links = links.collect();

    let command = show_command(
        visit,
        &name,
        &format!(
            " --noise={} --draw {draw}{}",
            quote(&noise.name),
            reference_flag(reference)
        ),
    );
    visit.add(Content::Facts(drawn.facts));
    visit.add_figures(drawn.figures, &command);
    if let Some(table) = drawn.late_jobs {
        visit.add_table(table, &command);
    }
    visit.add(Content::Links(links));

    let mut trail = trail(visit, &name);
    trail.push(Link::new(
        printable(&name.solver),
        visit.lead(&Behind::Run(name.clone())),
    ));
    Ok(View {
        trail,
        title: printable(&format!("Draw {draw} of {}", noise.name)),
        about: printable(&format!(
            "{} on {}, repeat {}.",
            name.solver, name.instance, name.repeat
        )),
        tabs: reference_tabs(visit, reference),
        parts: visit.only_part(),
        ..View::default()
    })
}
