//! Rewording serde's error messages for someone who writes a study file.

/// The Jaro similarity above which a valid word is suggested for a misspelt one. It allows a typo or two.
const MIN_SIMILARITY: f64 = 0.75;

/// serde's names for expected types, each with its replacement for someone who writes TOML.
const EXPECTATIONS: [(&str, &str); 12] = [
    ("i64", "an integer"),
    ("i32", "an integer"),
    ("u64", "an integer, 0 or more"),
    ("u32", "an integer, 0 or more"),
    ("usize", "an integer, 0 or more"),
    ("f64", "a number"),
    ("a sequence", "a list in [square brackets]"),
    ("a map", "a table of keys"),
    ("a boolean", "true or false, without quotes"),
    ("a string", "text in quotes"),
    ("path string", "a path in quotes"),
    ("string or table", "a word in quotes"),
];

/// serde's prefixes for the value that it found, each with its replacement.
const FINDINGS: [(&str, &str); 8] = [
    ("floating point ", "the number "),
    ("integer ", "the number "),
    ("string ", "the text "),
    ("boolean ", ""),
    ("sequence", "a list"),
    ("map", "a table"),
    ("unit variant", "a word"),
    ("", ""),
];

pub(super) fn in_plain_words(message: &str) -> String {
    if let Some(plain) = wrong_type(message.trim()) {
        return plain;
    }
    let message = message
        .trim()
        .replace("unknown field", "unknown key")
        .replace("unknown variant", "unknown value");

    match nearest_valid_word(&message) {
        Some(word) => format!("{message}. Did you mean `{word}`?"),
        None => message,
    }
}

/// Rewords a message such as `invalid type: string "x", expected i64`.
fn wrong_type(message: &str) -> Option<String> {
    let rest = message
        .strip_prefix("invalid type: ")
        .or_else(|| message.strip_prefix("invalid value: "))?;
    let (found, expected) = rest.rsplit_once(", expected ")?;

    let found = FINDINGS.iter().find_map(|(theirs, ours)| {
        let value = found.strip_prefix(theirs)?;
        Some(format!("{ours}{value}"))
    })?;
    let expected = match EXPECTATIONS.iter().find(|(theirs, _)| *theirs == expected) {
        Some((_, ours)) => ours,
        None if expected.starts_with("struct ") => "a table of keys",
        None => expected,
    };
    Some(format!("expected {expected}, but found {found}"))
}

/// Returns the valid word closest to the misspelt one, in a message such as "unknown key `x`, expected one of
/// `a`, `b`".
fn nearest_valid_word(message: &str) -> Option<&str> {
    let mut quoted = message
        .strip_prefix("unknown")?
        .split('`')
        .skip(1)
        .step_by(2);
    let typed = quoted.next()?;

    let similarity = |word: &str| strsim::jaro(typed, word);
    quoted
        .max_by(|a, b| similarity(a).total_cmp(&similarity(b)))
        .filter(|word| similarity(word) > MIN_SIMILARITY)
}
