//! A table whose columns have their roles, and the reading of one cell.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail};
use engine::model::Decimal;
use engine::text::count;

use super::columns::header::{Column, Header};
use crate::cells::number::{self, DecimalMark};
use crate::cells::units::{Span, Unit};
use crate::findings::quoted;
use crate::grid::{Cell, Grid, Row};
use crate::options::{ImportOptions, Subject};
use crate::role::Role;

/// So many of a column's cells show what kind it is.
pub(super) const SAMPLED_CELLS: usize = 200;

pub(super) struct SheetTable<'a> {
    pub grid: &'a Grid,
    pub options: &'a ImportOptions,
    pub header: Header,
    pub roles: BTreeMap<Role, Column>,
    /// The rows that still count as jobs.
    pub rows: Vec<&'a Row>,
    pub mark: Option<DecimalMark>,
}

/// What becomes of a column of set-up times.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SetupUse {
    Unused,
    Added,
    /// It is paid first on a machine, and on a change of family.
    OnChange,
}

impl<'a> SheetTable<'a> {
    /// The rows below the header, before any column has a role.
    pub fn new(grid: &'a Grid, header: Header, options: &'a ImportOptions) -> Self {
        let header = header.with_units_row(grid);
        let below = grid.rows[header.end..].iter();
        Self {
            grid,
            options,
            header,
            roles: BTreeMap::new(),
            rows: below.filter(|row| !row.is_decoration()).collect(),
            mark: None,
        }
    }

    /// Settles the decimal mark, once the columns have their roles.
    pub fn find_mark(&mut self) {
        let numeric = [
            Role::P,
            Role::W,
            Role::D,
            Role::Sd,
            Role::Actual,
            Role::Rate,
        ]
        .into_iter()
        .filter_map(|role| self.column(role))
        .filter(|column| !self.holds_dates(column));
        let texts = numeric
            .flat_map(|column| self.cells(column))
            .filter_map(Cell::as_text);
        self.mark = self
            .options
            .decimal
            .or_else(|| number::proven_mark(texts, self.grid.is_comma_delimited()));
    }

    /// So many rows, as a message counts them.
    pub fn counted(&self, rows: usize) -> String {
        count(
            rows,
            if self.column(Role::Step).is_some() {
                "step"
            } else {
                "job"
            },
        )
    }

    pub fn is_plan(&self) -> bool {
        self.options.subject == Subject::Plan
    }

    pub fn setup_use(&self) -> SetupUse {
        let is_by_family =
            self.column(Role::Family).is_some() && self.options.plan.changeovers.is_none();
        match self.column(Role::Setup) {
            Some(_) if is_by_family => SetupUse::OnChange,
            Some(_) if self.named_column(Role::Setup).is_some() => SetupUse::Added,
            _ => SetupUse::Unused,
        }
    }

    pub fn free_columns(&self) -> impl Iterator<Item = &Column> + Clone {
        self.header
            .columns
            .iter()
            .filter(|column| !self.is_taken(column))
    }
    pub fn column(&self, role: Role) -> Option<&Column> {
        self.roles.get(&role)
    }

    /// The column of a role that counts only if the user has named it.
    pub fn named_column(&self, role: Role) -> Option<&Column> {
        self.options.column(role).and(self.column(role))
    }

