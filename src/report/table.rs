//! A table of formatted cells, independent of the output format.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use indicatif::HumanCount;

use super::drill::{DrillTarget, InstanceSubset};
use super::measure::Measure;
pub(crate) use super::measure::{COST_PLACES, ERROR_PLACES};

const MISSING: &str = "–";
/// The magnitude from which numbers are written with an exponent, since a double has no decimals left there.
const LARGEST_FIXED: f64 = 1e15;

#[derive(Clone, Debug, Default)]
pub(crate) struct TableCell {
    pub text: String,
    pub is_number: bool,
    pub is_best: bool,
    /// Whether the cell is a date or a time, which is aligned as text but never wrapped.
    pub is_date: bool,
    pub target: Option<Arc<DrillTarget>>,
    /// The filled fraction of a progress bar, which a page draws beside the text.
    pub progress: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub title: String,
    pub headers: Vec<String>,
    pub rows: Vec<Vec<TableCell>>,
    pub notes: Vec<String>,
    /// The number of leading columns that identify a row. They are repeated when a wide table is split into panels.
    pub keys: usize,
    /// Whether a terminal wraps the text tightly to avoid splitting the table. The key columns are wrapped last.
    pub avoids_panels: bool,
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

    /// Adds a column, which must have a cell for each row. The first column creates the rows.
    pub(crate) fn add_column(&mut self, header: &str, cells: impl IntoIterator<Item = TableCell>) {
        self.add_cells(header, &mut cells.into_iter());
    }

    /// The non-generic body of `add_column`, which is thus compiled only once.
    fn add_cells(&mut self, header: &str, cells: &mut dyn Iterator<Item = TableCell>) {
        self.headers.push(header.into());
        for (index, cell) in cells.enumerate() {
            match self.rows.get_mut(index) {
                Some(row) => row.push(cell),
                None => self.rows.push(vec![cell]),
            }
        }
    }

    pub(crate) fn add_note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(super) fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_number)
    }

    /// Returns each header, with whether its column holds numbers.
    pub(crate) fn columns(&self) -> impl Iterator<Item = (&String, bool)> {
        let headers = self.headers.iter().enumerate();
        headers.map(|(column, header)| (header, self.is_numeric(column)))
    }
}

/// Builds a table one column at a time, with a row for each item. It dereferences to the table.
pub(super) struct TableBuilder<'a, R> {
    items: &'a [&'a R],
    table: Table,
}

impl<'a, R> TableBuilder<'a, R> {
    /// Starts a table whose first `keys` columns identify a row.
    pub fn new(title: impl Into<String>, keys: usize, items: &'a [&'a R]) -> Self {
        Self {
            items,
            table: Table::new(title, keys, &[]),
        }
    }

    pub fn column(&mut self, header: &str, cell: impl Fn(&'a R) -> TableCell) {
        self.table
            .add_column(header, self.items.iter().copied().map(cell));
    }

    pub fn text<T: Into<String>>(&mut self, header: &str, text: impl Fn(&'a R) -> T) {
        self.column(header, |item| TableCell::text(text(item)));
    }

    /// Adds a column of numbers, each written as its `Display` writes it.
    pub fn number<T: ToString>(&mut self, header: &str, number: fn(&'a R) -> T) {
        self.column(header, |item| TableCell::number(number(item).to_string()));
    }

    /// Adds a column of numbers with `places` decimal places. `None` is shown as a dash.
    pub fn fixed(&mut self, header: &str, places: usize, value: fn(&R) -> Option<f64>) {
        self.column(header, |item| TableCell::fixed(value(item), places));
    }

    pub fn count<T: Into<Option<i64>>>(&mut self, header: &str, count: fn(&R) -> T) {
        let cell = |count: Option<i64>| count.map_or_else(TableCell::missing, TableCell::count);
        self.column(header, |item| cell(count(item).into()));
    }

    /// Adds a column of counts unless they are all zero, and returns whether it did.
    pub fn count_if_any(&mut self, header: &str, count: fn(&R) -> i64) -> bool {
        let is_shown = self.items.iter().any(|item| count(item) > 0);
        if is_shown {
            self.count(header, count);
        }
        is_shown
    }

    /// Links each number that has no link yet to the instances that its row summarises.
    /// `measures` gives the measure of a column, by its header, where that differs from the row's.
    pub fn link_rows(
        &mut self,
        subset: impl Fn(&R) -> InstanceSubset,
        measures: &[(&str, Measure)],
    ) {
        let table = &mut self.table;
        for (row, item) in table.rows.iter_mut().zip(self.items) {
            let subset = subset(item);
            let default = Arc::new(DrillTarget::Instances(subset.clone()));
            for (cell, header) in row.iter_mut().zip(&table.headers).skip(table.keys) {
                if !cell.is_number || cell.target.is_some() {
                    continue;
                }
                let own = measures.iter().find(|(name, _)| name == header);
                let own = own.map(|(_, measure)| subset.clone().by(measure.clone()));
                cell.target =
                    Some(own.map_or(default.clone(), |it| DrillTarget::Instances(it).into()));
            }
        }
    }

    pub fn finish(self) -> Table {
        self.table
    }
}

impl<R> Deref for TableBuilder<'_, R> {
    type Target = Table;

    fn deref(&self) -> &Table {
        &self.table
    }
}

impl<R> DerefMut for TableBuilder<'_, R> {
    fn deref_mut(&mut self) -> &mut Table {
        &mut self.table
    }
}

