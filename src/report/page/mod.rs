//! Self-contained HTML pages, with SVG plots and no scripts.

pub(crate) mod chart;
mod critical_difference;
pub(crate) mod document;
mod findings;
mod gallery;
mod heat_map;
pub(crate) mod pdf;
pub(crate) mod plots;
mod points;
mod primal_gap;
mod provenance;
mod risk;
mod study;
mod tuning;

pub(crate) use document::Page;
pub(crate) use study::study_page;
pub(crate) mod gantt;
