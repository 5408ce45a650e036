//! serde's messages in the words of a study file.

/// A valid word is suggested from this Jaro similarity on, which allows a slip or two.
const LEAST_LIKENESS: f64 = 0.75;

pub(super) fn in_plain_words(message: &str) -> String {
    let message = message
        .trim()
        .replace("unknown field", "unknown key")
        .replace("unknown variant", "unknown value");

    match nearest_valid_word(&message) {
        Some(word) => format!("{message}. Did you mean `{word}`?"),
        None => message,
    }
}

/// For "unknown key `x`, expected one of `a`, `b`".
fn nearest_valid_word(message: &str) -> Option<&str> {
    let mut quoted = message
        .strip_prefix("unknown")?
        .split('`')
        .skip(1)
        .step_by(2);
    let typed = quoted.next()?;

    let likeness = |word: &str| strsim::jaro(typed, word);
    quoted
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|word| likeness(word) > LEAST_LIKENESS)
}
