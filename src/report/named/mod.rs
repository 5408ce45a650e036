//! The named reports. Each is a query, the statistics that SQL cannot do, and tables for people.

pub(super) mod cells;
pub(super) mod compare;
mod definition;
pub(super) mod layout;
pub(super) mod maxima;
mod metrics;
pub(super) mod quality;
pub(super) mod ranks;
pub(super) mod risk;
pub(super) mod stability;
pub(super) mod timing;

pub(super) use definition::Report;

pub(crate) static REPORTS: [&Report; 9] = [
    &stability::REPORT,
    &maxima::REPORT,
    &cells::REPORT,
    &compare::REPORT,
    &ranks::REPORT,
    &quality::REPORT,
    &risk::REPORT,
    &timing::REPORT,
    &metrics::REPORT,
];
