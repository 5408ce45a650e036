//! Which part of a study a report is about.

use anyhow::{Result, bail, ensure};
use serde::Deserialize;

use super::measure::Measure;
use super::published::against_published;
use super::rows::{SizeLabel, decode, json_list};
use super::status::{completeness, mixed_revisions};
use crate::host::count;
use crate::model::Objective;
use crate::plan::{Design, Method, Noise, Plan, Reference};
use crate::solvers::Kind;
use crate::store::{Listed, Rows, Store, Value};

/// The paper's Table 1: S of AD and of AP, by size.
const PUBLISHED: [(SizeLabel, f64, f64); 4] = [
    (SizeLabel::Jobs(40), 0.72, 0.08),
    (SizeLabel::Jobs(50), 0.64, 0.07),
    (SizeLabel::Jobs(100), 0.53, 0.06),
    (SizeLabel::All, 0.63, 0.07),
];

/// What the user has asked a report to cover. An empty list means all.
#[derive(Default)]
pub(crate) struct Filter {
    pub reference: Option<Reference>,
    pub sets: Vec<String>,
    pub noises: Vec<String>,
    pub solvers: Vec<String>,
    pub measure: Option<Measure>,
    /// The solver that `compare` holds the others against.
    pub baseline: Option<String>,
    /// Otherwise kept versions count only where they are named.
    pub all_versions: bool,
}

/// A filter whose names are all in the study.
pub(crate) struct Selection {
    pub(crate) plan: Plan,
    pub(super) reference: Reference,
    pub(super) measure: Measure,
    filter: Filter,
    pub(crate) warnings: Vec<String>,
    /// Whether the rows are for a page, which is passed on and must show no value of `env`.
    hides_env: bool,
    /// Whether the study has an instance that is not of the paper's problem.
    pub(super) has_shops: bool,
}

/// What the selected part of a study lacks.
#[derive(Deserialize)]
struct Gaps {
    has_pending: i64,
    failed: i64,
}

fn check_metric(store: &mut Store, name: &str) -> Result<()> {
    #[derive(Deserialize)]
    struct MetricName {
        name: String,
    }

    let rows = store.rows("SELECT DISTINCT name FROM metrics ORDER BY name", &[])?;
    let names: Vec<String> = decode(&rows)?
        .into_iter()
        .map(|row: MetricName| row.name)
        .collect();
    ensure!(
        names.iter().any(|known| known == name),
        "no program has reported a metric {name:?}; the study has {names:?}"
    );
    Ok(())
}

impl Selection {
    pub fn new(store: &mut Store, filter: &Filter) -> Result<Self> {
        let plan = store.plan()?;
        if let Some(missing) = filter.reference.filter(|&reference| !plan.has(reference)) {
            let stored: Vec<&str> = plan.references.iter().map(|stored| stored.name()).collect();
            bail!(
                "the study has no {missing} reference; choose from {stored:?}, or add it with \
                 `tracker generate --references {missing}`"
            );
        }

        let filter = Filter {
            reference: filter.reference,
            sets: plan.known_sets(&filter.sets)?,
            noises: plan.known_noises(&filter.noises)?,
            solvers: plan.reported_solvers(&filter.solvers, filter.all_versions)?,
            all_versions: filter.all_versions,
            measure: filter.measure.clone(),
            baseline: filter.baseline.clone(),
        };
        if let Some(baseline) = &filter.baseline {
            plan.known_solver(baseline)?;
        }
        if let Some(Measure::Metric(name)) = &filter.measure {
            check_metric(store, name)?;
        }
        let usual_measure = if plan.has_errors() {
            Measure::Delta
        } else {
            Measure::Cost
        };

        let first_stored = plan.references.first().copied();
        let is_shop = |listed: &Listed| !listed.problem(plan.objective).is_the_papers();
        let mut selection = Self {
            has_shops: store.list_instances()?.iter().any(is_shop),
            reference: filter.reference.or(first_stored).unwrap_or(Reference::Cold),
            measure: filter.measure.clone().unwrap_or(usual_measure),
            plan,
            filter,
            warnings: Vec::new(),
            hides_env: false,
        };
        selection.warnings = selection.warnings_under(store, Some(selection.reference))?;
        Ok(selection)
    }

    /// The same selection, for a page.
    pub fn hiding_env(self) -> Self {
        Self {
            hides_env: true,
            ..self
        }
    }

    /// What a reader must know of the selected results, under one reference or under all.
    pub(super) fn warnings_under(
        &self,
        store: &mut Store,
        reference: Option<Reference>,
    ) -> Result<Vec<String>> {
        let study = completeness(store)?;
        let mut gaps: Vec<Gaps> = Vec::new();
        if study.pending > 0 || study.failed > 0 {
            let sql = include_str!("../../queries/gaps.sql");
            gaps = decode(&self.rows_under(store, sql, reference)?)?;
        }

        let mut warnings = Vec::new();
        for Gaps {
            has_pending,
            failed,
        } in gaps
        {
            if has_pending != 0 {
                warnings.push(format!(
                    "The study is incomplete, with {} pending; continue it with `tracker run \
                     --resume`.",
                    count(study.pending, "result")
                ));
            }
            if failed > 0 {
                warnings.push(format!(
                    "{} failed, so mind the coverage; `tracker status` gives the causes.",
                    count(failed, "run")
                ));
            }
        }
        warnings.extend(mixed_revisions(store, &self.filter.solvers)?);
        warnings.extend(against_published(store)?);
        warnings.extend(self.recorded_note());
        Ok(warnings)
    }

