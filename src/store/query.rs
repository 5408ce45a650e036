//! Queries whose columns are not known in advance: the reports and the user's own SQL.

use anyhow::{Result, anyhow, ensure};
use libsqlite3_sys as ffi;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, Column, Executor, Row, SqlSafeStr, Statement, TypeInfo, ValueRef};

use super::explain::database_error;
use super::{Store, functions};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Null,
    Integer(i64),
    Real(f64),
    /// Also a blob, in hexadecimal.
    Text(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Value>>,
}

fn values(row: &SqliteRow) -> Result<Vec<Value>> {
    let value = |index: usize| {
        let raw = row.try_get_raw(index)?;
        Ok(match raw.type_info().name() {
            _ if raw.is_null() => Value::Null,
            "INTEGER" => Value::Integer(row.try_get_unchecked(index)?),
            "REAL" => Value::Real(row.try_get_unchecked(index)?),
            "BLOB" => Value::Text(
                row.try_get_unchecked::<&[u8], _>(index)?
                    .iter()
                    .map(|byte| format!("{byte:02x}"))
                    .collect(),
            ),
            _ => Value::Text(String::from_utf8_lossy(row.try_get_unchecked(index)?).into_owned()),
        })
    };
    (0..row.len()).map(value).collect()
}

impl Store {
    fn columns(&mut self, sql: &str) -> Result<Vec<String>> {
        let (runtime, connection) = self.parts()?;
        let statement = runtime.block_on(connection.prepare(AssertSqlSafe(sql).into_sql_str()))?;
        Ok(statement
            .columns()
            .iter()
            .map(|column| column.name().to_owned())
            .collect())
    }

    /// One of the queries compiled into the binary, with `?1`, `?2`, … bound to `parameters`.
    pub fn rows(&mut self, sql: &'static str, parameters: &[Option<String>]) -> Result<Rows> {
        let mut found = Rows {
            columns: self.columns(sql)?,
            rows: Vec::new(),
        };
        let statement = parameters
            .iter()
            .fold(sqlx::query(sql), |statement, parameter| {
                statement.bind(parameter)
            });
        self.each(statement, |row| values(row).map(|row| found.rows.push(row)))?;
        Ok(found)
    }

    /// Runs the user's SQL, read-only. `start` gets the columns, and returns what `visit` writes each row to.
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
        let (runtime, connection) = self.parts()?;
        functions::allow_only_reading(&mut runtime.block_on(connection.lock_handle())?);
        let run = || {
            let columns = self.columns(sql)?;
            let mut sink = start(columns.clone())?;
            self.each(sqlx::query(AssertSqlSafe(sql)), |row| {
                let same = row
                    .columns()
                    .iter()
                    .map(|column| column.name())
                    .eq(columns.iter().map(String::as_str));
                ensure!(
                    same,
                    "the statements return different columns; run one query at a time"
                );
                visit(&mut sink, values(row)?)
            })?;
            Ok(sink)
        };
        run().map_err(|error: anyhow::Error| match database_error(&error) {
            Some((message, code))
                if matches!(code, ffi::SQLITE_AUTH | ffi::SQLITE_READONLY)
                    || message.starts_with("cannot modify") =>
            {
                anyhow!("`tracker sql` is read-only, and this statement is not a query; use SELECT")
            }
            Some((message, ffi::SQLITE_ERROR | ffi::SQLITE_MISMATCH)) => {
                anyhow!("the query failed: {message}. `tracker sql --help` lists the views")
            }
            _ => error,
        })
    }
}
