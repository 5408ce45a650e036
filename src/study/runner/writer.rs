//! Buffering results, and writing them in large inserts and short transactions.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::definition::ProvenanceId;
use crate::host::say;
use crate::store::{Provenance, Run, Score, Store};

/// The interval between commits, and so the most finished work that a crash can lose.
const COMMIT_EVERY: Duration = Duration::from_millis(250);
/// The number of buffered rows at which they are inserted ahead of the commit, which keeps each pause short.
const ROWS_PER_INSERT: usize = 4096;

/// The interval between WAL checkpoints, and so about the most committed work that a copy of the .db file lacks.
const CHECKPOINT_EVERY: Duration = Duration::from_secs(1);
/// How long another program's open query may block checkpoints before the user is warned.
const WARN_OF_READER_AFTER: Duration = Duration::from_secs(30);

/// Buffers runs and scores, and commits them to the study at regular intervals.
pub(crate) struct ResultWriter<'a> {
    store: &'a mut Store,
    provenance_id: ProvenanceId,
    pub runs: Vec<Run>,
    pub scores: Vec<Score>,
    in_transaction: bool,
    committed_at: Instant,
    checkpointed_at: Instant,
    /// The time of the last complete checkpoint, or `None` once the user has been warned that checkpoints are
    /// blocked.
    complete_at: Option<Instant>,
}

impl<'a> ResultWriter<'a> {
    pub fn start(store: &'a mut Store, provenance: &Provenance) -> Result<Self> {
        store.start_log()?;
        let provenance_id = store.start_provenance(provenance)?;
        // After this checkpoint, the log continues a state of the file that no earlier backup has.
        store.checkpoint()?;

        Ok(Self {
            provenance_id,
            store,
            runs: Vec::new(),
            scores: Vec::new(),
            in_transaction: false,
            committed_at: Instant::now(),
            checkpointed_at: Instant::now(),
            complete_at: Some(Instant::now()),
        })
    }

    /// Returns the store, for reading between writes.
    pub fn store(&mut self) -> &mut Store {
        self.store
    }

    /// Returns the store for writing, within a transaction that a later [`Self::tick`] commits.
    pub fn open(&mut self) -> Result<&mut Store> {
        if !self.in_transaction {
            self.store.begin()?;
            self.in_transaction = true;
        }
        Ok(self.store)
    }

    /// Inserts, commits and checkpoints, as far as each is due.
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
            self.complete_at = Some(Instant::now());
        } else if self
            .complete_at
            .take_if(|at| at.elapsed() > WARN_OF_READER_AFTER)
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
