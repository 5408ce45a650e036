//! Opening the dashboard in the user's browser.

use std::io::Write;
use std::process::{Command, Stdio};

use anyhow::Result;
use tempfile::NamedTempFile;

use crate::host::say;

/// Other users can read a program's arguments, so the browser gets a private file that leads to the address.
/// The file lasts as long as what is returned.
pub(crate) fn open_browser(address: &str) -> Option<NamedTempFile> {
    launch(address)
        .inspect_err(|error| {
            say(format!(
                "warning: no browser could be started ({error}); open the address yourself."
            ))
        })
        .ok()
}

fn launch(address: &str) -> Result<NamedTempFile> {
    let mut page = NamedTempFile::with_suffix(".html")?;
    write!(
        page,
        "<!DOCTYPE html><meta http-equiv=\"refresh\" content=\"0; url={address}\"><a href=\"{address}\">Open the dashboard</a>"
    )?;

    let usual = if cfg!(target_os = "macos") {
        "open"
    } else {
        "xdg-open"
    };
    let program = std::env::var_os("BROWSER").filter(|name| !name.is_empty());
    let mut browser = Command::new(program.unwrap_or(usual.into()))
        .arg(page.path())
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    std::thread::spawn(move || browser.wait());
    Ok(page)
}
