//! A benchmark file as lines of numbers, with labels between them.

use anyhow::{Context, Result, ensure};
use engine::model::Decimal;

use crate::findings::quoted;

/// A line that is not blank and not a comment.
#[derive(Clone, Copy)]
pub(super) struct TextLine<'a> {
    pub number: usize,
    pub text: &'a str,
}

/// A spreadsheet that saves such a file adds commas, semicolons or quotation marks.
fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"')
}

pub(super) fn lines(text: &str) -> Vec<TextLine<'_>> {
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let line = |(text, number)| TextLine {
        number,
        text: str::trim_matches(text, |c| is_separator(c) || c == '\u{1A}'),
    };
    let all = text.split(line_end).zip(1..).map(line);
    all.filter(|line| !line.text.is_empty() && !line.text.starts_with('#'))
        .collect()
}

impl<'a> TextLine<'a> {
    pub fn words(self) -> impl Iterator<Item = &'a str> {
        self.text
            .split(is_separator)
            .filter(|word| !word.is_empty())
    }

    pub fn width(self) -> usize {
        self.words().count()
    }

    /// A line of numbers with a later one mistyped is no label, and is refused when it is read.
    pub fn is_label(self) -> bool {
        self.words().next().and_then(Decimal::parse).is_none()
    }

    /// Whether the line is this label, in any case and with or without a colon.
    pub fn is(self, label: &str) -> bool {
        let words = self.words().flat_map(|word| word.split(':'));
        let own = words
            .filter(|word| !word.is_empty())
            .map(str::to_ascii_lowercase);
        self.is_label() && own.eq(label.split(' '))
    }

    pub fn numbers(self) -> Result<Vec<Decimal>> {
        let number = |word: &str| {
            Decimal::parse(word).with_context(|| {
                format!(
                    "line {}: {} is not a number; correct it",
                    self.number,
                    quoted(word)
                )
            })
        };
        self.words().map(number).collect()
    }

    pub fn exactly(self, count: usize) -> Result<Vec<Decimal>> {
        let numbers = self.numbers()?;
        ensure!(
            numbers.len() == count,
            "line {} has {} numbers where {count} are needed; correct it",
            self.number,
            numbers.len()
        );
        Ok(numbers)
    }

    /// Reads a count, or the number of a job or a machine.
    pub fn whole(self, value: Decimal) -> Result<usize> {
        let whole = u32::try_from(value.floor(0))
            .ok()
            .filter(|_| value.places() == 0);
        whole.map(|whole| whole as usize).with_context(|| {
            format!(
                "line {}: {value} must be a whole number from 0 on; correct it",
                self.number
            )
        })
    }
}

/// The line `n m`, and the lines after it.
#[derive(Clone, Copy)]
pub(super) struct ShopText<'a> {
    pub n: usize,
    pub machines: usize,
    pub head: TextLine<'a>,
    pub body: &'a [TextLine<'a>],
}

impl<'a> ShopText<'a> {
    /// Skips any labels before the first numbers, and what follows `n m` on its line. The two may have a line each.
    pub fn new(lines: &'a [TextLine<'a>]) -> Result<Self> {
        const WANTED: &str = "the numbers of jobs and of machines, as in \"20 5\"";

        let first = lines.iter().position(|line| !line.is_label());
        let first = first.with_context(|| format!("it needs a line with {WANTED}"))?;
        let head = lines[first];
        let mut numbers = head.numbers()?;
        let mut body = &lines[first + 1..];
        if let [next, rest @ ..] = body
            && numbers.len() == 1
            && next.width() == 1
        {
            numbers.extend(next.numbers()?);
            body = rest;
        }
        let [n, machines, ..] = numbers[..] else {
            anyhow::bail!("line {} must hold {WANTED}", head.number);
        };
        let text = Self {
            n: head.whole(n)?,
            machines: head.whole(machines)?,
            head,
            body,
        };
        ensure!(
            text.n > 0 && text.machines > 0,
            "line {} must hold {WANTED}",
            head.number
        );
        Ok(text)
    }

    /// The body's lines of numbers.
    pub fn rows(self) -> Vec<TextLine<'a>> {
        self.body
            .iter()
            .copied()
            .filter(|line| !line.is_label())
            .collect()
    }

    /// Refuses a file that was cut short, or that goes on.
    pub fn check_rows(self, rows: &[TextLine<'_>], wanted: usize, each: &str) -> Result<()> {
        ensure!(
            rows.len() == wanted,
            "line {} announces {} jobs on {} machines, which need {wanted} lines of {each}, but {} \
             follow; check that the file is whole, and that --shop is right",
            self.head.number,
            self.n,
            self.machines,
            rows.len()
        );
        Ok(())
    }
}
