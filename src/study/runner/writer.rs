//! Gathers results into large inserts and short transactions.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::definition::ProvenanceId;
use crate::host::say;
use crate::store::{Provenance, Run, Score, Store};

/// A crash loses at most this much finished work.
const COMMIT_EVERY: Duration = Duration::from_millis(250);
/// While no task ends, the writer and the progress bar are still attended to this often.
pub(crate) const IDLE_TICK: Duration = Duration::from_millis(50);
/// So many rows are inserted without waiting for the commit, which keeps each pause short.
const ROWS_PER_INSERT: usize = 4096;

/// A copy of the study's one file lacks at most about this much of what is committed.
const CHECKPOINT_EVERY: Duration = Duration::from_secs(1);
/// A reader that holds results back for longer is no ordinary query, and the user is told.
const LONGEST_QUIET_DELAY: Duration = Duration::from_secs(30);

pub(crate) struct ResultWriter<'a> {
    store: &'a mut Store,
    provenance_id: ProvenanceId,
    runs: Vec<Run>,
    scores: Vec<Score>,
    in_transaction: bool,
    committed_at: Instant,
    checkpointed_at: Instant,
    /// When the file last held everything, unless the user has been told that it does not.
    whole_at: Option<Instant>,
}

impl<'a> ResultWriter<'a> {
    pub fn start(store: &'a mut Store, provenance: &Provenance) -> Result<Self> {
        store.start_log()?;
        let provenance_id = store.start_provenance(provenance)?;
        // From here on the log continues a state of the file that no earlier backup has.
        store.checkpoint()?;

        Ok(Self {
            provenance_id,
            store,
            runs: Vec::new(),
            scores: Vec::new(),
            in_transaction: false,
            committed_at: Instant::now(),
            checkpointed_at: Instant::now(),
            whole_at: Some(Instant::now()),
        })
    }

    /// Lends the study for reading, between writes.
    pub fn store(&mut self) -> &mut Store {
        self.store
    }

    /// Lends the study for writing, in the transaction that a later tick commits.
    pub fn open(&mut self) -> Result<&mut Store> {
        if !self.in_transaction {
            self.store.begin()?;
            self.in_transaction = true;
        }
        Ok(self.store)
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

        if !self.in_transaction && self.checkpointed_at.elapsed() >= CHECKPOINT_EVERY {
            self.checkpoint()?;
        }
        Ok(())
    }

    fn checkpoint(&mut self) -> Result<()> {
        self.checkpointed_at = Instant::now();
        if self.store.checkpoint()? {
            self.whole_at = Some(Instant::now());
        } else if self
            .whole_at
            .take_if(|at| at.elapsed() > LONGEST_QUIET_DELAY)
            .is_some()
        {
            say(format!(
                "warning: another program has a query open on {}. Until it ends, new results are \
                 only in the -wal file beside it.",
                self.store.path().display()
            ));
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<()> {
        self.commit()?;
        self.store.transaction(Store::keep_all_sums)?;
        self.store.finish_provenance(self.provenance_id)
    }

    fn insert(&mut self) -> Result<()> {
        if self.runs.is_empty() && self.scores.is_empty() {
            return Ok(());
        }
        self.open()?;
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
