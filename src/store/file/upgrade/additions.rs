//! Carrying what users have added to a study through an upgrade.
//!
//! Their views, indexes, triggers and columns are taken out, so that the migrations meet only the
//! schema that they were written for, and are put back afterwards. Their tables stay in place.
//! Whatever has a name that the new format needs is first given another.

use anyhow::{Context, Result};

use super::migrations::MIGRATOR;
use super::schema::{EmptyStudy, Object, SchemaColumn, columns, objects};
use super::sql_text::{definitions, quoted, with_name, with_owner};
use crate::store::sqlite::connection::Connection;

/// The user's own schema objects and columns, while they are removed from a study during its upgrade.
pub(super) struct Additions {
    /// The views, indexes and triggers.
    objects: Vec<Object>,
    columns: Vec<SavedColumns>,
    /// A message for each object or column that had to be renamed.
    renamings: Vec<String>,
}

/// The user's columns in one of tracker's tables.
struct SavedColumns {
    table: String,
    definitions: Vec<String>,
    /// The quoted names of the primary key's columns. `filled` has those of the user's columns that are not
    /// generated.
    key: Vec<String>,
    filled: Vec<String>,
}

impl Additions {
    pub fn remove(sql: &mut Connection, old_format: usize) -> Result<Self> {
        let mut old = EmptyStudy::of_format(old_format)?;
        let mut new = EmptyStudy::of_format(MIGRATOR.iter().len())?;

        // With this pragma, a view or trigger that no longer works does not stop ALTER TABLE.
        sql.script("PRAGMA writable_schema = ON")?;
        let mut renamings = rename_objects(sql, &old, &new)?;
        renamings.extend(rename_columns(sql, &mut old, &mut new)?);

        let mut objects = users_objects(sql, &old)?;
        objects.retain(|object| !object.is_table());
        // The indexes of their own tables are in nobody's way, and may be slow to build.
        objects.retain(|object| object.kind != "index" || is_trackers(&old, &object.owner));
        for object in objects.iter().rev() {
            object.drop_from(sql)?;
        }

        let mut columns = Vec::new();
        for table in tables_of(&old) {
            columns.extend(SavedColumns::remove(sql, &mut old, table)?);
        }
        sql.script("PRAGMA writable_schema = OFF")?;

        Ok(Self {
            objects,
            columns,
            renamings,
        })
    }

    /// Restores the user's additions, and returns a message for each that was renamed.
    pub fn restore(self, sql: &mut Connection) -> Result<Vec<String>> {
        for columns in &self.columns {
            columns.restore(sql)?;
        }

        // A trigger may be on a view.
        let (triggers, others): (Vec<_>, Vec<_>) =
            self.objects.iter().partition(|object| object.is_trigger());
        for object in others.into_iter().chain(triggers) {
            sql.script(&object.sql)
                .with_context(|| format!("cannot keep your {} {}", object.kind, object.name))?;
        }
        Ok(self.renamings)
    }
}

fn is_trackers(format: &EmptyStudy, name: &str) -> bool {
    let mut objects = format.objects.iter();
    objects.any(|object| object.name.eq_ignore_ascii_case(name))
}

fn tables_of(format: &EmptyStudy) -> Vec<String> {
    let tables = format.objects.iter().filter(|object| object.is_table());
    tables.map(|table| table.name.clone()).collect()
}

fn users_objects(sql: &mut Connection, old: &EmptyStudy) -> Result<Vec<Object>> {
    let mut objects = objects(sql)?;
    objects.retain(|object| !old.has_name_of(object));
    Ok(objects)
}

fn users_columns(
    sql: &mut Connection,
    old: &mut EmptyStudy,
    table: &str,
) -> Result<Vec<SchemaColumn>> {
    let trackers = columns(&mut old.sql, table)?;
    let mut found = columns(sql, table)?;
    found.retain(|column| !has_column(&trackers, &column.name));
    Ok(found)
}

fn has_column(columns: &[SchemaColumn], name: &str) -> bool {
    let mut columns = columns.iter();
    columns.any(|column| column.name.eq_ignore_ascii_case(name))
}

/// The first of `my_NAME`, `my_my_NAME` and so on that is free.
fn free_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut free = format!("my_{name}");
    while is_taken(&free) {
        free.insert_str(0, "my_");
    }
    free
}

fn rename_objects(sql: &mut Connection, old: &EmptyStudy, new: &EmptyStudy) -> Result<Vec<String>> {
    let mut renamings = Vec::new();
    // Each renaming may rewrite other objects, so the schema is read again.
    loop {
        let own = users_objects(sql, old)?;
        let Some(object) = own.iter().find(|object| new.has_name_of(object)) else {
            return Ok(renamings);
        };
        let is_taken = |name: &str| own.iter().any(|it| it.name.eq_ignore_ascii_case(name));
        let name = free_name(&object.name, is_taken);

        if object.is_table() {
            rename_table(sql, &object.name, &name)?;
        } else if object.is_view() {
            rename_view(sql, object, &name, &own)?;
        } else {
            object.drop_from(sql)?;
            sql.script(&with_name(&object.sql, &name))?;
        }
        renamings.push(format!(
            "Your {} {} is now named {name}, since tracker needs that name.",
            object.kind, object.name
        ));
    }
}

