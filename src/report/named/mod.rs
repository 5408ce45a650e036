//! The named reports. Each is a query, the statistics that SQL cannot do, and tables for people.

pub(crate) mod cells;
pub(crate) mod compare;
mod definition;
pub(crate) mod instances;
pub(crate) mod layout;
mod list;
pub(crate) mod maxima;
pub(crate) mod metrics;
pub(crate) mod parameters;
pub(crate) mod quality;
pub(crate) mod ranks;
pub(crate) mod risk;
pub(crate) mod stability;
pub(crate) mod sweep;
pub(crate) mod timing;
pub(crate) mod tuning;

pub(crate) use definition::Report;
pub(crate) use list::REPORTS;
