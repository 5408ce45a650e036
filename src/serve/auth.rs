//! Access control: a request must name this machine as its host, and carry one of the server's credentials.

use std::net::IpAddr;

use hyper::Request;
use hyper::header::{COOKIE, HOST};

use super::address::Address;
use super::credentials::Credentials;
use super::peer::Peer;

/// The names of the query parameters that hold the token and the one-time code.
pub(super) const TOKEN_KEY: &str = "token";
pub(super) const CODE_KEY: &str = "code";

pub(super) enum Access {
    ForeignHost,
    NoToken,
    /// The request may see `page`, which is its address without the secret root or any credential.
    Granted {
        page: Address,
        needs_cookie: bool,
    },
}

/// Returns whether a `Host` header names this machine. This stops DNS rebinding, since a foreign page cannot
/// forge the header. Any port is accepted, because an SSH tunnel has its own.
fn is_loopback(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => name,
        _ => host,
    };
    let bracketed = name.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
    let address = bracketed.unwrap_or(name).parse::<IpAddr>();
    name.eq_ignore_ascii_case("localhost") || address.is_ok_and(|it| it.is_loopback())
}

pub(super) fn check_access<B>(
    credentials: &Credentials,
    request: &Request<B>,
    peer: Peer,
) -> Access {
    let hosts: Vec<_> = request.headers().get_all(HOST).iter().collect();
    if !matches!(hosts[..], [only] if only.to_str().is_ok_and(is_loopback)) {
        return Access::ForeignHost;
    }

    let uri = request.uri();
    let below_root = credentials.below_root(uri.path());
    let address = Address::parse(
        below_root.unwrap_or(uri.path()),
        uri.query().unwrap_or_default(),
    );

    let mut cookies = request.headers().get_all(COOKIE).iter();
    let has_cookie = below_root.is_some()
        && cookies
            .any(|header| credentials.has_cookie(&String::from_utf8_lossy(header.as_bytes())));
    let is_token = |given| credentials.is_token(given);
    // Another user may have read the code in the browser's arguments, and be quicker than the browser.
    let is_code = |given| credentials.use_code(given, || peer.is_trusted());

    if has_cookie
        || address.get(TOKEN_KEY).is_some_and(is_token)
        || address.get(CODE_KEY).is_some_and(is_code)
    {
        Access::Granted {
            page: address.without(&[TOKEN_KEY, CODE_KEY]),
            needs_cookie: !has_cookie,
        }
    } else {
        Access::NoToken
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
