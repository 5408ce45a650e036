//! From a study file and flags to what `generate` is asked for.

mod best_known;
pub(crate) mod combined;
pub(crate) mod design;
mod grid;
mod inline;
pub(crate) mod keys;
mod list_length;
pub(crate) mod noises;
pub(crate) mod sets;
pub(crate) mod solvers;
mod space;
mod toml_file;
mod wording;
