//! Which part of a study a report is about.

use anyhow::{Result, ensure};
use engine::model::Objective;
use engine::solvers::Kind;
use engine::text::count;
use serde::Deserialize;

use super::filter::Filter;
use super::measure::Measure;
use super::published::against_published;
use super::rows::{SizeLabel, decode, json_list};
use super::status::{completeness, mixed_revisions};
use crate::definition::{Design, Method, Noise, Reference, StudyDefinition};
use crate::store::{Listed, Rows, Store};

/// The paper's Table 1: S of AD and of AP, by size.
const PUBLISHED: [(SizeLabel, f64, f64); 4] = [
    (SizeLabel::Jobs(40), 0.72, 0.08),
    (SizeLabel::Jobs(50), 0.64, 0.07),
    (SizeLabel::Jobs(100), 0.53, 0.06),
    (SizeLabel::All, 0.63, 0.07),
];

/// A filter whose names are all in the study.
pub(crate) struct Selection {
    pub(crate) study: StudyDefinition,
    pub(crate) reference: Reference,
    pub(crate) measure: Measure,
    filter: Filter,
    /// The ids that the filter's sizes and cell leave. None means that it has neither.
    instances: Vec<i64>,
    pub(crate) warnings: Vec<String>,
    /// Whether the study has an instance that is not of the paper's problem.
    pub(super) has_shops: bool,
}

/// What the selected part of a study lacks.
#[derive(Deserialize)]
struct MissingResults {
    has_pending: i64,
    failed: i64,
}

/// The names of the metrics that programs have reported.
pub(crate) fn metric_names(store: &mut Store) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    struct MetricName {
        name: String,
    }

    let rows = store.rows("SELECT DISTINCT name FROM metrics ORDER BY name", &[])?;
    let names: Vec<MetricName> = decode(&rows)?;
    Ok(names.into_iter().map(|row| row.name).collect())
}

/// Returns the names of all the study's solvers. A solver's index in them decides its colour.
pub(crate) fn solver_names(study: &StudyDefinition) -> Vec<String> {
    study.solvers.iter().map(|it| it.name.clone()).collect()
}

fn check_metric(store: &mut Store, name: &str) -> Result<()> {
    let names = metric_names(store)?;
    ensure!(
        names.iter().any(|known| known == name),
        "no program has reported a metric {name:?}; the study has {names:?}"
    );
    Ok(())
}

/// Returns whether a filter's list of names admits `name`. An empty list admits every name.
fn is_chosen(names: &[String], name: &String) -> bool {
    names.is_empty() || names.contains(name)
}

impl Selection {
    pub fn new(store: &mut Store, filter: &Filter) -> Result<Self> {
        let study = store.definition()?;
        let reference = study.known_reference(filter.reference)?;
        let filter = Filter {
            sets: study.known_sets(&filter.sets)?,
            noises: study.known_noises(&filter.noises)?,
            solvers: study.reported_solvers(&filter.solvers, filter.all_versions)?,
            ..filter.clone()
        };
        if let Some(baseline) = &filter.baseline {
            study.known_solver(baseline)?;
        }
        if let Some(Measure::Metric(name)) = &filter.measure {
            check_metric(store, name)?;
        }
        let usual_measure = if study.has_errors() {
            Measure::Delta
        } else if study.noises.is_empty() {
            Measure::Cost
        } else {
            Measure::Realised
        };

        let is_shop = |listed: &Listed| !listed.problem(study.objective).is_the_papers();
        let mut selection = Self {
            has_shops: store.list_instances()?.iter().any(is_shop),
            reference: reference.unwrap_or(Reference::Cold),
            measure: filter.measure.clone().unwrap_or(usual_measure),
            instances: filter.instance_ids(store)?,
            study,
            filter,
            warnings: Vec::new(),
        };
        selection.warnings = selection.warnings_under(store, Some(selection.reference))?;
        Ok(selection)
    }

    /// The names of the chosen solvers.
    pub(crate) fn solvers(&self) -> Vec<String> {
        let mut names = solver_names(&self.study);
        names.retain(|name| is_chosen(&self.filter.solvers, name));
        names
    }

    /// What a reader must know of the selected results, under one reference or under all.
    pub(super) fn warnings_under(
        &self,
        store: &mut Store,
        reference: Option<Reference>,
    ) -> Result<Vec<String>> {
        let whole_study = completeness(store)?;
        let mut missing: Vec<MissingResults> = Vec::new();
        if whole_study.pending > 0 || whole_study.failed > 0 {
            let sql = include_str!("../../queries/gaps.sql");
            missing = decode(&self.query(store, sql, reference, None)?)?;
        }

        let mut warnings = Vec::new();
        if let Some(missing) = missing.first() {
            if missing.has_pending != 0 {
                warnings.push(format!(
                    "The study is incomplete, with {} pending; continue it with `tracker run \
                     --resume`.",
                    count(whole_study.pending, "result")
                ));
            }
            if missing.failed > 0 {
                warnings.push(format!(
                    "{} failed, so mind the coverage; `tracker status` gives the causes.",
                    count(missing.failed, "run")
                ));
            }
        }
        warnings.extend(mixed_revisions(store, &self.filter.solvers)?);
        warnings.extend(against_published(store)?);
        warnings.extend(self.recorded_note());
        warnings.extend(self.in_sample_notes());
        warnings.extend(self.tuned_notes(store)?);
        Ok(warnings)
    }

