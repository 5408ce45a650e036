//! Merging the requested noises into a study's definition, and checking them against its references.

use anyhow::{Result, bail, ensure};
use engine::solvers::Problem;
use engine::uncertainty::{GivenDraws, Varied};

use crate::definition::{Noise, NoiseId, Reference, StudyDefinition};
use crate::host::say;
use crate::study::limits::Draws;
use crate::study::request::combined::Request;
use crate::study::request::noises::NoiseRequest;

pub(super) fn grow_noises(
    study: &mut StudyDefinition,
    request: &Request,
    is_new: bool,
) -> Result<()> {
    let paper = [NoiseRequest::paper()];
    let Some(noises) = request.noises.as_deref().or(is_new.then_some(&paper)) else {
        let drawn = study.noises.iter_mut();
        for noise in drawn.filter(|noise| noise.distribution.given().is_none()) {
            noise.draws = noise.draws.max(request.draws.map_or(0, Draws::get));
        }
        return Ok(());
    };

    for noise in noises {
        let draws = match &noise.table {
            Some(table) => Some(draws_of_table(noise, table.draws)?),
            None => request.draws.or(noise.draws),
        };
        grow_noise(
            study,
            NoiseRequest {
                draws,
                ..noise.clone()
            },
        )?;
    }
    Ok(())
}

fn draws_of_table(noise: &NoiseRequest, draws: usize) -> Result<Draws> {
    ensure!(
        noise.draws.is_none_or(|stated| stated.count() == draws),
        "noise {}: its file sets the number of draws, which is {draws}; leave `draws` out",
        noise.name
    );
    Draws::try_from(draws as i64).map_err(anyhow::Error::msg)
}

fn grow_noise(study: &mut StudyDefinition, request: NoiseRequest) -> Result<()> {
    let name = &request.name;
    let Some(noise) = study.noises.iter_mut().find(|noise| noise.name == *name) else {
        let id = NoiseId::after(study.noises.last().map(|noise| noise.id));
        study.noises.push(request.into_noise(id));
        return Ok(());
    };

    ensure!(
        noise.sweep == request.sweep,
        "only one of the study's noise {name:?} and the new one is a level of a grid; give the new one another name"
    );
    ensure!(
        noise.distribution.clone().with_given(GivenDraws::new()) == request.distribution,
        "the study's noise {name:?} is {}, not {}; give the new one another name",
        noise.distribution,
        request.distribution
    );

    let draws = noise.draws.max(request.draws.map_or(0, Draws::get));
    let user = study
        .solvers
        .iter()
        .find(|it| it.method.model() == Some(name));
    if let Some(solver) = user.filter(|_| draws > noise.draws && request.table.is_some()) {
        bail!(
            "solver {} has planned for the scenarios of {name:?} as they were; give the longer file another `name`",
            solver.name
        );
    }
    noise.draws = draws;
    Ok(())
}

pub(super) fn with_breakdowns(study: &StudyDefinition) -> Option<&Noise> {
    let mut noises = study.noises.iter();
    noises.find(|noise| noise.distribution.disruptions().breakdowns.is_some())
}

/// Fails if one of the study's references does not support one of its noises.
pub(super) fn check_references(study: &StudyDefinition) -> Result<()> {
    let mut narrow = study
        .references
        .iter()
        .filter(|it| matches!(it, Reference::Cold | Reference::Optimum));
    if let Some((reference, noise)) = narrow.next().zip(with_breakdowns(study)) {
        bail!(
            "the reference `{reference}` does not serve the breakdowns of noise {}; use `best`, with \
             references = [\"best\"] in a new study",
            noise.name
        );
    }
    Ok(())
}

/// Warns of each new noise that varies something that the study does not have, such as release dates.
pub(super) fn warn_of_noises(
    study: &StudyDefinition,
    before: Option<&StudyDefinition>,
    problems: &[Problem],
) {
    for noise in &study.noises[before.map_or(0, |it| it.noises.len())..] {
        let lacking = [
            (
                Varied::Due,
                "due dates that its objective counts",
                study.objective.needs_due_dates(),
            ),
            (
                Varied::Release,
                "release dates",
                problems.iter().any(|it| it.has_releases),
            ),
            (
                Varied::Setups,
                "set-ups",
                problems.iter().any(|it| it.has_setups),
            ),
        ];
        for (kind, what, is_there) in lacking {
            if noise.distribution.disruptions().varies(kind) && !is_there {
                say(format!(
                    "warning: noise {} varies {}, but the study has no {what}",
                    noise.name,
                    serde_json::json!(kind)
                ));
            }
        }
    }
}
