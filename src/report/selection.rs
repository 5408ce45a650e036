//! Which part of a study a report is about.

use anyhow::{Context, Result, bail};

use super::records::{Record, records};
use crate::host::count;
use crate::plan::{Design, Plan, Reference, Source};
use crate::solvers::Algorithm;
use crate::store::{Rows, Store};
use crate::uncertainty::Distribution;

/// As the user gave it. An empty list means all.
#[derive(Default)]
pub(crate) struct Filter {
    pub reference: Option<Reference>,
    pub sets: Vec<String>,
    pub noises: Vec<String>,
    pub solvers: Vec<String>,
}

/// A filter whose names are all in the study.
pub(crate) struct Selection {
    pub(super) plan: Plan,
    pub(super) reference: Reference,
    pub(super) filter: Filter,
    pub(super) warnings: Vec<String>,
}

/// A grid's names hold commas, so a value is split at commas only if it is no name as it stands.
fn known(what: &str, wanted: &[String], valid: Vec<&String>) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for value in wanted {
        let parts = if valid.contains(&value) {
            vec![value.clone()]
        } else {
            value.split(',').map(|it| it.trim().into()).collect()
        };
        if let Some(unknown) = parts.iter().find(|part| !valid.contains(part)) {
            bail!("the study has no {what} {unknown:?}; choose from {valid:?}");
        }
        names.extend(parts);
    }
    Ok(names)
}

impl Selection {
    pub fn new(store: &mut Store, filter: &Filter) -> Result<Self> {
        let plan = store.plan()?;
        if let Some(missing) = filter.reference.filter(|&reference| !plan.has(reference)) {
            let stored: Vec<&str> = plan.references.iter().map(|it| it.name()).collect();
            bail!(
                "the study has no {missing} reference; choose from {stored:?}, or add it with `tracker generate --references {missing}`"
            );
        }
        let filter = Filter {
            reference: filter.reference,
            sets: known(
                "instance set",
                &filter.sets,
                plan.sets.iter().map(|it| &it.name).collect(),
            )?,
            noises: known(
                "noise",
                &filter.noises,
                plan.noises.iter().map(|it| &it.name).collect(),
            )?,
            solvers: known(
                "solver",
                &filter.solvers,
                plan.solvers.iter().map(|it| &it.name).collect(),
            )?,
        };
        let reference = filter
            .reference
            .or(plan.references.first().copied())
            .unwrap_or(Reference::Cold);
        let (pending, failed) = completeness(store)?;
        let mut warnings = Vec::new();
        if pending > 0 {
            warnings.push(format!(
                "The study is incomplete, with {} pending; continue it with `tracker run --resume`.",
                count(pending, "result")
            ));
        }
        if failed > 0 {
            warnings.push(format!(
                "{} failed, so mind the coverage; `tracker status` gives the causes.",
                count(failed, "run")
            ));
        }
        warnings.extend(mixed_revisions(store)?);
        Ok(Self {
            plan,
            reference,
            filter,
            warnings,
        })
    }

    /// The query's rows under one reference, or under all.
    pub(super) fn rows(
        &self,
        store: &mut Store,
        sql: &'static str,
        reference: Option<Reference>,
    ) -> Result<Rows> {
        let list = |names: &Vec<String>| {
            (!names.is_empty())
                .then(|| serde_json::to_string(names))
                .transpose()
        };
        let Filter {
            sets,
            noises,
            solvers,
            ..
        } = &self.filter;
        store.rows(
            sql,
            &[
                reference.map(|it| it.name().into()),
                list(sets)?,
                list(noises)?,
                list(solvers)?,
            ],
        )
    }

    /// "noise erlang, reference cold".
    pub(super) fn describe(&self, noise: &str) -> String {
        let sets = if self.filter.sets.is_empty() {
            String::new()
        } else {
            format!(", instances {}", self.filter.sets.join(", "))
        };
        format!("noise {noise}, reference {}{sets}", self.reference)
    }

    /// The paper's Table 1 for a row of `stability`, if the row repeats the paper's experiment.
    pub(super) fn published(&self, record: &Record<'_>) -> Option<f64> {
        let plan = &self.plan;
        let mut sets = plan
            .sets
            .iter()
            .filter(|set| self.filter.sets.is_empty() || self.filter.sets.contains(&set.name));
        let (Source::Generated(design), None) = (&sets.next()?.source, sets.next()) else {
            return None;
        };
        let noise = plan
            .noises
            .iter()
            .find(|noise| record.is("noise", &noise.name))?;
        let same = *design
            == Design {
                due_dates: design.due_dates,
                ..Design::paper()
            }
            && (noise.distribution, noise.draws) == (Distribution::Erlang, 100)
            && plan.reference_search == Default::default()
            && !record.is("reference", "optimum");
        let figures = match &plan
            .solvers
            .iter()
            .find(|solver| record.is("solver", &solver.name))?
            .algorithm
        {
            Algorithm::Ad(settings) if *settings == Default::default() => [0.72, 0.64, 0.53, 0.63],
            Algorithm::Ap(settings) if *settings == Default::default() => [0.08, 0.07, 0.06, 0.07],
            _ => return None,
        };
        ["40", "50", "100", "all"]
            .iter()
            .position(|n| same && record.is("n", n))
            .map(|index| figures[index])
    }
}

/// The numbers of pending results and of failed runs.
pub(super) fn completeness(store: &mut Store) -> Result<(i64, i64)> {
    let rows = store.rows(include_str!("../../queries/completeness.sql"), &[])?;
    records(&rows)
        .first()
        .map(|row| (row.count("pending"), row.count("failed")))
        .context("the study has no instances")
}

/// A sentence for each solver whose runs span revisions of its algorithm.
pub(super) fn mixed_revisions(store: &mut Store) -> Result<Vec<String>> {
    let rows = store.rows(include_str!("../../queries/revisions.sql"), &[])?;
    let sentence = |row: &Record<'_>| {
        let solver = row.text("solver");
        format!(
            "The runs of {solver} come from revisions {} to {} of its algorithm. For one revision, use `tracker forget {}` and run again.",
            row.count("oldest"),
            row.count("newest"),
            crate::host::quote(&solver)
        )
    };
    Ok(records(&rows).iter().map(sentence).collect())
}
