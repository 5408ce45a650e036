//! The part of a study that a report covers, with the titles and warnings that describe it.

use anyhow::{Result, ensure};
use engine::model::Objective;
use engine::solvers::Kind;
use engine::text::count;

use super::filter::Filter;
use super::measure::Measure;
use super::published::against_published;
use super::rows::{SizeLabel, decode, json_list};
use super::status::{completeness, mixed_revisions};
use crate::definition::{Design, Method, Noise, Reference, StudyDefinition};
use crate::store::{InstanceSummary, Rows, Store};

/// The values of Table 1 in the paper that tracker reproduces: the size, and S of the solvers AD and AP.
const PUBLISHED: [(SizeLabel, f64, f64); 4] = [
    (SizeLabel::Jobs(40), 0.72, 0.08),
    (SizeLabel::Jobs(50), 0.64, 0.07),
    (SizeLabel::Jobs(100), 0.53, 0.06),
    (SizeLabel::All, 0.63, 0.07),
];

/// A report's filter after validation against a study, with its defaults filled in.
pub(crate) struct Selection {
    pub(crate) study: StudyDefinition,
    pub(crate) reference: Reference,
    pub(crate) measure: Measure,
    filter: Filter,
    /// The ids of the instances that match the size, TF and RDD filters. It is empty if none of those is set.
    instances: Vec<i64>,
    pub(crate) warnings: Vec<String>,
    /// Whether some instance is of another problem than the paper's single machine, such as a flow shop.
    pub(super) has_shops: bool,
}

/// Returns the names of the metrics that solver programs have reported, in alphabetical order.
pub(crate) fn metric_names(store: &mut Store) -> Result<Vec<String>> {
    let rows = store.rows("SELECT DISTINCT name FROM metrics ORDER BY name", &[])?;
    let names: Vec<(String,)> = decode(&rows)?;
    Ok(names.into_iter().map(|(name,)| name).collect())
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

        let is_shop = |listed: &InstanceSummary| !listed.problem(study.objective).is_the_papers();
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

    /// Returns the names of the selected solvers, in the study's order.
    pub(crate) fn solvers(&self) -> Vec<String> {
        let mut names = solver_names(&self.study);
        names.retain(|name| is_chosen(&self.filter.solvers, name));
        names
    }

    /// Returns warnings about the selected results, such as missing ones. A `reference` of `None` means all references.
    pub(super) fn warnings_under(
        &self,
        store: &mut Store,
        reference: Option<Reference>,
    ) -> Result<Vec<String>> {
        let totals = completeness(store)?;
        let mut missing: Vec<(i64, i64)> = Vec::new();
        if totals.pending > 0 || totals.failed > 0 {
            let sql = include_str!("../../queries/gaps.sql");
            missing = decode(&self.query(store, sql, reference, None)?)?;
        }

        let mut warnings = Vec::new();
        if let Some(&(has_pending, failed)) = missing.first() {
            if has_pending != 0 {
                warnings.push(format!(
                    "The study is incomplete, with {} pending; continue it with `tracker run \
                     --resume`.",
                    count(totals.pending, "result")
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
        warnings.extend(self.in_sample_notes());
        warnings.extend(self.tuned_notes(store)?);
        Ok(warnings)
    }

    /// Returns whether a solver is selected or is the baseline.
    fn covers(&self, solver: &String) -> bool {
        is_chosen(&self.filter.solvers, solver) || self.baseline() == Some(solver)
    }

    /// Returns a warning for each selected noise whose scenarios a selected solver also optimised for.
    fn in_sample_notes(&self) -> Vec<String> {
        let filter = &self.filter;
        let mut notes = Vec::new();
        for noise in self
            .study
            .noises
            .iter()
            .filter(|it| is_chosen(&filter.noises, &it.name))
        {
            let in_sample = self.study.solvers.iter().filter(|solver| {
                let seen = self.study.in_sample_noise(&solver.method);
                seen.is_some_and(|seen| seen.id == noise.id) && self.covers(&solver.name)
            });
            let names: Vec<&str> = in_sample.map(|solver| &*solver.name).collect();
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

    /// Returns a warning for each selected solver that was tuned on some of the selected instances.
    fn tuned_notes(&self, store: &mut Store) -> Result<Vec<String>> {
        let rows = self.rows(store, include_str!("../../queries/tuned_on.sql"))?;
        let note = |(solver, instances): &(String, i64)| {
            format!(
                "In-sample: {solver} was tuned on {instances} of the instances, so results on those \
                 overstate its gain. The verdict of `tracker report tuning` leaves them out."
            )
        };
        Ok(decode(&rows)?.iter().map(note).collect())
    }

    fn recorded_note(&self) -> Option<String> {
        let recorded = self
            .study
            .solvers
            .iter()
            .filter(|solver| solver.method == Method::Recorded && self.covers(&solver.name));
        let names: Vec<&str> = recorded.map(|solver| &*solver.name).collect();
        (!names.is_empty()).then(|| {
            format!(
                "The schedules of {} were recorded from elsewhere. Their costs were computed here, and their times were not.",
                names.join(", ")
            )
        })
    }

    /// Runs a report's query with the selected reference and filters.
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

    /// Describes a table of errors for its title, as in "noise erlang, reference cold".
    pub(super) fn describe(&self, noise: &str) -> String {
        let noise = self.name_noise(noise);
        format!(
            "{noise}, reference {}{}",
            self.reference.label(),
            self.filter.describe_instances()
        )
    }

    /// Describes the selected measure and filters for a title. `noise` is ignored if the measure has none.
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

    pub(super) fn describe_instances(&self) -> String {
        self.filter.describe_instances()
    }

    pub(crate) fn baseline(&self) -> Option<&str> {
        self.filter.baseline.as_deref()
    }

    pub(super) fn describe_noise(&self, noise: &str) -> String {
        self.name_noise(noise) + &self.filter.describe_instances()
    }

    /// Returns text such as "noise erlang", preceded by the objective unless that is the paper's.
    fn name_noise(&self, noise: &str) -> String {
        match self.study.objective {
            Objective::Late => format!("noise {noise}"),
            objective => format!("{objective}, noise {noise}"),
        }
    }

    /// Returns whether the study's `best` reference comes from a heuristic search, which a run may beat.
    pub(super) fn has_searched_best(&self) -> bool {
        self.study.has(Reference::Best)
            && (self.study.objective != Objective::Late || self.has_shops)
    }

    pub(super) fn is_erlang(&self, noise: &str) -> bool {
        let noise = self.study.noise_named(noise);
        noise.is_some_and(|noise| noise.distribution.is_papers())
    }

    /// Returns the S that the paper gives for this solver and size, if the study repeats the paper's experiment.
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

    /// Returns whether exactly the paper's instances are selected, under either interpretation of its due dates.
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
