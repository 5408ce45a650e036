//! Comparing, checking out, exporting and renaming the versions of solvers.

pub(crate) mod changes;
pub(crate) mod checkout;
pub(crate) mod comparison;
pub(crate) mod exported;
pub(crate) mod rename;
