//! Text that is safe to show in a terminal.

use std::io::Write;

/// Returns whether a character could move a terminal's cursor or reorder the text that it shows.
pub(crate) fn is_unprintable(c: char) -> bool {
    let sets_direction = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    c.is_control() || sets_direction || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

/// Returns the text with each unprintable character replaced by its escape sequence.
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

/// Prints a message on stderr with unprintable characters escaped. A closed pipe is ignored.
pub(crate) fn say(text: impl AsRef<str>) {
    let lines: String = text
        .as_ref()
        .split('\n')
        .map(|line| printable(line) + "\n")
        .collect();
    let _ = std::io::stderr().write_all(lines.as_bytes());
}

/// Formats a duration, rounded up to a second, as in "2m 5s".
pub(crate) fn duration(seconds: f64) -> String {
    /// The longest duration shown, about thirty years in seconds.
    const LONGEST: f64 = 1e9;

    let whole = std::time::Duration::from_secs(seconds.ceil().min(LONGEST) as u64);
    humantime::format_duration(whole).to_string()
}

pub(crate) fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
