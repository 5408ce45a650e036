//! Gathers results into large inserts and short transactions.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::plan::ProvenanceId;
use crate::store::{Provenance, Run, Score, Store};

/// A crash loses at most this much finished work.
const COMMIT_EVERY: Duration = Duration::from_millis(250);
/// So many rows are inserted without waiting for the commit, which keeps each pause short.
const ROWS_PER_INSERT: usize = 4096;

pub(super) struct Writer<'a> {
    store: &'a mut Store,
    provenance_id: ProvenanceId,
    runs: Vec<Run>,
    scores: Vec<Score>,
    in_transaction: bool,
    committed_at: Instant,
}

impl<'a> Writer<'a> {
    pub fn start(store: &'a mut Store, provenance: &Provenance) -> Result<Self> {
        Ok(Self {
            provenance_id: store.start_provenance(provenance)?,
            store,
            runs: Vec::new(),
            scores: Vec::new(),
            in_transaction: false,
            committed_at: Instant::now(),
        })
    }

    /// For reading, between writes.
    pub fn store(&mut self) -> &mut Store {
        self.store
    }

    pub fn add_run(&mut self, run: Run) {
        self.runs.push(run);
    }

    pub fn add_scores(&mut self, scores: Vec<Score>) {
        self.scores.extend(scores);
    }

    /// Does whatever is due.
    pub fn tick(&mut self) -> Result<()> {
        if self.committed_at.elapsed() >= COMMIT_EVERY {
            self.commit()?;
        } else if self.runs.len() + self.scores.len() >= ROWS_PER_INSERT {
            self.insert()?;
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<()> {
        self.commit()?;
        self.store.finish_provenance(self.provenance_id)
    }

    fn insert(&mut self) -> Result<()> {
        if self.runs.is_empty() && self.scores.is_empty() {
            return Ok(());
        }
        if !self.in_transaction {
            self.store.begin()?;
            self.in_transaction = true;
        }

        self.store.add_runs(&self.runs, self.provenance_id)?;
        self.store.add_scores(&self.scores)?;
        self.runs.clear();
        self.scores.clear();
        Ok(())
    }

    fn commit(&mut self) -> Result<()> {
        self.insert()?;
        if self.in_transaction {
            self.store.commit()?;
            self.in_transaction = false;
            self.committed_at = Instant::now();
        }
        Ok(())
    }
}
