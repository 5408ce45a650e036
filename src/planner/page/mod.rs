//! The page of a plan, with its Gantt charts.

mod bands;
mod gantt;
mod lanes;
mod strips;
pub(crate) mod work_sheet;
