//! The stored study as a study file that regenerates it.

use std::fmt::Write;

use anyhow::Result;
use serde::Serialize;
use serde_json::Value;

use crate::problem::{Decimal, NamedInstance, NominalJob};
use crate::store::{Solver, Source, Store};

/// Whether imported instances are written out, which makes the file independent of their sources.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Data {
    Included,
    Omitted,
}

fn line(text: &mut String, key: &str, value: &impl Serialize) -> Result<()> {
    Ok(writeln!(text, "{key} = {}", toml::Value::try_from(value)?)?)
}

fn lines(text: &mut String, table: &impl Serialize) -> Result<()> {
    let table = serde_json::to_value(table)?;
    let mut set = table
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, value)| !value.is_null());
    set.try_for_each(|(key, value)| line(text, key, value))
}

pub(crate) fn export(store: &mut Store, data: Data) -> Result<String> {
    let (plan, listed, mut text) = (store.plan()?, store.list_instances()?, String::new());
    line(&mut text, "seed", &plan.seed)?;
    line(&mut text, "references", &plan.references)?;
    // A section that is left out would take the paper's value.
    for (key, is_empty) in [
        ("noise", plan.noises.is_empty()),
        ("solvers", plan.solvers.is_empty()),
    ] {
        if is_empty {
            writeln!(text, "{key} = []")?;
        }
    }
    text.push_str("\n[reference_search]\n");
    lines(&mut text, &plan.reference_search)?;
    for set in &plan.sets {
        text.push_str("\n[[instances]]\n");
        line(&mut text, "name", &set.name)?;
        match &set.source {
            Source::Generated(design) => lines(&mut text, design)?,
            Source::Imported(files) if data == Data::Omitted => line(&mut text, "files", files)?,
            Source::Imported(_) => {
                let ids: Vec<i64> = listed
                    .iter()
                    .filter(|it| it.set_id == set.id)
                    .map(|it| it.id)
                    .collect();
                for page in ids.chunks(64) {
                    store
                        .instances(page)?
                        .iter()
                        .try_for_each(|stored| instance(&mut text, &stored.named))?;
                }
            }
        }
    }
    for noise in &plan.noises {
        text.push_str("\n[[noise]]\n");
        line(&mut text, "name", &noise.name)?;
        line(&mut text, "distribution", &noise.distribution.family())?;
        noise
            .distribution
            .cv()
            .map_or(Ok(()), |cv| line(&mut text, "cv", &cv))?;
        line(&mut text, "draws", &noise.draws)?;
    }
    plan.solvers
        .iter()
        .try_for_each(|it| solver(&mut text, it))?;
    Ok(text)
}

fn instance(text: &mut String, named: &NamedInstance) -> Result<()> {
    text.push_str("\n[[instances.data]]\n");
    line(text, "name", &named.name)?;
    if let Some((tf, rdd)) = named.cell {
        writeln!(text, "tf = {tf:?}\nrdd = {rdd:?}")?;
    }
    let exact = |value: Decimal| {
        if Decimal::from_f64(value.to_f64()) == Some(value) {
            value.to_string()
        } else {
            format!("\"{value}\"")
        }
    };
    let list = |of: fn(NominalJob) -> Decimal| {
        named
            .instance
            .nominal_jobs()
            .map(of)
            .map(exact)
            .collect::<Vec<_>>()
            .join(", ")
    };
    writeln!(
        text,
        "p = [{}]\nw = [{}]\nd = [{}]",
        list(|job| job.p),
        list(|job| job.w),
        list(|job| job.d)
    )?;
    if named.job_names.is_empty() {
        Ok(())
    } else {
        line(text, "jobs", &named.job_names)
    }
}

fn solver(text: &mut String, solver: &Solver) -> Result<()> {
    text.push_str("\n[[solvers]]\n");
    line(text, "name", &solver.name)?;
    let mut definition: serde_json::Map<String, Value> =
        serde_json::from_value(serde_json::to_value(&solver.algorithm)?)?;
    line(text, "kind", &definition.remove("kind"))?;
    if let Some(Value::Object(own)) = definition.remove("parameters") {
        // Under `parameters`, a list would be read as a grid.
        let (lists, others): (serde_json::Map<_, _>, _) =
            own.into_iter().partition(|(_, value)| value.is_array());
        let tables = [("parameters", others), ("fixed_parameters", lists)]
            .into_iter()
            .filter(|(_, table)| !table.is_empty());
        definition.extend(tables.map(|(key, table)| (key.to_owned(), table.into())));
    }
    lines(text, &definition)?;
    solver
        .directory
        .as_ref()
        .map_or(Ok(()), |directory| line(text, "directory", directory))?;
    line(text, "repeats", &solver.repeats)
}
