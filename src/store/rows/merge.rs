//! Bringing a shard's results into the study. Instances and noises keep their ids in a shard, and
//! solvers are matched by their identities.

use std::fs;
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use sqlx::{AssertSqlSafe, FromRow};

use super::tables::{ColumnNames, Scope, TABLES};
use crate::store::file::filesystem::{is_same_file, is_writable, locks_disabled, resolve};
use crate::store::file::header::NotAStudy;
use crate::store::file::lock::{NameLock, Wait, writer_of};
use crate::store::file::{journal, open};
use crate::store::handle::{Access, Reader, Store};
use crate::store::sqlite::connection::Mode;
use crate::store::sqlite::explain::explain;

/// The counts of what merging one file added to the study.
#[derive(Clone, Copy, Debug, FromRow)]
pub(crate) struct Merged {
    pub runs: i64,
    #[sqlx(skip)]
    pub scores: u64,
    /// The number of runs that were skipped because the study already has them with another schedule.
    pub set_aside: i64,
    /// Whether the file was a shard, and not a whole copy of the study.
    pub is_shard: bool,
}

/// The statement that pairs each of the file's runs with the study's. `take` marks those that are new or replace an
/// older failure, and `repeatable` those that must have the same schedule in both files.
const MATCH_RUNS: &str = "
    CREATE TEMP TABLE matched AS
    SELECT o.run_id AS theirs, s.solver_id, p.provenance_id,
           coalesce(m.run_id, o.run_id + (SELECT coalesce(max(run_id), 0) FROM main.run_records))
               AS ours,
           m.run_id IS NULL
               OR (m.status <> 'ok' AND (o.status = 'ok' OR p.started_at > earlier.started_at))
               AS take,
           s.kind <> 'command' AND o.revision = m.revision AS repeatable,
           coalesce(o.sequence <> m.sequence, 0) AS differs,
           coalesce(o.cost <> m.cost
                    OR abs(o.expected_cost - m.expected_cost) > 1e-6 * (1 + m.expected_cost), 0)
               AS costs_differ
    FROM other.run_records o
    JOIN other.solvers named ON named.solver_id = o.solver_id
    JOIN main.solvers s ON s.solver_identity = named.solver_identity
    JOIN other.provenance origin ON origin.provenance_id = o.provenance_id
    JOIN main.provenance p ON p.identity = origin.identity
    LEFT JOIN main.run_records m
        ON (m.instance_id, m.solver_id, m.repeat) = (o.instance_id, s.solver_id, o.repeat)
    LEFT JOIN main.provenance earlier ON earlier.provenance_id = m.provenance_id";

/// The query for a result that should be the same in both files but is not.
const CONFLICTS: &str = "
    SELECT 'the run of ' || solver || ' on ' || instance
    FROM matched JOIN main.runs ON run_id = ours
    WHERE CASE WHEN differs THEN repeatable ELSE costs_differ END
    UNION ALL
    SELECT 'the ' || reference || ' reference of ' || instance || ', draw ' || draw
    FROM other.shared_references o
    CROSS JOIN main.shared_references m USING (instance_id, noise_id, reference, draw)
    CROSS JOIN main.instance_records USING (instance_id)
    WHERE (o.cost, o.sequence) <> (m.cost, m.sequence)
    UNION ALL
    SELECT 'the cost of ' || solver || ' on ' || instance || ', draw ' || o.draw
    FROM matched CROSS JOIN other.draw_costs o ON o.run_id = theirs
    CROSS JOIN main.draw_costs m ON (m.run_id, m.noise_id, m.draw) = (ours, o.noise_id, o.draw)
    CROSS JOIN main.runs r ON r.run_id = ours
    WHERE NOT differs AND o.cost <> m.cost
    UNION ALL
    SELECT 'the warm reference of ' || solver || ' on ' || instance || ', draw ' || o.draw
    FROM matched CROSS JOIN other.warm_references o ON o.run_id = theirs
    CROSS JOIN main.warm_references m ON (m.run_id, m.noise_id, m.draw) = (ours, o.noise_id, o.draw)
    CROSS JOIN main.runs r ON r.run_id = ours
    WHERE NOT differs AND (o.cost, o.sequence) <> (m.cost, m.sequence)
    LIMIT 1";

const SUMMARY: &str = "
    SELECT coalesce(sum(take), 0) AS runs, coalesce(sum(differs), 0) AS set_aside,
           (SELECT shard IS NOT NULL FROM other.study) AS is_shard
    FROM matched";