    /// Marks the chosen solvers that planned for the scenarios of a chosen noise.
    fn in_sample_notes(&self) -> Vec<String> {
        let Filter {
            solvers,
            noises,
            baseline,
            ..
        } = &self.filter;
        let mut notes = Vec::new();
        for noise in self
            .study
            .noises
            .iter()
            .filter(|it| is_chosen(noises, &it.name))
        {
            let planners = self.study.solvers.iter().filter(|solver| {
                let seen = self.study.in_sample_noise(&solver.method);
                seen.is_some_and(|seen| seen.id == noise.id)
                    && (is_chosen(solvers, &solver.name) || baseline.as_ref() == Some(&solver.name))
            });
            let names: Vec<&str> = planners.map(|solver| &*solver.name).collect();
            if !names.is_empty() {
                notes.push(format!(
                    "In-sample: {} planned for the very scenarios of noise {}, so results under that \
                     noise overstate the gain.",
                    names.join(", "),
                    noise.name
                ));
            }
        }
        notes
    }

    /// Marks the chosen winners of tunings that have runs on the instances that chose them.
    fn tuned_notes(&self, store: &mut Store) -> Result<Vec<String>> {
        #[derive(Deserialize)]
        struct TunedOn {
            solver: String,
            instances: i64,
        }

        let rows = self.rows(store, include_str!("../../queries/tuned_on.sql"))?;
        let note = |row: &TunedOn| {
            format!(
                "In-sample: {} was tuned on {} of the instances, so results on those overstate its \
                 gain. The verdict of `tracker report tuning` leaves them out.",
                row.solver, row.instances
            )
        };
        Ok(decode(&rows)?.iter().map(note).collect())
    }

    fn recorded_note(&self) -> Option<String> {
        let recorded = self.study.solvers.iter().filter(|solver| {
            solver.method == Method::Recorded && is_chosen(&self.filter.solvers, &solver.name)
        });
        let names: Vec<&str> = recorded.map(|solver| &*solver.name).collect();
        (!names.is_empty()).then(|| {
            format!(
                "The schedules of {} were recorded from elsewhere. Their costs were computed here, and their times were not.",
                names.join(", ")
            )
        })
    }

    /// The query's rows under the chosen reference.
    pub(crate) fn rows(&self, store: &mut Store, sql: &'static str) -> Result<Rows> {
        self.query(store, sql, Some(self.reference), None)
    }

    /// Runs a report's query with the filter as its parameters. A `reference` of `None` means all references.
    /// `solvers`, if given, replaces the filter's solvers.
    pub(super) fn query(
        &self,
        store: &mut Store,
        sql: &'static str,
        reference: Option<Reference>,
        solvers: Option<&[String]>,
    ) -> Result<Rows> {
        let parameters = [
            reference.map(|reference| reference.name().into()),
            json_list(&self.filter.sets),
            json_list(&self.filter.noises),
            json_list(solvers.unwrap_or(&self.filter.solvers)),
            Some(self.measure.column()),
            self.filter.baseline.clone(),
            json_list(&self.instances),
        ];
        store.rows(sql, &parameters)
    }

    /// "noise erlang, reference cold".
    pub(super) fn describe(&self, noise: &str) -> String {
        let noise = self.name_noise(noise);
        format!(
            "{noise}, reference {}{}",
            self.reference.label(),
            self.filter.describe_instances()
        )
    }

    /// What `compare` and `ranks` judge by.
    pub(super) fn describe_measure(&self, noise: &str) -> String {
        let measure = &self.measure;
        let label = match measure {
            Measure::Delta => return self.describe(noise),
            Measure::Expected => "expected cost under the Erlang model".into(),
            measure => measure.label(),
        };
        let by = format!("by {label}{}", self.filter.describe_instances());
        match self.study.objective {
            _ if measure.has_noise() => format!("{}, {by}", self.name_noise(noise)),
            Objective::Late => by,
            objective => format!("{objective}, {by}"),
        }
    }

    pub(super) fn describe_shape(&self) -> String {
        self.filter.describe_shape()
    }

    pub(crate) fn baseline(&self) -> Option<&str> {
        self.filter.baseline.as_deref()
    }

    pub(super) fn describe_noise(&self, noise: &str) -> String {
        self.name_noise(noise) + &self.describe_shape()
    }

    /// "noise erlang", after the objective unless that is the paper's.
    fn name_noise(&self, noise: &str) -> String {
        match self.study.objective {
            Objective::Late => format!("noise {noise}"),
            objective => format!("{objective}, noise {noise}"),
        }
    }

    /// Whether the reference comes from a search that a run may beat.
    pub(super) fn has_searched_best(&self) -> bool {
        self.study.has(Reference::Best)
            && (self.study.objective != Objective::Late || self.has_shops)
    }

    pub(super) fn is_erlang(&self, noise: &str) -> bool {
        let noise = self.study.noise_named(noise);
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
        let algorithm = self.study.solver_named(solver)?.method.algorithm()?;
        let is_the_papers = self.has_paper_instances()
            && self.is_erlang(noise)
            && self.study.noise_named(noise)?.draws == Noise::PAPER_DRAWS
            && self.study.reference_search == Default::default()
            && self.study.objective == Objective::Late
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
    fn has_paper_instances(&self) -> bool {
        let wanted = &self.filter.sets;
        let sets = self.study.sets.iter();
        let chosen: Vec<_> = sets.filter(|set| is_chosen(wanted, &set.name)).collect();

        let ([only], []) = (&chosen[..], &self.instances[..]) else {
            return false;
        };
        only.design().is_some_and(|design| {
            let mut paper = Design::paper();
            paper.recipe.due_dates = design.recipe.due_dates;
            *design == paper
        })
    }
}
