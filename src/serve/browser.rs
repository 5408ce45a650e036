//! Opening the dashboard in the user's browser.

use std::process::{Command, Stdio};

use crate::host::say;

/// Opens `address` in a browser. Other users can read a process's arguments, so it must not contain the token.
pub(crate) fn open_browser(address: &str) {
    let usual = if cfg!(target_os = "macos") {
        "open"
    } else {
        "xdg-open"
    };
    let program = std::env::var_os("BROWSER").filter(|name| !name.is_empty());
    let started = Command::new(program.unwrap_or(usual.into()))
        .arg(address)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn();

    match started {
        Ok(mut browser) => drop(std::thread::spawn(move || browser.wait())),
        Err(error) => say(format!(
            "warning: no browser could be started ({error}); open the address yourself."
        )),
    }
}
