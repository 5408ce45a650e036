//! The files that a command names, and that are no part of its version.

use std::path::{Path, PathBuf};

use crate::solvers::command::CommandSettings;

/// Programs here are the system's, and not what the user is working on.
const SYSTEM_FOLDERS: [&str; 4] = ["/usr/bin", "/usr/lib", "/bin", "/nix/store"];
/// Nor are these, wherever they are installed.
const INTERPRETERS: [&str; 6] = ["python", "pypy", "julia", "java", "Rscript", "minizinc"];

pub(super) fn undeclared_files<'a>(settings: &'a CommandSettings, folder: &Path) -> Vec<&'a str> {
    let real_path = |name: &str| folder.join(name).canonicalize().ok();
    let mut known: Vec<PathBuf> = settings
        .files
        .iter()
        .filter_map(|name| real_path(name))
        .collect();

    // A word may be a file, or hold one, as `--model=a.mzn` and a line for `sh -c` do.
    let words = settings.fixed_words();
    let names = words.flat_map(|word| std::iter::once(word).chain(word.split([' ', '='])));

    let mut undeclared = Vec::new();
    for name in names {
        let Some(path) = real_path(name).filter(|path| path.is_file()) else {
            continue;
        };
        if !known.contains(&path) && !is_installed(&path) {
            known.push(path);
            undeclared.push(name);
        }
    }
    undeclared
}

fn is_installed(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let without_version = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    INTERPRETERS.contains(&without_version)
        || SYSTEM_FOLDERS.iter().any(|folder| path.starts_with(folder))
}
