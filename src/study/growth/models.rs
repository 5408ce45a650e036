//! Choosing and checking a solver's `model`, which is the noise that it plans for.

use anyhow::{Result, bail, ensure};
use engine::solvers::Algorithm;

use crate::definition::{Method, Noise, Solver, StudyDefinition};
use crate::study::request::solvers::SolverRequest;

/// Returns the method with the `model` of `robust` filled in. A stored solver keeps the default that it was created with.
pub(super) fn with_resolved_model(
    mut method: Method,
    request: &SolverRequest,
    study: &StudyDefinition,
) -> Method {
    let Method::BuiltIn(Algorithm::Robust(settings)) = &mut method else {
        return method;
    };
    if settings.model.is_none() && request.exported.version_of.is_none() {
        // A default can only have been the paper's model or the study's first noise.
        let first_noise = study.noises.first().map(|noise| &*noise.name);
        let stored = study.solver_named(&request.name).or_else(|| {
            let mut runnable = study.solvers.iter().filter(|it| it.is_runnable());
            runnable.find(|it| it.family() == request.family)
        });
        let model = match stored.map(|solver| solver.method.model()) {
            Some(model) if model.is_none() || model == first_noise => model,
            _ => study.default_model(),
        };
        settings.model = model.map(String::from);
    } else if study.noise_named(Noise::PAPER_MODEL).is_none() {
        settings.model.take_if(|model| model == Noise::PAPER_MODEL);
    }
    method
}

pub(super) fn check_model(
    method: &Method,
    request: &SolverRequest,
    study: &StudyDefinition,
) -> Result<()> {
    if let Some(model) = method.model()
        && study.noise_named(model).is_none()
    {
        let names: Vec<&str> = study.noises.iter().map(|noise| &*noise.name).collect();
        bail!(
            "{}: `model` is {model:?}, which is no noise of the study; use one of {names:?}",
            request.model_place
        );
    }
    Ok(())
}

/// Fails if a solver would be scored on the scenarios that it plans for, unless the request accepts that or the
/// stored solver already has this model.
pub(super) fn check_in_sample(
    method: &Method,
    request: &SolverRequest,
    stored: Option<&Solver>,
    study: &StudyDefinition,
) -> Result<()> {
    let Some(noise) = study.in_sample_noise(method) else {
        return Ok(());
    };
    ensure!(
        request.in_sample || stored.and_then(|solver| solver.method.model()) == method.model(),
        "{}: solver {} would plan for the very scenarios of {} that it is scored on, which \
         overstates its gain. Give it a `model` that is drawn afresh, or add `in_sample = true` \
         and judge it under a second noise",
        request.model_place,
        request.name,
        noise.name
    );
    Ok(())
}
