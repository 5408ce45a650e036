//! Who may come in: a request must name this machine as its host, and have the token.

use std::fs::File;
use std::io::Read;
use std::net::IpAddr;

use anyhow::{Context, Result};
use hyper::HeaderMap;
use hyper::header::{COOKIE, HOST};

use crate::host::hexadecimal;

const TOKEN_BYTES: usize = 16;

#[derive(Debug, PartialEq)]
pub(super) enum Admission {
    ForeignHost,
    NoToken,
    ByCookie,
    /// The answer is to set the cookie.
    ByAddress,
}

pub(super) struct Gate {
    pub token: String,
    /// Cookies know no ports, so each server has a name of its own for its one.
    cookie_name: String,
}

/// A page elsewhere can have its own name point to this machine, but cannot send another `Host`. The port may be any, since
/// a tunnel has its own.
fn is_loopback(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => name,
        _ => host,
    };
    let bracketed = name.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
    let address = bracketed.unwrap_or(name).parse::<IpAddr>();
    name.eq_ignore_ascii_case("localhost") || address.is_ok_and(|it| it.is_loopback())
}

impl Gate {
    pub fn new(port: u16) -> Result<Self> {
        let mut bytes = [0; TOKEN_BYTES];
        File::open("/dev/urandom")
            .and_then(|mut source| source.read_exact(&mut bytes))
            .context("cannot read /dev/urandom, which the token comes from")?;

        Ok(Self {
            token: hexadecimal(&bytes),
            cookie_name: format!("tracker-{port}"),
        })
    }

    /// It looks at every byte, so that its time says nothing of how many were right.
    fn is_token(&self, given: &str) -> bool {
        let pairs = given.bytes().zip(self.token.bytes());
        let differences = pairs.fold(0, |all, (one, other)| {
            std::hint::black_box(all | (one ^ other))
        });
        given.len() == self.token.len() && differences == 0
    }

    pub fn admit(&self, headers: &HeaderMap, in_address: Option<&str>) -> Admission {
        let hosts: Vec<_> = headers.get_all(HOST).iter().collect();
        if !matches!(hosts[..], [only] if only.to_str().is_ok_and(is_loopback)) {
            return Admission::ForeignHost;
        }
        if in_address.is_some_and(|given| self.is_token(given)) {
            return Admission::ByAddress;
        }

        let lines = headers
            .get_all(COOKIE)
            .iter()
            .map(|it| String::from_utf8_lossy(it.as_bytes()));
        let is_ours = |cookie: &str| {
            let (name, value) = cookie.trim().split_once('=').unwrap_or_default();
            name == self.cookie_name && self.is_token(value)
        };
        match lines.into_iter().any(|line| line.split(';').any(is_ours)) {
            true => Admission::ByCookie,
            false => Admission::NoToken,
        }
    }

    pub fn cookie(&self) -> String {
        format!(
            "{}={}; Path=/; HttpOnly; SameSite=Lax",
            self.cookie_name, self.token
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_this_machine_is_a_host() {
        for host in [
            "localhost",
            "LocalHost:1",
            "127.0.0.1:8650",
            "127.8.9.1",
            "[::1]",
            "[::1]:80",
        ] {
            assert!(is_loopback(host), "{host}");
        }
        for host in [
            "",
            "example.org",
            "localhost.example.org",
            "127.0.0.1.example.org:80",
            "0.0.0.0",
            "localhost:80@example.org",
            "[::2]:80",
        ] {
            assert!(!is_loopback(host), "{host}");
        }
    }
}
