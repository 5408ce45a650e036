//! The makespan of job shops and flexible shops with no set-ups or outages: tabu search on the
//! critical path, among a few good schedules that are blended with each other.

mod graph;
mod neighbours;
pub(super) mod population;
mod tabu;
