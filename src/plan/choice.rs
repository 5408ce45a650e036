//! Choosing some of a plan's sets, noises and solvers by name.

use anyhow::{Context, Result, bail};

use super::definition::{Plan, Solver};

impl Plan {
    pub fn known_solver(&self, name: &str) -> Result<&Solver> {
        self.solver_named(name).with_context(|| {
            let names: Vec<&String> = self.solvers.iter().map(|solver| &solver.name).collect();
            format!("the study has no solver {name:?}; choose from {names:?}")
        })
    }

    pub fn known_sets(&self, wanted: &[String]) -> Result<Vec<String>> {
        let valid = self.sets.iter().map(|set| &*set.name);
        known("instance set", wanted, valid.collect())
    }

    /// The name of a sweep stands for all its levels.
    pub fn known_noises(&self, wanted: &[String]) -> Result<Vec<String>> {
        let mut valid: Vec<&str> = self
            .noises
            .iter()
            .flat_map(|noise| noise.family())
            .collect();
        valid.dedup();
        valid.extend(self.noises.iter().map(|noise| &*noise.name));

        let levels = |name: String| match &self.levels_of(&name)[..] {
            [] => vec![name],
            levels => levels.iter().map(|noise| noise.name.clone()).collect(),
        };
        Ok(known("noise", wanted, valid)?
            .into_iter()
            .flat_map(levels)
            .collect())
    }

    pub fn known_solvers(&self, wanted: &[String]) -> Result<Vec<String>> {
        let valid = self.solvers.iter().map(|solver| &*solver.name);
        known("solver", wanted, valid.collect())
    }
}

/// A grid's names hold commas, so a value is split at commas only if it is no name as it stands.
fn known(what: &str, wanted: &[String], valid: Vec<&str>) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for value in wanted {
        if valid.contains(&value.as_str()) {
            names.push(value.clone());
            continue;
        }
        for part in value.split(',').map(str::trim) {
            if !valid.contains(&part) {
                bail!("the study has no {what} {part:?}; choose from {valid:?}");
            }
            names.push(part.into());
        }
    }
    Ok(names)
}