impl Store {
    /// Merges a shard in one transaction. An error names the file, and leaves the study as it was.
    pub fn merge(&mut self, path: &Path) -> Result<Merged> {
        let name = path.display();
        let refusal = |at: &Path, error| anyhow!("cannot merge {name}: {}", explain(&error, at));
        ensure!(path.is_file(), "cannot merge {name}: there is no such file");
        ensure!(
            !is_same_file(&fs::metadata(path)?, &fs::metadata(&self.path)?),
            "cannot merge {name} into itself; name its shards"
        );

        let resolved = resolve(path)?;
        let (mut shard, _lock) =
            open_shard(&resolved).map_err(|error| match error.downcast_ref() {
                Some(NotAStudy { kind, .. }) => anyhow!(
                    "cannot merge {name}: it is {kind}. `merge` takes shards, which `split` and \
                     `run --slurm` make"
                ),
                None => refusal(path, error),
            })?;
        let faults = shard
            .structural_faults()
            .map_err(|error| refusal(path, error))?;
        if let Some(fault) = faults.first() {
            bail!(
                "cannot merge {name}: it is damaged ({fault}); delete it, and its work stays pending"
            );
        }
        let identity = || sqlx::query("SELECT identity FROM study");
        ensure!(
            shard.sql.column::<String>(identity())? == self.sql.column::<String>(identity())?,
            "cannot merge {name}: it belongs to another study. Nothing of it was merged"
        );

        let source = shard.attachable();
        let is_frozen = locks_disabled() || (!is_writable(source) && !journal::exists(source));
        let mode = if is_frozen {
            Mode::Immutable
        } else {
            Mode::ReadOnly
        };
        self.with_other(source, mode, Self::merge_other)
            .map_err(|error| refusal(&self.path, error))
    }

    /// Returns the path of a file that holds this study in the current format: its upgraded copy, or the study
    /// itself.
    fn attachable(&self) -> &Path {
        match &self.role {
            Access::Reader(Reader {
                upgrade: Some(upgrade),
                ..
            }) => upgrade.copy.as_deref().unwrap_or(&self.path),
            _ => &self.path,
        }
    }

    fn merge_other(&mut self) -> Result<Merged> {
        if let Some(mismatch) = self.first_mismatch()? {
            bail!("{mismatch}. Nothing of it was merged");
        }

        self.take_provenance()?;
        self.sql.script(MATCH_RUNS)?;
        if let Some(conflict) = self.sql.column::<String>(sqlx::query(CONFLICTS))?.pop() {
            bail!(
                "{conflict} conflicts with the study's. Nothing of it was merged; run `tracker \
                 verify` on both files"
            );
        }

        let mut merged: Merged = self.sql.one(sqlx::query(SUMMARY))?;
        self.take_runs()?;
        merged.scores = self.take_scores()?;
        self.sql.script("DROP TABLE temp.matched")?;

        let instances = sqlx::query("SELECT instance_id FROM other.instance_records");
        let instances = self.sql.column(instances)?;
        self.keep_sums_of(&instances)?;
        Ok(merged)
    }

    /// Describes the first difference between the attached file's definition or input data and the study's, if any.
    fn first_mismatch(&mut self) -> Result<Option<String>> {
        let mut differs = |table: &str, except: &[&str]| {
            let columns = ColumnNames::of(&mut self.sql, table, except)?;
            anyhow::Ok(format!(
                "({}) IS NOT ({})",
                columns.from("a"),
                columns.from("b")
            ))
        };
        let noise_differs = differs("noises", &["draws"])?;
        let record_differs = differs("history_records", &[])?;
        let instance_differs = differs("instance_records", &["published_cost"])?;
        let job_differs = differs("job_records", &[])?;

        let operation_differs = differs("operation_records", &[])?;
        let setup_differs = differs("setup_records", &[])?;
        let draw_differs = differs("perturbations", &[])?;
        let removed = "' has since been removed; drop it from that file with `tracker forget`'";

        let mismatches = format!(
            "SELECT 'its ' || reference || ' reference is not planned, or comes from another revision'
             FROM (SELECT reference, revision FROM other.reference_kinds
                   EXCEPT SELECT reference, revision FROM main.reference_kinds)
             UNION ALL
             SELECT 'its noise ' || a.noise || iif(b.noise ISNULL, {removed}, ' differs from the study''s')
             FROM other.noises a LEFT JOIN main.noises b USING (noise)
             WHERE {noise_differs} OR a.draws > b.draws OR a.noise_id IN (
                 SELECT a.noise_id FROM other.history_records a
                 LEFT JOIN main.history_records b USING (noise_id, record) WHERE {record_differs})
             UNION ALL
             SELECT 'its solver ' || a.solver || ' has since been changed or removed; drop it from '
                    || 'that file with `tracker forget`'
             FROM other.solvers a LEFT JOIN main.solvers b USING (solver_identity)
             WHERE ((a.definition, a.files_hash, a.seeds) IS NOT (b.definition, b.files_hash, b.seeds)
                    OR a.repeats > b.repeats
                    OR (b.on_sets NOTNULL AND a.solver_id IN (
                        SELECT solver_id FROM other.run_records JOIN other.instances USING (instance_id)
                        WHERE instance_set NOT IN (SELECT value FROM json_each(b.on_sets)))))
               AND a.solver_id IN (SELECT solver_id FROM other.run_records)
             UNION ALL
             SELECT 'its instance ' || a.instance
                    || iif(a.instance IS NOT b.instance, {removed}, ' differs from the study''s')
             FROM other.instance_records a LEFT JOIN main.instance_records b USING (instance_id)
             WHERE {instance_differs} OR a.instance_id IN (
                 SELECT a.instance_id FROM other.job_records a
                 LEFT JOIN main.job_records b USING (instance_id, job) WHERE {job_differs}
                 UNION ALL
                 SELECT a.instance_id FROM other.operation_records a
                 LEFT JOIN main.operation_records b USING (instance_id, slot, machine)
                 WHERE {operation_differs}
                 UNION ALL
                 SELECT a.instance_id FROM other.setup_records a
                 LEFT JOIN main.setup_records b USING (instance_id, machine) WHERE {setup_differs}
                 UNION ALL
                 SELECT a.instance_id FROM other.perturbations a
                 LEFT JOIN main.perturbations b USING (instance_id, noise_id, draw)
                 WHERE {draw_differs})
             LIMIT 1"
        );
        Ok(self
            .sql
            .column(sqlx::query(AssertSqlSafe(mismatches)))?
            .pop())
    }

