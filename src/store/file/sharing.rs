//! Reading a study for a file that is made for sharing, which shows no value of a solver's `env`.
//!
//! A grid over `env` spells the values in its members' names, as in `mine(env={"MODE":"fast"})`. Such a study is
//! read through a copy in which they are called `mine(env=#3)`, so that no report has to know of this.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use serde::de::IgnoredAny;
use tempfile::NamedTempFile;

use super::upgrade::staging::copy_into;
use crate::definition::StudyDefinition;
use crate::store::handle::{Access, Reader, Store};
use crate::store::sqlite::connection::{Connection, Mode};

const ENV_KEY: &str = "env=";

/// The statements that replace `?1`, an `env` table as it appears in names, with its alias `?2`.
const RENAMINGS: [&str; 2] = [
    "UPDATE solvers
     SET solver = replace(solver, ?1, ?2), version_of = replace(version_of, ?1, ?2), grid = replace(grid, ?1, ?2),
         version_note = replace(version_note, ?1, ?2),
         grid_values = iif(grid_values ->> '$.env' = ?1, json_replace(grid_values, '$.env', ?2), grid_values)",
    "UPDATE tunings SET tuning = replace(tuning, ?1, ?2)",
];

/// The statement that truncates recorded command lines at `env=`. Shell quoting keeps an exact replacement from
/// working there.
const CUT_COMMAND_LINES: &str = "
    UPDATE provenance SET command_line = substr(command_line, 1, instr(command_line, 'env=') - 1) || 'env=…'
    WHERE instr(command_line, 'env=')";

/// Returns the JSON text of the `env` table within a solver's name, if there is one.
fn env_in_name(name: &str) -> Option<&str> {
    name.match_indices(ENV_KEY).find_map(|(at, _)| {
        let rest = &name[at + ENV_KEY.len()..];
        let mut tables =
            serde_json::Deserializer::from_str(rest).into_iter::<HashMap<String, IgnoredAny>>();
        tables.next()?.ok()?;
        Some(&rest[..tables.byte_offset()])
    })
}

/// Translates the names that a user gives to those in a file made for sharing.
pub(crate) struct Aliases {
    /// The study's definition, with the solvers' real names.
    study: StudyDefinition,
    /// The alias of each `env` table that appears in a name, which is the id of the first solver that has it.
    of_env: HashMap<String, String>,
}

impl Aliases {
    fn new(study: StudyDefinition) -> Self {
        let mut of_env = HashMap::new();
        for solver in &study.solvers {
            // The note of a tuning's winner names the solver that was tuned.
            let texts = [Some(&solver.name), solver.lineage.note.as_ref()];
            for env in texts.into_iter().flatten().filter_map(|it| env_in_name(it)) {
                let alias = format!("#{}", solver.id.0);
                of_env.entry(env.to_owned()).or_insert(alias);
            }
        }
        Self { study, of_env }
    }

    /// Returns the alias of one solver.
    pub fn solver(&self, name: &str) -> String {
        match env_in_name(name).and_then(|env| self.of_env.get_key_value(env)) {
            Some((env, alias)) => name.replace(env, alias),
            None => name.to_owned(),
        }
    }

    /// Returns the aliases of the solvers that [`StudyDefinition::reported_solvers`] chooses.
    pub fn solvers(&self, wanted: &[String], all_versions: bool) -> Result<Vec<String>> {
        if wanted.is_empty() || self.of_env.is_empty() {
            return Ok(wanted.to_vec());
        }
        let names = self.study.reported_solvers(wanted, all_versions)?;
        Ok(names.iter().map(|name| self.solver(name)).collect())
    }
}

impl Store {
    /// Runs `read` like [`Self::inspect`], but with each solver under its alias.
    pub fn inspect_for_sharing<T>(
        path: &Path,
        mut read: impl FnMut(&mut Self, &Aliases) -> Result<T>,
    ) -> Result<T> {
        Self::inspect(path, |store| {
            let aliases = Aliases::new(store.definition()?);
            if aliases.of_env.is_empty() {
                return read(store, &aliases);
            }

            // SQLite makes no copy within a transaction, nor for a connection that may only query.
            store.sql.script("ROLLBACK; PRAGMA query_only = OFF")?;
            let file = NamedTempFile::with_prefix("tracker-")?.into_temp_path();
            copy_into(&mut store.sql, &file)?;

            let reader = Reader {
                watch: None,
                upgrade: None,
            };
            let sql = Connection::open(&file, Mode::Draft)?;
            let mut copy = Self::new(sql, store.path(), Access::Reader(reader));
            let aliases = Aliases::new(copy.definition()?);
            for (env, alias) in &aliases.of_env {
                for renaming in RENAMINGS {
                    copy.sql
                        .execute(sqlx::query(renaming).bind(env).bind(alias))?;
                }
            }
            copy.sql.script(CUT_COMMAND_LINES)?;
            read(&mut copy, &aliases)
        })
    }
}
