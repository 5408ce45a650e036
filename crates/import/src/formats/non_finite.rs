//! Accepting the `NaN` and `Infinity` that Python writes into JSON.

/// Python's words, which JSON does not have, and what Rust reads as the same.
const NON_FINITE: [(&str, &str); 3] = [
    ("NaN", "null"),
    ("Infinity", "1e999"),
    ("-Infinity", "-1e999"),
];

/// Returns valid JSON, with each such word outside a string replaced.
pub fn without_non_finite(json: &str) -> String {
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;

    while let Some(c) = rest.chars().next() {
        let non_finite = NON_FINITE.iter().find(|(word, _)| rest.starts_with(word));
        let length = match non_finite {
            Some((word, _)) => word.len(),
            None if c == '"' => string_length(rest),
            None => c.len_utf8(),
        };
        mended.push_str(non_finite.map_or(&rest[..length], |(_, json)| json));
        rest = &rest[length..];
    }
    mended
}

/// The length in bytes of the string that starts the text, with both its quotation marks.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        if c == '"' && !is_escaped {
            return at + 1;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    text.len()
}
