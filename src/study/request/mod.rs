//! Reading a study file and command-line flags into a request for `generate`.

mod best_known;
pub(crate) mod combined;
pub(crate) mod design;
mod grid;
mod inline;
pub(crate) mod keys;
mod list_length;
pub(crate) mod noises;
pub(crate) mod sets;
mod solver_table;
pub(crate) mod solvers;
mod space;
mod toml_file;
mod wording;
