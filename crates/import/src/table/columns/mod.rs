//! Finding the header, and the layouts that are rewritten before they are read.

pub mod header;
pub mod history;
pub mod transposed;
pub mod wide;
