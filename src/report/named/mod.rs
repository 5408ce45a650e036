//! The named reports. Each consists of a query, the statistics that SQL cannot compute, and its tables.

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
