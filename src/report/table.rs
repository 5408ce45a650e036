//! A table for people, before it takes any format.

use indicatif::HumanCount;

use super::records::Record;

pub(super) const MISSING: &str = "–";

#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    pub text: String,
    pub is_number: bool,
    pub is_best: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub title: String,
    pub headers: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    pub notes: Vec<String>,
    /// How many leading columns name a row. They are repeated when a wide table is cut into panels.
    pub keys: usize,
}

impl Table {
    pub fn new(title: impl Into<String>, keys: usize, headers: &[&str]) -> Self {
        Self {
            title: title.into(),
            keys,
            headers: headers.iter().map(|&header| header.into()).collect(),
            ..Self::default()
        }
    }

    pub(super) fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_number)
    }

    /// Each header, and whether its column holds numbers.
    pub(super) fn columns(&self) -> impl Iterator<Item = (&String, bool)> {
        self.headers
            .iter()
            .enumerate()
            .map(|(column, header)| (header, self.is_numeric(column)))
    }

    /// Adds a coverage column if any of the rows' records lacks results, since a mean over the easy part flatters.
    pub(super) fn show_coverage(&mut self, records: &[Record<'_>]) {
        if !records.iter().all(Record::is_complete) {
            self.headers.push("coverage".into());
            self.rows
                .iter_mut()
                .zip(records)
                .for_each(|(row, record)| row.push(Cell::coverage(record)));
            self.notes.push(
                "Coverage is the share of the planned results behind a row. Rows that differ in it are not comparable."
                    .into(),
            );
        }
    }
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    pub fn number(text: impl Into<String>) -> Self {
        Self {
            is_number: true,
            ..Self::text(text)
        }
    }

    pub fn fixed(value: Option<f64>, places: usize) -> Self {
        Self::number(value.map_or(MISSING.into(), |value| fixed(value, places)))
    }

    pub fn percent(share: Option<f64>, places: usize) -> Self {
        Self::number(share.map_or(MISSING.into(), |share| fixed(100.0 * share, places) + "%"))
    }

    pub fn count(count: i64) -> Self {
        Self::number(HumanCount(count.max(0) as u64).to_string())
    }

    pub fn interval(low: Option<f64>, high: Option<f64>) -> Self {
        Self::number(low.zip(high).map_or(MISSING.into(), |(low, high)| {
            format!("[{}, {}]", fixed(low, 3), fixed(high, 3))
        }))
    }

    /// Rounded down, so that only a whole result shows as 100%.
    pub(super) fn coverage(record: &Record<'_>) -> Self {
        Self::percent(
            record
                .real("coverage")
                .map(|share| (share * 1000.0 + 1e-9).floor() / 1000.0),
            1,
        )
    }

    /// Marks the cell if the record has the least `column` among those of its rivals that have the most coverage.
    pub(super) fn best_of(self, record: &Record<'_>, rivals: &[Record<'_>], column: &str) -> Self {
        let most = rivals
            .iter()
            .filter_map(|it| it.real("coverage"))
            .fold(0.0, f64::max);
        let competes = |it: &Record<'_>| it.real("coverage") == Some(most);
        let least = rivals
            .iter()
            .filter(|it| competes(it))
            .filter_map(|it| it.real(column))
            .fold(f64::INFINITY, f64::min);
        Self {
            is_best: competes(record)
                && record
                    .real(column)
                    .is_some_and(|value| value <= least + 1e-12),
            ..self
        }
    }
}

/// Never "-0.000".
pub(super) fn fixed(value: f64, places: usize) -> String {
    let text = if value.abs() < 1e15 {
        format!("{value:.places$}")
    } else {
        format!("{value:.3e}")
    };
    text.strip_prefix('-')
        .filter(|rest| rest.chars().all(|c| c == '0' || c == '.'))
        .map_or(text.clone(), str::to_owned)
}
