//! Exporting a study, as a study file or as a file for each instance.

pub(crate) mod instances;
pub(crate) mod study_file;
