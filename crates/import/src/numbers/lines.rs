//! Text as lines of numbers, and the labels and notes between them.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use engine::model::Decimal;

use crate::cells::number::{self, DecimalMark};
use crate::config::Config;
use crate::findings::quoted;
use crate::role::Role;

const MAX_NUMBERS: usize = 1_500_000;
/// So much of a file shows whether it is bare numbers, and what separates them.
const SAMPLED_LINES: usize = 200;
const SAMPLED_WORDS: usize = 50;

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub line: usize,
    /// A word that is a name has no value.
    pub value: Option<Decimal>,
}

impl Word<'_> {
    pub fn number(&self) -> Result<Decimal> {
        self.value.with_context(|| {
            format!(
                "line {}: {} is not a number; correct it, or if it is a name give the fields as in \
                 --fields job,p,w,d",
                self.line,
                quoted(self.text)
            )
        })
    }
}

pub(super) struct Line {
    pub number: usize,
    /// Indices into [`Numbers::words`].
    pub words: Range<usize>,
    /// Whether a blank line or a line of text comes just before.
    pub follows_gap: bool,
    pub follows_text: bool,
}

impl Line {
    pub fn width(&self) -> usize {
        self.words.len()
    }
}

pub(super) struct Numbers<'a> {
    pub words: Vec<Word<'a>>,
    pub lines: Vec<Line>,
    /// The numbers of the lines of text.
    pub text_lines: Vec<usize>,
}

/// What separates numbers, beside white space.
#[derive(Clone, Copy, PartialEq)]
enum Separator {
    Comma,
    /// Commas are decimal marks.
    Semicolon,
}

impl Separator {
    fn of(text: &str, mark: Option<DecimalMark>) -> Self {
        let starts_with_digit =
            |line: &&str| line.trim_start().starts_with(|c: char| c.is_ascii_digit());
        let lines = || text.lines().filter(starts_with_digit).take(SAMPLED_LINES);
        let has_decimal_commas = |line: &str| {
            let words: Vec<&str> = Self::Semicolon.split(line).take(SAMPLED_WORDS).collect();
            !line.contains(',')
                || (words.len() > 1 && words.iter().all(|word| number::is_number(word)))
        };

        let has_comma = lines().any(|line| line.contains(','));
        if mark == Some(DecimalMark::Comma) || (has_comma && lines().all(has_decimal_commas)) {
            Self::Semicolon
        } else {
            Self::Comma
        }
    }

    fn split(self, line: &str) -> impl Iterator<Item = &str> {
        let separates = move |c: char| {
            c.is_whitespace() || c == ';' || c == '|' || (c == ',' && self == Self::Comma)
        };
        line.split(separates)
            .map(|word| word.trim_matches('"'))
            .filter(|word| !word.is_empty())
    }
}

/// Whether a line is a label such as "Instance 3" or "n = 40", or a comment. A line of numbers with
/// one mistyped is not text.
fn is_text(line: &str, separator: Separator) -> bool {
    let words: Vec<&str> = separator.split(line).take(SAMPLED_WORDS).collect();
    let numbers = words.iter().filter(|word| number::is_number(word)).count();
    let starts_as_number = words
        .first()
        .is_some_and(|word| word.starts_with(|c: char| c.is_ascii_digit()));

    line.trim_start().starts_with(['#', '%', '/'])
        || numbers == 0
        || (!starts_as_number && 2 * numbers <= words.len())
}

/// Whether the text starts with lines that are all numbers, and has no unknown header above them.
pub fn looks_like(text: &str) -> bool {
    let separator = Separator::of(text, None);
    let width = |line: &str| separator.split(line).take(SAMPLED_WORDS).count();
    let lines: Vec<&str> = text
        .lines()
        .filter(|line| width(line) > 0)
        .take(SAMPLED_LINES)
        .collect();
    let first_of = |least_width: usize| {
        lines
            .iter()
            .position(|line| !is_text(line, separator) && width(line) >= least_width)
    };
    let Some(first) = first_of(2).or(first_of(1)) else {
        return false;
    };

    let above = first.checked_sub(1).map(|above| lines[above]);
    let is_header = |line: &str| {
        let is_remark =
            line.starts_with(['#', '%']) || line.contains(|c: char| c.is_ascii_digit() || c == ':');
        !is_remark && width(line) >= width(lines[first]).max(2)
    };
    separator
        .split(lines[first])
        .take(SAMPLED_WORDS)
        .all(number::is_number)
        && !above.is_some_and(is_header)
}

