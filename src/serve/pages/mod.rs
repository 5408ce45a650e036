//! The views, each of which reads the study and says what its page holds.

mod console;
mod context;
mod download;
mod drill;
mod filters;
mod overview;
mod reports;
mod routes;
mod solvers;

pub(super) use routes::answer;
