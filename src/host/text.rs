//! Text that is safe to show or to give to a shell.

use std::borrow::Cow;
use std::io::Write;

/// One word for a POSIX shell.
pub(crate) fn quote(word: &str) -> Cow<'_, str> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=.,/:@%".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''")).into()
}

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

/// Cuts the text to at most so many characters, with the mark of the cut among them.
pub(crate) fn abridged(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        return text.to_owned();
    }
    let kept = text.chars().take(most.saturating_sub(1));
    kept.chain(['…']).collect()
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

/// Writes a number with its noun, as in "1 run" or "37,500 runs".
pub(crate) fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(0);
    let ending = if number == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", indicatif::HumanCount(number))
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
