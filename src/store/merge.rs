//! Bringing a shard's results into the study. Instances and noises keep their ids in a shard; the rest is matched by name.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};

use super::lock::{Lock, Wait};
use super::{Store, explain, file};

/// What one file added.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Merged {
    pub runs: u64,
    pub scores: u64,
    /// Runs of a command that the study already had with another sequence, and kept.
    pub set_aside: u64,
    /// False for a whole copy of the study.
    pub is_shard: bool,
}

/// Any row is a reason why the file cannot belong to the study.
const MISFITS: &str = "
    SELECT 'it belongs to another study' FROM other.study o, main.study m WHERE o.identity <> m.identity
    UNION ALL
    SELECT 'its ' || reference || ' reference is not planned, or comes from another revision'
    FROM (SELECT * FROM other.reference_kinds EXCEPT SELECT * FROM main.reference_kinds)
    UNION ALL
    SELECT 'its noise ' || o.noise || ' differs from the study''s' FROM other.noises o LEFT JOIN main.noises m USING (noise)
    WHERE (o.noise_id, o.distribution, o.cv) IS NOT (m.noise_id, m.distribution, m.cv) OR o.draws > m.draws
    UNION ALL
    SELECT 'its solver ' || o.solver || ' has since been changed or removed; drop it from that file with `tracker forget`'
    FROM other.solvers o LEFT JOIN main.solvers m USING (solver)
    WHERE ((o.definition, o.revision, o.files_hash) IS NOT (m.definition, m.revision, m.files_hash) OR o.repeats > m.repeats)
      AND o.solver_id IN (SELECT solver_id FROM other.run_records)
    UNION ALL
    SELECT 'its instance ' || o.instance || ' differs from the study''s'
    FROM other.instance_records o LEFT JOIN main.instance_records m USING (instance_id)
    WHERE (o.instance, o.n, o.time_scale, o.weight_scale) IS NOT (m.instance, m.n, m.time_scale, m.weight_scale)
       OR EXISTS (SELECT 1 FROM other.job_records a LEFT JOIN main.job_records b USING (instance_id, job)
                  WHERE a.instance_id = o.instance_id AND (a.p, a.w, a.d) IS NOT (b.p, b.w, b.d))
       OR EXISTS (SELECT 1 FROM other.perturbations a LEFT JOIN main.perturbations b USING (instance_id, noise_id, draw)
                  WHERE a.instance_id = o.instance_id AND a.durations IS NOT b.durations)
    LIMIT 1";

/// Pairs each of the file's runs with the study's. `take` marks those that are new, or replace an older failure.
const MATCH_RUNS: &str = "
    INSERT INTO main.provenance
    SELECT NULL, identity, tracker_version, command_line, host, cpu, threads, started_at, finished_at, git_commit, git_dirty
    FROM other.provenance WHERE true ORDER BY provenance_id
    ON CONFLICT (identity) DO UPDATE SET finished_at = excluded.finished_at WHERE finished_at IS NULL AND excluded.finished_at IS NOT NULL;

    CREATE TEMP TABLE matched AS
    SELECT o.run_id AS theirs, o.instance_id, s.solver_id, o.repeat, p.provenance_id, s.kind,
           coalesce(m.run_id, o.run_id + (SELECT coalesce(max(run_id), 0) FROM main.run_records)) AS ours,
           m.run_id IS NULL OR (m.status <> 'ok' AND (o.status = 'ok' OR p.started_at > earlier.started_at)) AS take,
           coalesce(o.sequence <> m.sequence, 0) AS differs,
           coalesce(o.cost <> m.cost OR abs(o.expected_cost - m.expected_cost) > 1e-6 * (1 + m.expected_cost), 0) AS costs_differ
    FROM other.run_records o
    JOIN other.solvers named ON named.solver_id = o.solver_id JOIN main.solvers s ON s.solver = named.solver
    JOIN other.provenance origin ON origin.provenance_id = o.provenance_id JOIN main.provenance p ON p.identity = origin.identity
    LEFT JOIN main.run_records m ON (m.instance_id, m.solver_id, m.repeat) = (o.instance_id, s.solver_id, o.repeat)
    LEFT JOIN main.provenance earlier ON earlier.provenance_id = m.provenance_id";

