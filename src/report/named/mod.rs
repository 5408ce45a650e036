//! The named reports. Each is a query, the statistics that SQL cannot do, and tables for people.

pub(crate) mod cells;
pub(crate) mod compare;
mod definition;
pub(crate) mod layout;
pub(crate) mod maxima;
mod metrics;
pub(crate) mod parameters;
pub(crate) mod quality;
pub(crate) mod ranks;
pub(crate) mod risk;
pub(crate) mod stability;
pub(crate) mod sweep;
pub(crate) mod timing;
pub(crate) mod tuning;

pub(crate) use definition::Report;

pub(crate) static REPORTS: [&Report; 12] = [
    &stability::REPORT,
    &maxima::REPORT,
    &cells::REPORT,
    &compare::REPORT,
    &ranks::REPORT,
    &quality::REPORT,
    &risk::REPORT,
    &sweep::REPORT,
    &parameters::REPORT,
    &tuning::REPORT,
    &timing::REPORT,
    &metrics::REPORT,
];
