//! Pending work: what the plan asks for and the study does not hold.

use anyhow::Result;
use sqlx::FromRow;

use super::handle::Store;
use crate::plan::{InstanceId, Plan, SolverId, Work};

/// Whether stored runs that gave no sequence count as pending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failures {
    Keep,
    Retry,
}

impl Failures {
    pub fn retried_if(retry: bool) -> Self {
        if retry { Self::Retry } else { Self::Keep }
    }
}

/// What one instance still needs, counting the scores of runs that do not exist yet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pending {
    pub instance_id: InstanceId,
    pub n: usize,
    pub work: Work,
    /// Whether any of its draws has been scored.
    pub started: bool,
}

#[derive(FromRow)]
struct PendingRow {
    instance_id: InstanceId,
    #[sqlx(try_from = "i64")]
    n: usize,
    runs: i64,
    failed_runs: i64,
    costs: i64,
    warm_references: i64,
    shared_references: i64,
    started: bool,
}

#[derive(FromRow)]
struct Tally {
    solver_id: SolverId,
    ok: i64,
    failed: i64,
}

/// How each solver's stored runs ended.
#[derive(Default)]
pub(crate) struct Tallies(Vec<Tally>);

impl Tallies {
    fn of(&self, solver: SolverId) -> Option<&Tally> {
        let found = self
            .0
            .binary_search_by_key(&solver, |tally| tally.solver_id);
        found.ok().map(|index| &self.0[index])
    }

    pub fn ok(&self, solver: SolverId) -> i64 {
        self.of(solver).map_or(0, |tally| tally.ok)
    }

    pub fn stored(&self, solver: SolverId) -> i64 {
        self.of(solver).map_or(0, |tally| tally.ok + tally.failed)
    }

    pub fn all_failed(&self) -> i64 {
        self.0.iter().map(|tally| tally.failed).sum()
    }
}

impl Store {
    /// The instances that have pending work, at 48 bytes each.
    pub fn pending(&mut self, plan: &Plan, failures: Failures) -> Result<Vec<Pending>> {
        let query = sqlx::query("SELECT * FROM pending_work ORDER BY instance_id");
        let mut pending = Vec::new();

        self.sql.each(query, &mut |row| {
            let row = PendingRow::from_row(row)?;
            let mut work = Work {
                runs: row.runs,
                costs: row.costs,
                references: row.warm_references + row.shared_references,
            };
            if failures == Failures::Retry {
                work = work + plan.work_of_runs(row.failed_runs);
            }

            if work.results() > 0 {
                pending.push(Pending {
                    instance_id: row.instance_id,
                    n: row.n,
                    work,
                    started: row.started,
                });
            }
            Ok(())
        })?;
        Ok(pending)
    }

    pub fn tallies(&mut self) -> Result<Tallies> {
        let query = sqlx::query(
            "SELECT solver_id, sum(status = 'ok') AS ok, sum(status <> 'ok') AS failed
             FROM run_records GROUP BY solver_id ORDER BY solver_id",
        );
        self.sql.all(query).map(Tallies)
    }

    pub fn has_results(&mut self) -> Result<bool> {
        self.sql.value(sqlx::query(
            "SELECT EXISTS (SELECT 1 FROM run_records) OR EXISTS (SELECT 1 FROM shared_references)",
        ))
    }
}
