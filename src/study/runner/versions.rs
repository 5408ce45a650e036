//! Keeping the results of a program's old and new files, or of an algorithm's old and new revision, under
//! different names.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use engine::text::{count, quote};

use super::folders::{expected_path, locate};
use super::version_files;
use crate::definition::{Folder, InstanceSet, Method, Part, Solver, StudyDefinition, Version};
use crate::host::say;
use crate::store::{Failures, KeptFile, RunCounts, Store};
use crate::study::limits::Name;

/// Returns the version that would run now: the algorithm's revision, and the hash of the files in `directory`.
pub(crate) fn current(method: &Method, directory: Option<&Path>) -> Result<Version> {
    Ok(Version {
        revision: method.kind().revision(),
        files_hash: version_files::hash(method, directory)?,
    })
}

/// Fails if a solver's declared files include the study itself, since every stored result would then change its
/// version.
pub(crate) fn check_apart_from(db_path: &Path, study: &StudyDefinition) -> Result<()> {
    for solver in study.solvers.iter().filter(|solver| solver.is_runnable()) {
        let names = solver.method.command().into_iter().flat_map(|it| &it.files);
        let real_path = |name| solver.start_folder()?.join(name).canonicalize().ok();
        let mut real_paths = names.filter_map(real_path);
        if let Some(folder) = real_paths.find(|path| db_path.starts_with(path)) {
            bail!(
                "solver {}: {} is among its `files` and holds the study itself; list only the \
                 program's own files and folders",
                solver.name,
                folder.display()
            );
        }
    }
    Ok(())
}

/// Sets the solver's version. Fails if its files have changed and it already has successful runs.
pub(crate) fn adopt(solver: &mut Solver, version: Version, run_counts: &RunCounts) -> Result<()> {
    let stored = run_counts.ok(solver.id);
    if let Some(settings) = solver.method.command()
        && solver.version.files_hash != version.files_hash
        && stored > 0
    {
        bail!(
            "solver {} has changed since its {}: its files ({}) are not all as they were. Keep both versions with \
             `tracker generate --new-version`, undo the change, or remove the old results with `tracker forget {}`",
            solver.name,
            count(stored, "stored run"),
            settings.files.join(", "),
            quote(&solver.name)
        );
    }

    solver.version = version;
    Ok(())
}

/// Turns the solver at `index` into a kept version, and returns it. Fails if its new name is too long.
pub(crate) fn keep(
    study: &mut StudyDefinition,
    index: usize,
    is_reserved: impl Fn(&str) -> bool,
) -> Result<&Solver> {
    let kept = study.keep_version(index, is_reserved);
    Name::try_from(kept.name.clone()).map_err(anyhow::Error::msg)?;
    Ok(kept)
}

/// Turns the solver at `index` into a kept version, and adds a successor with the same settings and seeds.
pub(crate) fn renew(
    study: &mut StudyDefinition,
    index: usize,
    version: Version,
    is_reserved: impl Fn(&str) -> bool,
) -> Result<&mut Solver> {
    let old = study.solvers[index].clone();
    keep(study, index, is_reserved)?;
    let new = study.add_solver(&old.name, old.method.clone(), version.clone());
    *new = Solver {
        id: new.id,
        lineage: new.lineage.clone(),
        version,
        ..old
    };
    Ok(new)
}

/// Turns each built-in solver that is about to run into a kept version if its stored runs come from another
/// revision of its algorithm. Returns a message for each.
fn keep_other_revisions(
    store: &mut Store,
    study: &mut StudyDefinition,
    has_runs_left: impl Fn(&Solver) -> bool,
) -> Result<Vec<String>> {
    let mut sentences = Vec::new();
    for index in 0..study.solvers.len() {
        let solver = &mut study.solvers[index];
        if solver.method.algorithm().is_none() || !has_runs_left(solver) {
            continue;
        }
        let Some(revision) = store.other_revision_of(solver)? else {
            continue;
        };
        solver.version.revision = revision;
        let version = current(&solver.method, None)?;
        let note = format!("revision {} of the algorithm", version.revision);
        renew(study, index, version, |_| false)?.lineage.note = Some(note);

        let kept = &study.solvers[index];
        sentences.push(format!(
            "The algorithm of {} has changed since its stored runs. They are kept as {}, and it starts afresh.",
            kept.base_name(),
            kept.name
        ));
    }
    Ok(sentences)
}

/// Removes from a shard's definition the solvers whose algorithm has changed since the split. Their runs stay
/// pending, because only the full study can keep their earlier runs as a version.
fn skip_other_revisions(study: &mut StudyDefinition, has_runs_left: impl Fn(&Solver) -> bool) {
    study.solvers.retain(|solver| {
        let is_skipped = solver.version.revision != solver.method.kind().revision() && has_runs_left(solver);
        if is_skipped {
            say(format!(
                "The algorithm of {} has changed since this shard was split off, so its runs stay pending. \
                 Merge the shard, and run them from the study.",
                solver.name
            ));
        }
        !is_skipped
    });
}

