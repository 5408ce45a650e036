//! Finding the folder of a user's program, after the study may have been copied or moved.

use std::path::{Path, PathBuf};

use crate::definition::{Folder, Solver};
use crate::program::CommandSettings;

/// Returns the folder that now holds a program's files, or `None` for a built-in solver.
pub(crate) fn locate(solver: &Solver, db_path: &Path) -> Option<PathBuf> {
    let folder = solver.directory.as_ref()?;
    let expected = expected_path(folder);
    let beside = db_path.parent().unwrap_or(db_path);
    let markers = marker_files(
        solver.method.command()?,
        &[expected, &folder.recorded, beside],
    );
    let found_in = |place: &Path| markers.iter().filter(|it| place.join(it).exists()).count();

    // A copy that has lost one of its files must fail, and not borrow the original's.
    if found_in(expected) > 0 {
        return Some(expected.into());
    }
    // The study may have been moved alone, or a shard taken elsewhere together with the program.
    let has_all = |place: &&Path| !markers.is_empty() && found_in(place) == markers.len();
    let found = [&folder.recorded, beside].into_iter().find(has_all);
    Some(found.or(folder.existing()).unwrap_or(beside).into())
}

/// Returns the path that a folder has if it has been moved or copied together with the study.
pub(super) fn expected_path(folder: &Folder) -> &Path {
    folder.with_study.as_ref().unwrap_or(&folder.recorded)
}

/// Returns the solver with its folder set to the one that now holds its files.
pub(crate) fn relocated(solver: &Solver, db_path: &Path) -> Solver {
    Solver {
        directory: locate(solver, db_path).map(Folder::at),
        ..solver.clone()
    }
}

/// Returns the files that identify a solver's folder: those that it declares, or else the words of its
/// command that name a file in one of the `places`.
fn marker_files<'a>(settings: &'a CommandSettings, places: &[&Path]) -> Vec<&'a Path> {
    let relative = |name: &'a str| Some(Path::new(name)).filter(|name| name.is_relative());
    let files = settings.files.iter().map(String::as_str);
    let declared: Vec<&Path> = files.filter_map(relative).collect();
    if !declared.is_empty() {
        return declared;
    }

    let is_file = |name: &&Path| places.iter().any(|place| place.join(name).is_file());
    settings
        .fixed_words()
        .filter_map(relative)
        .filter(is_file)
        .collect()
}
