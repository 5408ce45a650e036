//! Reading a file's schema, and the schema that tracker itself creates in each format.

use std::path::Path;

use anyhow::Result;
use sqlx::{AssertSqlSafe, FromRow};

use super::migrations::MIGRATOR;
use super::sql_text::quoted;
use crate::store::sqlite::connection::{Connection, Mode};

/// The query for all schema objects in order of creation, so that each comes after those that it depends on.
const OBJECTS: &str = r"
    SELECT type AS kind, name, tbl_name AS owner, sql FROM main.sqlite_schema
    WHERE sql NOTNULL AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY rowid";

/// A table, view, index or trigger.
#[derive(FromRow)]
pub(super) struct Object {
    pub kind: String,
    pub name: String,
    /// The table or view that an index or a trigger is on.
    pub owner: String,
    pub sql: String,
}

impl Object {
    pub fn is_table(&self) -> bool {
        self.kind == "table"
    }

    pub fn is_view(&self) -> bool {
        self.kind == "view"
    }

    pub fn is_trigger(&self) -> bool {
        self.kind == "trigger"
    }

    /// Returns whether two objects' names conflict. Triggers have their own namespace, and the other kinds share
    /// one.
    pub fn clashes_with(&self, other: &Self) -> bool {
        self.name.eq_ignore_ascii_case(&other.name) && self.is_trigger() == other.is_trigger()
    }

    pub fn drop_from(&self, sql: &mut Connection) -> Result<()> {
        sql.script(&format!(
            "DROP {} IF EXISTS main.{}",
            self.kind,
            quoted(&self.name)
        ))
    }
}

#[derive(FromRow)]
pub(crate) struct SchemaColumn {
    /// The column's index in its table, from 0.
    pub place: u32,
    pub name: String,
    pub is_key: bool,
    pub is_generated: bool,
}

pub(super) fn objects(sql: &mut Connection) -> Result<Vec<Object>> {
    sql.all(sqlx::query(OBJECTS))
}

pub(crate) fn columns(sql: &mut Connection, table: &str) -> Result<Vec<SchemaColumn>> {
    let columns = sqlx::query(
        "SELECT cid AS place, name, pk > 0 AS is_key, hidden > 0 AS is_generated
         FROM pragma_table_xinfo(?, 'main') ORDER BY cid",
    );
    sql.all(columns.bind(table))
}

/// An empty in-memory study of one format, whose schema has only what tracker creates.
pub(super) struct EmptyStudy {
    pub sql: Connection,
    pub objects: Vec<Object>,
}

impl EmptyStudy {
    pub fn of_format(format: usize) -> Result<Self> {
        let mut sql = Connection::open(Path::new(":memory:"), Mode::Draft)?;
        for migration in MIGRATOR.iter().take(format) {
            sql.script(migration.sql.as_str())?;
        }
        let objects = objects(&mut sql)?;
        Ok(Self { sql, objects })
    }

    pub fn has_name_of(&self, object: &Object) -> bool {
        self.objects.iter().any(|own| own.clashes_with(object))
    }

    /// Returns whether a column of this name can be added to a table without a duplicate or an ambiguous name in any
    /// view.
    pub fn has_room_for(&mut self, table: &str, column: &str) -> Result<bool> {
        self.sql.script("BEGIN")?;
        let addition = format!(
            "ALTER TABLE {} ADD COLUMN {}",
            quoted(table),
            quoted(column)
        );
        let mut views = self.objects.iter().filter(|object| object.is_view());
        let has_room = self.sql.script(&addition).is_ok()
            && views.all(|view| {
                let query = format!("SELECT 1 FROM {} LIMIT 0", quoted(&view.name));
                self.sql.execute(sqlx::query(AssertSqlSafe(query))).is_ok()
            });
        self.sql.script("ROLLBACK")?;
        Ok(has_room)
    }
}
