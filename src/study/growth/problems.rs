//! Finding the kinds of scheduling problem in a study, which decide its defaults and the solvers that it can
//! have.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use engine::model::{Instance, Objective, Shop};
use engine::solvers::Problem;

use crate::definition::StudyDefinition;
use crate::store::InstanceSummary;
use crate::study::request::combined::Request;
use crate::study::request::sets::SetContent;

fn has_no_due_dates(instance: &Instance) -> bool {
    !instance.has_due_dates()
}

/// Returns the default objective: the makespan if instances lack due dates or are generated with several
/// machines, and otherwise the weight of late jobs.
pub(super) fn default_objective(request: &Request) -> Objective {
    let wants_makespan = |content: &SetContent| match content {
        SetContent::Generated(design) => design.recipe.shop != Shop::Single,
        SetContent::Imported { instances, .. } => instances
            .iter()
            .any(|named| has_no_due_dates(&named.instance)),
    };
    let is_makespan = match &request.sets {
        Some(sets) => sets.iter().any(|set| wants_makespan(&set.content)),
        None => request.shop.is_some_and(|shop| shop != Shop::Single),
    };
    if is_makespan {
        Objective::Makespan
    } else {
        Objective::Late
    }
}

/// Returns the distinct kinds of problem among the stored and requested instances of `sets`, or of all sets.
/// Fails if an instance lacks due dates that the objective needs.
pub(super) fn problems(
    study: &StudyDefinition,
    stored: &[InstanceSummary],
    request: &Request,
    sets: Option<&BTreeSet<String>>,
) -> Result<Vec<Problem>> {
    let is_chosen = |name: &str| sets.is_none_or(|sets| sets.contains(name));
    let objective = study.objective;
    let mut problems = Vec::new();
    let mut note = |problem: Problem| {
        if !problems.contains(&problem) {
            problems.push(problem);
        }
    };

    for listed in stored
        .iter()
        .filter(|it| is_chosen(study.set_name(it.set_id)))
    {
        note(listed.problem(objective));
    }
    for set in study.sets.iter().filter(|set| is_chosen(&set.name)) {
        if let Some(design) = set.design() {
            note(design.problem(objective));
        }
        for named in request.imported(&set.name) {
            if objective.needs_due_dates() && has_no_due_dates(&named.instance) {
                bail!(
                    "instance {} has no due dates, which the objective {objective} needs; use a \
                     study with --objective makespan, completion or flow-time",
                    named.name
                );
            }
            note(Problem::of(&named.instance, objective));
        }
    }
    Ok(problems)
}
