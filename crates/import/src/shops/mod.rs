//! Instances of any shop: the field's benchmark files, the JSON form, and sheets of steps.

pub(super) mod adapt;
mod families;
pub(super) mod json;
mod labelled;
mod layouts;
mod lines;
mod outages;
pub(super) mod read;
pub(super) mod steps;
pub(super) mod workplace;
