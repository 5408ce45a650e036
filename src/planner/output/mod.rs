//! What `solve` prints, and the workbook that it writes.

mod cells;
mod changes;
mod costs;
mod data;
mod order;
mod print;
mod shop;
mod slot;
pub(crate) mod summary;
mod totals;
mod workbook;

pub(crate) use changes::{about_changes, changes_table};
pub(crate) use costs::costs_table;
pub(crate) use order::order_table;
pub(crate) use print::write;
pub(crate) use shop::{Room, ShopTables};
pub(crate) use slot::{AT_RISK, Slot, by_machine, slots};
pub(crate) use summary::{about_giving_up, about_rows, assumed_calendar, summary};
pub(crate) use workbook::workbook;
