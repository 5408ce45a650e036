//! What a column's header says: the role that it names, its unit and its hints.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::lots::Lot;
use super::units::Unit;
use super::vocabulary::{self as known, Fit, has};
use super::words::words;
use crate::role::Role;

/// A unit of fewer letters counts only in brackets, or as the last of several words.
const SHORTEST_UNIT_WORD: usize = 3;

static HEADERS: LazyLock<HashMap<&str, Match>> = LazyLock::new(|| {
    let mut headers = HashMap::new();
    for &(role, fit, list) in known::HEADERS {
        headers.extend(
            list.split_ascii_whitespace()
                .map(|header| (header, Match { role, fit })),
        );
    }
    headers
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub role: Role,
    pub fit: Fit,
}

#[derive(Clone, Debug)]
pub struct Title {
    pub text: String,
    /// The words before any bracket, less a last one that is the unit.
    name: Vec<String>,
    /// The words from the first bracket on.
    remark: Vec<String>,
    pub unit: Option<Unit>,
    pub role: Option<Match>,
    /// Whether the whole header, less its unit, is a known one.
    pub is_exact: bool,
}

/// Puts spaces between the words of a header such as "AssignedLine" or "CaseID".
fn parted_at_capitals(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    let mut parted = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        let follows_word =
            at > 1 && letters[at - 1].is_lowercase() && letters[at - 2].is_alphabetic();
        let starts_word =
            letter.is_uppercase() && letters.get(at + 1).is_some_and(|it| it.is_alphabetic());
        parted.extend((follows_word && starts_word).then_some(' '));
        parted.push(letter);
    }
    parted
}

impl Title {
    pub fn new(text: &str) -> Self {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        // A brace after an underscore is LaTeX's, as in p_{j}.
        let unbraced = parted_at_capitals(&text).replace("_{", "_");
        let (name, remark) = unbraced
            .split_once(['(', '[', '{'])
            .unwrap_or((&unbraced, ""));
        let mut title = Self {
            name: words(name),
            remark: words(remark),
            unit: None,
            role: None,
            is_exact: false,
            text,
        };

        // Every line of a file of numbers is tried as a header, and no known word lacks letters.
        if !title.text.contains(char::is_alphabetic) {
            return title;
        }
        let whole = HEADERS.get(&*title.spelling()).copied();
        title.unit = title.take_unit();
        title.is_exact = whole.is_some() || HEADERS.contains_key(&*title.spelling());
        title.role = whole
            .or_else(|| title.find_role())
            .filter(|found| title.may_be(found.role));
        title
    }

    /// The name without spaces, punctuation or unit.
    pub fn spelling(&self) -> String {
        self.name.concat()
    }

    pub fn mentions(&self, list: &str) -> bool {
        self.all_words().any(|word| has(list, word))
    }

    /// Returns whether it has a word that may point to the role, though the header as a whole is not known.
    pub fn hints_at(&self, role: Role) -> bool {
        let mut hints = known::HINTS.iter();
        hints.any(|&(own, list)| own == role && self.mentions(list))
    }

    /// Returns whether its times are for a stated amount, and not for the whole job.
    pub fn is_for_lot(&self) -> bool {
        self.is_rate() || self.lot_of_time().count > 1
    }

    fn all_words(&self) -> impl Iterator<Item = &String> {
        self.name.iter().chain(&self.remark)
    }

    fn take_unit(&mut self) -> Option<Unit> {
        let lower = self.text.to_lowercase();
        if lower.contains("h:m") {
            return Some(Unit::Hours);
        }
        if lower.contains("m:s") {
            return Some(Unit::Minutes);
        }

        // In "Due date (dj)" or "Time (j)" a lone letter may be the textbook's symbol.
        let is_symbol = |word: &str| has("j w", word) || (word == "d" && self.names_due_date());
        let in_remark = self.remark.iter().filter(|word| !is_symbol(word));
        if let Some(unit) = in_remark.filter_map(|word| Unit::named(word)).next() {
            return Some(unit);
        }

        let is_known = HEADERS.contains_key(&*self.spelling());
        if let [_, .., last] = &self.name[..]
            && let Some(unit) = Unit::named(last).filter(|_| !is_known && !has("j w", last))
        {
            self.name.pop();
            self.name.pop_if(|last| has("in w en", last));
            return Some(unit);
        }

        let is_unit_word =
            |word: &&String| word.len() >= SHORTEST_UNIT_WORD && !has("std tag", word);
        self.name
            .iter()
            .filter(is_unit_word)
            .find_map(|word| Unit::named(word))
    }

