//! The first stage: finding the header, and giving the columns their roles.

pub mod families;
pub mod header;
pub mod history;
pub mod parts;
pub mod roles;
pub mod steps;
pub mod transposed;
pub mod units;
pub mod unused;
pub mod wide;