    fn recorded_note(&self) -> Option<String> {
        let chosen = &self.filter.solvers;
        let recorded = self.plan.solvers.iter().filter(|solver| {
            solver.method == Method::Recorded
                && (chosen.is_empty() || chosen.contains(&solver.name))
        });
        let names: Vec<&str> = recorded.map(|solver| &*solver.name).collect();
        (!names.is_empty()).then(|| {
            format!(
                "The schedules of {} were recorded from elsewhere. Their costs were computed here, and their times were not.",
                names.join(", ")
            )
        })
    }

    /// The text as it may be shown.
    pub(super) fn public(&self, text: String) -> String {
        if !self.hides_env || !text.contains("env=") {
            return text;
        }
        let solvers = self.plan.solvers.iter();
        solvers.fold(text, |text, solver| solver.without_env(&text))
    }

    /// The query's rows under the chosen reference.
    pub(crate) fn rows(&self, store: &mut Store, sql: &'static str) -> Result<Rows> {
        self.rows_under(store, sql, Some(self.reference))
    }

    /// The query's rows under one reference, or under all.
    pub(super) fn rows_under(
        &self,
        store: &mut Store,
        sql: &'static str,
        reference: Option<Reference>,
    ) -> Result<Rows> {
        self.rows_by(store, sql, reference, &self.measure)
    }

    /// A sweep is about noise, so with no reference it shows the realised cost and not the nominal one.
    pub(super) fn measure_of_sweeps(&self) -> Measure {
        match &self.filter.measure {
            None if !self.plan.has_errors() => Measure::Realised,
            _ => self.measure.clone(),
        }
    }

    pub(super) fn rows_by(
        &self,
        store: &mut Store,
        sql: &'static str,
        reference: Option<Reference>,
        measure: &Measure,
    ) -> Result<Rows> {
        let parameters = [
            reference.map(|reference| reference.name().into()),
            json_list(&self.filter.sets),
            json_list(&self.filter.noises),
            json_list(&self.filter.solvers),
            Some(measure.column()),
            self.filter.baseline.clone(),
        ];
        let mut rows = store.rows(sql, &parameters)?;
        for value in rows.rows.iter_mut().flatten() {
            if let Value::Text(text) = value {
                *text = self.public(std::mem::take(text));
            }
        }
        Ok(rows)
    }

    /// "noise erlang, reference cold".
    pub(super) fn describe(&self, noise: &str) -> String {
        let noise = self.describe_noise(noise);
        format!(
            "{noise}, reference {}{}",
            self.reference.label(),
            self.describe_sets()
        )
    }

    /// What `compare` and `ranks` judge by.
    pub(super) fn describe_measure(&self, noise: &str) -> String {
        self.describe_by(&self.measure, noise)
    }

    /// The noise counts only for a measure that has one.
    pub(super) fn describe_by(&self, measure: &Measure, noise: &str) -> String {
        let label = match measure {
            Measure::Delta => return self.describe(noise),
            Measure::Expected => "expected cost under the Erlang model".into(),
            measure => measure.label(),
        };
        let by = format!("by {label}{}", self.describe_sets());
        match self.plan.objective {
            _ if measure.has_noise() => format!("{}, {by}", self.describe_noise(noise)),
            Objective::Late => by,
            objective => format!("{objective}, {by}"),
        }
    }

    fn describe_sets(&self) -> String {
        match &self.filter.sets[..] {
            [] => String::new(),
            sets => format!(", instances {}", sets.join(", ")),
        }
    }

    pub(super) fn baseline(&self) -> Option<&str> {
        self.filter.baseline.as_deref()
    }

    /// "noise erlang", after the objective unless that is the paper's.
    pub(super) fn describe_noise(&self, noise: &str) -> String {
        match self.plan.objective {
            Objective::Late => format!("noise {noise}"),
            objective => format!("{objective}, noise {noise}"),
        }
    }

    /// Whether the reference comes from a search that a run may beat.
    pub(super) fn has_searched_best(&self) -> bool {
        self.plan.has(Reference::Best) && (self.plan.objective != Objective::Late || self.has_shops)
    }

    pub(super) fn is_erlang(&self, noise: &str) -> bool {
        let noise = self.plan.noise_named(noise);
        noise.is_some_and(|noise| noise.distribution.is_papers())
    }

    /// The paper's S, where the study repeats the paper's experiment.
    pub(super) fn published(
        &self,
        noise: &str,
        reference: Reference,
        solver: &str,
        n: &SizeLabel,
    ) -> Option<f64> {
        let algorithm = self.plan.solver_named(solver)?.method.algorithm()?;
        let is_the_papers = self.has_the_papers_instances()
            && self.is_erlang(noise)
            && self.plan.noise_named(noise)?.draws == Noise::PAPER_DRAWS
            && self.plan.reference_search == Default::default()
            && self.plan.objective == Objective::Late
            && matches!(reference, Reference::Cold | Reference::Warm)
            && *algorithm == algorithm.kind().with_defaults(Objective::Late);

        let (_, ad, ap) = PUBLISHED.into_iter().find(|(size, ..)| size == n)?;
        match algorithm.kind() {
            Kind::Ad if is_the_papers => Some(ad),
            Kind::Ap if is_the_papers => Some(ap),
            _ => None,
        }
    }

    /// Either reading of the paper's due dates counts.
    fn has_the_papers_instances(&self) -> bool {
        let wanted = &self.filter.sets;
        let sets = self.plan.sets.iter();
        let chosen: Vec<_> = sets
            .filter(|set| wanted.is_empty() || wanted.contains(&set.name))
            .collect();

        let [only] = chosen[..] else { return false };
        only.design().is_some_and(|design| {
            let mut paper = Design::paper();
            paper.recipe.due_dates = design.recipe.due_dates;
            *design == paper
        })
    }
}
