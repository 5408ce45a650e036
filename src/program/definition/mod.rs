//! The settings that define a user's program in a study file.

mod benchmark;
pub(super) mod file_tree;
pub(super) mod layout;
pub(crate) mod limits;
mod named_files;
pub(crate) mod pattern;
pub(crate) mod settings;
pub(crate) mod template;
