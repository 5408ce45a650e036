//! The machines that each row may run on.

mod cell;
mod choices;
mod column;
mod other_choices;

pub use column::settle;
