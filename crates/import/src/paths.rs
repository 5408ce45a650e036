//! Files, folders and glob patterns to a list of files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Only files with these extensions are taken from a folder. Markdown there is more often notes.
const EXTENSIONS: [&str; 10] = [
    "csv", "tsv", "txt", "dat", "fjs", "instance", "json", "xlsx", "xlsm", "ods",
];

/// The files that `pattern` names, in order. A relative pattern starts at `base`, which is never a
/// pattern itself.
pub fn expand(base: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let path = base.join(pattern);
    let name = path.display();
    let is_pattern = !path.exists() && pattern.to_string_lossy().contains(['*', '?', '[']);

    let mut files = if path.is_dir() {
        in_folder(&path).with_context(|| format!("cannot list {name}"))?
    } else if is_pattern {
        matching(base, pattern)?
    } else {
        return Ok(vec![path]);
    };

    files.retain(|file| file.is_file() && !is_clutter(file));
    files.sort();
    ensure!(
        !files.is_empty(),
        "no instance files ({}) are at {name}; check the path",
        EXTENSIONS.join(", ")
    );
    Ok(files)
}

fn in_folder(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let file = entry?.path();
        let extension = file.extension().unwrap_or_default();
        if EXTENSIONS
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
        {
            files.push(file);
        }
    }
    Ok(files)
}

fn matching(base: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let full = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    let matches = glob::glob(&full.to_string_lossy())
        .with_context(|| format!("{} is not a valid pattern", pattern.display()))?;

    let files: Result<_, _> = matches.collect();
    files.with_context(|| format!("cannot list {}", base.join(pattern).display()))
}

/// Hidden files, Excel's lock files and the notes that come with a data set.
fn is_clutter(file: &Path) -> bool {
    let name = file
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    [".", "~$", "readme", "license", "licence"]
        .iter()
        .any(|start| name.starts_with(start))
}
