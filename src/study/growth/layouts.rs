//! Checking that a program's instance file can hold all the data that its runs are judged on.

use anyhow::{Result, ensure};
use engine::model::NamedInstance;

use super::register::InstanceIndex;
use crate::definition::{Solver, StudyDefinition};
use crate::program::CommandSettings;
use crate::store::{InstanceSummary, Store};
use crate::study::instance_pages::for_each_instance;
use crate::study::request::combined::Request;

/// Fails if a program's `layout` drops data that the objective needs. It checks each pair of a solver and an
/// instance that `study` has and `before` lacks.
pub(super) fn check_layouts(
    mut store: Option<&mut Store>,
    [before, study]: [&StudyDefinition; 2],
    stored: &[InstanceSummary],
    request: &Request,
) -> Result<()> {
    let register = InstanceIndex::new(stored);
    for set in &study.sets {
        let is_on_set = |solver: &Solver| solver.planned_repeats(&set.name) > 0;
        let mut solvers: Vec<&Solver> = study.solvers.iter().filter(|it| is_on_set(it)).collect();
        solvers.retain(|it| {
            it.method
                .command()
                .is_some_and(CommandSettings::has_partial_layout)
        });
        if solvers.is_empty() {
            continue;
        }
        for named in register.new_instances(set, study, request) {
            check(&solvers, &named?, study)?;
        }

        let is_checked = |new: &Solver| {
            before
                .solvers
                .iter()
                .any(|old| old.id == new.id && is_on_set(old))
        };
        solvers.retain(|new| !is_checked(new));
        if let Some(store) = store.as_mut().filter(|_| !solvers.is_empty()) {
            let members = stored.iter().filter(|listed| listed.set_id == set.id);
            for_each_instance(store, members, |it| check(&solvers, &it.named, study))?;
        }
    }
    Ok(())
}

fn check(solvers: &[&Solver], named: &NamedInstance, study: &StudyDefinition) -> Result<()> {
    for solver in solvers {
        let settings = solver.method.command();
        let lost = settings.map(|it| it.layout.leaves_out(&named.instance, study.objective));
        let lost = lost.unwrap_or_default();
        ensure!(
            lost.is_empty(),
            "solver {}: its `layout` has no place for the {} of {}, which the objective {} needs. Use \
             layout = \"json\", or keep the solver to other instances with `sets`",
            solver.name,
            lost.join(" or the "),
            named.name,
            study.objective
        );
    }
    Ok(())
}