impl TableCell {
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

    pub(crate) fn date(text: String) -> Self {
        Self {
            is_date: true,
            ..Self::text(text)
        }
    }

    pub(crate) fn link_to(self, target: DrillTarget) -> Self {
        Self {
            target: Some(target.into()),
            ..self
        }
    }

    /// Returns a cell with an instance's name that links to the instance.
    pub(super) fn instance(name: &str) -> Self {
        Self::text(name).link_to(DrillTarget::Instance(name.into()))
    }

    pub fn missing() -> Self {
        Self::number(MISSING)
    }

    pub fn fixed(value: Option<f64>, places: usize) -> Self {
        value.map_or_else(Self::missing, |value| Self::number(fixed(value, places)))
    }

    pub fn percent(share: Option<f64>, places: usize) -> Self {
        share.map_or_else(Self::missing, |share| {
            Self::number(fixed(100.0 * share, places) + "%")
        })
    }

    pub fn count(count: i64) -> Self {
        Self::number(HumanCount(count.max(0) as u64).to_string())
    }

    pub fn interval(low: Option<f64>, high: Option<f64>, places: usize) -> Self {
        let Some((low, high)) = low.zip(high) else {
            return Self::missing();
        };
        Self::number(format!("[{}, {}]", fixed(low, places), fixed(high, places)))
    }

    pub(crate) fn p_value(p: Option<f64>) -> Self {
        const PLACES: usize = 4;
        const SMALLEST_SHOWN: f64 = 0.0001;

        match p {
            Some(p) if p < SMALLEST_SHOWN => Self::number(format!("<{SMALLEST_SHOWN}")),
            _ => Self::fixed(p, PLACES),
        }
    }

    /// Formats a fraction as a percentage, rounded down so that only a complete result shows as 100%.
    pub(crate) fn coverage(share: f64) -> Self {
        const TENTHS_OF_PERCENT: f64 = 1000.0;
        // Without this allowance 0.29, which a double holds as slightly less, would show as 28.9%.
        const ROUNDING_ERROR: f64 = 1e-9;

        let steps = (share * TENTHS_OF_PERCENT + ROUNDING_ERROR).floor();
        Self::percent(Some(steps / TENTHS_OF_PERCENT), 1)
    }
}

/// Formats a number with `places` decimal places, and never as a negative zero.
pub(crate) fn fixed(value: f64, places: usize) -> String {
    if value.abs() >= LARGEST_FIXED {
        return format!("{value:.3e}");
    }

    let text = format!("{value:.places$}");
    match text.strip_prefix('-') {
        Some(zero) if zero.chars().all(|c| c == '0' || c == '.') => zero.into(),
        _ => text,
    }
}

/// Formats a number with four significant digits, or with its whole integer part if that is longer.
pub(crate) fn significant(value: f64) -> String {
    const SIGNIFICANT_DIGITS: i32 = 4;
    /// The magnitude below which a number is written with an exponent.
    const SMALLEST_FIXED: f64 = 1e-6;

    if value != 0.0 && value.abs() < SMALLEST_FIXED {
        return format!("{value:.3e}");
    }
    let integer_digits = value.abs().max(SMALLEST_FIXED).log10().floor() as i32 + 1;
    let text = fixed(value, (SIGNIFICANT_DIGITS - integer_digits).max(0) as usize);
    match text.contains('.') && !text.contains('e') {
        true => text.trim_end_matches('0').trim_end_matches('.').into(),
        false => text,
    }
}
