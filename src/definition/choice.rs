//! Selecting a study's sets, noises and solvers by name or pattern.

use anyhow::{Context, Result, bail};
use engine::solvers::reference::Reference;

use super::solver::Solver;
use super::study::StudyDefinition;

/// The only special characters in a pattern: `*` matches any text, and `?` one character.
const WILDCARDS: [char; 2] = ['*', '?'];

fn as_glob(pattern: &str) -> String {
    let mut glob = String::new();
    for c in pattern.chars() {
        match c {
            '*' if glob.ends_with('*') => {}
            '*' | '?' => glob.push(c),
            _ => glob += &glob::Pattern::escape(&c.to_string()),
        }
    }
    glob
}

impl StudyDefinition {
    pub fn known_solver(&self, name: &str) -> Result<&Solver> {
        self.solver_named(name).with_context(|| {
            let names: Vec<&String> = self.solvers.iter().map(|solver| &solver.name).collect();
            format!("the study has no solver {name:?}; choose from {names:?}")
        })
    }

    /// Returns the names of a grid's members, without kept versions. The list is empty if there is no such grid.
    pub fn grid_members(&self, family: &str) -> Vec<String> {
        let members = self.solvers.iter().filter(|solver| {
            !solver.is_kept()
                && solver
                    .grid_place()
                    .is_some_and(|place| place.family == family)
        });
        members.map(|solver| solver.name.clone()).collect()
    }

    pub fn known_sets(&self, wanted: &[String]) -> Result<Vec<String>> {
        let valid = self.sets.iter().map(|set| &*set.name);
        known("instance set", wanted, valid.collect())
    }

    /// Returns the wanted reference, or by default the study's first. One that the study lacks is an error.
    pub fn known_reference(&self, wanted: Option<Reference>) -> Result<Option<Reference>> {
        if let Some(missing) = wanted.filter(|&reference| !self.has(reference)) {
            let stored: Vec<&str> = self.references.iter().map(|stored| stored.name()).collect();
            bail!(
                "the study has no {missing} reference; choose from {stored:?}, or add it with \
                 `tracker generate --references {missing}`"
            );
        }
        Ok(wanted.or(self.references.first().copied()))
    }

    /// Checks that the wanted noises exist and returns their names, with each sweep expanded to its levels.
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

    /// Returns the names of the solvers that match the wanted names or patterns. A pattern matches kept versions
    /// only if it contains `@`.
    pub fn known_solvers(&self, wanted: &[String]) -> Result<Vec<String>> {
        self.solvers_fitting(wanted, false)
    }

    /// Returns the names of the solvers that a report covers. An empty result means every solver.
    pub fn reported_solvers(&self, wanted: &[String], all_versions: bool) -> Result<Vec<String>> {
        if !wanted.is_empty() {
            return self.solvers_fitting(wanted, all_versions);
        }
        let current = self.solvers.iter().filter(|solver| !solver.is_kept());
        let names: Vec<String> = current.map(|solver| solver.name.clone()).collect();
        Ok(if all_versions || names.len() == self.solvers.len() {
            Vec::new()
        } else {
            names
        })
    }

    fn solvers_fitting(&self, wanted: &[String], all_versions: bool) -> Result<Vec<String>> {
        let fitting = |value: &str| {
            let mut named: Vec<&Solver> = self.solver_named(value).into_iter().collect();
            if named.is_empty() && value.contains(WILDCARDS) {
                let is_shown =
                    |solver: &Solver| all_versions || !solver.is_kept() || value.contains('@');
                let pattern = glob::Pattern::new(&as_glob(value)).ok()?;
                named.extend(
                    self.solvers
                        .iter()
                        .filter(|it| is_shown(it) && pattern.matches(&it.name)),
                );
            }
            let base_names: Vec<&str> = named
                .iter()
                .filter(|it| all_versions && !it.is_kept())
                .map(|it| it.base_name())
                .collect();
            named.extend(
                self.solvers
                    .iter()
                    .filter(|it| it.is_kept() && base_names.contains(&it.base_name())),
            );
            (!named.is_empty()).then_some(named)
        };

        let mut names: Vec<String> = Vec::new();
        for value in wanted {
            let mut solvers = fitting(value).unwrap_or_default();
            for part in value
                .split(',')
                .map(str::trim)
                .filter(|_| fitting(value).is_none())
            {
                match fitting(part) {
                    Some(named) => solvers.extend(named),
                    None => solvers.push(self.known_solver(part)?),
                }
            }
            for solver in solvers {
                if !names.contains(&solver.name) {
                    names.push(solver.name.clone());
                }
            }
        }
        Ok(names)
    }
}

/// Checks that each wanted name is valid, and returns the names. A value that is not itself a name is split at
/// commas, since the names of a grid's members contain commas.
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
