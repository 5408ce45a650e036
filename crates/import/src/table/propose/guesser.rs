//! The state of a proposal, and the one rule by which a role gets its column.

use std::cmp::Reverse;

use crate::cells::vocabulary::Fit;
use crate::config::Config;
use crate::findings::{Findings, listed};
use crate::grid::Cell;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::{SAMPLED_CELLS, SheetTable};

/// Columns that could all play one role are compared cell by cell, so no more than this many are.
const MOST_CANDIDATES: usize = 50;

pub struct Guesser<'a> {
    /// Has the given config, and the roles so far.
    pub table: SheetTable<'a>,
    /// The proposed config, as yet without its columns.
    pub config: Config,
    pub findings: &'a mut Findings,
    /// Whether `solve` wrote the sheet, so that no column is in doubt.
    pub is_own_plan: bool,
    /// The indices of the columns that a doubt has named.
    doubted: Vec<usize>,
}

impl<'a> Guesser<'a> {
    pub fn new(table: SheetTable<'a>, findings: &'a mut Findings) -> Self {
        Self {
            config: table.config.clone(),
            table,
            findings,
            is_own_plan: false,
            doubted: Vec::new(),
        }
    }

    /// Returns whether the role has no column, and the user has not turned it off.
    pub fn is_vacant(&self, role: Role) -> bool {
        !self.table.has(role) && !self.table.config.columns.contains_key(&role)
    }

    /// Returns the columns that fit, and that have no role, are not ignored and are not in doubt already.
    pub fn free(&self, fits: impl Fn(&Column) -> bool) -> Vec<Column> {
        let free = self
            .table
            .free_columns()
            .filter(|it| !self.doubted.contains(&it.index));
        free.filter(|it| fits(it))
            .take(MOST_CANDIDATES)
            .cloned()
            .collect()
    }

    /// Returns the free columns whose headers name the role, with the best first.
    pub fn fitting(&self, role: Role) -> Vec<Column> {
        let is_filled = |it: &Column| self.table.cells(it).next().is_some();
        let mut columns = self.free(|it| {
            it.fit(role)
                .is_some_and(|fit| fit == Fit::Clear || is_filled(it))
        });
        columns.sort_by_key(|it| Reverse((is_filled(it), it.fit(role))));
        columns
    }

    /// Returns whether most of the column's first cells are of a kind.
    pub fn is_mostly(&self, column: &Column, holds: impl Fn(&Cell) -> bool) -> bool {
        let cells = self
            .table
            .cells(column)
            .filter(|it| !it.says_nothing())
            .take(SAMPLED_CELLS);
        2 * cells.clone().filter(|cell| holds(cell)).count() > cells.count()
    }

    pub fn take(&mut self, role: Role, column: &Column) {
        self.table.roles.insert(role, column.clone());
    }

    /// Gives a vacant role the column, if there is one.
    pub fn offer(&mut self, role: Role, column: Option<&Column>) {
        if let Some(column) = column.filter(|_| self.is_vacant(role)) {
            self.take(role, column);
        }
    }

    /// Gives a vacant role the first of the `candidates`. That is a doubt unless the header fits at least as well as
    /// `sure`, the column is visible, and no other with different values fits about as well.
    pub fn choose(&mut self, role: Role, candidates: &[Column], sure: Fit) {
        let Some((best, others)) = candidates.split_first().filter(|_| self.is_vacant(role)) else {
            return;
        };
        let fit = best.fit(role);
        let differs = |other: &Column| {
            let mut rows = self.table.rows.iter();
            other.title.unit != best.title.unit
                || rows.any(|row| row.get(other.index) != row.get(best.index))
        };
        let is_rival = |other: &&Column| {
            let is_close = other.fit(role) >= fit
                || (fit < Some(Fit::Clear) && other.fit(role) > Some(Fit::Vague));
            is_close
                && best.title.text != role.key()
                && self.table.cells(other).next().is_some()
                && differs(other)
        };
        let rivals: Vec<Column> = others.iter().filter(is_rival).cloned().collect();
        let flag = self.table.flag(role, best);
        let meaning = role.meaning();
        let title = best.quoted();
        self.take(role, best);
        if let Some(rival) = rivals.first() {
            let text = format!(
                "{title} and {} could both be the {meaning}; choose with {flag} or {}",
                listed(rivals.iter().map(Column::quoted)),
                self.table.flag(role, rival)
            );
            self.doubt(&rivals, text);
        } else if fit < Some(sure) {
            self.doubt(
                &[],
                format!(
                    "{title} may be the {meaning}; confirm it with {flag}, or give {}",
                    self.table.ignore_flag(best)
                ),
            );
        } else if self.table.is_hidden(best) {
            self.doubt(&[], format!("the {meaning} is taken from {title}, which is hidden; confirm it with {flag}, or name another column"));
        }
    }

    /// Records a doubt about the roles, and keeps `columns` out of any other.
    pub fn doubt(&mut self, columns: &[Column], text: String) {
        self.doubted.extend(columns.iter().map(|it| it.index));
        if !self.is_own_plan {
            self.findings.doubt("columns", text);
        }
    }

    /// Records a doubt about a column that the draft ignores. `what` says what it may be, and how to use it.
    pub fn doubt_ignored(&mut self, column: &Column, what: &str) {
        self.doubted.push(column.index);
        let text = format!(
            "{} {what}, or give {}",
            column.quoted(),
            self.table.ignore_flag(column)
        );
        if !self.is_own_plan {
            self.findings.doubt("ignore", text);
        }
    }

    /// Records a doubt about a column that the draft ignores, and that may play the role.
    pub fn doubt_unused(&mut self, role: Role, column: &Column) {
        let what = format!(
            "may be the {}, and is not used; use it with {}",
            role.meaning(),
            self.table.flag(role, column)
        );
        self.doubt_ignored(column, &what);
    }
}
