//! The dashboard's pages. Each reads the study and returns its content as a `View`.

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
