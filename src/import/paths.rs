//! Files, folders and glob patterns to a list of files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

const EXTENSIONS: [&str; 7] = ["csv", "tsv", "txt", "dat", "xlsx", "xlsm", "ods"];

/// The files that `pattern` names, in order. A relative pattern starts at `base`, which is never a pattern itself.
pub(crate) fn expand(base: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let path = base.join(pattern);
    let name = path.display();
    let text = pattern.to_string_lossy();
    let mut files: Vec<PathBuf> = if path.is_dir() {
        let entries = path.read_dir().and_then(|entries| {
            entries
                .map(|entry| Ok(entry?.path()))
                .collect::<Result<Vec<_>, _>>()
        });
        let known = |file: &PathBuf| {
            EXTENSIONS.iter().any(|it| {
                file.extension()
                    .is_some_and(|found| found.eq_ignore_ascii_case(it))
            })
        };
        entries
            .with_context(|| format!("cannot list {name}"))?
            .into_iter()
            .filter(known)
            .collect()
    } else if !path.exists() && text.contains(['*', '?', '[']) {
        let full = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
        let matches = glob::glob(&full.to_string_lossy())
            .with_context(|| format!("{text} is not a valid pattern"))?;
        matches
            .collect::<Result<_, _>>()
            .with_context(|| format!("cannot list {name}"))?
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
