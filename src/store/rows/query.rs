//! Queries whose columns the store does not know: the reports and the user's own SQL.

use anyhow::{Result, anyhow, ensure};
use libsqlite3_sys as ffi;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, Column, Executor, Row, SqlSafeStr, Statement, TypeInfo, ValueRef};

use crate::host::{hexadecimal, say};
use crate::store::handle::{Access, Reader, Store};
use crate::store::sqlite::authoriser;
use crate::store::sqlite::explain::DatabaseError;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Null,
    Integer(i64),
    Real(f64),
    /// Text, or a blob written in hexadecimal.
    Text(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Value>>,
}

fn value(row: &SqliteRow, index: usize) -> Result<Value> {
    let raw = row.try_get_raw(index)?;
    Ok(match raw.type_info().name() {
        _ if raw.is_null() => Value::Null,
        "INTEGER" => Value::Integer(row.try_get_unchecked(index)?),
        "REAL" => Value::Real(row.try_get_unchecked(index)?),
        "BLOB" => Value::Text(hexadecimal(row.try_get_unchecked(index)?)),
        _ => Value::Text(String::from_utf8_lossy(row.try_get_unchecked(index)?).into_owned()),
    })
}

fn values(row: &SqliteRow) -> Result<Vec<Value>> {
    (0..row.len()).map(|index| value(row, index)).collect()
}

impl Store {
    fn column_names(&mut self, sql: &str) -> Result<Vec<String>> {
        let (runtime, connection) = self.sql.parts()?;
        let statement = runtime.block_on(connection.prepare(AssertSqlSafe(sql).into_sql_str()))?;
        let names = statement
            .columns()
            .iter()
            .map(|column| column.name().into());
        Ok(names.collect())
    }

    /// Runs one of tracker's own queries, with `?1`, `?2`, … bound to `parameters`, and returns all its rows.
    pub fn rows(&mut self, sql: &'static str, parameters: &[Option<String>]) -> Result<Rows> {
        let columns = self.column_names(sql)?;
        let statement = parameters
            .iter()
            .fold(sqlx::query(sql), |statement, parameter| {
                statement.bind(parameter)
            });

        let mut rows = Vec::new();
        self.sql.each(statement, &mut |row| {
            rows.push(values(row)?);
            Ok(())
        })?;
        Ok(Rows { columns, rows })
    }

    /// Limits the memory that SQLite may use in this process. A query that needs more fails.
    pub fn limit_memory(&mut self, bytes: u64) -> Result<()> {
        self.sql
            .script(&format!("PRAGMA hard_heap_limit = {bytes}"))
    }

    /// Runs the user's SQL read-only. `start` receives the column names and creates a sink, and `visit` writes each
    /// row to it.
    pub fn user_query<T>(
        mut self,
        sql: &str,
        start: impl FnOnce(Vec<String>) -> Result<T>,
        mut visit: impl FnMut(&mut T, Vec<Value>) -> Result<()>,
    ) -> Result<T> {
        ensure!(
            !sql.contains('\0'),
            "the query holds a NUL character; save it as plain text"
        );
        if let Access::Reader(Reader {
            upgrade: Some(upgrade),
            ..
        }) = &self.role
        {
            upgrade.renamings.iter().for_each(say);
        }
        let (runtime, connection) = self.sql.parts()?;
        authoriser::allow_only_reading(&mut runtime.block_on(connection.lock_handle())?);

        let run = || {
            let columns = self.column_names(sql)?;
            let mut sink = start(columns.clone())?;
            self.sql.each(sqlx::query(AssertSqlSafe(sql)), &mut |row| {
                let names = row.columns().iter().map(Column::name);
                ensure!(
                    names.eq(columns.iter().map(String::as_str)),
                    "the statements return different columns; run one query at a time"
                );
                visit(&mut sink, values(row)?)
            })?;
            Ok(sink)
        };
        let outcome = run().map_err(explain_query_error);
        self.check_undisturbed()?;
        outcome
    }
}

/// Rewords an error that the user's SQL caused, so that its advice is about the query and not the file.
fn explain_query_error(error: anyhow::Error) -> anyhow::Error {
    let Some(DatabaseError { message, code }) = DatabaseError::behind(&error) else {
        return error;
    };

    let writes = matches!(code, ffi::SQLITE_AUTH | ffi::SQLITE_READONLY);
    if writes || message.starts_with("cannot modify") {
        anyhow!("`tracker sql` is read-only, and this statement is not a query; use SELECT")
    } else if matches!(code, ffi::SQLITE_ERROR | ffi::SQLITE_MISMATCH) {
        anyhow!("the query failed: {message}. `tracker sql --help` lists the views")
    } else if matches!(code, ffi::SQLITE_NOMEM | ffi::SQLITE_TOOBIG) {
        anyhow!("the query needs too much memory; narrow it with WHERE")
    } else {
        error
    }
}
