//! Merging the requested instance sets into a study's definition.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use engine::model::generator::Recipe;
use engine::model::{Objective, Shop};

use super::difference::difference;
use crate::definition::{Design, InstanceSet, InstanceSetId, Source, StudyDefinition};
use crate::host::say;
use crate::study::limits::Level;
use crate::study::request::combined::Request;
use crate::study::request::design::{DesignRequest, default_name};
use crate::study::request::sets::SetContent;

pub(super) fn grow_sets(
    study: &mut StudyDefinition,
    request: &Request,
    is_new: bool,
) -> Result<()> {
    let objective = study.objective;
    let has_flags = !request.sizes.is_empty() || request.per_cell.is_some();
    let Some(sets) = &request.sets else {
        if is_new || has_flags || request.shop.is_some() || !request.machines.is_empty() {
            grow_generated_sets(study, request)?;
        }
        return Ok(());
    };

    let mut generates = false;
    for set in sets {
        grow_set(study, &set.name, |stored| match &set.content {
            SetContent::Generated(design) => {
                generates = true;
                grown_design(stored, design, request, objective)
            }
            SetContent::Imported { files, .. } => grown_files(stored, files),
        })?;
    }

    ensure!(
        generates || !has_flags,
        "--sizes and --per-cell shape generated instances, and these are all imported; leave them out"
    );
    Ok(())
}

/// Applies the command-line flags to every generated set of the requested shop, or creates a default set if there
/// is none.
fn grow_generated_sets(study: &mut StudyDefinition, request: &Request) -> Result<()> {
    let objective = study.objective;
    let mut generated: Vec<(String, Recipe)> = study
        .sets
        .iter()
        .filter_map(|set| Some((set.name.clone(), set.design()?.recipe.clone())))
        .filter(|(_, recipe)| request.shop.is_none_or(|shop| shop == recipe.shop))
        .collect();
    if generated.is_empty() {
        let recipe = Recipe {
            shop: request.shop.unwrap_or_default(),
            ..Recipe::default()
        };
        generated.push((default_name(recipe.shop).into(), recipe));
    }

    for (name, recipe) in generated {
        let design = DesignRequest {
            recipe,
            ..DesignRequest::default()
        };
        grow_set(study, &name, |stored| {
            grown_design(stored, &design, request, objective)
        })?;
    }
    Ok(())
}

fn grow_set(
    study: &mut StudyDefinition,
    name: &str,
    grow: impl FnOnce(Option<&Source>) -> Result<Source>,
) -> Result<()> {
    match study.sets.iter_mut().find(|set| set.name == name) {
        Some(set) => {
            set.source = grow(Some(&set.source))
                .with_context(|| format!("the study's instance set {name:?} differs"))?;
        }
        None => study.sets.push(InstanceSet {
            id: InstanceSetId::after(study.sets.last().map(|set| set.id)),
            name: name.into(),
            source: grow(None)?,
        }),
    }
    Ok(())
}

fn grown_files(stored: Option<&Source>, files: &BTreeSet<String>) -> Result<Source> {
    match stored {
        None => Ok(Source::Imported(files.clone())),
        Some(Source::Imported(stored)) => Ok(Source::Imported(stored | files)),
        Some(Source::Generated(_)) => {
            bail!("it is generated, not imported; give the new one another name")
        }
    }
}

/// Returns the stored or default design, extended by the `wanted` one. The request's flags override `wanted`.
fn grown_design(
    stored: Option<&Source>,
    wanted: &DesignRequest,
    request: &Request,
    objective: Objective,
) -> Result<Source> {
    let is_new = stored.is_none();
    let base = match stored {
        None => Design::usual(wanted.recipe.clone(), objective),
        Some(Source::Generated(design)) => design.clone(),
        Some(Source::Imported(_)) => {
            bail!("it is imported, not generated; give the new one another name")
        }
    };
    ensure!(
        base.recipe == wanted.recipe,
        "it has {}; give the new one another name",
        difference(&base.recipe, &wanted.recipe)?
    );

    let flagged_machines = Some(&request.machines).filter(|counts| !counts.is_empty());
    let mut machines = flagged_machines.or(wanted.machines.as_ref()).cloned();
    if base.recipe.shop == Shop::Single {
        ensure!(
            machines.take().is_none_or(|counts| counts == [1]),
            "`machines` needs a shop with several; name one, as in --shop parallel or shop = \"flow\""
        );
    }
    let has_due_dates = objective.needs_due_dates();
    if !has_due_dates && (wanted.tf.is_some() || wanted.rdd.is_some()) {
        say(format!(
            "`tf` and `rdd` are not used, since {objective} needs no due dates."
        ));
    }

    let flagged_sizes = Some(&request.sizes).filter(|sizes| !sizes.is_empty());
    let sizes = flagged_sizes
        .or(wanted.sizes.as_ref())
        .map(|sizes| sizes.iter().map(|size| size.count()).collect());
    let levels = |levels: &Option<Vec<Level>>| {
        let levels = levels.as_ref().filter(|_| has_due_dates)?;
        Some(levels.iter().map(|level| level.0).collect())
    };
    let per_cell = match request.per_cell.or(wanted.per_cell) {
        None => base.per_cell,
        Some(per_cell) if is_new => per_cell.count(),
        Some(per_cell) => per_cell.count().max(base.per_cell),
    };

    Ok(Source::Generated(Design {
        sizes: combined(base.sizes, sizes, is_new),
        tf: combined(base.tf, levels(&wanted.tf), is_new),
        rdd: combined(base.rdd, levels(&wanted.rdd), is_new),
        per_cell,
        machines: combined(base.machines, machines, is_new),
        recipe: base.recipe,
    }))
}

/// Returns the sorted levels of one design factor. The `wanted` ones replace `base` in a new set, and are added
/// to it in a stored one.
fn combined<T: PartialOrd>(base: Vec<T>, wanted: Option<Vec<T>>, is_new: bool) -> Vec<T> {
    let Some(mut all) = wanted else { return base };
    if !is_new {
        all.extend(base);
    }

    all.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    all.dedup();
    all
}
