//! Keeping the results of a solver's old and new code from mixing under one name.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};

use crate::host::{count, quote};
use crate::plan::{Plan, Solver, Version};
use crate::solvers::Algorithm;
use crate::store::{Failures, Store, Tallies};

/// The version that would run now.
pub(crate) fn current(algorithm: &Algorithm, directory: Option<&Path>) -> Result<Version> {
    let files = if let Algorithm::Command(settings) = algorithm {
        &settings.files[..]
    } else {
        &[]
    };
    let (mut all, mut buffer) = (Sha256::new(), Vec::new());
    for name in files {
        let path = directory.unwrap_or(Path::new(".")).join(name);
        ensure!(
            path.is_file(),
            "its declared file {} is missing; restore it, or correct `files`",
            path.display()
        );
        let (mut file, mut one) = (
            std::fs::File::open(&path)
                .with_context(|| format!("cannot read {}", path.display()))?,
            Sha256::new(),
        );
        while (&mut file)
            .take(1 << 20)
            .read_to_end(&mut buffer)
            .with_context(|| format!("cannot read {}", path.display()))?
            > 0
        {
            one.update(&buffer);
            buffer.clear();
        }
        all.update(one.finalize());
    }
    let files_hash = (!files.is_empty()).then(|| {
        all.finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
    });
    Ok(Version {
        revision: algorithm.kind().revision(),
        files_hash,
    })
}

/// Gives the solver its new version, unless the old one has successful runs.
pub(crate) fn adopt(solver: &mut Solver, version: Version, tallies: &Tallies) -> Result<()> {
    let stored = tallies.ok(solver.id);
    if solver.version != version && stored > 0 {
        let change = match &solver.algorithm {
            Algorithm::Command(settings) if version.revision == solver.version.revision => {
                format!("the contents of {} differ", settings.files.join(", "))
            }
            _ => format!(
                "its algorithm was revision {} and is now {}",
                solver.version.revision, version.revision
            ),
        };
        bail!(
            "solver {} has changed since its {}: {change}. Undo the change, give the new version another name, or remove \
             the old results with `tracker forget {}`",
            solver.name,
            count(stored, "stored run"),
            quote(&solver.name)
        );
    }
    solver.version = version;
    Ok(())
}

/// The plan, with each solver that is about to run checked against its stored version and pointed at its folder.
pub(crate) fn checked_plan(
    store: &mut Store,
    failures: Failures,
    solver_dir: Option<&Path>,
) -> Result<Plan> {
    let (mut plan, tallies, instances) = (store.plan()?, store.tallies()?, store.instance_count()?);
    if let Some(reference) = store.outdated_reference()? {
        bail!(
            "the algorithm behind the {reference} reference has changed; continue with the tracker that began this study"
        );
    }
    let mut changed = Vec::new();
    for solver in &mut plan.solvers {
        let settled = match failures {
            Failures::Keep => tallies.stored(solver.id),
            Failures::Retry => tallies.ok(solver.id),
        };
        if settled >= instances * solver.repeats {
            continue;
        }
        let stored = solver.clone();
        if let Some(directory) = &mut solver.directory {
            // A study that was copied with its programs finds them beside itself.
            let moved = store.path().parent().filter(|_| !directory.is_dir());
            *directory = std::path::absolute(solver_dir.or(moved).unwrap_or(directory))?;
        }
        let version = current(&solver.algorithm, solver.directory.as_deref())
            .with_context(|| format!("solver {}", solver.name))?;
        if version != solver.version {
            ensure!(
                plan.shard.is_none(),
                "solver {} has changed since this shard was split off; undo the change",
                solver.name
            );
            adopt(solver, version.clone(), &tallies)?;
            changed.push(Solver { version, ..stored });
        }
    }
    if !changed.is_empty() {
        store.transaction(|store| {
            changed
                .iter()
                .try_for_each(|solver| store.save_solver(solver))
        })?;
    }
    Ok(plan)
}
