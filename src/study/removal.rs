//! What `forget` takes out of a study, checked and described before anything is written.

use anyhow::{Result, bail, ensure};

use crate::host::{count, quote};
use crate::plan::{InstanceId, InstanceSetId, NoiseId, Part, Plan, SolverId, Source};
use crate::store::Store;

#[derive(Default)]
pub(crate) struct Removal {
    /// What will go, in words for the user to confirm.
    pub description: String,
    instances: Vec<InstanceId>,
    /// Only this solver's runs on those instances go, and the instances stay.
    runs_of: Option<SolverId>,
    solver: Option<SolverId>,
    sets: Vec<InstanceSetId>,
    noises: Vec<NoiseId>,
    /// The plan with what its generated sets have left.
    narrowed: Option<Plan>,
}

impl Removal {
    /// A solver's runs on the part's instances, which makes them pending again.
    pub fn of_runs(store: &mut Store, name: &str, part: &Part) -> Result<Self> {
        let plan = store.plan()?;
        let solver = plan.known_solver(name)?.id;
        let instances = instance_ids(store, &plan, part)?;
        let runs = count(store.count_runs(Some(solver), &instances)?, "run");

        Ok(Self {
            description: format!("{runs} of {name}"),
            instances,
            runs_of: Some(solver),
            ..Self::default()
        })
    }

    pub fn of_solver(store: &mut Store, name: &str) -> Result<Self> {
        let runs = Self::of_runs(store, name, &Part::default())?;
        let stored = count(store.count_runs(runs.runs_of, &runs.instances)?, "run");
        Ok(Self {
            description: format!("the solver {name} and its {stored}"),
            solver: runs.runs_of,
            ..runs
        })
    }

    pub fn of_instances(store: &mut Store, part: &Part) -> Result<Self> {
        let mut plan = store.plan()?;
        let instances = instance_ids(store, &plan, part)?;
        let mut kept = store.list_instances()?;
        kept.retain(|listed| instances.binary_search(&listed.id).is_err());
        ensure!(
            !kept.is_empty(),
            "that would leave the study with no instances; generate the right ones first, or \
             delete the file"
        );

        let mut emptied = Vec::new();
        for set in &mut plan.sets {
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
            narrowed: Some(plan),
            ..Self::default()
        })
    }

    pub fn of_noises(store: &mut Store, wanted: &[String]) -> Result<Self> {
        let mut plan = store.plan()?;
        let names = plan.known_noises(wanted)?;
        for solver in &plan.solvers {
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

        plan.noises.retain(|noise| names.contains(&noise.name));
        let draws = count(
            plan.draws_per_instance() * store.instance_count()?,
            "perturbation",
        );
        Ok(Self {
            description: format!(
                "the noise {}, with {draws} and the results on them",
                names.join(" and ")
            ),
            noises: plan.noises.iter().map(|noise| noise.id).collect(),
            ..Self::default()
        })
    }

    /// Removes all of it, or nothing.
    pub fn apply(&self, store: &mut Store) -> Result<()> {
        store.start_log()?;
        store.transaction(|store| {
            match self.runs_of {
                Some(solver) => store.remove_runs(solver, &self.instances)?,
                None => store.remove_instances(&self.instances)?,
            }
            if let Some(plan) = &self.narrowed {
                store.save_plan(plan)?;
            }

            if let Some(solver) = self.solver {
                store.remove_solver(solver)?;
            }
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

/// The ids are in order.
fn instance_ids(store: &mut Store, plan: &Plan, part: &Part) -> Result<Vec<InstanceId>> {
    let instances = store.instances_of(plan, part)?;
    Ok(instances.iter().map(|listed| listed.id).collect())
}
