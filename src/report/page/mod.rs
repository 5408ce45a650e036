//! HTML pages and their SVG plots.

pub(crate) mod chart;
mod critical_difference;
pub(crate) mod document;
mod findings;
mod gallery;
pub(crate) mod gantt;
mod heat_map;
pub(crate) mod marks;
mod named;
pub(crate) mod pdf;
pub(crate) mod plots;
pub(super) mod points;
mod primal_gap;
mod provenance;
mod ranges;
mod study;

pub(crate) use document::Page;
pub(crate) use gallery::Plots;
pub(crate) use named::{plots_of, report_page};
pub(crate) use study::{digest, study_page};
