//! The binary, driven as a user drives it.

mod bad_input;
mod claims;
mod commands;
mod durability;
mod history;
mod importing;
mod one_file;
mod planning;
mod reports;
mod round_trip;
mod shards;
mod solve;
mod solver_files;
mod sql;
mod supervision;
#[path = "../support/mod.rs"]
mod support;
mod tardiness;
mod upgrades;
mod verify;
