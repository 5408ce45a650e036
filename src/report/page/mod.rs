//! Self-contained HTML pages, with SVG plots and no scripts.

mod chart;
mod findings;
mod gantt;
mod heat_map;
mod plots;
mod study;

use anyhow::Result;
use askama::Template;
pub(crate) use gantt::schedule_page;
pub(crate) use study::study_page;

use super::Table;

pub(crate) struct Figure {
    /// A file name without its extension.
    pub name: String,
    /// The plotting library escapes the text in it.
    pub svg: String,
    title: String,
    caption: String,
}

#[derive(Default)]
struct Section {
    heading: &'static str,
    points: Vec<String>,
    figures: Vec<Figure>,
    tables: Vec<Table>,
    listing: String,
}

#[derive(Template)]
#[template(path = "page.html")]
pub(crate) struct Page {
    title: String,
    warnings: Vec<String>,
    sections: Vec<Section>,
}

impl Page {
    pub fn html(&self) -> Result<String> {
        Ok(self.render()?)
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.sections.iter().flat_map(|section| &section.figures)
    }
}
