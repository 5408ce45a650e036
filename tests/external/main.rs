//! Checks against things outside this project. `.ci/run` installs them and runs these with `cargo test --test external`.
//! Each fails if its subject is missing.

mod filesystems;
mod history;
mod job_lists;
mod kills;
mod misread_files;
mod old_sqlite;
mod orlib;
mod programs;
mod shop_sheets;
mod shops;
mod slurm;
mod solvers;
#[path = "../support/mod.rs"]
mod support;
mod tardiness;
mod week;
