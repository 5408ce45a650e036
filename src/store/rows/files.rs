//! Reading and storing the files, creation date and git commit of each solver version.

use anyhow::Result;
use sha2::{Digest, Sha256};
use sqlx::FromRow;

use super::provenance::GitState;
use crate::definition::Solver;
use crate::host::hexadecimal;
use crate::store::handle::Store;
use crate::store::sqlite::connection::Statement;
use crate::store::sqlite::encoding::Json;

#[derive(Clone, Debug, FromRow)]
pub(crate) struct KeptFile {
    /// The file's path as the solver declares it, or within a folder that it declares.
    pub path: String,
    pub content_hash: String,
    pub bytes: i64,
    pub is_executable: bool,
    /// The file's bytes, or `None` if it was too large to keep.
    pub content: Option<Vec<u8>>,
}

impl KeptFile {
    pub fn plain(path: String, content: Vec<u8>) -> Self {
        Self {
            path,
            content_hash: hexadecimal(&Sha256::digest(&content)),
            bytes: content.len() as i64,
            is_executable: false,
            content: Some(content),
        }
    }

    /// Returns whether the content no longer matches its hash.
    pub fn is_damaged(&self) -> bool {
        let hash = self
            .content
            .as_ref()
            .map(|content| hexadecimal(&Sha256::digest(content)));
        hash.is_some_and(|hash| hash != self.content_hash)
    }
}

const FILES: &str = "
    SELECT path, content_hash, bytes, is_executable, content
    FROM version_files LEFT JOIN file_contents USING (content_hash)
    WHERE files_hash = ? AND declared = ? ORDER BY path";
const HAS_FILES: &str =
    "SELECT EXISTS (SELECT 1 FROM version_files WHERE files_hash = ? AND declared = ?)";
const ADD_FILE: &str = "
    INSERT INTO version_files (files_hash, declared, path, content_hash, bytes, is_executable)
    VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING";
const ADD_CONTENT: &str =
    "INSERT INTO file_contents (content_hash, content) VALUES (?, ?) ON CONFLICT DO NOTHING";
const DROP_UNUSED: &str = "
    DELETE FROM version_files WHERE files_hash NOT IN (SELECT files_hash FROM solvers WHERE files_hash NOTNULL);
    DELETE FROM file_contents WHERE content_hash NOT IN (SELECT content_hash FROM version_files)";
const OTHER_REVISION: &str =
    "SELECT max(revision) FROM run_records WHERE solver_id = ? AND status = 'ok' AND revision <> ?";
const STAMP: &str = "
    REPLACE INTO version_stamps (solver_id, created_at, git_commit, git_dirty)
    VALUES (?, strftime('%Y-%m-%dT%H:%M:%fZ'), ?, ?)";

/// Creates a query whose first two parameters are the hash and the declared files of the solver's version.
fn of_version<'a>(sql: &'static str, solver: &'a Solver) -> Statement<'a> {
    let declared = solver
        .method
        .command()
        .map(|settings| Json(&settings.files));
    sqlx::query(sql)
        .bind(&solver.version.files_hash)
        .bind(declared)
}

impl Store {
    /// Returns the stored files of the solver's version. The list is empty if they were never stored.
    pub fn files_of(&mut self, solver: &Solver) -> Result<Vec<KeptFile>> {
        self.sql.all(of_version(FILES, solver))
    }

    pub fn has_files_of(&mut self, solver: &Solver) -> Result<bool> {
        self.sql.value(of_version(HAS_FILES, solver))
    }

    /// Stores the files of the solver's version. Equal contents are stored once across all versions.
    pub fn add_files(&mut self, solver: &Solver, files: &[KeptFile]) -> Result<()> {
        for file in files {
            let row = of_version(ADD_FILE, solver)
                .bind(&file.path)
                .bind(&file.content_hash);
            self.sql
                .execute(row.bind(file.bytes).bind(file.is_executable))?;
            if let Some(content) = &file.content {
                self.sql.execute(
                    sqlx::query(ADD_CONTENT)
                        .bind(&file.content_hash)
                        .bind(content),
                )?;
            }
        }
        Ok(())
    }

    /// Returns the newest revision, other than the present one, that made a successful run of the solver.
    pub fn other_revision_of(&mut self, solver: &Solver) -> Result<Option<i64>> {
        let query = sqlx::query(OTHER_REVISION).bind(solver.id);
        self.sql.value(query.bind(solver.method.kind().revision()))
    }

    pub fn drop_unused_files(&mut self) -> Result<()> {
        self.sql.script(DROP_UNUSED)
    }

    pub fn stamp_version(&mut self, solver: &Solver, git: Option<&GitState>) -> Result<()> {
        let row = sqlx::query(STAMP)
            .bind(solver.id)
            .bind(git.map(|git| &git.commit));
        self.sql
            .execute(row.bind(git.map(|git| git.is_dirty)))
            .map(drop)
    }
}
