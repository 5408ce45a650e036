//! A page's parts, as `templates/page.html` lays them out.

use anyhow::Result;
use askama::Template;

use super::marks::Marks;
use crate::report::table::Table;
use crate::store::Rows;

#[derive(Default)]
pub(crate) struct Figure {
    /// A file name without its extension.
    pub name: String,
    /// The plotting library escapes the text in it.
    pub svg: String,
    pub(crate) title: String,
    pub(crate) caption: String,
    /// The numbers that it draws, where they can be saved beside it.
    pub data: Option<Rows>,
    pub marks: Marks,
}

#[derive(Default)]
pub(crate) struct Section {
    pub heading: &'static str,
    pub points: Vec<String>,
    pub figures: Vec<Figure>,
    pub tables: Vec<Table>,
    /// Whether a long table shows only its title until it is opened.
    pub folds_long_tables: bool,
    /// Whether its tables fill the width of a printed page, in smaller type.
    pub is_work_sheet: bool,
    pub listing: String,
}

impl Section {
    /// This many rows fill about a screen.
    const MAX_OPEN_ROWS: usize = 45;

    fn folds(&self, table: &Table) -> bool {
        self.folds_long_tables && table.rows.len() > Self::MAX_OPEN_ROWS
    }
}

#[derive(Template)]
#[template(path = "page.html")]
pub(crate) struct Page {
    pub(crate) title: String,
    pub(crate) warnings: Vec<String>,
    pub(crate) sections: Vec<Section>,
}

impl Page {
    pub fn html(&self) -> Result<String> {
        Ok(self.render()?)
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.sections.iter().flat_map(|section| &section.figures)
    }
}
