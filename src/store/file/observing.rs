//! Reading a study without ever writing it, not even to tidy up after a crash, as the dashboard does.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::filesystem::beside;
use super::journal::WAL;
use super::open;
use super::reading::{Connected, connect};
use super::upgrade::staging::{copy_into, migrate, older_format};
use super::watch::Watch;
use crate::host::FileState;
use crate::plan::{Disguise, HIDDEN, Secrets};
use crate::store::handle::{Access, Reader, Store};
use crate::store::sqlite::connection::{Connection, Mode};

/// The columns that may hold a solver's name, or text that its program or its user wrote.
const FREE_TEXT: [(&str, &[&str]); 6] = [
    (
        "solvers",
        &[
            "solver",
            "solver_identity",
            "seeds",
            "version_of",
            "version_note",
        ],
    ),
    ("provenance", &["command_line"]),
    ("run_records", &["message", "stdout", "stderr"]),
    ("tunings", &["tuning"]),
    ("configurations", &["parameters"]),
    ("trial_records", &["message"]),
];

/// `?1` is what stands for a value.
const HIDE_ENV: &str = "
    UPDATE solvers
    SET definition = json_set(definition, '$.env', json((SELECT json_group_object(key, ?1) FROM json_each(definition, '$.env')))),
        grid_values = json_replace(grid_values, '$.env', '#' || (
            SELECT min(solver_id) FROM (SELECT * FROM solvers LIMIT -1) o WHERE o.grid_values -> '$.env' = solvers.grid_values -> '$.env'))
    WHERE json_type(definition, '$.env') = 'object'";

/// The error of a reader that needs [`Observed::write_copy`] first.
#[derive(Debug)]
pub(crate) struct NeedsCopy;

impl std::fmt::Display for NeedsCopy {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("the study is read through a copy, which has not been made")
    }
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Observed {
    /// Its resolved path.
    pub study: PathBuf,
    /// What [`Self::write_copy`] wrote, which is then read in the study's place.
    pub copy: Option<PathBuf>,
}

impl Observed {
    /// A word that changes whenever the study may have. It opens no file.
    pub fn state(&self) -> String {
        let files = [self.study.clone(), beside(&self.study, WAL)];
        let mut hasher = std::hash::DefaultHasher::new();
        std::hash::Hash::hash(&files.map(|file| FileState::of(&file)), &mut hasher);
        format!("{:016x}", std::hash::Hasher::finish(&hasher))
    }

    fn connect(&self) -> Result<Connected> {
        let study = open::existing(&self.study)?;
        connect(&study, &Watch::start(&study), false)
    }

    /// The caller must end with [`Store::check_undisturbed`].
    pub fn open(&self) -> Result<Store> {
        let Connected { mut sql, watch } = match &self.copy {
            None => self.connect()?,
            Some(copy) => Connected {
                sql: Connection::open(copy, Mode::Immutable)?,
                watch: None,
            },
        };
        if older_format(&mut sql, &self.study)?.is_some() {
            bail!(NeedsCopy);
        }

        let upgrade = None;
        Ok(Store::new(
            sql,
            &self.study,
            Access::Reader(Reader { watch, upgrade }),
        ))
    }

    /// As [`Store::inspect`].
    pub fn inspect<T>(&self, read: impl FnMut(&mut Store) -> Result<T>) -> Result<T> {
        Store::inspect_with(&|| self.open(), read)
    }

    /// Writes the study into an empty file, in the present format and without the values of any `env`.
    pub fn write_copy(&self, empty_file: &Path) -> Result<()> {
        let Connected { mut sql, watch } = self.connect()?;
        copy_into(&mut sql, empty_file)?;
        watch.as_ref().map_or(Ok(()), Watch::check)?;

        sql = Connection::open(empty_file, Mode::Draft)?;
        if let Some(format) = older_format(&mut sql, &self.study)? {
            migrate(&mut sql, format)?;
        }

        let (watch, upgrade) = (None, None);
        let mut copy = Store::new(sql, &self.study, Access::Reader(Reader { watch, upgrade }));
        let plan = copy.plan()?;
        if plan.has_env() {
            hide(&mut copy.sql, &Secrets::of(&plan))?;
        }
        Ok(())
    }
}

fn hide(sql: &mut Connection, secrets: &Secrets) -> Result<()> {
    sql.execute(sqlx::query(HIDE_ENV).bind(HIDDEN))?;
    for Disguise { secret, public } in secrets.disguises() {
        for (table, columns) in FREE_TEXT {
            for column in columns {
                let update = format!(
                    "UPDATE {table} SET {column} = replace({column}, ?1, ?2) WHERE instr({column}, ?1)"
                );
                sql.execute(
                    sqlx::query(sqlx::AssertSqlSafe(update))
                        .bind(secret)
                        .bind(public),
                )?;
            }
        }
    }
    Ok(())
}
