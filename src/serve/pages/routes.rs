//! From an address to its view, and from a view or an error to the answer.

use anyhow::Result;
use askama::Template;
use hyper::StatusCode;

use super::download::download;
use super::visit::Visit;
use super::{console, drill, overview, reports, solvers};
use crate::report::Report;
use crate::serve::layout::{Content, Link, PagePart, View};
use crate::serve::message::{CONSOLE_PATH, HTML, JSON, PageAnswer, PageOrder, TEXT};
use crate::store::{NeedsCopy, Store, explain};
use crate::study::StudyActivity;

/// The top of every page: each section's name and address, and how the paths in it begin.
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

pub(in crate::serve) fn answer(order: &PageOrder) -> PageAnswer {
    match route(order) {
        Ok(answer) => answer,
        Err(error) if error.is::<NeedsCopy>() => PageAnswer {
            needs_copy: true,
            ..PageAnswer::default()
        },
        Err(error) => {
            let status = match order.fault {
                Some(_) => StatusCode::INTERNAL_SERVER_ERROR,
                None => StatusCode::BAD_REQUEST,
            };
            failure(order, status, &explain(&error, &order.observed.db_path))
        }
    }
}

fn route(order: &PageOrder) -> Result<PageAnswer> {
    let path = &*order.address.path;
    let not_found = || {
        Ok(failure(
            order,
            StatusCode::NOT_FOUND,
            "there is no such page",
        ))
    };
    let is_api = path.starts_with("/api/");
    if !Store::exists(&order.observed.db_path)? && !is_api {
        return finish(order, overview::without_study(order));
    }
    if path == CONSOLE_PATH {
        return finish(order, console::view(order)?);
    }
    if let Some(fault) = &order.fault {
        anyhow::bail!("{fault}");
    }

    let show = |view: &dyn Fn(&mut Visit<'_>) -> Result<View>| {
        finish(
            order,
            order
                .observed
                .inspect(|store| view(&mut Visit::new(store, order)?))?,
        )
    };
    let report = path.rsplit('/').next().and_then(Report::named);
    match (path.rsplit_once('/').unwrap_or_default(), report) {
        (("", ""), _) => {
            let activity = StudyActivity::of(&order.observed.db_path)?;
            show(&|visit| overview::view(visit, &activity))
        }
        (("", "progress"), _) => {
            let activity = StudyActivity::of(&order.observed.db_path)?;
            show(&|visit| overview::progress_view(visit, &activity))
        }
        (("", "reports"), _) => show(&|visit| reports::view(visit, reports::first(&visit.study))),
        (("/reports", _), Some(report)) => show(&|visit| reports::view(visit, report)),
        (("/api/reports", _), Some(report)) => order
            .observed
            .inspect(|store| reports::data(&mut Visit::new(store, order)?, report)),
        (("", "instance"), _) => show(&drill::instance),
        (("", "run"), _) => show(&drill::run),
        (("", "draw"), _) => show(&drill::draw),
        (("", "solvers"), _) => show(&solvers::versions),
        (("/solvers", "parameters" | "tuning"), Some(report)) => {
            show(&|visit| solvers::report(visit, report))
        }
        (("", "solver"), _) => show(&solvers::one),
        (("", "diff"), _) => show(&solvers::diff),
        _ => not_found(),
    }
}

/// The page, or the one of its tables and plots that the address asks for.
fn finish(order: &PageOrder, view: View) -> Result<PageAnswer> {
    match order.address.get("download") {
        Some(format) => download(&view, order.address.get("item").unwrap_or("0"), format),
        None => Ok(PageAnswer::new(
            StatusCode::OK,
            HTML,
            framed(order, view).render()?,
        )),
    }
}

fn framed(order: &PageOrder, view: View) -> View {
    let path = &order.address.path;
    let section = |(name, href, starts): (&str, &str, &[&str])| Link {
        is_current: path == href || starts.iter().any(|start| path.starts_with(start)),
        ..Link::new(name, href)
    };
    let file = order.observed.db_path.file_name().unwrap_or_default();
    View {
        root: order.root.clone(),
        study: file.to_string_lossy().into_owned(),
        state: order.state.clone(),
        sections: SECTIONS.map(section).into(),
        ..view
    }
}

fn failure(order: &PageOrder, status: StatusCode, cause: &str) -> PageAnswer {
    if order.address.path.starts_with("/api/") {
        return PageAnswer::new(
            status,
            JSON,
            serde_json::json!({"error": cause}).to_string() + "\n",
        );
    }

    let mut links = vec![Link::new("Go to the overview", "/")];
    if status == StatusCode::BAD_REQUEST && order.address.path.starts_with("/reports") {
        links.insert(0, Link::new("Clear the filters", &order.address.path));
    }
    let view = View {
        title: "This cannot be shown".into(),
        parts: vec![PagePart {
            id: "content",
            source: order.address.to_string(),
            contents: vec![Content::Fault(cause.into()), Content::Links(links)],
        }],
        ..View::default()
    };
    match framed(order, view).render() {
        Ok(page) => PageAnswer::new(status, HTML, page),
        Err(_) => PageAnswer::new(status, TEXT, cause),
    }
}
