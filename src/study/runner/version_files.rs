//! Listing, hashing and reading the files whose contents make up the version of a user's program.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use engine::text::count;
use sha2::{Digest, Sha256};

use crate::definition::{Method, Solver};
use crate::host::hexadecimal;
use crate::program::is_executable_file;
use crate::store::KeptFile;

/// The limit on a version's files, which are all checked for every run. A folder with more holds data or an environment.
const MAX_FILES: usize = 10_000;

/// The most bytes of one version's files that a study stores.
pub(crate) const MAX_KEPT_BYTES: u64 = 50_000_000;

/// One file of a version.
struct Member {
    /// The file's path relative to the solver's folder, unless it was declared by an absolute one.
    name: PathBuf,
    /// The file's path within a declared folder, if it lies in one. Such a path is part of the version too.
    inner_name: Option<PathBuf>,
}

/// Returns whether a file in a declared folder is one that tools and editors leave, and so not part of the version.
fn is_ignored(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with('.') || name.ends_with('~') || name == "__pycache__"
}

/// Returns the `declared` files in a fixed order, with each folder replaced by the files in it.
fn members(declared: &[String], directory: &Path) -> Result<Vec<Member>> {
    let mut members = Vec::new();
    let mut visited = 0;
    for entry in declared.iter().map(Path::new) {
        let mut pending = vec![entry.to_owned()];
        while let Some(name) = pending.pop() {
            visited += 1;
            ensure!(
                visited <= MAX_FILES,
                "its `files` hold more than the limit of {}; list fewer",
                count(MAX_FILES, "file")
            );

            let path = directory.join(&name);
            if path.is_dir() {
                let unreadable = || format!("cannot read {}", path.display());
                let entries = path.read_dir().with_context(unreadable)?.flatten();
                let mut inner: Vec<_> = entries.map(|entry| entry.file_name()).collect();
                inner.retain(|inner| !is_ignored(inner));
                inner.sort();
                pending.extend(inner.iter().map(|inner| name.join(inner)));
            } else if name == entry || path.is_file() {
                let inner_name = name.strip_prefix(entry).ok().filter(|_| name != entry);
                let inner_name = inner_name.map(Path::to_owned);
                members.push(Member { name, inner_name });
            }
        }
    }
    Ok(members)
}

/// Returns the paths of the `declared` files, and of those within the declared folders.
pub(crate) fn list(declared: &[String], directory: &Path) -> Result<Vec<PathBuf>> {
    let members = members(declared, directory)?;
    Ok(members.iter().map(|it| directory.join(&it.name)).collect())
}

/// Returns the hash of a program's files in `directory`, or `None` if it declares none.
pub(super) fn hash(method: &Method, directory: Option<&Path>) -> Result<Option<String>> {
    Ok(read(method, directory, 0)?.map(|(hash, _)| hash))
}

/// Reads the solver's files in `folder`, if they match its recorded version.
pub(crate) fn snapshot(solver: &Solver, folder: Option<&Path>) -> Option<Vec<KeptFile>> {
    let (hash, files) = read(&solver.method, folder, MAX_KEPT_BYTES).ok()??;
    (Some(hash) == solver.version.files_hash).then_some(files)
}

/// Returns a program's files with their joint hash, which is the SHA-256 of the files' SHA-256s and of their names
/// within folders. The smallest files keep their contents, up to `room` bytes in all.
fn read(
    method: &Method,
    directory: Option<&Path>,
    room: u64,
) -> Result<Option<(String, Vec<KeptFile>)>> {
    let Some(settings) = method.command().filter(|it| !it.files.is_empty()) else {
        return Ok(None);
    };
    let directory = directory.unwrap_or(Path::new("."));
    let members = members(&settings.files, directory)?;
    let size = |member: &Member| {
        directory
            .join(&member.name)
            .metadata()
            .map_or(0, |it| it.len())
    };
    let mut by_size: Vec<(u64, usize)> = members.iter().map(size).zip(0..).collect();
    by_size.sort();
    let mut total = 0;
    let mut fits = vec![false; members.len()];
    for (size, index) in by_size {
        total += size;
        fits[index] = total <= room;
    }

    let mut all = Sha256::new();
    let mut files = Vec::new();
    for (member, is_kept) in members.iter().zip(fits) {
        let path = directory.join(&member.name);
        let shown = path.display();
        ensure!(
            path.is_file(),
            "its file {shown} is missing; build or restore it, or correct `command` or `files`"
        );
        if let Some(inner_name) = &member.inner_name {
            all.update(Sha256::digest(inner_name.as_os_str().as_encoded_bytes()));
        }
        let file = read_one(&path, &member.name, is_kept, &mut all);
        files.push(file.with_context(|| format!("cannot read {shown}"))?);
    }
    Ok(Some((hexadecimal(&all.finalize()), files)))
}

/// Reads a file and adds its hash to `all`. It is read once, so any kept contents are exactly those hashed.
fn read_one(
    path: &Path,
    name: &Path,
    is_kept: bool,
    all: &mut Sha256,
) -> std::io::Result<KeptFile> {
    let mut file = BufReader::new(File::open(path)?);
    let mut hash = Sha256::new();
    let mut content = is_kept.then(Vec::new);
    let mut bytes = 0;
    while let chunk @ [_, ..] = file.fill_buf()? {
        hash.update(chunk);
        if let Some(content) = &mut content {
            content.extend_from_slice(chunk);
        }
        let length = chunk.len();
        bytes += length as i64;
        file.consume(length);
    }

    let hash = hash.finalize();
    all.update(hash);
    Ok(KeptFile {
        path: name.to_string_lossy().into(),
        content_hash: hexadecimal(&hash),
        bytes,
        is_executable: is_executable_file(path),
        content,
    })
}
