//! Text that is safe to show in a terminal.

use std::io::Write;

/// Whether a character could move a terminal's cursor or reorder what it shows.
pub(crate) fn is_unprintable(c: char) -> bool {
    let sets_direction = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    c.is_control() || sets_direction || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

/// The text with each unprintable character spelt out.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Tells the user something on stderr, where a closed pipe is no reason to stop.
pub(crate) fn say(text: impl AsRef<str>) {
    let lines: String = text
        .as_ref()
        .split('\n')
        .map(|line| printable(line) + "\n")
        .collect();
    let _ = std::io::stderr().write_all(lines.as_bytes());
}

/// Writes a time in whole seconds, rounded up, as in "2m 5s".
pub(crate) fn duration(seconds: f64) -> String {
    /// An estimate beyond about thirty years says nothing more.
    const LONGEST: f64 = 1e9;

    let whole = std::time::Duration::from_secs(seconds.ceil().min(LONGEST) as u64);
    humantime::format_duration(whole).to_string()
}

pub(crate) fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
