//! Working with the versions that a study holds.

pub(crate) mod changes;
pub(crate) mod checkout;
pub(crate) mod comparison;
pub(crate) mod exported;
pub(crate) mod rename;
