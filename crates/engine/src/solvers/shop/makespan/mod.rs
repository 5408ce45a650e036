//! The makespan of job shops and flexible shops with no set-ups or outages: tabu search on the
//! critical path, among a few good schedules that are blended with each other.

mod graph;
mod neighbours;
mod population;
mod snapshot;
mod tabu;

pub(super) use population::{improve, serves};