    pub fn header_row(&self) -> &'a Row {
        &self.grid.rows[self.header.at]
    }

    /// The column's filled cells.
    pub fn cells(&self, column: &Column) -> impl Iterator<Item = &'a Cell> + Clone {
        let index = column.index;
        self.rows.iter().filter_map(move |row| row.get(index))
    }

    /// The column's filled cells in all the rows below the header, also in those that were left
    /// out.
    pub fn all_cells(&self, column: &Column) -> impl Iterator<Item = &'a Cell> + Clone + use<'a> {
        let index = column.index;
        let rows = self.grid.rows[self.header.end..].iter();
        rows.filter_map(move |row| row.get(index))
    }

    /// Whether most of the cells that hold a figure are calendar dates.
    pub fn holds_dates(&self, column: &Column) -> bool {
        let has_figure = |cell: &&Cell| cell.shown().contains(|c: char| c.is_ascii_digit());
        *column.holds_dates.get_or_init(|| {
            let cells = self
                .all_cells(column)
                .filter(has_figure)
                .take(SAMPLED_CELLS);
            let dates = cells.clone().filter(|cell| cell.is_date()).count();
            2 * dates > cells.count()
        })
    }

    pub fn dated_column(&self, role: Role) -> Option<&Column> {
        let is_dated = |column: &&Column| self.holds_dates(column) || self.is_on_first_day(column);
        self.column(role).filter(is_dated)
    }

    /// Whether the column holds times of day, which a stated start puts on its own day. With
    /// `--unit` they count from the start, and beside dates their day is not known.
    pub fn is_on_first_day(&self, column: &Column) -> bool {
        let is_clock = |column: &Column| {
            let may_be = column.title.unit.is_none() || column.title.shows_clock();
            may_be && self.holds_times_of_day(column)
        };
        self.options.start.is_some()
            && self.options.unit.is_none()
            && is_clock(column)
            && self.column(Role::D).is_some_and(is_clock)
    }

    /// A cell as a length of time in milliseconds, for comparing it with another. A bare number
    /// has its column's unit, or else the durations'.
    pub fn length(&self, column: &Column, cell: &Cell) -> Option<Decimal> {
        let of_durations = || self.column(Role::P)?.title.unit;
        let unit = column
            .title
            .unit
            .or_else(of_durations)
            .or(self.options.unit);
        let span = match cell {
            Cell::Time { days, .. } => Span::of_whole_days(*days, false),
            _ if cell.is_number() => Span::of(self.number(cell).ok()?, unit.unwrap_or(Unit::Hours)),
            _ => Span::parse(&cell.shown(), self.mark, unit)?,
        };
        Some(span.milliseconds(self.options.day()))
    }

    /// What a message calls a row: by its job's name, or else by its number.
    pub fn label(&self, row: &Row) -> String {
        let name = self.text(row, Role::Job).map(|name| quoted(&name));
        name.unwrap_or_else(|| self.grid.name_of(row))
    }

    /// In a list of plain numbers, a blank is more likely an oversight or a total.
    pub fn may_lack_due_dates(&self) -> bool {
        let has = |role: Role| self.is_plan() && self.column(role).is_some();
        self.options.wants_calendar()
            || self.options.allows_no_due_dates()
            || (self.is_plan() && !self.options.machines.is_empty())
            || has(Role::Step)
            || has(Role::Release)
            || has(Role::Machine)
            || self.dated_column(Role::D).is_some()
    }

    pub fn holds_times_of_day(&self, column: &Column) -> bool {
        let cells = self.all_cells(column).filter(|cell| !cell.says_nothing());
        let mut cells = cells.peekable();
        cells.peek().is_some() && cells.all(|cell| cell.time_of_day().is_some())
    }

    pub fn is_taken(&self, column: &Column) -> bool {
        self.roles.values().any(|taken| taken.index == column.index)
    }

    /// What the row says in the role's column, if there is one and the cell is filled.
    pub fn text(&self, row: &Row, role: Role) -> Option<String> {
        row.get(self.column(role)?.index).map(Cell::shown)
    }

    /// The flag that gives the column this role.
    pub fn flag(&self, role: Role, column: &Column) -> String {
        format!("--column {}={}", role.key(), self.header.handle(column))
    }

    /// Names a cell for a message, as in `row 4, column 2 ("Hours")`.
    pub fn place(&self, row: &Row, column: &Column) -> String {
        let name = self.grid.name_of_column(column.index);
        format!("{}, {name} ({})", self.grid.name_of(row), column.quoted())
    }

    /// What `read` makes of a cell that must be filled. Errors name the place and the contents.
    pub fn value<T>(
        &self,
        row: &Row,
        role: Role,
        column: &Column,
        read: impl FnOnce(&Cell) -> Result<T>,
    ) -> Result<T> {
        let cell = row.get(column.index).ok_or_else(|| {
            anyhow!(
                "{}: the {} is missing; fill it in, or remove the {}",
                self.place(row, column),
                role.meaning(),
                self.grid.row_noun()
            )
        })?;

        let place = || {
            format!(
                "{} holds {}",
                self.place(row, column),
                quoted(&cell.shown())
            )
        };
        check_not_broken(cell)
            .and_then(|()| read(cell))
            .with_context(place)
    }

    /// A number without a unit.
    pub fn number(&self, cell: &Cell) -> Result<Decimal> {
        match cell {
            Cell::Number(number) | Cell::Percent(number) => Ok(*number),
            Cell::Date(_) | Cell::Time { .. } => bail!(number::NOT_A_COUNT),
            other => number::parse(&other.shown(), self.mark),
        }
    }
}

pub(super) fn check_not_broken(cell: &Cell) -> Result<()> {
    match cell {
        Cell::Error(_) => {
            bail!("a formula has failed; mend it in the spreadsheet, or remove the row")
        }
        Cell::Uncalculated => bail!(
            "the workbook stores no value for it, or only a 0 in its place; open the workbook in a \
             spreadsheet program, have it calculated, and save it again"
        ),
        _ => Ok(()),
    }
}
