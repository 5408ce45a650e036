//! The first stage: finding the header, and giving the columns their roles.

pub(crate) mod families;
pub(crate) mod header;
pub(crate) mod history;
pub(crate) mod parts;
pub(crate) mod roles;
pub(crate) mod steps;
pub(crate) mod transposed;
pub(crate) mod units;
pub(crate) mod unused;
pub(crate) mod wide;
