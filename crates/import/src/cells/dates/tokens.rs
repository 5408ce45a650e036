//! A date's text, cut into numbers, words and marks.

use crate::cells::vocabulary::{DATE_FILLERS, has};
use crate::cells::words::folded;

/// "Wednesday, 23rd of September 2026 at 11:30:00 PM GMT+02:00" has room to spare.
const LONGEST_BYTES: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DateNumber {
    pub value: i64,
    pub digits: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Number(DateNumber),
    /// A word, in lower case and without accents.
    Word(String),
    Mark(char),
}

impl Token {
    pub fn is_one_of(&self, list: &str) -> bool {
        matches!(self, Self::Word(word) if has(list, word))
    }
}

/// Without spaces, commas and words such as "of". `None` for what cannot be a date.
pub(super) fn tokens(text: &str) -> Option<Vec<Token>> {
    if text.len() > LONGEST_BYTES || !text.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let text = folded(text).replace("a.m.", "am").replace("p.m.", "pm");
    let characters: Vec<char> = text.chars().collect();
    let are_alike = |one: &char, next: &char| {
        (one.is_ascii_digit() && next.is_ascii_digit())
            || (one.is_alphabetic() && next.is_alphabetic())
    };

    let mut tokens = Vec::new();
    for run in characters.chunk_by(are_alike) {
        let piece: String = run.iter().collect();
        match run[0] {
            '0'..='9' => tokens.push(Token::Number(DateNumber {
                value: piece.parse::<u32>().ok()?.into(),
                digits: run.len(),
            })),
            first if first.is_whitespace() || first == ',' || has(DATE_FILLERS, &piece) => {}
            first if first.is_alphabetic() => tokens.push(Token::Word(piece)),
            mark => tokens.push(Token::Mark(mark)),
        }
    }
    Some(tokens)
}
