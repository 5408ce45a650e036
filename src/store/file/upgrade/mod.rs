//! Bringing a study of an older format to the present one, with the user's additions.

mod additions;
mod migrations;
mod old_costs;
mod old_grids;
mod schema;
pub(crate) mod sql_text;
pub(crate) mod staging;
