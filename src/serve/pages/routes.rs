//! Routes an address to its page, and turns the page or an error into a response.

use anyhow::Result;
use askama::Template;
use hyper::StatusCode;

use super::context::PageContext;
use super::download::download;
use super::{console, drill, overview, reports, solvers};
use crate::report::Report;
use crate::report::page::document::{Content, Link};
use crate::serve::layout::{PagePart, View};
use crate::serve::message::{CONSOLE_PATH, HTML, JSON, PageRequest, PageResponse, TEXT};
use crate::store::{NeedsCopy, Store, explain};
use crate::study::StudyActivity;

/// The navigation bar: each section's name, its address, and the prefixes of the other paths that belong to it.
const SECTIONS: [(&str, &str, &[&str]); 4] = [
    ("Overview", "/", &["/progress"]),
    (
        "Compare",
        "/reports",
        &["/reports", "/instance", "/run", "/draw"],
    ),
    ("Solvers", "/solvers", &["/solver", "/diff"]),
    ("SQL", CONSOLE_PATH, &[]),
];

const NO_SUCH_PAGE: &str = "there is no such page";

pub(in crate::serve) fn answer(request: &PageRequest) -> PageResponse {
    match route(request) {
        Ok(answer) => answer,
        Err(error) if error.is::<NeedsCopy>() => PageResponse {
            needs_copy: true,
            ..PageResponse::default()
        },
        Err(error) => {
            let status = match request.error_message {
                Some(_) => StatusCode::INTERNAL_SERVER_ERROR,
                None => StatusCode::BAD_REQUEST,
            };
            failure(request, status, &explain(&error, &request.observed.db_path))
        }
    }
}

fn route(request: &PageRequest) -> Result<PageResponse> {
    let path = &*request.address.path;

    let is_api = path.starts_with("/api/");
    if !Store::exists(&request.observed.db_path)? && !is_api {
        return finish(request, overview::without_study(request));
    }
    if path == CONSOLE_PATH {
        return finish(request, console::view(request)?);
    }
    if let Some(error_message) = &request.error_message {
        anyhow::bail!("{error_message}");
    }

    let show = |view: &dyn Fn(&mut PageContext<'_>) -> Result<View>| {
        finish(
            request,
            request
                .observed
                .inspect(|store| view(&mut PageContext::new(store, request)?))?,
        )
    };
    let report = path.rsplit('/').next().and_then(Report::named);
    match (path.rsplit_once('/').unwrap_or_default(), report) {
        (("", ""), _) => {
            let activity = StudyActivity::of(&request.observed.db_path)?;
            show(&|context| overview::view(context, &activity))
        }
        (("", "progress"), _) => {
            let activity = StudyActivity::of(&request.observed.db_path)?;
            show(&|context| overview::progress_view(context, &activity))
        }
        (("", "reports"), _) => {
            show(&|context| reports::view(context, reports::first(&context.study)))
        }
        (("/reports", _), Some(report)) => show(&|context| reports::view(context, report)),
        (("/api/reports", _), Some(report)) => request
            .observed
            .inspect(|store| reports::data(&mut PageContext::new(store, request)?, report)),
        (("", "instance"), _) => show(&drill::instance),
        (("", "run"), _) => show(&drill::run),
        (("", "draw"), _) => show(&drill::draw),
        (("", "solvers"), _) => show(&solvers::versions),
        (("/solvers", "parameters" | "tuning"), Some(report)) => {
            show(&|context| solvers::report(context, report))
        }
        (("", "solver"), _) => show(&solvers::one),
        (("", "diff"), _) => show(&solvers::diff),
        _ => Ok(failure(request, StatusCode::NOT_FOUND, NO_SUCH_PAGE)),
    }
}

/// Renders the view as HTML, or as a download if the address asks for one.
fn finish(request: &PageRequest, view: View) -> Result<PageResponse> {
    match request.address.get("download") {
        Some(format) => download(&view, request.address.get("item").unwrap_or("0"), format),
        None => Ok(PageResponse::ok(
            HTML,
            with_navigation(request, view).render()?,
        )),
    }
}

fn with_navigation(request: &PageRequest, view: View) -> View {
    let path = &request.address.path;
    let section = |(name, href, starts): (&str, &str, &[&str])| Link {
        is_current: path == href || starts.iter().any(|start| path.starts_with(start)),
        ..Link::new(name, href)
    };
    let file = request.observed.db_path.file_name().unwrap_or_default();
    View {
        root: request.root.clone(),
        study: file.to_string_lossy().into_owned(),
        state: request.state.clone(),
        sections: SECTIONS.map(section).into(),
        ..view
    }
}

fn failure(request: &PageRequest, status: StatusCode, cause: &str) -> PageResponse {
    if request.address.path.starts_with("/api/") {
        return PageResponse::new(
            status,
            JSON,
            serde_json::json!({"error": cause}).to_string() + "\n",
        );
    }

    let mut links = vec![Link::new("Go to the overview", "/")];
    if status == StatusCode::BAD_REQUEST && request.address.path.starts_with("/reports") {
        links.insert(0, Link::new("Clear the filters", &request.address.path));
    }
    let view = View {
        title: "This cannot be shown".into(),
        parts: vec![PagePart {
            id: "content",
            source: request.address.to_string(),
            contents: vec![Content::Error(cause.into()), Content::Links(links)],
        }],
        ..View::default()
    };
    match with_navigation(request, view).render() {
        Ok(page) => PageResponse::new(status, HTML, page),
        Err(_) => PageResponse::new(status, TEXT, cause),
    }
}
