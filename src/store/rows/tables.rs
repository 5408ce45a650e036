//! What `split` and `merge` know of the schema. They copy columns by name, as the schema lists them,
//! so that a new column is never left behind.

use std::path::Path;

use anyhow::Result;

use crate::store::file::upgrade::sql_text::quoted;
use crate::store::handle::Store;
use crate::store::sqlite::connection::{Connection, Mode};

/// What a table's rows belong to, which decides how `split` and `merge` copy them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    Study,
    /// Rows that stay in the main study, because no shard needs them.
    Unsharded,
    Instance,
    /// Rows that are written together with a run.
    Run,
    /// Rows that are added to a run as its draws are scored.
    RunAndDraw,
}

/// Every table, each after those that it refers to.
pub(crate) const TABLES: [(&str, Scope); 27] = [
    ("study", Scope::Study),
    ("reference_kinds", Scope::Study),
    ("instance_sets", Scope::Study),
    ("noises", Scope::Study),
    ("history_records", Scope::Study),
    ("solvers", Scope::Study),
    ("version_stamps", Scope::Unsharded),
    ("file_contents", Scope::Unsharded),
    ("version_files", Scope::Unsharded),
    ("provenance", Scope::Study),
    ("instance_records", Scope::Instance),
    ("job_records", Scope::Instance),
    ("operation_records", Scope::Instance),
    ("setup_records", Scope::Instance),
    ("perturbations", Scope::Instance),
    ("shared_references", Scope::Instance),
    ("run_records", Scope::Instance),
    ("traces", Scope::Run),
    ("metric_records", Scope::Run),
    ("draw_costs", Scope::RunAndDraw),
    ("warm_references", Scope::RunAndDraw),
    ("cost_sums", Scope::Unsharded),
    ("error_sums", Scope::Unsharded),
    ("tunings", Scope::Unsharded),
    ("configurations", Scope::Unsharded),
    ("race_records", Scope::Unsharded),
    ("trial_records", Scope::Unsharded),
];

/// A list of a table's column names, quoted for SQL.
pub(super) struct ColumnNames(Vec<String>);

impl ColumnNames {
    /// The columns that a table has in both files, less those in `except`.
    pub fn of(sql: &mut Connection, table: &str, except: &[&str]) -> Result<Self> {
        let in_both = sqlx::query(
            "SELECT name FROM pragma_table_info(?1, 'main')
             WHERE name IN (SELECT name FROM pragma_table_info(?1, 'other'))",
        );
        let mut names: Vec<String> = sql.column(in_both.bind(table))?;
        names.retain(|name| !except.contains(&name.as_str()));

        Ok(Self(names.iter().map(|name| quoted(name)).collect()))
    }

    pub fn list(&self) -> String {
        self.0.join(", ")
    }

    /// Returns the comma-separated names, each qualified by a table's alias.
    pub fn from(&self, alias: &str) -> String {
        let qualified: Vec<String> = self
            .0
            .iter()
            .map(|name| format!("{alias}.{name}"))
            .collect();
        qualified.join(", ")
    }
}

impl Store {
    /// Runs `work` in one transaction, with the study at `path` readable as `other`.
    pub(super) fn with_other<T>(
        &mut self,
        path: &Path,
        mode: Mode,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let escaped = path
            .to_string_lossy()
            .replace('%', "%25")
            .replace('?', "%3f")
            .replace('#', "%23");
        let immutable = i32::from(mode == Mode::Immutable);
        let uri = format!("file:{escaped}?mode=ro&immutable={immutable}");

        self.settle()?;
        self.sql
            .execute(sqlx::query("ATTACH ? AS other").bind(uri))?;
        let outcome = self.transaction(work);
        let detached = self.sql.script("DETACH other");
        outcome.and_then(|value| detached.map(|()| value))
    }
}
