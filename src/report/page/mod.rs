//! Self-contained HTML pages, with SVG plots and no scripts.

mod bands;
mod calibration;
mod chart;
mod critical_difference;
mod document;
mod findings;
mod gallery;
mod gantt;
mod heat_map;
mod lanes;
mod plots;
mod primal_gap;
mod provenance;
mod risk;
mod schedule;
mod strips;
mod study;

pub(crate) use calibration::calibration_page;
pub(crate) use document::Page;
pub(crate) use schedule::schedule_page;
pub(crate) use study::study_page;
