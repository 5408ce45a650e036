//! What `solve` prints, and the workbook that it writes.

mod cells;
mod changes;
mod costs;
mod data;
mod order;
mod planned_step;
mod print;
mod shop;
pub(crate) mod summary;
mod totals;
mod workbook;

pub(crate) use changes::{about_changes, changes_table};
pub(crate) use costs::costs_table;
pub(crate) use order::order_table;
pub(crate) use planned_step::{AT_RISK, PlannedStep, by_machine, planned_steps};
pub(crate) use print::write;
pub(crate) use shop::{Room, ShopTables};
pub(crate) use summary::{about_giving_up, about_rows, assumed_calendar, summary};
pub(crate) use workbook::workbook;
