//! What `solve` prints.

mod costs;
mod data;
mod order;
mod print;
mod slot;

pub(super) use costs::costs_table;
pub(super) use order::order_table;
pub(crate) use print::write;
pub(super) use slot::{Slot, slots};
