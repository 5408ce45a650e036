//! A view's parts, as the templates in `templates/dashboard` lay them out. They escape all text but a plot's SVG.

use askama::Template;

use super::links::PageLinks;
use crate::report::page::document::{Content, ContentHtml, Link};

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
