//! Reading the numbers that a program reports about its run.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::host::printable;

/// The greatest number of metrics stored for one run.
pub(super) const MAX_METRICS: usize = 1000;
const MAX_NAME_CHARACTERS: usize = 200;
/// The nesting limit of a JSON object of metrics, which is far more than any solver's statistics need.
const DEEPEST_TABLE: usize = 16;
/// The thousands separators of various programs and locales.
const THOUSANDS_SEPARATORS: [char; 7] = [',', '.', '\'', '_', ' ', '\u{A0}', '\u{202F}'];

/// Returns a metric's name as it is stored: with unprintable characters escaped, and of limited length.
pub(super) fn stored_name(name: &str) -> String {
    printable(name).chars().take(MAX_NAME_CHARACTERS).collect()
}

/// Parses a metric's value, which may be NaN or infinite. Returns `None` if the text is not a number.
pub(crate) fn number(text: &str) -> Option<f64> {
    // A class such as `[\d,]` also takes the comma that follows the number in a sentence.
    match text.trim().trim_end_matches(',') {
        "true" => Some(1.0),
        "false" => Some(0.0),
        "null" => Some(f64::NAN),
        text => text.parse().ok().or_else(|| with_thousands(text)),
    }
}

/// Parses a number with thousands separators, such as `1,234,567.5`. Every group but the first must have three
/// digits, so `1,5` is never read as 15.
fn with_thousands(text: &str) -> Option<f64> {
    let mark = text.chars().find(|c| THOUSANDS_SEPARATORS.contains(c))?;
    let point = if mark == '.' { ',' } else { '.' };
    let (whole, fraction) = text.split_once(point).unwrap_or((text, ""));

    let mut groups = whole.trim_start_matches(['-', '+']).split(mark);
    let first = groups.next()?;
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3);
    let plain = format!("{}.{fraction}", whole.replace(mark, ""));
    plain.parse().ok().filter(|_| is_grouped)
}

/// Returns whether a captured number is only part of a longer one, judging by the text `before` and `after` it.
pub(crate) fn is_truncated(before: &[u8], captured: &[u8], after: &[u8]) -> bool {
    let goes_on = matches!(
        after,
        [b'0'..=b'9', ..]
            | [b',' | b'.' | b'\'' | b'_' | b'e' | b'E', b'0'..=b'9', ..]
            | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]
    );
    let began_earlier = matches!(
        before,
        [.., b'0'..=b'9'] | [.., b'0'..=b'9', b',' | b'.'] | [.., b' ' | b'=' | b':', b'-']
    );
    (goes_on && captured.last().is_some_and(u8::is_ascii_digit))
        || (began_earlier && captured.first().is_some_and(u8::is_ascii_digit))
}

/// Returns the name and the text of each value in a JSON object, or `None` if `json` is not an object. Nested
/// values get dotted names, such as `lp.iters`.
pub(super) fn flattened(json: &RawValue) -> Option<Vec<(String, String)>> {
    let mut values = Vec::new();
    flatten("", json, DEEPEST_TABLE, &mut values)?;
    Some(values)
}

fn flatten(
    prefix: &str,
    json: &RawValue,
    depth_left: usize,
    values: &mut Vec<(String, String)>,
) -> Option<()> {
    let depth_left = depth_left.checked_sub(1)?;
    if !json.get().starts_with('{') {
        return None;
    }

    let table: BTreeMap<String, &RawValue> = serde_json::from_str(json.get()).ok()?;
    for (key, value) in table {
        let name = format!("{prefix}{key}");
        if flatten(&format!("{name}."), value, depth_left, values).is_none() {
            values.push((name, value.get().trim_matches('"').into()));
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_read_only_in_whole_groups() {
        for (text, value) in [
            ("1,234,567", 1_234_567.0),
            ("-12,345.5", -12_345.5),
            ("1.234.567,25", 1_234_567.25),
            ("1'234", 1234.0),
            ("1_000_000", 1e6),
            ("12 345", 12_345.0),
            ("1,234,", 1234.0),
            ("7,", 7.0),
            ("1.234", 1.234),
        ] {
            assert_eq!(number(text), Some(value), "{text}");
        }
        for text in [
            "1,5", "0,125", "1234,567", "1,23,456", "1,2345", ",123", "a,bcd", "",
        ] {
            assert_eq!(number(text), None, "{text}");
        }
    }
}
