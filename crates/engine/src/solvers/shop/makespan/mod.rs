//! Minimises the makespan of job shops and flexible shops without set-ups or outages, by tabu search on the
//! critical path with path relinking among a few good schedules (after Peng, Lü and Cheng 2015).

mod graph;
mod neighbours;
mod population;
mod snapshot;
mod tabu;

pub(super) use population::{improve, serves};