/// Returns the definition of `part`, after locating each solver that is about to run and checking it against its
/// stored version. Changes to the definition are stored, except `solver_dir`, which holds for one run only.
pub(crate) fn checked_definition(
    store: &mut Store,
    part: &Part,
    failures: Failures,
    solver_dir: Option<&Path>,
) -> Result<StudyDefinition> {
    if let Some(reference) = store.outdated_reference()? {
        bail!(
            "the algorithm behind the {reference} reference has changed; continue with the tracker \
             that began this study"
        );
    }

    let stored = store.definition()?;
    let run_counts = store.run_counts()?;
    let instances = store.list_instances()?;
    let of_set =
        |set: &InstanceSet| instances.iter().filter(|it| it.set_id == set.id).count() as i64;
    let sizes: Vec<i64> = stored.sets.iter().map(of_set).collect();
    let has_runs_left = |solver: &Solver| {
        let settled = match failures {
            Failures::Keep => run_counts.stored(solver.id),
            Failures::Retry => run_counts.ok(solver.id),
        };
        let planned = stored
            .sets
            .iter()
            .zip(&sizes)
            .map(|(set, size)| size * solver.planned_repeats(&set.name));
        part.has_solver(solver) && settled < planned.sum()
    };
    let solver_dir = solver_dir.map(std::path::absolute).transpose()?;

    let mut study = stored.clone();
    let mut renewals = Vec::new();
    match study.shard {
        Some(_) => skip_other_revisions(&mut study, has_runs_left),
        None => renewals = keep_other_revisions(store, &mut study, has_runs_left)?,
    }
    if solver_dir.is_none() {
        relocate(&mut study, store.path(), has_runs_left);
    }
    for solver in study
        .solvers
        .iter_mut()
        .filter(|solver| has_runs_left(solver))
    {
        let version = current(
            &solver.method,
            solver_dir.as_deref().or(solver.start_folder()),
        )
        .with_context(|| format!("solver {}", solver.name))?;
        ensure!(
            stored.shard.is_none() || version.files_hash == solver.version.files_hash,
            "solver {} has changed since this shard was split off; undo the change",
            solver.name
        );
        adopt(solver, version, &run_counts)?;
    }

    if study.shard.is_none() {
        let about_to_run = study.solvers.iter().filter(|solver| has_runs_left(solver));
        let unkept = unkept_files(store, about_to_run)?;
        if study != stored || !unkept.is_empty() {
            store.transaction(|store| {
                store.save_definition(&study)?;
                for solver in &study.solvers[stored.solvers.len()..] {
                    store.stamp_version(solver, None)?;
                }
                keep_files(store, &unkept)
            })?;
            renewals.iter().for_each(say);
        }
    }
    if let Some(solver_dir) = solver_dir {
        for folder in study
            .solvers
            .iter_mut()
            .filter_map(|solver| solver.directory.as_mut())
        {
            *folder = Folder::at(solver_dir.clone());
        }
    }
    Ok(part.narrow(study))
}

/// The files of one version of a solver, which the study has not stored yet.
pub(crate) struct UnkeptFiles {
    pub solver: Solver,
    pub files: Vec<KeptFile>,
}

/// Reads the files of each solver whose version the study has not stored, if they are still unchanged on disk.
pub(crate) fn unkept_files<'a>(
    store: &mut Store,
    solvers: impl Iterator<Item = &'a Solver>,
) -> Result<Vec<UnkeptFiles>> {
    let mut seen = HashSet::new();
    let mut unkept = Vec::new();
    for solver in solvers.filter(|solver| solver.version.files_hash.is_some()) {
        if seen.insert(solver.files_key()) && !store.has_files_of(solver)? {
            let folder = locate(solver, store.path());
            let files = version_files::snapshot(solver, folder.as_deref());
            unkept.extend(files.map(|files| UnkeptFiles {
                solver: solver.clone(),
                files,
            }));
        }
    }
    Ok(unkept)
}

/// Stores the files of new versions. The caller must have begun a transaction and saved the definition in it.
pub(crate) fn keep_files(store: &mut Store, unkept: &[UnkeptFiles]) -> Result<()> {
    for UnkeptFiles { solver, files } in unkept {
        store.add_files(solver, files)?;
        let left_out: Vec<&KeptFile> = files.iter().filter(|file| file.content.is_none()).collect();
        if let Some(first) = left_out.first() {
            say(format!(
                "warning: solver {}: the study keeps at most {} MB of a version, so of {}, such as {}, it \
                 keeps only the hash.",
                solver.name,
                version_files::MAX_KEPT_BYTES / 1_000_000,
                count(left_out.len(), "file"),
                first.path
            ));
        }
    }
    store.drop_unused_files()
}

/// Sets each program that is about to run to the folder that now holds its files.
fn relocate(study: &mut StudyDefinition, db_path: &Path, has_runs_left: impl Fn(&Solver) -> bool) {
    for solver in study.solvers.iter_mut().filter(|it| has_runs_left(it)) {
        let Some((path, folder)) = locate(solver, db_path).zip(solver.directory.as_ref()) else {
            continue;
        };
        if path != expected_path(folder) {
            say(format!(
                "Solver {} starts in {}, where its files are, and not in {}.",
                solver.name,
                path.display(),
                expected_path(folder).display()
            ));
        }

        // The study file's folder, whose git commit is recorded, is usually the same one.
        let found = Some(Folder::at(path));
        if study.directory == solver.directory {
            study.directory.clone_from(&found);
        }
        solver.directory = found;
    }
}
