//! The frame of a dashboard page around its content: navigation, tabs and filters. See `templates/dashboard`.

use askama::Template;

use super::links::PageLinks;
use crate::report::page::document::{Content, ContentHtml, Link};

/// A section of a page that the browser reloads as a unit when the study changes.
pub(super) struct PagePart {
    pub id: &'static str,
    /// The address from which the part is reloaded. If it is empty, the part is never reloaded.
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
    /// Whether several options can be chosen. Choosing none then means all.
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
    /// The names and values of hidden fields, which keep parameters that the form does not edit.
    pub fixed: Vec<(&'static str, String)>,
    /// The address of the page without its filters, or `None` if no filter is set.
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
    pub links: PageLinks,
}

impl View {
    fn html_of<'a>(&'a self, part: &'a PagePart) -> ContentHtml<'a> {
        ContentHtml {
            contents: &part.contents,
            root: &self.root,
            links: Some(&self.links),
        }
    }
}

/// The path of the only script that is served without credentials. It contains no secret.
pub(super) const BOOKMARK_SCRIPT: &str = "/bookmark.js";

/// Returns the unstyled HTML page for a refused request. The texts are not escaped, so they must be constants.
pub(super) fn forbidden_page(title: &'static str, advice: &'static str) -> String {
    format!(
        "<!DOCTYPE html><html lang=\"en\"><meta name=\"color-scheme\" content=\"light dark\">\
         <link rel=\"icon\" href=\"data:,\"><script src=\"{BOOKMARK_SCRIPT}\"></script>\
         <title>{title}</title><h1>{title}</h1><p>{advice}</p></html>"
    )
}
