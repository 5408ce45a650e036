//! Dispatching rules. Ties go to the least job, and then to the least machine.

pub(crate) mod sorting;
