//! The server's secrets, and the check that a request has one of them.
//!
//! A browser sends a host's cookies to all its ports, but only for the cookie's path. So the pages lie under a random
//! root, which is that path, and another local server cannot name it. The root alone admits nobody.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};

use crate::host::hexadecimal;

const SECRET_BYTES: usize = 16;
const COOKIE_NAME: &str = "tracker";

/// A random string of 32 hexadecimal digits.
struct Secret(String);

impl Secret {
    fn new() -> Result<Self> {
        let mut bytes = [0; SECRET_BYTES];
        getrandom::fill(&mut bytes)
            .map_err(|error| anyhow!("the system gave no random bytes for the token: {error}"))?;
        Ok(Self(hexadecimal(&bytes)))
    }

    /// Returns whether `given` equals the secret. It compares every byte, so that its timing reveals nothing.
    fn matches(&self, given: &str) -> bool {
        let pairs = given.bytes().zip(self.0.bytes());
        let differences = pairs.fold(0, |all, (one, other)| {
            std::hint::black_box(all | (one ^ other))
        });
        given.len() == self.0.len() && differences == 0
    }
}

pub(super) struct Credentials {
    /// The secret in the printed address, which admits any number of requests.
    token: Secret,
    /// The secret in the address that `--open` gives to the browser, which admits one request.
    code: Secret,
    is_code_used: AtomicBool,
    root: Secret,
    cookie: Secret,
}

impl Credentials {
    pub fn new() -> Result<Self> {
        Ok(Self {
            token: Secret::new()?,
            code: Secret::new()?,
            is_code_used: AtomicBool::new(false),
            root: Secret::new()?,
            cookie: Secret::new()?,
        })
    }

    pub fn token(&self) -> &str {
        &self.token.0
    }

    pub fn code(&self) -> &str {
        &self.code.0
    }

    /// Returns the path that every link begins with, such as `/3f9c…`.
    pub fn root(&self) -> String {
        format!("/{}", self.root.0)
    }

    /// Strips the secret root from a path. Returns `None` if the path does not begin with the root.
    pub fn below_root<'a>(&self, path: &'a str) -> Option<&'a str> {
        let (first, rest) = path
            .strip_prefix('/')?
            .split_at_checked(self.root.0.len())?;
        let rest = if rest.is_empty() { "/" } else { rest };
        (self.root.matches(first) && rest.starts_with('/')).then_some(rest)
    }

    pub fn is_token(&self, given: &str) -> bool {
        self.token.matches(given)
    }

    /// Consumes the one-time code and returns true, if `given` is that code, it is unused and `may_use` allows it.
    pub fn use_code(&self, given: &str, may_use: impl FnOnce() -> bool) -> bool {
        self.code.matches(given) && may_use() && !self.is_code_used.swap(true, Ordering::Relaxed)
    }

    /// Returns whether the value of a `Cookie` header holds this server's cookie.
    pub fn has_cookie(&self, header: &str) -> bool {
        let mut cookies = header.split(';').filter_map(|it| it.trim().split_once('='));
        cookies.any(|(name, value)| name == COOKIE_NAME && self.cookie.matches(value))
    }

    /// Returns the value of the `Set-Cookie` header.
    pub fn set_cookie(&self) -> String {
        format!(
            "{COOKIE_NAME}={}; Path={}; HttpOnly; SameSite=Lax",
            self.cookie.0,
            self.root()
        )
    }
}
