//! A view's parts, as the templates in `templates/dashboard` lay them out. They escape all text but a plot's SVG.

use std::rc::Rc;

use askama::Template;

use crate::report::Table;
use crate::report::one_run::Fact;
use crate::report::page::marks::PlotMark;
use crate::store::Rows;

pub(super) struct Link {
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

#[derive(Default)]
pub(super) struct ShownCell {
    pub text: String,
    pub class: &'static str,
    pub href: Option<String>,
    /// The colour of the solver that the cell names.
    pub colour: Option<String>,
    /// How full its progress bar is, from 0 to 1.
    pub bar: Option<f64>,
}

pub(super) struct ShownTable {
    pub table: Table,
    pub rows: Vec<Vec<ShownCell>>,
    /// What its command prints as CSV, where it has rows at full precision.
    pub data: Option<Rc<Rows>>,
    pub command: String,
    /// Its address as a download, less the format at its end.
    pub download: String,
}

impl ShownTable {
    /// A table with more rows than this has a box to search them.
    const MAX_ROWS_WITHOUT_SEARCH: usize = 20;

    fn is_long(&self) -> bool {
        self.rows.len() > Self::MAX_ROWS_WITHOUT_SEARCH
    }
}

pub(super) struct ShownMark {
    pub mark: PlotMark,
    pub href: Option<String>,
}

pub(super) struct ShownFigure {
    pub name: String,
    pub title: String,
    pub caption: String,
    pub svg: String,
    pub marks: Vec<ShownMark>,
    pub command: String,
    pub download: String,
}

impl ShownFigure {
    /// The marks go inside the drawing, before its end.
    fn open_svg(&self) -> &str {
        self.svg.trim_end().trim_end_matches("</svg>")
    }
}

pub(super) struct ViewColumns {
    pub name: String,
    pub columns: String,
    pub href: String,
}

pub(super) enum Content {
    Heading(&'static str),
    Warning(String),
    /// Why a run failed, in words that may be its program's.
    Message(String),
    Error(String),
    Note(String),
    Findings(Vec<String>),
    Facts(Vec<Fact>),
    Links(Vec<Link>),
    Table(ShownTable),
    Figures(Vec<ShownFigure>),
    Listing(String),
    /// Why there is nothing to see, and the command that changes that.
    Empty {
        text: String,
        command: String,
    },
    Console {
        query: String,
        views: Vec<ViewColumns>,
    },
}

/// A stretch of a page that is replaced as a whole when the study changes.
pub(super) struct PagePart {
    pub id: &'static str,
    /// The address of a page that has the part. An empty one stands for a part that is never replaced.
    pub source: String,
    pub contents: Vec<Content>,
}

pub(super) struct FieldOption {
    pub value: String,
    pub label: String,
    pub is_chosen: bool,
}

pub(super) struct FilterField {
    pub key: &'static str,
    pub label: &'static str,
    /// Whether several of its options can be chosen, and none means all.
    pub is_multiple: bool,
    pub options: Vec<FieldOption>,
}

impl FilterField {
    fn summary(&self) -> String {
        let chosen: Vec<_> = self.options.iter().filter(|it| it.is_chosen).collect();
        match chosen[..] {
            [] => "all".into(),
            [only] => only.label.clone(),
            _ => format!("{} chosen", chosen.len()),
        }
    }
}

#[derive(Default)]
pub(super) struct FilterForm {
    pub action: String,
    pub fields: Vec<FilterField>,
    /// The parameters that say what the page is about, with their values.
    pub fixed: Vec<(&'static str, String)>,
    /// The page without its filters, if it has any.
    pub cleared: Option<String>,
}

#[derive(Template, Default)]
#[template(path = "dashboard/view.html")]
pub(super) struct View {
    /// The secret path that the templates put before every address.
    pub root: String,
    pub study: String,
    pub state: String,
    pub sections: Vec<Link>,
    pub breadcrumbs: Vec<Link>,
    pub title: String,
    pub about: String,
    pub tabs: Vec<Link>,
    pub form: FilterForm,
    pub parts: Vec<PagePart>,
}

/// A stretch of a sentence. The terminal's texts put a command or a key between backticks, and a page sets it as code.
struct TextSpan<'a> {
    text: &'a str,
    is_code: bool,
}

/// Where the backticks may be part of a user's name, the whole text stays as it is.
fn text_spans(text: &str) -> Vec<TextSpan<'_>> {
    let span = |(text, index): (_, usize)| TextSpan {
        text,
        is_code: index % 2 == 1,
    };
    let all: Vec<TextSpan<'_>> = text.split('`').zip(0..).map(span).collect();

    let is_plain = |c: char| c.is_ascii_alphanumeric() || " -_".contains(c);
    let is_ours =
        |it: &TextSpan<'_>| !it.is_code || (!it.text.is_empty() && it.text.chars().all(is_plain));
    match all.len() % 2 == 1 && all.iter().all(is_ours) {
        true => all,
        false => vec![span((text, 0))],
    }
}

/// The path of the one script that anyone may fetch. It holds no secret.
pub(super) const BOOKMARK_SCRIPT: &str = "/bookmark.js";

/// A page for those who are not let in, and so get no style sheet. Both texts are the program's own.
pub(super) fn forbidden_page(title: &'static str, advice: &'static str) -> String {
    format!(
        "<!DOCTYPE html><html lang=\"en\"><meta name=\"color-scheme\" content=\"light dark\">\
         <link rel=\"icon\" href=\"data:,\"><script src=\"{BOOKMARK_SCRIPT}\"></script>\
         <title>{title}</title><h1>{title}</h1><p>{advice}</p></html>"
    )
}
