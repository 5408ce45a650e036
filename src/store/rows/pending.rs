//! Pending work: the results that the study's definition asks for and that are not stored yet.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;
use sqlx::FromRow;

use crate::definition::{
    InstanceId, InstanceSetId, InstanceSize, Part, SolverId, StudyDefinition, Work,
};
use crate::store::handle::Store;
use crate::store::sqlite::encoding::Json;

/// Whether failed runs are kept as they are or count as pending again.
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

/// The pending work of one instance, including the costs and references of runs that are still to be made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pending {
    pub instance_id: InstanceId,
    pub size: InstanceSize,
    pub work: Work,
    /// Whether any of its draws has been scored.
    pub started: bool,
}

/// The query that counts each instance's stored results for the solvers in `?1`. Those in `?2` cannot make new runs,
/// so only their successful ones count. The view `pending_work` makes the same counts over all solvers.
const STORED: &str = "
    SELECT i.instance_id, instance_set_id, step_count, shop = 'single' AND NOT has_releases AND NOT has_setups AS is_plain,
           count(r.run_id) AS runs,
           count(CASE WHEN r.solver_id IN (SELECT value FROM json_each(?2)) THEN 1 END) AS given_runs,
           count(CASE WHEN r.status <> 'ok' THEN 1 END) AS failed_runs,
           sum((SELECT coalesce(sum(d.costs), 0) FROM scored_draws d WHERE d.run_id = r.run_id)) AS costs,
           sum((SELECT coalesce(sum(d.warm), 0) FROM scored_draws d WHERE d.run_id = r.run_id)) AS warm,
           (SELECT count(*) FROM shared_references s WHERE s.instance_id = i.instance_id) AS shared
    FROM instance_records i
    LEFT JOIN run_records r
        ON r.instance_id = i.instance_id AND +r.solver_id IN (SELECT value FROM json_each(?1))
        AND (r.status = 'ok' OR +r.solver_id NOT IN (SELECT value FROM json_each(?2)))
    GROUP BY i.instance_id
    ORDER BY i.instance_id";

#[derive(FromRow)]
struct StoredRow {
    instance_id: InstanceId,
    #[sqlx(try_from = "i64")]
    step_count: usize,
    instance_set_id: InstanceSetId,
    is_plain: bool,
    runs: i64,
    given_runs: i64,
    failed_runs: i64,
    costs: i64,
    warm: i64,
    shared: i64,
}

impl StoredRow {
    fn pending(&self, study: &StudyDefinition, failures: Failures) -> Pending {
        // A failed run that is kept has no draws to score.
        let kept_failures = match failures {
            Failures::Keep => self.failed_runs,
            Failures::Retry => 0,
        };
        let wanted = study.work_of_runs(
            study.planned_runs(self.instance_set_id) + self.given_runs - kept_failures,
        );
        let wanted_shared = study.shared_references() * study.draws_per_instance();

        Pending {
            instance_id: self.instance_id,
            size: InstanceSize {
                steps: self.step_count,
                is_plain: self.is_plain,
            },
            work: Work {
                runs: wanted.runs - (self.runs - self.failed_runs),
                costs: wanted.costs - self.costs,
                references: wanted.references + wanted_shared - self.warm - self.shared,
            },
            started: self.costs + self.shared > 0,
        }
    }
}

#[derive(FromRow)]
struct RunCount {
    solver_id: SolverId,
    sets: Json<BTreeSet<String>>,
    ok: i64,
    failed: i64,
}

/// The numbers of successful and failed runs of each solver.
#[derive(Default)]
pub(crate) struct RunCounts(Vec<RunCount>);

impl RunCounts {
    fn of(&self, solver: SolverId) -> Option<&RunCount> {
        let found = self
            .0
            .binary_search_by_key(&solver, |tally| tally.solver_id);
        found.ok().map(|index| &self.0[index])
    }

    pub fn ok(&self, solver: SolverId) -> i64 {
        self.of(solver).map_or(0, |tally| tally.ok)
    }

    /// Returns the names of the instance sets on which the solver has runs.
    pub fn sets(&self, solver: SolverId) -> impl Iterator<Item = &String> {
        self.of(solver).into_iter().flat_map(|tally| &tally.sets.0)
    }

    pub fn stored(&self, solver: SolverId) -> i64 {
        self.of(solver).map_or(0, |tally| tally.ok + tally.failed)
    }
}

impl Store {
    /// Returns the pending work of each selected instance that has any. Each entry takes 48 bytes.
    pub fn pending(
        &mut self,
        study: &StudyDefinition,
        part: &Part,
        failures: Failures,
    ) -> Result<Vec<Pending>> {
        let study = &part.narrow(study.clone());
        let solvers: Vec<SolverId> = study.solvers.iter().map(|solver| solver.id).collect();
        let given = study.solvers.iter().filter(|solver| !solver.is_runnable());
        let given: Vec<SolverId> = given.map(|solver| solver.id).collect();
        let mut pending = Vec::new();

        self.sql.each(
            sqlx::query(STORED).bind(Json(solvers)).bind(Json(given)),
            &mut |row| {
                let own = StoredRow::from_row(row)?.pending(study, failures);
                pending.extend((own.work.results() > 0).then_some(own));
                Ok(())
            },
        )?;

        if !part.is_whole() {
            let instances = self.instances_of(study, part)?;
            let chosen: HashSet<InstanceId> = instances.iter().map(|listed| listed.id).collect();
            pending.retain(|pending| chosen.contains(&pending.instance_id));
        }
        Ok(pending)
    }

    pub fn run_counts(&mut self) -> Result<RunCounts> {
        let query = sqlx::query(
            "SELECT solver_id, sum(status = 'ok') AS ok, sum(status <> 'ok') AS failed,
                    json_group_array(DISTINCT instance_set) AS sets
             FROM run_records JOIN instances USING (instance_id) GROUP BY solver_id ORDER BY solver_id",
        );
        self.sql.all(query).map(RunCounts)
    }

    pub fn has_results(&mut self) -> Result<bool> {
        self.sql.value(sqlx::query(
            "SELECT EXISTS (SELECT 1 FROM run_records) OR EXISTS (SELECT 1 FROM shared_references)",
        ))
    }
}