/// Renames a table. SQLite also rewrites the views, triggers and foreign keys that refer to it.
fn rename_table(sql: &mut Connection, old: &str, new: &str) -> Result<()> {
    sql.script(&format!(
        "ALTER TABLE main.{} RENAME TO {}",
        quoted(old),
        quoted(new)
    ))
}

/// Renames a view and the references to it. SQLite can rename only tables, so a stand-in table is renamed in its
/// place.
fn rename_view(sql: &mut Connection, view: &Object, name: &str, own: &[Object]) -> Result<()> {
    let is_on_view = |it: &&Object| it.is_trigger() && it.owner.eq_ignore_ascii_case(&view.name);
    let names = columns(sql, &view.name).unwrap_or_default();
    let mut names: Vec<String> = names.iter().map(|column| quoted(&column.name)).collect();
    // A view that no longer works has no columns, and a table needs one.
    if names.is_empty() {
        names.push("none".into());
    }

    view.drop_from(sql)?;
    sql.script(&format!(
        "CREATE TABLE {} ({})",
        quoted(&view.name),
        names.join(", ")
    ))?;
    rename_table(sql, &view.name, name)?;
    sql.script(&format!("DROP TABLE main.{}", quoted(name)))?;

    sql.script(&with_name(&view.sql, name))?;
    for trigger in own.iter().filter(is_on_view) {
        sql.script(&with_owner(&trigger.sql, name))?;
    }
    Ok(())
}

fn rename_columns(
    sql: &mut Connection,
    old: &mut EmptyStudy,
    new: &mut EmptyStudy,
) -> Result<Vec<String>> {
    let mut renamings = Vec::new();
    for table in tables_of(old) {
        for SchemaColumn { name, .. } in users_columns(sql, old, &table)? {
            if new.has_room_for(&table, &name)? {
                continue;
            }

            let present = columns(sql, &table)?;
            let free = free_name(&name, |name| has_column(&present, name));
            sql.script(&format!(
                "ALTER TABLE main.{} RENAME COLUMN {} TO {}",
                quoted(&table),
                quoted(&name),
                quoted(&free)
            ))?;
            renamings.push(format!(
                "Your column {name} of {table} is now named {free}, since tracker needs that name."
            ));
        }
    }
    Ok(renamings)
}

impl SavedColumns {
    /// Moves the user's columns to a temporary table. `None` if there are none.
    fn remove(sql: &mut Connection, old: &mut EmptyStudy, table: String) -> Result<Option<Self>> {
        let own = users_columns(sql, old, &table)?;
        if own.is_empty() {
            return Ok(None);
        }

        let statement = sqlx::query("SELECT sql FROM main.sqlite_schema WHERE name = ?");
        let all_definitions = definitions(&sql.value::<String>(statement.bind(&table))?);
        let definition =
            |column: &SchemaColumn| all_definitions.get(column.place as usize).cloned();
        let name = |column: &SchemaColumn| quoted(&column.name);
        let trackers = columns(&mut old.sql, &table)?;
        let saved = Self {
            definitions: own.iter().filter_map(definition).collect(),
            key: trackers.iter().filter(|it| it.is_key).map(name).collect(),
            filled: own.iter().filter(|it| !it.is_generated).map(name).collect(),
            table,
        };

        let table = &saved.table;
        let kept = [&saved.key[..], &saved.filled].concat().join(", ");
        sql.script(&format!(
            "CREATE TEMP TABLE saved_{table} AS SELECT {kept} FROM main.{table}"
        ))?;
        for column in own.iter().rev() {
            sql.script(&format!(
                "ALTER TABLE main.{table} DROP COLUMN {}",
                name(column)
            ))?;
        }
        Ok(Some(saved))
    }

    fn restore(&self, sql: &mut Connection) -> Result<()> {
        let table = &self.table;
        for definition in &self.definitions {
            sql.script(&format!("ALTER TABLE main.{table} ADD COLUMN {definition}"))?;
        }

        let pair = |prefix: &str, name: &String| format!("{prefix}{name} = saved.{name}");
        let values: Vec<String> = self.filled.iter().map(|name| pair("", name)).collect();
        let same_row: Vec<String> = self.key.iter().map(|name| pair("live.", name)).collect();
        if !values.is_empty() {
            sql.script(&format!(
                "UPDATE main.{table} AS live SET {} FROM temp.saved_{table} AS saved WHERE {}",
                values.join(", "),
                same_row.join(" AND ")
            ))?;
        }
        sql.script(&format!("DROP TABLE temp.saved_{table}"))
    }
}
