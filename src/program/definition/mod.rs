//! What the study file says of a user's program.

mod benchmark;
pub(super) mod file_tree;
pub(super) mod layout;
pub(crate) mod limits;
mod named_files;
pub(crate) mod pattern;
pub(crate) mod settings;
pub(crate) mod template;
