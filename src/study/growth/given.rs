//! Matching user-supplied scenarios with a study's instances.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use engine::model::NamedInstance;
use engine::text::count;
use import::ScenarioTable;

use super::register::InstanceIndex;
use crate::definition::{Noise, StudyDefinition};
use crate::host::say;
use crate::store::{InstanceSummary, Store};
use crate::study::instance_pages::for_each_instance;
use crate::study::request::combined::Request;

/// Adds the draws in the request's scenario tables to the study's noises. Fails if a stored draw would change.
pub(super) fn add_given_draws(
    study: &mut StudyDefinition,
    request: &Request,
    store: Option<&mut Store>,
    stored: &[InstanceSummary],
) -> Result<()> {
    let requests = request.noises.iter().flatten();
    let tables: Vec<_> = requests
        .filter_map(|noise| Some((&noise.name, noise.table.as_deref()?)))
        .collect();
    if tables.is_empty() {
        return Ok(());
    }

    let instances = all_instances(study, request, store, stored)?;
    for noise in &mut study.noises {
        if let Some((_, table)) = tables.iter().find(|(name, _)| **name == noise.name) {
            let mut warnings = Vec::new();
            let added = add_table(noise, table, &instances, request, &mut warnings);
            added.with_context(|| format!("noise {}", noise.name))?;
            warnings.iter().take(1).for_each(say);
        }
    }
    Ok(())
}

fn add_table(
    noise: &mut Noise,
    table: &ScenarioTable,
    instances: &[NamedInstance],
    request: &Request,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let names: Vec<&str> = instances.iter().map(|named| &*named.name).collect();
    table.check_instances(&names)?;

    let mut given = noise.distribution.given().cloned().unwrap_or_default();
    for named in instances {
        let name = &named.name;
        let known = given.get(name).map_or(&[][..], |draws| draws);
        let unit = request.units.get(name).copied();
        if let Some(mut draws) = table.draws_of(named, unit, warnings)? {
            let is_stored =
                |draws: &[Vec<i64>]| known.iter().zip(draws).all(|(was, now)| was == now);
            if !is_stored(&draws)
                && let Some(unconverted) = table
                    .draws_of(named, None, warnings)?
                    .filter(|it| is_stored(it))
            {
                draws = unconverted;
                warnings.push(format!(
                    "warning: the study holds the scenarios of {name} without converting their unit, and keeps them so; \
                     to convert them, give the noise another `name`"
                ));
            } else if let Some(own) = table.unit.filter(|_| unit.is_none() && known.is_empty()) {
                warnings.push(format!(
                    "warning: the scenarios are in {own}, and {name} states no unit, so it is taken to be in {own} too"
                ));
            }
            if let Some(index) = known.iter().zip(&draws).position(|(was, now)| was != now) {
                bail!(
                    "draw {} of {name} is not what the study holds; give the new scenarios another `name`",
                    index + 1
                );
            }
            if draws.len() > known.len() {
                given.insert(name.clone(), Arc::from(draws));
            }
        }

        ensure!(
            given
                .get(name)
                .is_some_and(|draws| draws.len() as i64 == noise.draws),
            "instance {name} lacks its {}; add its rows to the file",
            count(noise.draws, "draw")
        );
    }
    noise.distribution = noise.distribution.clone().with_given(given);
    Ok(())
}

/// Returns the stored instances, followed by those that the request adds.
fn all_instances(
    study: &StudyDefinition,
    request: &Request,
    store: Option<&mut Store>,
    stored: &[InstanceSummary],
) -> Result<Vec<NamedInstance>> {
    let mut instances = Vec::new();
    if let Some(store) = store {
        for_each_instance(store, stored, |it| {
            instances.push(it.named);
            Ok(())
        })?;
    }

    let register = InstanceIndex::new(stored);
    for set in &study.sets {
        for named in register.new_instances(set, study, request) {
            instances.push(named?);
        }
    }
    Ok(instances)
}
