//! A search over the jobs' priorities, for due dates in a large shop.
//!
//! Each job in turn puts its steps into the first gaps that hold them, so no job ever delays one before it. A move shifts
//! a whole job, and under `late` a job that would miss its date makes way at once. Moves of single steps take far longer
//! to find either.

mod gaps;
mod search;

pub use search::PackingSearch;