    /// "Due date (d)" beside "Processing time (p)" gives a symbol, and "Due (d)" days.
    fn names_due_date(&self) -> bool {
        self.spelling() == "duedate"
    }

    fn find_role(&self) -> Option<Match> {
        let spelling = self.spelling();
        let is_time = self.unit.is_some();
        let exact = HEADERS.get(&*spelling).copied();
        // "Machine hours" are no machine.
        let is_timeless = |role| matches!(role, Role::Job | Role::Machine | Role::Quantity);
        if let Some(found) = exact.filter(|found| !(is_time && is_timeless(found.role))) {
            return Some(found);
        }
        if self.name.iter().any(|word| has(known::NOT_INPUTS, word)) {
            return None;
        }

        let has_keyword = |keyword: &str| {
            let may_be_inside = keyword.len() >= known::LONG_KEYWORD || keyword == "setup";
            spelling.contains(keyword)
                && (may_be_inside || self.name.iter().any(|word| word == keyword))
        };
        let by_keyword = known::KEYWORDS
            .iter()
            .find(|(_, list)| list.split_ascii_whitespace().any(has_keyword));

        match by_keyword.map(|&(role, _)| role) {
            Some(role @ (Role::P | Role::D)) if is_time => Some(Match {
                role,
                fit: Fit::Possible,
            }),
            Some(role) if !(is_time && is_timeless(role)) => Some(Match {
                role,
                fit: Fit::Vague,
            }),
            _ if is_time && self.is_rate() => Some(Match {
                role: Role::P,
                fit: Fit::Possible,
            }),
            _ => is_time.then_some(Match {
                role: Role::P,
                fit: Fit::Vague,
            }),
        }
    }

    /// "Weight (kg)" is no penalty, "Units per hour" no duration, and "Due unit" no due date.
    fn may_be(&self, role: Role) -> bool {
        let mut later_words = self.all_words().skip(1);
        let is_measure = later_words.any(|word| has(known::MEASURES, word)) && !self.shows_clock();
        let is_throughput = self.denominators().next().is_some()
            && self
                .name
                .first()
                .is_some_and(|word| has("units pcs pieces", word));

        match role {
            Role::W => !is_measure,
            Role::P => {
                (!is_measure || self.is_time_per_measure()) && !is_throughput && !self.names_units()
            }
            Role::D => !self.names_units(),
            _ => true,
        }
    }

    /// Whether it gives a form such as "hh:mm".
    pub fn shows_clock(&self) -> bool {
        let lower = self.text.to_lowercase();
        lower.contains("h:m") || lower.contains("m:s")
    }

    /// The words that follow a slash or "per".
    fn denominators(&self) -> impl Iterator<Item = String> {
        let words = words(&self.text.replace('/', " per "));
        let after_per = |pair: &[String]| has(known::PER, &pair[0]).then(|| pair[1].clone());
        words
            .windows(2)
            .filter_map(after_per)
            .collect::<Vec<_>>()
            .into_iter()
    }

    /// Whether it is the time of one piece.
    pub fn is_rate(&self) -> bool {
        self.mentions(known::RATES)
            || self.spelling() == "unittime"
            || self.denominators().any(|word| has(known::PIECES, &word))
            || self.is_time_per_measure()
    }

    /// Whether it is like "Minutes per 100 kg".
    fn is_time_per_measure(&self) -> bool {
        let [above, below] = self.sides();
        above.iter().any(|word| Unit::named(word).is_some())
            && below.iter().any(|word| has(known::MEASURES, word))
    }

