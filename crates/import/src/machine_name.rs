//! When two names are of one machine.

use unicode_normalization::UnicodeNormalization;

/// Returns the key that two names share if they differ only in case, spacing or Unicode form.
pub fn key_of(name: &str) -> String {
    let name: String = name.nfkc().collect();
    name.to_lowercase().split_whitespace().collect()
}

/// What is left of a name without the number or the letter that tells it from its siblings, as "Line " of "Line 2".
pub(super) fn stem(name: &str) -> Option<&str> {
    let unnumbered = name.trim_end_matches(|c: char| c.is_ascii_digit());
    if unnumbered.len() < name.len() {
        return Some(unnumbered);
    }
    let (_, last) = name.rsplit_once(' ')?;
    (last.chars().count() == 1).then(|| &name[..name.len() - last.len()])
}