/// Any row is a result that should have been the same in both files.
const CONFLICTS: &str = "
    SELECT 'the run of ' || solver || ' on ' || instance
    FROM matched JOIN main.runs ON run_id = ours WHERE CASE WHEN differs THEN kind <> 'command' ELSE costs_differ END
    UNION ALL
    SELECT 'the ' || reference || ' reference of ' || instance || ', draw ' || draw
    FROM other.shared_references o CROSS JOIN main.shared_references m USING (instance_id, noise_id, reference, draw)
    CROSS JOIN main.instance_records USING (instance_id) WHERE (o.cost, o.sequence) <> (m.cost, m.sequence)
    UNION ALL
    SELECT 'the cost of ' || solver || ' on ' || instance || ', draw ' || o.draw
    FROM matched CROSS JOIN other.draw_costs o ON o.run_id = theirs
    CROSS JOIN main.draw_costs m ON (m.run_id, m.noise_id, m.draw) = (ours, o.noise_id, o.draw)
    CROSS JOIN main.runs r ON r.run_id = ours WHERE NOT differs AND o.cost <> m.cost
    UNION ALL
    SELECT 'the warm reference of ' || solver || ' on ' || instance || ', draw ' || o.draw
    FROM matched CROSS JOIN other.warm_references o ON o.run_id = theirs
    CROSS JOIN main.warm_references m ON (m.run_id, m.noise_id, m.draw) = (ours, o.noise_id, o.draw)
    CROSS JOIN main.runs r ON r.run_id = ours WHERE NOT differs AND (o.cost, o.sequence) <> (m.cost, m.sequence)
    LIMIT 1";

const TAKE_RUNS: &str = "
    DELETE FROM main.run_records WHERE run_id IN (SELECT ours FROM matched WHERE take);
    INSERT INTO main.run_records
    SELECT ours, x.instance_id, x.solver_id, x.repeat, x.provenance_id, status, cost, expected_cost, sd_cost, lower_bound,
           seconds, cpu_seconds, sequence, message, stderr
    FROM matched x CROSS JOIN other.run_records ON run_id = theirs WHERE take;
    INSERT INTO main.traces SELECT ours, iteration, objective FROM matched CROSS JOIN other.traces ON run_id = theirs WHERE take";

const TAKE_SCORES: &str = "
    INSERT INTO main.shared_references SELECT * FROM other.shared_references WHERE true ON CONFLICT DO NOTHING;
    INSERT INTO main.draw_costs SELECT ours, noise_id, draw, cost
    FROM matched CROSS JOIN other.draw_costs ON run_id = theirs WHERE NOT differs ON CONFLICT DO NOTHING;
    INSERT INTO main.warm_references SELECT ours, noise_id, draw, cost, sequence
    FROM matched CROSS JOIN other.warm_references ON run_id = theirs WHERE NOT differs ON CONFLICT DO NOTHING";

impl Store {
    /// One transaction. An error names the file, and leaves the study as it was.
    pub fn merge(&mut self, path: &Path) -> Result<Merged> {
        let name = path.display();
        ensure!(path.is_file(), "cannot merge {name}: there is no such file");
        let resolved = file::resolve(path)?;
        ensure!(
            !self.is_at(&resolved),
            "cannot merge {name} into itself; name its shards"
        );
        let refusal = |error: anyhow::Error, at: &Path| {
            anyhow!("cannot merge {name}: {}", explain(&error, at))
        };
        file::holds_study(&resolved).map_err(|error| refusal(error, path))?;
        let _lock = if file::is_writable(&resolved) {
            Lock::acquire(&resolved, Wait::No)?
        } else {
            None
        };
        // Opening the shard also recovers what a killed task had committed.
        let mut shard = Self::read(&resolved).map_err(|error| refusal(error, path))?;
        if let Some(fault) = shard
            .structural_faults()
            .map_err(|error| refusal(error, path))?
            .first()
        {
            bail!(
                "cannot merge {name}: it is damaged ({fault}); delete it, and its work stays pending"
            );
        }
        let study = self.path.clone();
        self.with_other(&resolved, Self::merge_other)
            .map_err(|error| refusal(error, &study))
    }

    fn is_at(&self, path: &Path) -> bool {
        use std::os::unix::fs::MetadataExt;
        let key = |path: &Path| {
            std::fs::metadata(path)
                .ok()
                .map(|found| (found.dev(), found.ino()))
        };
        key(path) == key(&self.path)
    }

    fn merge_other(&mut self) -> Result<Merged> {
        if let Some((misfit,)) = self.all::<(String,)>(sqlx::query(MISFITS))?.pop() {
            bail!("{misfit}. Nothing of it was merged");
        }
        self.script(MATCH_RUNS)?;
        if let Some((conflict,)) = self.all::<(String,)>(sqlx::query(CONFLICTS))?.pop() {
            bail!(
                "{conflict} conflicts with the study's. Nothing of it was merged; run `tracker verify` on both files"
            );
        }
        let (runs, set_aside) = self.one(sqlx::query(
            "SELECT coalesce(sum(take), 0), coalesce(sum(differs), 0) FROM matched",
        ))?;
        self.script(TAKE_RUNS)?;
        let scores = self.script(TAKE_SCORES)?;
        self.script("DROP TABLE temp.matched")?;
        let (is_shard,) = self.one(sqlx::query("SELECT shard IS NOT NULL FROM other.study"))?;
        Ok(Merged {
            runs,
            scores,
            set_aside,
            is_shard,
        })
    }
}