    fn take_provenance(&mut self) -> Result<()> {
        let columns = ColumnNames::of(&mut self.sql, "provenance", &["provenance_id"])?.list();
        self.sql.script(&format!(
            "INSERT INTO main.provenance ({columns})
             SELECT {columns} FROM other.provenance WHERE true ORDER BY provenance_id
             ON CONFLICT (identity) DO UPDATE SET finished_at = excluded.finished_at
             WHERE finished_at IS NULL AND excluded.finished_at IS NOT NULL"
        ))
    }

    fn take_runs(&mut self) -> Result<()> {
        let renumbered = ["run_id", "solver_id", "provenance_id"];
        let columns = ColumnNames::of(&mut self.sql, "run_records", &renumbered)?;
        self.sql.script(&format!(
            "DELETE FROM main.run_records WHERE run_id IN (SELECT ours FROM matched WHERE take);
             INSERT INTO main.run_records (run_id, solver_id, provenance_id, {})
             SELECT ours, x.solver_id, x.provenance_id, {}
             FROM matched x CROSS JOIN other.run_records o ON run_id = theirs WHERE take",
            columns.list(),
            columns.from("o")
        ))?;
        self.take_rows_of_runs(Scope::Run, "take").map(drop)
    }

    /// Copies the attached file's costs and references, and returns how many were new.
    fn take_scores(&mut self) -> Result<u64> {
        let columns = ColumnNames::of(&mut self.sql, "shared_references", &[])?.list();
        let shared = self.sql.execute(sqlx::query(AssertSqlSafe(format!(
            "INSERT INTO main.shared_references ({columns})
             SELECT {columns} FROM other.shared_references WHERE true ON CONFLICT DO NOTHING"
        ))))?;
        Ok(shared + self.take_rows_of_runs(Scope::RunAndDraw, "NOT differs")?)
    }

    /// Copies the rows of the matched runs that meet `condition`, and returns how many were new.
    fn take_rows_of_runs(&mut self, wanted: Scope, condition: &str) -> Result<u64> {
        let mut added = 0;
        for (table, _) in TABLES.into_iter().filter(|&(_, scope)| scope == wanted) {
            let columns = ColumnNames::of(&mut self.sql, table, &["run_id"])?;
            added += self.sql.execute(sqlx::query(AssertSqlSafe(format!(
                "INSERT INTO main.{table} (run_id, {})
                 SELECT ours, {} FROM matched CROSS JOIN other.{table} o ON run_id = theirs
                 WHERE {condition} ON CONFLICT DO NOTHING",
                columns.list(),
                columns.from("o")
            ))))?;
        }
        Ok(added)
    }
}

/// Opens a shard, which recovers whatever a killed task had committed. The returned lock keeps a task from starting
/// on it.
fn open_shard(path: &Path) -> Result<(Store, Option<NameLock>)> {
    ensure!(
        open::is_study(path)?,
        NotAStudy {
            path: path.to_owned(),
            kind: "empty",
        }
    );
    open::existing(path)?;
    if let Some(writer) = writer_of(path) {
        bail!("it is being written by {writer}; wait for it to end, or stop it");
    }

    let shard = Store::read_keeping_copy(path)?;
    let lock = is_writable(path)
        .then(|| NameLock::acquire(path, Wait::No))
        .transpose()?;
    Ok((shard, lock.flatten()))
}
