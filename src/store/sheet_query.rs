//! Running a config's `query` over a user's sheets, in a database that exists only in memory.

use std::ffi::c_int;
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use import::{SqlEngine, SqlTable, SqlValue};
use libsqlite3_sys as ffi;
use sqlx::sqlite::{LockedSqliteHandle, SqliteRow};
use sqlx::{AssertSqlSafe, Column, Row, TypeInfo, ValueRef};

use super::sqlite::authoriser;
use super::sqlite::connection::{Connection, Mode};
use super::sqlite::explain::DatabaseError;

const TIME_LIMIT: Duration = Duration::from_secs(10);
/// How many of SQLite's instructions run between two looks at the clock.
const INSTRUCTIONS_PER_CHECK: i32 = 10_000;
/// The longest text that a query may make. No cell of a workbook is longer.
const MAX_VALUE_BYTES: c_int = 1 << 20;
/// SQLite allows 32,766 values in a statement, and 2,000 columns in a table.
const VALUES_PER_INSERT: usize = 4000;

#[derive(Debug)]
pub(crate) struct SheetQueries;

impl SqlEngine for SheetQueries {
    fn query(
        &self,
        tables: &[SqlTable],
        sql: &str,
        visit: &mut dyn FnMut(Vec<SqlValue>) -> Result<()>,
    ) -> Result<()> {
        ensure!(
            !sql.contains('\0'),
            "the query holds a NUL character; remove it"
        );
        run(tables, sql, visit).map_err(|error| explain(error, tables))
    }
}

fn run(
    tables: &[SqlTable],
    sql: &str,
    visit: &mut dyn FnMut(Vec<SqlValue>) -> Result<()>,
) -> Result<()> {
    let mut database = Connection::open(":memory:".as_ref(), Mode::Draft)?;
    database.script("PRAGMA temp_store = MEMORY")?;
    for table in tables {
        load(&mut database, table)?;
    }
    let (runtime, connection) = database.parts()?;
    restrict(&mut runtime.block_on(connection.lock_handle())?);
    let mut header = Vec::new();
    database.each(sqlx::query(AssertSqlSafe(sql)), &mut |row| {
        let names = row
            .columns()
            .iter()
            .map(|it| SqlValue::Text(it.name().into()));
        if header.is_empty() {
            header.extend(names);
            visit(header.clone())?;
        } else {
            ensure!(
                names.eq(header.iter().cloned()),
                "`query` has several statements; write one"
            );
        }
        visit(
            (0..row.len())
                .map(|index| value(row, index))
                .collect::<Result<_>>()?,
        )
    })?;
    ensure!(
        !header.is_empty(),
        "the query returns no rows; check its joins and its WHERE"
    );
    Ok(())
}

fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn load(database: &mut Connection, table: &SqlTable) -> Result<()> {
    let name = identifier(&table.name);
    // Keys match whatever their case, as names do everywhere else in a sheet.
    let columns = table.columns.iter().map(|column| {
        let kind = if column.is_text { "TEXT" } else { "REAL" };
        format!("{} {kind} COLLATE NOCASE", identifier(&column.name))
    });
    let columns: Vec<String> = columns.collect();
    ensure!(
        !columns.is_empty(),
        "table {name} has no header row; add one"
    );
    database.script(&format!("CREATE TABLE {name} ({})", columns.join(", ")))?;
    let one_row = format!("({})", vec!["?"; columns.len()].join(","));
    for rows in table
        .rows
        .chunks((VALUES_PER_INSERT / columns.len()).max(1))
    {
        let sql = format!(
            "INSERT INTO {name} VALUES {}",
            vec![&*one_row; rows.len()].join(",")
        );
        let mut statement = sqlx::query(AssertSqlSafe(sql));
        for value in rows.iter().flatten() {
            statement = match value {
                SqlValue::Null => statement.bind(None::<f64>),
                SqlValue::Real(real) => statement.bind(real),
                SqlValue::Text(text) => statement.bind(text),
            };
        }
        database.execute(statement)?;
    }
    Ok(())
}

/// Makes the connection read-only and short-lived, and makes a misspelt column in double quotes an error.
fn restrict(handle: &mut LockedSqliteHandle<'_>) {
    let database = handle.as_raw_handle().as_ptr();
    // SAFETY: the handle is locked, and this option takes an int and a pointer that may be null.
    unsafe {
        ffi::sqlite3_db_config(
            database,
            ffi::SQLITE_DBCONFIG_DQS_DML,
            0 as c_int,
            null_mut::<c_int>(),
        );
        ffi::sqlite3_limit(database, ffi::SQLITE_LIMIT_LENGTH, MAX_VALUE_BYTES);
    }
    authoriser::allow_only_reading(handle);
    let began = Instant::now();
    handle.set_progress_handler(INSTRUCTIONS_PER_CHECK, move || began.elapsed() < TIME_LIMIT);
}

fn value(row: &SqliteRow, index: usize) -> Result<SqlValue> {
    let raw = row.try_get_raw(index)?;
    Ok(match raw.type_info().name() {
        _ if raw.is_null() => SqlValue::Null,
        "INTEGER" | "REAL" => SqlValue::Real(row.try_get_unchecked(index)?),
        _ => SqlValue::Text(String::from_utf8_lossy(row.try_get_unchecked(index)?).into_owned()),
    })
}

/// Rewords an error of SQLite's as one about the query, and never about a study's file.
fn explain(error: anyhow::Error, tables: &[SqlTable]) -> anyhow::Error {
    let Some(DatabaseError { message, code }) = DatabaseError::behind(&error) else {
        return error;
    };
    let described = tables.iter().map(|table| {
        let columns: Vec<String> = table
            .columns
            .iter()
            .map(|it| identifier(&it.name))
            .collect();
        format!("{} ({})", identifier(&table.name), columns.join(", "))
    });
    match code {
        ffi::SQLITE_INTERRUPT => anyhow!(
            "the query ran past its limit of {} seconds; check that each join has a condition",
            TIME_LIMIT.as_secs()
        ),
        ffi::SQLITE_AUTH => anyhow!("`query` may only read; use SELECT"),
        _ => anyhow!(
            "the query failed: {message}. Its tables are {}",
            import::listed(described)
        ),
    }
}
