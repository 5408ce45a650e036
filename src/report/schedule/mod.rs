//! What `solve` prints, and the workbook that it writes.

mod cells;
mod costs;
mod data;
mod order;
mod print;
mod shop;
mod slot;
mod summary;
mod workbook;

pub(super) use costs::costs_table;
pub(super) use order::order_table;
pub(crate) use print::write;
pub(super) use shop::{Room, ShopTables};
pub(super) use slot::{AT_RISK, Slot, by_machine, slots};
pub(super) use summary::{about_giving_up, assumed_calendar, summary};
pub(crate) use workbook::workbook;
