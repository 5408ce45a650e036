//! Renaming a solver or a whole grid of solvers.

use anyhow::{Result, anyhow, ensure};

use crate::definition::StudyDefinition;
use crate::study::limits::Name;

/// Returns the definition with the solver or grid `old` renamed to `new`. Runs and seeds are not affected.
pub(crate) fn renamed(stored: &StudyDefinition, old: &str, new: &str) -> Result<StudyDefinition> {
    ensure!(
        stored.shard.is_none(),
        "this file is a shard; rename the solver in the study that it was split from"
    );
    ensure!(old != new, "the two names are the same");

    let mut names = stored.grid_members(old);
    if names.is_empty() || stored.solver_named(old).is_some() {
        names = vec![stored.known_solver(old)?.name.clone()];
    }

    let mut study = stored.clone();
    for name in names {
        let new = name.replacen(old, new, 1);
        ensure!(
            stored
                .solvers
                .iter()
                .all(|solver| solver.base_name() != new),
            "the study has a solver or versions named {new}; choose another name, or remove those with `tracker forget`"
        );
        study.rename_solver(&name, &new);
    }

    for (before, after) in stored
        .solvers
        .iter()
        .zip(&study.solvers)
        .filter(|(a, b)| a.name != b.name)
    {
        let name = Name::try_from(after.name.clone())
            .map_err(|why| anyhow!("cannot rename {}: {why}", before.name))?
            .0;
        ensure!(
            stored.solver_named(&name).is_none(),
            "the study has a solver named {name}; choose another name"
        );
    }
    Ok(study)
}
