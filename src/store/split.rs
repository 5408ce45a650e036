//! Copying part of a study into a shard.

use std::path::Path;

use anyhow::Result;

use super::Store;

/// `?1` is a JSON array of instance ids, `?2` the shard's label, and `?3` whether to leave failed runs out.
/// A shard holds its instances' results too, which is how it knows what is pending.
const COPY: &str = "
    INSERT INTO study SELECT study_id, identity, seed, reference_search, directory, ?2 FROM other.study;
    INSERT INTO reference_kinds SELECT * FROM other.reference_kinds;
    INSERT INTO instance_sets SELECT * FROM other.instance_sets;
    INSERT INTO noises SELECT * FROM other.noises;
    INSERT INTO solvers SELECT * FROM other.solvers;
    INSERT INTO provenance SELECT * FROM other.provenance;
    INSERT INTO instance_records SELECT * FROM other.instance_records WHERE instance_id IN (SELECT value FROM json_each(?1));
    INSERT INTO job_records SELECT * FROM other.job_records WHERE instance_id IN (SELECT instance_id FROM main.instance_records);
    INSERT INTO perturbations SELECT * FROM other.perturbations WHERE instance_id IN (SELECT instance_id FROM main.instance_records);
    INSERT INTO shared_references SELECT * FROM other.shared_references
        WHERE instance_id IN (SELECT instance_id FROM main.instance_records);
    INSERT INTO run_records SELECT * FROM other.run_records
        WHERE instance_id IN (SELECT instance_id FROM main.instance_records) AND (status = 'ok' OR NOT ?3);
    INSERT INTO traces SELECT * FROM other.traces WHERE run_id IN (SELECT run_id FROM main.run_records);
    INSERT INTO draw_costs SELECT * FROM other.draw_costs WHERE run_id IN (SELECT run_id FROM main.run_records);
    INSERT INTO warm_references SELECT * FROM other.warm_references WHERE run_id IN (SELECT run_id FROM main.run_records)";

impl Store {
    /// Runs `work` in one transaction, with the study at `path` readable as `other`.
    pub(super) fn with_other<T>(
        &mut self,
        path: &Path,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let escaped = path
            .to_string_lossy()
            .replace('%', "%25")
            .replace('?', "%3f")
            .replace('#', "%23");
        let frozen = !super::file::has_journal(path)
            && (super::file::locks_disabled() || !super::file::is_writable(path));
        let uri = format!(
            "file:{escaped}?mode=ro{}",
            if frozen { "&immutable=1" } else { "" }
        );
        self.execute(sqlx::query("ATTACH ? AS other").bind(uri))?;
        let outcome = self.transaction(work);
        let detached = self.script("DETACH other");
        outcome.and_then(|value| detached.map(|_| value))
    }

    /// Writes a self-contained study of these instances. It has a rollback journal, which is safe on any filesystem.
    pub fn write_shard(
        &self,
        path: &Path,
        label: &str,
        instance_ids: &[crate::plan::InstanceId],
        failures: super::Failures,
    ) -> Result<()> {
        let mut shard = Self::draft(path, None)?;
        let copy = sqlx::query(COPY)
            .bind(serde_json::to_string(instance_ids)?)
            .bind(label)
            .bind(failures == super::Failures::Retry);
        shard.with_other(&self.path, |shard| shard.execute(copy))?;
        shard.finish_draft()
    }
}
