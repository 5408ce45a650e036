//! Instances of any shop: the field's benchmark files, the JSON form, and sheets of steps.

pub(super) mod adapt;
pub(super) mod json;
mod labelled;
mod layouts;
mod lines;
pub(super) mod read;
pub(super) mod steps;
