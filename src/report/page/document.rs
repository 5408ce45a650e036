//! The model of a page, which static pages and the dashboard share. `templates/content` lays it out,
//! and escapes all text except a plot's SVG.

use std::sync::Arc;

use anyhow::Result;
use askama::Template;

use super::marks::Marks;
use crate::host::printable;
use crate::report::drill::DrillTarget;
use crate::report::table::{Table, TableCell};
use crate::store::Rows;

/// The most rows of a table that the dashboard shows, since a browser is slow with more.
pub(crate) const MAX_DASHBOARD_ROWS: usize = 2000;
/// The dashboard gives a table a search box if it has more rows than this.
const MAX_ROWS_WITHOUT_SEARCH: usize = 20;
/// The most rows that a foldable table shows without being opened. They fill about one screen.
const MAX_UNFOLDED_ROWS: usize = 45;

/// One block of a page.
pub(crate) enum Content {
    Heading(&'static str),
    Warning(String),
    /// The message of a failed run. It is shown verbatim, since a user's program may have written it.
    Message(String),
    Error(String),
    Note(String),
    /// A bulleted list of sentences.
    Points(Vec<String>),
    Facts(Vec<Fact>),
    Links(Vec<Link>),
    Table(PageTable),
    Figures(Vec<Figure>, Source),
    /// Preformatted text.
    Listing(String),
    /// A placeholder that says why there is nothing to show, with the command that produces results.
    Empty {
        text: String,
        command: String,
    },
    /// The form of the SQL console, with a link to each database view and the names of its columns.
    Console {
        query: String,
        views: Vec<(Link, String)>,
    },
}

/// A plot, with its title and caption.
#[derive(Default)]
pub(crate) struct Figure {
    /// The file name under which the plot is saved, without an extension.
    pub name: String,
    /// The drawing. The plotting library has escaped the text in it.
    pub svg: String,
    pub(crate) title: String,
    pub(crate) caption: String,
    /// The plotted numbers, if they can be saved as CSV beside the plot.
    pub data: Option<Rows>,
    pub marks: Marks,
}

impl Figure {
    /// Creates a figure that has no drawing yet.
    pub fn new(
        name: impl Into<String>,
        title: impl Into<String>,
        caption: impl Into<String>,
    ) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            caption: caption.into(),
            ..Self::default()
        }
    }
}

/// How a static page lays out a table.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum TableStyle {
    #[default]
    Plain,
    /// A long table shows only its title until the reader opens it.
    Folded,
    /// The table fills the width of a printed page, in smaller type.
    WorkSheet,
}

#[derive(Default)]
pub(crate) struct PageTable {
    pub table: Table,
    pub style: TableStyle,
    /// The rows at full precision, for the dashboard's CSV download.
    pub data: Option<Arc<Rows>>,
    pub source: Source,
}

/// How a reader of the dashboard can get a table or plots as files. Static pages leave it empty.
#[derive(Default)]
pub(crate) struct Source {
    /// The command that gives the same output.
    pub command: String,
    /// The number of the table, or of the first plot, in the page's download addresses.
    pub item: usize,
}

/// A labelled value, such as a run's cost.
pub(crate) struct Fact {
    pub label: &'static str,
    pub value: String,
}

impl Fact {
    pub fn new(label: &'static str, value: impl ToString) -> Self {
        let value = value.to_string();
        Self { label, value }
    }
}

pub(crate) struct Link {
    pub text: String,
    pub href: String,
    pub is_current: bool,
}

impl Link {
    pub fn new(text: impl Into<String>, href: impl ToString) -> Self {
        Self {
            text: text.into(),
            href: href.to_string(),
            is_current: false,
        }
    }
}

/// The addresses that tables and plots link to in the dashboard. Each is relative to the server's root.
pub(crate) trait Links {
    fn target_href(&self, target: &DrillTarget) -> String;
    fn cell_href(&self, cell: &TableCell, header: &str) -> Option<String>;
    /// Returns the CSS colour of the solver that a cell names, if it names one.
    fn solver_colour(&self, cell: &TableCell, header: &str) -> Option<String>;
    /// Returns the address that downloads a table or a plot, once a format is appended to it.
    fn download_href(&self, item: usize) -> String;
}

/// Displays blocks of content as HTML.
#[derive(Template, Default)]
#[template(path = "content/blocks.html")]
pub(crate) struct ContentHtml<'a> {
    pub contents: &'a [Content],
    /// The dashboard's secret path, which goes before every address.
    pub root: &'a str,
    /// The dashboard's links. A static page has none, and so has no controls either.
    pub links: Option<&'a dyn Links>,
}

/// A self-contained HTML page with no scripts.
#[derive(Template)]
#[template(path = "page.html")]
pub(crate) struct Page {
    title: String,
    warnings: Vec<String>,
    pub contents: Vec<Content>,
}

impl Page {
    pub fn new(title: String, warnings: Vec<String>) -> Self {
        Self {
            title,
            warnings,
            contents: Vec::new(),
        }
    }

    pub fn add_heading(&mut self, text: &'static str) {
        self.contents.push(Content::Heading(text));
    }

    pub fn add_points(&mut self, points: Vec<String>) {
        self.contents.push(Content::Points(points));
    }

    pub fn add_figures(&mut self, figures: Vec<Figure>) {
        let figures = Content::Figures(figures, Source::default());
        self.contents.push(figures);
    }

    pub fn add_tables(&mut self, tables: impl IntoIterator<Item = Table>, style: TableStyle) {
        for table in tables {
            self.contents.push(Content::Table(PageTable {
                table,
                style,
                ..PageTable::default()
            }));
        }
    }

    pub fn html(&self) -> Result<String> {
        Ok(self.render()?)
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.contents.iter().flat_map(|content| match content {
            Content::Figures(figures, _) => &figures[..],
            _ => &[],
        })
    }

    fn headings(&self) -> Vec<&str> {
        let heading = |content: &Content| match content {
            Content::Heading(text) => Some(*text),
            _ => None,
        };
        self.contents.iter().filter_map(heading).collect()
    }

    fn body(&self) -> ContentHtml<'_> {
        ContentHtml {
            contents: &self.contents,
            ..ContentHtml::default()
        }
    }
}

/// Returns the `id` of the heading with this text.
fn anchor(heading: &str) -> String {
    format!("part-{}", heading.to_lowercase().replace(' ', "-"))
}

fn css_class(cell: &TableCell) -> &'static str {
    match (cell.is_number, cell.is_best) {
        (true, true) => "number best",
        (true, false) => "number",
        (false, true) => "best",
        (false, false) if cell.is_date => "date",
        (false, false) => "",
    }
}

/// Splits a message at its backticks, so that the parts at odd indices can be set as code.
/// The message stays whole if the backticks may belong to a name that the user chose.
pub(crate) fn split_code(text: &str) -> Vec<&str> {
    let parts: Vec<&str> = text.split('`').collect();
    let is_plain = |c: char| c.is_ascii_alphanumeric() || " -_".contains(c);
    let is_code = |part: &&str| !part.is_empty() && part.chars().all(is_plain);
    match parts.len() % 2 == 1 && parts.iter().skip(1).step_by(2).all(is_code) {
        true => parts,
        false => vec![text],
    }
}
