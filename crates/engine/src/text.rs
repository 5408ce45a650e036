//! Helpers for the wording of messages, which every crate shares.

use std::borrow::Cow;

/// Quotes text so that a POSIX shell reads it as one word.
pub fn quote(word: &str) -> Cow<'_, str> {
    // `shlex` would also quote `=`, `,` and `%`, which would clutter suggestions such as `--column p=Time`.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=.,/:@%".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    let quoter = shlex::Quoter::new().allow_nul(true);
    quoter.quote(word).unwrap_or_default()
}

/// Shortens the text to at most `most` characters, ending it with an ellipsis if it was cut.
pub fn abridged(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        return text.to_owned();
    }
    let kept = text.chars().take(most.saturating_sub(1));
    kept.chain(['…']).collect()
}

/// Writes a number with its noun, as in "1 run" or "37,500 runs".
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(0);
    let ending = if number == 1 { "" } else { "s" };
    let mut digits = number.to_string();
    for end in (1..=digits.len().saturating_sub(3)).rev().step_by(3) {
        digits.insert(end, ',');
    }
    format!("{digits} {noun}{ending}")
}
