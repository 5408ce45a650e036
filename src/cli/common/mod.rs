//! What several commands share: flags, output, signals and progress.

pub(crate) mod console;
pub(crate) mod failures;
pub(crate) mod flags;
pub(crate) mod output;
pub(crate) mod settings;
pub(crate) mod shop;
mod signals;
pub(crate) mod spinner;
pub(crate) mod spread;
