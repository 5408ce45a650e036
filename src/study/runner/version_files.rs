//! The files whose contents are a command's version.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use engine::text::count;
use sha2::{Digest, Sha256};

use crate::definition::{Method, Solver};
use crate::host::hexadecimal;
use crate::program::EXECUTABLE_BITS;
use crate::store::KeptFile;

pub(crate) fn paths(method: &Method, directory: Option<&Path>) -> Vec<PathBuf> {
    let names = method
        .command()
        .into_iter()
        .flat_map(|settings| &settings.files);
    names
        .map(|name| directory.unwrap_or(Path::new(".")).join(name))
        .collect()
}

/// A folder with more files than this holds data or an environment, and is looked at for every run.
const MAX_FILES: usize = 10_000;

/// The study holds at most this much of one version's files.
pub(crate) const MAX_KEPT_BYTES: u64 = 50_000_000;

/// One file of a version.
struct Member {
    path: PathBuf,
    /// The file's path within a declared folder, which is part of the version too.
    inner_name: Option<PathBuf>,
    /// The index of that file or folder among those declared.
    declared: usize,
}

/// What tools and editors leave in a folder, and what changes without the program changing.
fn is_ignored(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with('.') || name.ends_with('~') || name == "__pycache__"
}

/// The declared files, with each folder replaced by the files in it, in a fixed order.
fn members(paths: &[PathBuf]) -> Result<Vec<Member>> {
    let mut members = Vec::new();
    let mut visited = 0;
    for (index, declared) in paths.iter().enumerate() {
        let mut pending = vec![declared.clone()];
        while let Some(path) = pending.pop() {
            let name = path.display();
            visited += 1;
            ensure!(
                visited <= MAX_FILES,
                "its `files` hold more than the limit of {}; list fewer",
                count(MAX_FILES, "file")
            );

            if path.is_dir() {
                let entries = path
                    .read_dir()
                    .with_context(|| format!("cannot read {name}"))?;
                let kept = entries.flatten().filter(|it| !is_ignored(&it.file_name()));
                let mut inner: Vec<PathBuf> = kept.map(|entry| entry.path()).collect();
                inner.sort();
                pending.extend(inner);
            } else if path == *declared {
                members.push(Member {
                    path,
                    inner_name: None,
                    declared: index,
                });
            } else if path.is_file() {
                let inner_name = path.strip_prefix(declared).ok().map(Path::to_owned);
                members.push(Member {
                    path,
                    inner_name,
                    declared: index,
                });
            }
        }
    }
    Ok(members)
}

/// Lists the declared files, and those within the declared folders.
pub(crate) fn member_paths(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    Ok(members(paths)?.into_iter().map(|it| it.path).collect())
}

/// The SHA-256 of the files' SHA-256s, and of their names within folders. `None` for no files.
pub(super) fn hash(paths: &[PathBuf]) -> Result<Option<String>> {
    Ok(read(paths, 0)?.hash)
}

/// The solver's files in this folder, if they are its version. The smallest are kept first.
pub(crate) fn snapshot(solver: &Solver, folder: Option<&Path>) -> Option<Vec<KeptFile>> {
    let names = &solver.method.command()?.files;
    let VersionFiles { hash, files } = read(&paths(&solver.method, folder), MAX_KEPT_BYTES).ok()?;
    let named = |(member, file): (Member, KeptFile)| {
        let mut path = PathBuf::from(&names[member.declared]);
        path.extend(&member.inner_name);
        KeptFile {
            path: path.to_string_lossy().into(),
            ..file
        }
    };
    (hash == solver.version.files_hash).then(|| files.into_iter().map(named).collect())
}

struct VersionFiles {
    hash: Option<String>,
    files: Vec<(Member, KeptFile)>,
}

/// Keeps as many of the files' contents as fit in `room` bytes.
fn read(paths: &[PathBuf], room: u64) -> Result<VersionFiles> {
    let members = members(paths)?;
    let size = |member: &Member| member.path.metadata().map_or(0, |it| it.len());
    let mut by_size: Vec<usize> = (0..members.len()).collect();
    by_size.sort_by_cached_key(|&index| size(&members[index]));
    let mut total = 0;
    let mut fits = vec![false; members.len()];
    for index in by_size {
        total += size(&members[index]);
        fits[index] = total <= room;
    }

    let mut all = Sha256::new();
    let mut files = Vec::new();
    for (member, is_kept) in members.into_iter().zip(fits) {
        let name = member.path.display();
        ensure!(
            member.path.is_file(),
            "its file {name} is missing; build or restore it, or correct `command` or `files`"
        );
        if let Some(inner_name) = &member.inner_name {
            all.update(Sha256::digest(inner_name.as_os_str().as_encoded_bytes()));
        }
        let file = read_one(&member.path, is_kept, &mut all)
            .with_context(|| format!("cannot read {name}"))?;
        files.push((member, file));
    }
    Ok(VersionFiles {
        hash: (!paths.is_empty()).then(|| hexadecimal(&all.finalize())),
        files,
    })
}

/// Adds the file's hash to `all`. The kept content is the very one that was hashed.
fn read_one(path: &Path, is_kept: bool, all: &mut Sha256) -> std::io::Result<KeptFile> {
    let mut file = BufReader::new(File::open(path)?);
    let mode = file.get_ref().metadata()?.permissions().mode();
    let mut hash = Sha256::new();
    let mut content = is_kept.then(Vec::new);
    let mut bytes = 0;
    while let chunk @ [_, ..] = file.fill_buf()? {
        hash.update(chunk);
        content
            .iter_mut()
            .for_each(|content| content.extend_from_slice(chunk));
        let length = chunk.len();
        bytes += length as i64;
        file.consume(length);
    }

    let hash = hash.finalize();
    all.update(hash);
    Ok(KeptFile {
        path: String::new(),
        content_hash: hexadecimal(&hash),
        bytes,
        is_executable: mode & EXECUTABLE_BITS != 0,
        content,
    })
}