impl<'a> Numbers<'a> {
    pub fn read(text: &'a str, config: &Config) -> Result<Self> {
        let separator = Separator::of(text, config.decimal);
        let words = || text.lines().flat_map(|line| separator.split(line));
        ensure!(
            words().nth(MAX_NUMBERS).is_none(),
            "it holds more than the limit of {MAX_NUMBERS} numbers; split it"
        );
        let mark = config.decimal.or_else(|| match separator {
            Separator::Comma => Some(DecimalMark::Point),
            Separator::Semicolon => number::proven_mark(words(), false),
        });
        let has_names = config
            .fields
            .as_ref()
            .is_some_and(|fields| fields.position(Role::Job).is_some() || fields.has_gap());

        let mut numbers = Self {
            words: Vec::new(),
            lines: Vec::new(),
            text_lines: Vec::new(),
        };
        for (line, number) in text.lines().zip(1..) {
            if separator.split(line).next().is_none() {
                continue;
            }
            let is_named_job = || {
                let count = config.fields.as_ref().map(|fields| fields.count());
                let values = separator
                    .split(line)
                    .filter(|word| number::is_number(word))
                    .count();
                has_names
                    && values >= 2
                    && count == Some(separator.split(line).count())
                    && !line.starts_with('#')
            };
            if is_text(line, separator) && !is_named_job() {
                numbers.text_lines.push(number);
                continue;
            }

            check_no_blank_field(line, number, separator)?;
            numbers.push_line(separator.split(line), number, mark)?;
        }

        if !has_names {
            for word in &numbers.words {
                word.number()?;
            }
        }
        Ok(numbers)
    }

    fn push_line(
        &mut self,
        words: impl Iterator<Item = &'a str>,
        number: usize,
        mark: Option<DecimalMark>,
    ) -> Result<()> {
        let first = self.words.len();
        for text in words {
            let value = number::is_number(text)
                .then(|| number::parse(text, mark))
                .transpose();
            let value = value.with_context(|| format!("line {number}, {}", quoted(text)))?;
            self.words.push(Word {
                text,
                line: number,
                value,
            });
        }

        let previous = self.lines.last().map_or(0, |line| line.number);
        self.lines.push(Line {
            number,
            words: first..self.words.len(),
            follows_gap: previous + 1 < number,
            follows_text: self.text_lines.last().is_some_and(|&text| text > previous),
        });
        Ok(())
    }

    /// The count that a line gives: a whole number from 1, perhaps followed by a 1 for the machine.
    pub fn count_on(&self, line: &Line) -> Option<usize> {
        /// Before fewer lines, `2 1` is far more likely a job.
        const FEWEST_WITH_MACHINE: usize = 3;

        let (word, least) = match &self.words[line.words.clone()] {
            [word] => (word, 1),
            [word, machines] if machines.text == "1" => (word, FEWEST_WITH_MACHINE),
            _ => return None,
        };
        let count = word.text.parse().ok();
        count.filter(|count| (least..=MAX_NUMBERS).contains(count))
    }
}

fn check_no_blank_field(line: &str, number: usize, separator: Separator) -> Result<()> {
    let mark = if line.contains(';') || separator == Separator::Semicolon {
        ';'
    } else {
        ','
    };
    let inner = line.trim_matches(|c: char| c == mark || c.is_whitespace());
    ensure!(
        inner.split(mark).all(|field| !field.trim().is_empty()),
        "line {number} has an empty field; fill it in"
    );
    Ok(())
}
