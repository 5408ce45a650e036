//! The interface through which the importer runs a config's `query`.

use std::fmt::Debug;

use anyhow::Result;

#[derive(Clone, Debug, PartialEq)]
pub enum SqlValue {
    Null,
    Real(f64),
    Text(String),
}

#[derive(Debug)]
pub struct SqlColumn {
    pub name: String,
    /// Whether the column holds identifiers, which must stay text even where they look like numbers.
    pub is_text: bool,
}

#[derive(Debug, Default)]
pub struct SqlTable {
    pub name: String,
    pub columns: Vec<SqlColumn>,
    pub rows: Vec<Vec<SqlValue>>,
}

pub trait SqlEngine: Debug + Sync + std::panic::RefUnwindSafe {
    /// Runs one read-only query over the tables, and passes `visit` the column names and then each row.
    fn query(
        &self,
        tables: &[SqlTable],
        sql: &str,
        visit: &mut dyn FnMut(Vec<SqlValue>) -> Result<()>,
    ) -> Result<()>;
}
