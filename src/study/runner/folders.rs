//! Finding the folder in which a command starts, after the study was copied or moved.

use std::path::{Path, PathBuf};

use crate::definition::{Folder, Solver};
use crate::program::CommandSettings;

pub(crate) struct Located {
    pub path: PathBuf,
    /// Why that is not the place that the study says, if it is not.
    pub note: Option<String>,
}

/// A built-in solver has no folder.
pub(crate) fn locate(solver: &Solver, db_path: &Path) -> Option<Located> {
    let settings = solver.method.command()?;
    let folder = solver.directory.as_ref()?;
    let beside = db_path.parent().unwrap_or(db_path);

    let path = choose(settings, folder, beside);
    let expected = folder.with_study.as_ref().unwrap_or(&folder.recorded);
    let note = (path != expected).then(|| {
        format!(
            "Solver {} starts in {}, where its files are, and not in {}.",
            solver.name,
            path.display(),
            expected.display()
        )
    });

    Some(Located {
        path: path.to_owned(),
        note,
    })
}

/// The solver as it would start now.
pub(crate) fn relocated(solver: &Solver, db_path: &Path) -> Solver {
    Solver {
        directory: locate(solver, db_path).map(|located| Folder::at(located.path)),
        ..solver.clone()
    }
}

fn choose<'a>(settings: &CommandSettings, folder: &'a Folder, beside: &'a Path) -> &'a Path {
    let recorded = folder.recorded.as_path();
    let with_study = folder.with_study.as_deref();
    let marker_files = marker_files(settings, &[with_study.unwrap_or(beside), recorded, beside]);
    let found_in = |place: &Path| {
        marker_files
            .iter()
            .filter(|name| place.join(name).exists())
            .count()
    };
    let has_all = |place: &Path| !marker_files.is_empty() && found_in(place) == marker_files.len();

    match with_study {
        // A copy that has lost one of its files must fail, and not borrow the original's.
        Some(with_study) if found_in(with_study) > 0 => with_study,
        // The study was moved alone.
        Some(_) if has_all(recorded) => recorded,
        // A shard was taken elsewhere with the program, or format 1 recorded only the original.
        _ if has_all(beside) => beside,
        _ => folder.existing().unwrap_or(beside),
    }
}

/// The files by which a solver's folder is known: those that it declares, or else the words of its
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
