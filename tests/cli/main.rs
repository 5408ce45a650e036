//! The binary, driven as a user drives it.

mod anytime;
mod bad_input;
mod benchmarks;
mod claims;
mod commands;
mod durability;
mod fair_figures;
mod format2;
mod history;
mod importing;
mod layers;
mod limits;
mod one_file;
mod other_clients;
mod own_answers;
mod parts;
mod pinned;
mod planning;
mod programs;
mod reports;
mod round_trip;
mod shards;
mod shops;
mod solve;
mod solver_files;
mod sql;
mod supervision;
#[path = "../support/mod.rs"]
mod support;
mod tardiness;
mod upgrades;
mod verify;
mod week;
