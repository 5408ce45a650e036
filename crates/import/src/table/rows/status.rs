//! Leaving out the jobs and steps that are finished or cancelled.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use engine::model::Decimal;

use crate::cells::number;
use crate::cells::vocabulary::{ABANDONED, BEGUN, CLOSED, CLOSED_FLAGS, NO, OPEN, TICKS, YES, has};
use crate::cells::words::words;
use crate::findings::{Findings, listed, quoted};
use crate::grid::{Cell, Row};
use crate::options::{Assumption, JobState, ShareScale};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::{SheetTable, check_not_broken};

/// Returns what a cell says by the words that the importer knows, or `None` for any other.
pub fn known_state(column: &Column, cell: &Cell) -> Option<JobState> {
    let text = cell.shown();
    let words = words(&text);
    let phrase = words.concat();
    let title = column.title.spelling();
    if has(CLOSED_FLAGS, &title) {
        let is_yes = has(YES, &phrase) || text.contains(TICKS) || text == "100%" || cell.is_date();
        if is_yes && text != "1%" {
            let is_given_up = has(ABANDONED, &title);
            return Some(if is_given_up {
                JobState::Cancelled
            } else {
                JobState::Done
            });
        }
        if has(NO, &phrase) || text.ends_with('%') {
            return Some(JobState::Open);
        }
    }
    let says = |list: &str| has(list, &phrase) || words.first().is_some_and(|it| has(list, it));
    match phrase.as_str() {
        "" => Some(JobState::Open),
        _ if says(ABANDONED) => Some(JobState::Cancelled),
        _ if says(CLOSED) => Some(JobState::Done),
        _ if has(BEGUN, &phrase) => Some(JobState::Started),
        _ => says(OPEN).then_some(JobState::Open),
    }
}

pub fn is_closed(state: Option<JobState>) -> bool {
    matches!(state, Some(JobState::Done | JobState::Cancelled))
}

impl SheetTable<'_> {
    /// Returns the row's status, or `None` if it is neither known nor in the config's `statuses`.
    pub fn state(&self, row: &Row) -> Option<JobState> {
        let Some((column, cell)) = self.column(Role::Status).zip(self.cell(row, Role::Status))
        else {
            return Some(JobState::Open);
        };
        let text = cell.shown().to_lowercase();
        let mut stated = self.config.statuses.iter();
        let own = stated.find(|(word, _)| word.to_lowercase() == text);
        own.map(|(_, &state)| state)
            .or_else(|| known_state(column, cell))
    }

    /// Returns the share of the row's work that its column of progress leaves to do.
    pub fn share_left(&self, row: &Row) -> Result<Decimal> {
        let whole = Decimal::from(1);
        let is_filled = self
            .cell(row, Role::Progress)
            .is_some_and(|it| !it.says_nothing());
        let Some(column) = self.column(Role::Progress).filter(|_| is_filled) else {
            return Ok(whole);
        };
        self.value(row, Role::Progress, column, |cell| {
            let done = match (cell, cell.shown().strip_suffix('%')) {
                (Cell::Percent(share), _) => *share,
                (_, Some(percent)) => number::parse(percent.trim(), self.mark)?.divided_by(100),
                _ if self.config.shares == Some(ShareScale::Fraction) => self.number(cell)?,
                _ => self.number(cell)?.divided_by(100),
            };
            ensure!(
                (Decimal::ZERO..=whole).contains(&done),
                "a share done must be from 0% to 100%; correct it, or give --column progress=none"
            );
            Ok(whole.saturating_add(done.saturating_mul(-1)))
        })
    }

    /// Returns the greatest number with no percent sign in the column of progress.
    pub fn greatest_bare_share(&self) -> Option<Decimal> {
        let cells = self.cells(self.column(Role::Progress)?);
        let bare = cells.filter(|cell| !matches!(cell, Cell::Percent(_)));
        bare.filter_map(|cell| self.number(cell).ok()).max()
    }

    fn has_nothing_left(&self, row: &Row) -> bool {
        let left = self
            .column(Role::Remaining)
            .zip(self.cell(row, Role::Remaining));
        left.is_some_and(|(column, cell)| self.length(column, cell) == Some(Decimal::ZERO))
            || self.share_left(row).is_ok_and(|left| left == Decimal::ZERO)
    }
}

