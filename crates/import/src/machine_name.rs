//! When two names are of one machine, and when one looks like a slip for the other.

use std::ops::RangeInclusive;

use super::cells::words::words;

/// In a word of such a length, one wrong letter is more likely a slip than another machine's code.
const WORD_LENGTHS: RangeInclusive<usize> = 4..=30;

/// Names with one key are the same, whatever their case and spacing.
pub fn key_of(name: &str) -> String {
    name.to_lowercase().split_whitespace().collect()
}

/// The words of a name, however the keyboard composed them.
pub(super) fn spelling(name: &str) -> Vec<String> {
    const FULL_WIDTH: RangeInclusive<char> = '！'..='～';

    let narrow = |c: char| {
        let place = FULL_WIDTH
            .contains(&c)
            .then(|| c as u32 - *FULL_WIDTH.start() as u32);
        place.map_or(c, |place| char::from(b'!' + place as u8))
    };
    words(&name.chars().map(narrow).collect::<String>())
}

/// The same but for accents and punctuation, or for one letter of a long word. "Mill A" and
/// "Mill B" are not.
pub(super) fn are_alike(one: &[String], other: &[String]) -> bool {
    let is_word = |word: &str| {
        WORD_LENGTHS.contains(&word.chars().count()) && word.chars().all(char::is_alphabetic)
    };
    let is_alike = |(one, other): (&String, &String)| {
        one == other || (is_word(one) && is_word(other) && strsim::osa_distance(one, other) == 1)
    };
    one.concat() == other.concat()
        || (one.len() == other.len() && one.iter().zip(other).all(is_alike))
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
