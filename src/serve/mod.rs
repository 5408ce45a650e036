//! The dashboard. The server checks each request, and starts a short-lived worker process to build each page.
//!
//! A process can be killed when its client disconnects or its query is too slow. Readers also must not share a
//! process, because closing any descriptor of a file releases all of the process's locks on that file.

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