/// Leaves out the closed rows. A column of statuses that is among the `filtered` is left to that filter.
pub fn drop_closed(
    table: &mut SheetTable<'_>,
    filtered: &[usize],
    findings: &mut Findings,
) -> Result<()> {
    let is_unclear = |most: Decimal| Decimal::ZERO < most && most <= 1.into();
    if table.config.shares.is_none() && table.greatest_bare_share().is_some_and(is_unclear) {
        let text = "the shares done may be fractions or percentages; give --shares fraction or --shares percent";
        findings.suggest("shares", "fraction", text.into());
    }
    let mut done = table.drop_rows(|table, row| table.has_nothing_left(row));
    if !done.is_empty() {
        findings.note(format!(
            "left out {} with nothing left to do",
            table.counted(done.len())
        ));
    }
    let status = table.column(Role::Status).cloned();
    if let Some(column) = status.filter(|it| !filtered.contains(&it.index)) {
        check_known(table, &column, findings)?;
        let closed = table.drop_rows(|table, row| is_closed(table.state(row)));
        let texts = closed
            .iter()
            .filter_map(|row| table.text(row, Role::Status));
        let texts = listed(texts.map(|text| quoted(&text)).collect::<BTreeSet<_>>());
        if !closed.is_empty() {
            findings.note(format!(
                "left out {} whose {} is {texts}; --column status=none keeps them",
                table.counted(closed.len()),
                column.quoted()
            ));
        }
        done.extend(
            closed
                .into_iter()
                .filter(|row| table.state(row) == Some(JobState::Done)),
        );
    }
    ensure!(
        !table.rows.is_empty(),
        "every job is finished or cancelled; give --column status=none to keep them"
    );
    if table.has(Role::Step) && !table.is_wide() && !done.is_empty() {
        drop_other_choices(table, &done, findings);
    }
    Ok(())
}

fn check_known(table: &SheetTable<'_>, column: &Column, findings: &mut Findings) -> Result<()> {
    let mut unknown = toml::Table::new();
    for row in &table.rows {
        if let Some(cell) = row.get(column.index).filter(|_| table.state(row).is_none()) {
            check_not_broken(cell).with_context(|| table.place(row, column))?;
            unknown.insert(cell.shown(), "open".into());
        }
    }
    if let Some(first) = unknown.keys().next() {
        let text = format!(
            "the status {} in {} is not known; say whether it is open, started, done or cancelled, as in --statuses {}",
            listed(unknown.keys().map(|text| quoted(text))),
            column.quoted(),
            engine::text::quote(&format!("{first}=cancelled"))
        );
        findings.suggest("statuses", unknown, text);
    }
    Ok(())
}

/// Leaves out a step that is done on another of its machines, and checks for open steps before done ones.
fn drop_other_choices(table: &mut SheetTable<'_>, done: &[&Row], findings: &mut Findings) {
    let step = |table: &SheetTable<'_>, row: &Row| {
        let number = table.step_number(table.cell(row, Role::Step)?);
        let job = table
            .with_part(row, table.text(row, Role::Job)?)
            .to_lowercase();
        Some((job, number.unwrap_or(Decimal::from(row.number as i64))))
    };
    let done: HashSet<_> = done.iter().filter_map(|row| step(table, row)).collect();
    let twins = table.drop_rows(|table, row| step(table, row).is_some_and(|it| done.contains(&it)));
    if !twins.is_empty() {
        findings.note("a step that is done on one machine is left out on its others too".into());
    }
    let mut last_done: HashMap<&str, Decimal> = HashMap::new();
    for (job, number) in &done {
        let last = last_done.entry(job).or_insert(*number);
        *last = (*number).max(*last);
    }
    let is_passed = |row: &&&Row| {
        step(table, row).is_some_and(|(job, number)| Some(&number) < last_done.get(&*job))
    };
    let place = |row: &&Row| format!("{} ({})", table.label(row), table.grid.name_of(row));
    let passed = listed(table.rows.iter().filter(is_passed).map(place));
    if !passed.is_empty() {
        let text =
            format!("a step of {passed} is still open and is planned, though a later one is done");
        findings.assume(Assumption::OpenSteps, text);
    }
}
