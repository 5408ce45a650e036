//! Where and how each invocation of `run` took place.

use anyhow::Result;

use crate::definition::ProvenanceId;
use crate::store::handle::Store;

pub(crate) struct Provenance {
    pub command_line: String,
    pub host: String,
    pub cpu: String,
    pub threads: usize,
    pub git: Option<GitState>,
}

pub(crate) struct GitState {
    pub commit: String,
    /// Whether a tracked file differs from the commit, or a solver's file is untracked.
    pub is_dirty: bool,
}

const START: &str = "
    INSERT INTO provenance (identity, started_at, tracker_version, command_line, host, cpu, threads,
                            git_commit, git_dirty)
    VALUES (lower(hex(randomblob(16))), strftime('%Y-%m-%dT%H:%M:%fZ'), ?, ?, ?, ?, ?, ?, ?)
    RETURNING provenance_id";

const FINISH: &str = "
    UPDATE provenance SET finished_at = strftime('%Y-%m-%dT%H:%M:%fZ') WHERE provenance_id = ?";

impl Store {
    pub fn start_provenance(&mut self, provenance: &Provenance) -> Result<ProvenanceId> {
        self.transaction(|store| store.add_provenance(provenance))
    }

    /// Records an invocation that has already finished. It must be called within a transaction.
    pub fn add_finished_provenance(&mut self, provenance: &Provenance) -> Result<ProvenanceId> {
        let id = self.add_provenance(provenance)?;
        self.sql.execute(sqlx::query(FINISH).bind(id))?;
        Ok(id)
    }

    fn add_provenance(&mut self, provenance: &Provenance) -> Result<ProvenanceId> {
        let git = provenance.git.as_ref();
        let row = sqlx::query(START)
            .bind(env!("CARGO_PKG_VERSION"))
            .bind(&provenance.command_line)
            .bind(&provenance.host)
            .bind(&provenance.cpu)
            .bind(provenance.threads as i64)
            .bind(git.map(|git| &git.commit))
            .bind(git.map(|git| git.is_dirty));
        self.sql.value(row)
    }

    pub fn finish_provenance(&mut self, id: ProvenanceId) -> Result<()> {
        self.transaction(|store| store.sql.execute(sqlx::query(FINISH).bind(id)))?;
        Ok(())
    }
}
