//! Removing runs, solvers, instances, noises or tunings from a study, for `tracker forget`.

use anyhow::{Result, bail, ensure};
use engine::text::{count, quote};

use crate::definition::{
    InstanceId, InstanceSetId, NoiseId, Part, Solver, SolverId, Source, StudyDefinition, TuningId,
};
use crate::store::{Store, StoredTuning};

/// A validated removal from a study, which has not been carried out yet.
#[derive(Default)]
pub(crate) struct Removal {
    /// A description of what will be removed, for the user to confirm.
    pub description: String,
    instances: Vec<InstanceId>,
    /// If this is not empty, only these solvers' runs on `instances` are removed, and the instances stay.
    runs_of: Vec<SolverId>,
    solvers: Vec<SolverId>,
    sets: Vec<InstanceSetId>,
    noises: Vec<NoiseId>,
    tunings: Vec<TuningId>,
    /// The study's definition without the sizes that are removed from its generated sets.
    narrowed: Option<StudyDefinition>,
}

impl Removal {
    /// Prepares to remove the runs in `part` of the solvers that match the name or pattern `wanted`, which makes
    /// them pending again. A solver is removed too if `is_dropped`, or if it loses all its runs and cannot make
    /// more.
    pub fn of_runs(store: &mut Store, wanted: &str, part: &Part, is_dropped: bool) -> Result<Self> {
        let study = store.definition()?;
        let names = study.known_solvers(&[wanted.into()])?;
        let solvers: Vec<&Solver> = names
            .iter()
            .filter_map(|name| study.solver_named(name))
            .collect();
        let instances = instance_ids(store, &study, part)?;
        let mut runs = 0;
        for solver in &solvers {
            runs += store.count_runs(Some(solver.id), &instances)?;
        }

        let gone = solvers
            .iter()
            .filter(|it| is_dropped || (part.is_whole() && !it.is_runnable()));
        let gone: Vec<SolverId> = gone.map(|solver| solver.id).collect();
        refuse_tunings(store, |tuning| gone.contains(&tuning.terms.solver))?;
        let runs = count(runs, "run");
        let description = match &names[..] {
            _ if gone.len() < names.len() => format!("{runs} of {}", names.join(", ")),
            [name] => format!("the solver {name} and its {runs}"),
            _ => format!("the solvers {} and their {runs}", names.join(", ")),
        };
        Ok(Self {
            description,
            instances,
            runs_of: solvers.iter().map(|solver| solver.id).collect(),
            solvers: gone,
            ..Self::default()
        })
    }

    pub fn of_instances(store: &mut Store, part: &Part) -> Result<Self> {
        let mut study = store.definition()?;
        let instances = instance_ids(store, &study, part)?;
        let mut kept = store.list_instances()?;
        kept.retain(|listed| instances.binary_search(&listed.id).is_err());
        ensure!(
            !kept.is_empty(),
            "that would leave the study with no instances; generate the right ones first, or \
             delete the file"
        );

        refuse_tunings(store, |tuning| {
            tuning
                .instances
                .iter()
                .any(|id| instances.binary_search(id).is_ok())
        })?;

        let mut emptied = Vec::new();
        for set in &mut study.sets {
            let name = &set.name;
            let is_empty = match &mut set.source {
                Source::Generated(design) => {
                    design.sizes.retain(|&n| !part.has_instance(name, n));
                    design.sizes.is_empty()
                }
                Source::Imported(_) => kept.iter().all(|listed| listed.set_id != set.id),
            };
            emptied.extend(is_empty.then_some(set.id));
        }

        let runs = count(store.count_runs(None, &instances)?, "run");
        Ok(Self {
            description: format!(
                "{} with their draws and {runs}",
                count(instances.len(), "instance")
            ),
            instances,
            sets: emptied,
            narrowed: Some(study),
            ..Self::default()
        })
    }

    pub fn of_noises(store: &mut Store, wanted: &[String]) -> Result<Self> {
        let mut study = store.definition()?;
        let names = study.known_noises(wanted)?;
        for solver in &study.solvers {
            if let Some(model) = solver.method.model()
                && names.iter().any(|name| name == model)
            {
                bail!(
                    "solver {} plans for the noise {model}; remove it first, with `tracker forget \
                     {} --drop`",
                    solver.name,
                    quote(&solver.name)
                );
            }
        }

        refuse_tunings(store, |tuning| {
            tuning
                .terms
                .noise
                .as_ref()
                .is_some_and(|it| names.contains(it))
        })?;

        study.noises.retain(|noise| names.contains(&noise.name));
        let draws = count(
            study.draws_per_instance() * store.instance_count()?,
            "perturbation",
        );
        Ok(Self {
            description: format!(
                "the noise {}, with {draws} and the results on them",
                names.join(" and ")
            ),
            noises: study.noises.iter().map(|noise| noise.id).collect(),
            ..Self::default()
        })
    }

    /// Prepares to remove a tuning and its trials. Its winner stays in the study as an ordinary solver.
    pub fn of_tuning(store: &mut Store, name: &str) -> Result<Self> {
        let tunings = store.tunings()?;
        let Some(tuning) = tunings.iter().find(|tuning| tuning.name == name) else {
            let names: Vec<&String> = tunings.iter().map(|tuning| &tuning.name).collect();
            bail!("the study has no tuning {name:?}; it has {names:?}");
        };

        let trials = count(store.trial_values(tuning.id)?.len(), "trial");
        Ok(Self {
            description: format!("the tuning {name} and its {trials}"),
            tunings: vec![tuning.id],
            ..Self::default()
        })
    }

    /// Carries out the removal in one transaction.
    pub fn apply(&self, store: &mut Store) -> Result<()> {
        store.start_log()?;
        store.transaction(|store| {
            for &tuning in &self.tunings {
                store.remove_tuning(tuning)?;
            }
            for &solver in &self.runs_of {
                store.remove_runs(solver, &self.instances)?;
            }
            if self.runs_of.is_empty() {
                store.remove_instances(&self.instances)?;
            }
            if let Some(study) = &self.narrowed {
                store.save_definition(study)?;
            }

            for &solver in &self.solvers {
                store.remove_solver(solver)?;
            }
            store.drop_unused_files()?;
            for &set in &self.sets {
                store.remove_set(set)?;
            }
            for &noise in &self.noises {
                store.remove_noise(noise)?;
            }
            Ok(())
        })
    }
}

fn refuse_tunings(store: &mut Store, depends_on_it: impl Fn(&StoredTuning) -> bool) -> Result<()> {
    match store.tunings()?.iter().find(|tuning| depends_on_it(tuning)) {
        Some(StoredTuning { name, .. }) => bail!(
            "the tuning {name} depends on that; remove it first, with `tracker forget --tuning {}`",
            quote(name)
        ),
        None => Ok(()),
    }
}

/// Returns the sorted ids of the instances in `part`.
fn instance_ids(
    store: &mut Store,
    study: &StudyDefinition,
    part: &Part,
) -> Result<Vec<InstanceId>> {
    let instances = store.instances_of(study, part)?;
    Ok(instances.iter().map(|listed| listed.id).collect())
}
