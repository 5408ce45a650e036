//! The dashboard. The server checks each request, and has a short-lived process of its own make each page.
//!
//! A process for each page is what keeps pages apart. It can be killed when its client has gone or its query is too slow.
//! And closing any descriptor of a file drops all of a process's locks on it, so two readers must not share one.

mod address;
mod auth;
mod browser;
mod credentials;
mod layout;
mod links;
mod message;
mod pages;
mod peer;
mod server;
mod worker;
mod workers;

pub(crate) use browser::open_browser;
pub(crate) use message::WORKER_COMMAND;
pub(crate) use server::Server;
pub(crate) use worker::work;
