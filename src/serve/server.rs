//! The HTTP server, which accepts connections and answers authorised requests.

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use engine::model::Stop;
use hyper::body::Incoming;
use hyper::header;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};

use super::address::Address;
use super::auth::{Access, CODE_KEY, TOKEN_KEY, check_access};
use super::credentials::Credentials;
use super::layout::{BOOKMARK_SCRIPT, forbidden_page};
use super::message::{HTML, JSON, PageRequest, PageResponse};
use super::peer::Peer;
use super::workers::PageWorkers;
use crate::store::{ReadOnlyStudy, Store, resolve, writer_of};

/// How often the server checks for a stop signal, and how long it pauses after failing to accept a connection.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// The time that a client has to send its request's headers before it is disconnected.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);

/// The security headers of every response. They allow only the dashboard's own scripts and no other hosts, and
/// suppress `Referer`, which would reveal the secret root.
const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; \
         form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "no-store"),
];

const CSS: &str = "text/css; charset=utf-8";
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

struct Site {
    credentials: Credentials,
    observed: ReadOnlyStudy,
    tracker: String,
    workers: PageWorkers,
}

pub(crate) struct Server {
    listener: TcpListener,
    port: u16,
    site: Arc<Site>,
}

impl Server {
    /// Listens on a local port. The study need not exist yet. `tracker` is the start of the commands that pages show.
    pub fn bind(db_path: &Path, tracker: &str, port: u16) -> Result<Self> {
        let db_path = resolve(db_path)?;
        ensure!(
            db_path.to_str().is_some(),
            "the path {} is not UTF-8, which SQLite needs; rename it",
            db_path.display()
        );
        Store::exists(&db_path)?;

        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).with_context(|| {
            format!("cannot listen on port {port}; choose another, or leave --port out")
        })?;
        listener.set_nonblocking(true)?;
        let port = listener.local_addr()?.port();

        let site = Arc::new(Site {
            credentials: Credentials::new()?,
            observed: ReadOnlyStudy {
                db_path,
                copy: None,
            },
            tracker: tracker.into(),
            workers: PageWorkers::new(),
        });
        Ok(Self {
            listener,
            port,
            site,
        })
    }

    /// Returns the dashboard's URL, including its secret token.
    pub fn address(&self) -> String {
        self.address_with(TOKEN_KEY, self.site.credentials.token())
    }

    /// Returns a URL of the dashboard with a code that can be used only once.
    pub fn one_time_address(&self) -> String {
        self.address_with(CODE_KEY, self.site.credentials.code())
    }

    fn address_with(&self, key: &str, secret: &str) -> String {
        format!("http://127.0.0.1:{}/?{key}={secret}", self.port)
    }

    pub fn run(self, stop: &Stop) -> Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        runtime.block_on(async {
            let server = self.listener.local_addr()?;
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            while !stop.requested() {
                match tokio::time::timeout(POLL_INTERVAL, listener.accept()).await {
                    Ok(Ok((stream, client))) => {
                        let peer = Peer { client, server };
                        drop(tokio::spawn(
                            Arc::clone(&self.site).serve_connection(stream, peer),
                        ))
                    }
                    Ok(Err(_)) => tokio::time::sleep(POLL_INTERVAL).await,
                    Err(_) => {}
                }
            }
            Ok(())
        })
    }
}

impl Site {
    /// Serves one connection. If the client disconnects, its request is dropped, which kills the request's worker.
    async fn serve_connection(self: Arc<Self>, stream: tokio::net::TcpStream, peer: Peer) {
        let _ = stream.set_nodelay(true);
        let service = service_fn(|request| self.respond(request, peer));
        let _ = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(REQUEST_TIMEOUT)
            .serve_connection(TokioIo::new(stream), service)
            .await;
    }

    async fn respond(&self, request: Request<Incoming>, peer: Peer) -> Result<Response<String>> {
        let refused =
            |status, title, advice| PageResponse::new(status, HTML, forbidden_page(title, advice));
        let mut cookie = None;
        let answer = match check_access(&self.credentials, &request, peer) {
            Access::ForeignHost => refused(
                StatusCode::FORBIDDEN,
                "This dashboard answers only as localhost",
                "From another machine, reach it through an SSH tunnel.",
            ),
            Access::NoToken if request.uri().path() == BOOKMARK_SCRIPT => {
                PageResponse::ok(JAVASCRIPT, include_str!("assets/bookmark.js"))
            }
            Access::NoToken => refused(
                StatusCode::FORBIDDEN,
                "This dashboard needs its token",
                "Open the address that tracker serve printed. It is new each time, and your bookmarks work again afterwards.",
            ),
            _ if ![Method::GET, Method::HEAD].contains(request.method()) => refused(
                StatusCode::METHOD_NOT_ALLOWED,
                "This dashboard only reads",
                "Use GET.",
            ),
            Access::Granted { page, needs_cookie } => {
                cookie = needs_cookie.then(|| self.credentials.set_cookie());
                self.answer(page).await
            }
        };
        response(answer, cookie)
    }

    async fn answer(&self, address: Address) -> PageResponse {
        match &*address.path {
            "/dashboard.css" => PageResponse::ok(CSS, include_str!("assets/dashboard.css")),
            "/dashboard.js" => PageResponse::ok(JAVASCRIPT, include_str!("assets/dashboard.js")),
            "/api/pulse" => {
                let is_writing = writer_of(&self.observed.db_path).is_some();
                let pulse =
                    serde_json::json!({"state": self.observed.state(), "is_writing": is_writing});
                PageResponse::ok(JSON, pulse.to_string())
            }
            _ => {
                let request = PageRequest {
                    observed: self.observed.clone(),
                    address,
                    root: self.credentials.root(),
                    tracker: self.tracker.clone(),
                    state: self.observed.state(),
                    error_message: None,
                };
                let response = self.workers.answer(request).await;
                response.unwrap_or_else(|error| PageResponse::server_error(format!("{error:#}")))
            }
        }
    }
}

fn response(answer: PageResponse, cookie: Option<String>) -> Result<Response<String>> {
    let mut response = Response::builder()
        .status(answer.status)
        .header(header::CONTENT_TYPE, answer.content_type);
    for (name, value) in HEADERS {
        response = response.header(name, value);
    }
    if let Some(name) = answer.file_name {
        let attachment = format!("attachment; filename=\"{name}\"");
        response = response.header(header::CONTENT_DISPOSITION, attachment);
    }
    if let Some(cookie) = cookie {
        response = response.header(header::SET_COOKIE, cookie);
    }
    Ok(response.body(answer.body)?)
}