    /// The words before a slash or "per", and those after it.
    fn sides(&self) -> [Vec<String>; 2] {
        let ungrouped = self.text.replace([',', '.'], "").replace("1 000", "1000");
        let all = words(&ungrouped.replace('/', " per "));
        let mut sides = all.splitn(2, |word| has(known::PER, word));
        [(); 2].map(|()| sides.next().unwrap_or_default().to_vec())
    }

    /// What one counts in a quantity or in a rate of work, as the tonne of "Output (t/h)".
    pub fn lot(&self) -> Lot {
        Lot::of(&self.sides()[0], false)
    }

    /// What a time is for, as the 1,000 pieces of "Minutes per 1000".
    pub fn lot_of_time(&self) -> Lot {
        Lot::of(&self.sides()[1], true)
    }

    /// The unit of time of a rate of work, as in "Pieces per hour".
    pub fn per_time(&self) -> Option<Unit> {
        let is_output = !self.mentions(known::NOT_OUTPUT) && !self.text.contains(['$', '€', '£']);
        let mut units = self.denominators().filter_map(|word| Unit::named(&word));
        units.next().filter(|_| is_output)
    }

    /// The text as it is written, less a unit at its end.
    pub fn without_unit(&self) -> &str {
        let ends = self
            .text
            .split_once(['(', '[', '{'])
            .or_else(|| self.text.rsplit_once([' ', '_']));
        let is_unit = |rest: &str| {
            words(rest)
                .iter()
                .any(|word| Unit::named(word) == self.unit)
                || self.shows_clock()
        };
        let name = ends
            .filter(|(_, rest)| self.unit.is_some() && is_unit(rest))
            .map(|(name, _)| name.trim());
        name.filter(|name| !name.is_empty()).unwrap_or(&self.text)
    }

    pub fn first_word(&self) -> &str {
        self.name.first().map_or("", String::as_str)
    }

    /// Whether the column holds the units of another.
    pub fn names_units(&self) -> bool {
        self.name
            .last()
            .is_some_and(|last| has(known::UNIT_HEADERS, last))
            && !self.is_rate()
    }

    /// Whether it is the time that work really took.
    pub fn names_actual(&self) -> bool {
        self.name.iter().any(|word| has(known::ACTUALS, word))
            || has(known::ACTUALS, &self.spelling())
    }

    /// Whether it is the time that work was expected to take.
    pub fn names_estimate(&self) -> bool {
        self.name.iter().any(|word| has(known::ESTIMATES, word))
            || has(known::ESTIMATES, &self.spelling())
    }

    pub fn is_percent(&self) -> bool {
        self.text.contains('%') || self.mentions(known::PERCENT)
    }

    /// A unit such as months, which cannot be converted.
    pub fn vague_unit(&self) -> Option<&str> {
        self.all_words()
            .map(String::as_str)
            .find(|word| has(known::VAGUE_UNITS, word))
    }

    /// Whether it is a priority, which people number in both directions.
    pub fn is_priority(&self) -> bool {
        let is_stem = |word: &String| {
            known::PRIORITY_STEMS
                .split(' ')
                .any(|stem| word.starts_with(stem))
        };
        self.name.iter().any(is_stem)
    }

    /// Whether it says that the least number is the most important. `None` if it does not say.
    pub fn counts_down(&self) -> Option<bool> {
        let words: Vec<&String> = self.all_words().collect();
        let is_pole = |word: &&String| has(known::MOST, word) || has(known::LEAST, word);
        let number = |word: &&String| word.parse::<u32>().ok();

        let from_legend = words.iter().position(is_pole).and_then(|at| {
            let before = words[..at].iter().rev().find_map(number);
            let number = before.or_else(|| words[at..].iter().find_map(number))?;
            Some((number <= 1) == has(known::MOST, words[at]))
        });
        from_legend.or(self.mentions(known::RANK_WORDS).then_some(true))
    }
}
