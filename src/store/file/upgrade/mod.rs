//! Bringing a study of an older format to the present one, with the user's additions.

mod additions;
mod late_jobs;
mod migrations;
mod schema;
pub(crate) mod sql_text;
pub(crate) mod staging;
