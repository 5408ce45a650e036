//! A table whose columns have their roles, and the reading of one cell.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use engine::model::Decimal;
use engine::text::count;

use super::columns::header::{Column, Header};
use crate::cells::dates::DateOrder;
use crate::cells::number::{self, DecimalMark};
use crate::cells::units::{DayLength, Span, Unit};
use crate::config::Config;
use crate::findings::quoted;
use crate::grid::{Cell, Grid, Row};
use crate::options::Subject;
use crate::role::Role;

/// So many of a column's cells show what kind it is.
pub const SAMPLED_CELLS: usize = 200;

pub struct SheetTable<'a> {
    pub grid: &'a Grid,
    pub config: &'a Config,
    pub header: Header,
    pub roles: BTreeMap<Role, Column>,
    /// The rows that still count as jobs.
    pub rows: Vec<&'a Row>,
    pub mark: Option<DecimalMark>,
    pub day: DayLength,
}

impl<'a> SheetTable<'a> {
    /// Makes the table of the rows below the header, before any column has a role.
    pub fn new(grid: &'a Grid, header: Header, config: &'a Config) -> Self {
        let header = header.with_units_row(grid);
        let below = grid.rows[header.end..].iter();
        Self {
            grid,
            config,
            header,
            roles: BTreeMap::new(),
            rows: below.filter(|row| !row.is_decoration()).collect(),
            mark: config.decimal,
            day: config.day(),
        }
    }

    /// Finds the header of a list of jobs.
    pub fn below_header(grid: &'a Grid, config: &'a Config) -> Result<Self> {
        let header = Header::find(grid, config)
            .context("there are no filled cells; it needs a header row and a row a job")?;
        let row = &grid.rows[header.at];
        ensure!(
            header.likeness.is_whole() || row.cells().filter(|cell| cell.is_number()).count() < 2,
            "{} holds numbers where the header should be; add a first row such as job,duration,weight,due, or name the \
             fields as in --fields job,p,w,d",
            grid.name_of(row)
        );
        Ok(Self::new(grid, header, config))
    }

    /// Finds the header of a list of jobs, and gives the columns the roles and the units that the config states.
    pub fn with_roles(grid: &'a Grid, config: &'a Config) -> Result<Self> {
        let mut table = Self::below_header(grid, config)?;
        ensure!(
            !config.is_off(Role::P),
            "every job needs a duration, so --column p cannot be none"
        );
        for column in &table.header.columns {
            table
                .roles
                .extend(column.made_role().map(|role| (role, column.clone())));
        }
        // The families may be in a column with another role, such as the names.
        for role in Role::all()
            .filter(|&role| role != Role::Family)
            .chain([Role::Family])
        {
            let Some(wanted) = config.column(role) else {
                continue;
            };
            let key = role.key();
            ensure!(
                role < Role::Predecessor,
                "a plan cannot use the {key} in {wanted:?}; give --ignore for that column"
            );
            ensure!(
                !table.has(role),
                "--steps gives the {}; leave out --column {key}",
                role.meaning()
            );
            table.assign_named(role)?;
        }
        for (role, column) in &mut table.roles {
            column.title.unit = config.units.get(role).copied().or(column.title.unit);
        }
        Ok(table)
    }

    /// Gives the role the column that the config names for it, if any.
    pub fn assign_named(&mut self, role: Role) -> Result<()> {
        let Some(wanted) = self.config.column(role) else {
            return Ok(());
        };
        let column = self.header.named(wanted).with_context(|| {
            format!(
                "{} has no column {wanted:?}; give --column {}= one of {}",
                self.grid.name_of(self.header_row()),
                self.key(role),
                self.header.titles()
            )
        })?;
        ensure!(
            role == Role::Family || !self.is_taken(column),
            "column {wanted:?} is given two roles; choose one"
        );
        self.roles.insert(role, column.clone());
        Ok(())
    }

    /// Returns the role's key in `--column`, where a history calls its durations `estimate`.
    pub fn key(&self, role: Role) -> String {
        match (self.config.context.subject, role) {
            (Subject::History, Role::P) => "estimate".into(),
            _ => role.key(),
        }
    }

    /// Settles the decimal mark, once the columns have their roles.
    pub fn find_mark(&mut self) {
        let roles = [
            Role::P,
            Role::W,
            Role::D,
            Role::Sd,
            Role::Setup,
            Role::Actual,
            Role::Rate,
        ];
        let columns = roles.into_iter().filter_map(|role| self.column(role));
        self.mark = self.config.decimal.or_else(|| self.proven_mark(columns));
    }

    /// Returns the decimal mark that the numbers in these columns prove.
    pub fn proven_mark<'b>(
        &self,
        columns: impl Iterator<Item = &'b Column>,
    ) -> Option<DecimalMark> {
        let cells = columns
            .filter(|it| !self.holds_dates(it))
            .flat_map(|it| self.cells(it));
        let texts = cells
            .filter_map(Cell::as_text)
            .filter(|text| text.contains(char::is_numeric));
        number::proven_mark(texts, self.grid.is_comma_delimited())
    }

    /// Counts rows for a message, as jobs or as steps.
    pub fn counted(&self, rows: usize) -> String {
        count(rows, if self.has(Role::Step) { "step" } else { "job" })
    }

    pub fn has(&self, role: Role) -> bool {
        self.roles.contains_key(&role)
    }

    /// Returns whether the rows were made from a column for each step.
    pub fn is_wide(&self) -> bool {
        !self.config.steps.is_empty()
    }

    /// Returns whether a set-up is paid only first and on a change of family. Otherwise it adds to each duration.
    pub fn has_setups_on_change(&self) -> bool {
        self.has(Role::Setup) && self.has(Role::Family) && self.config.changeovers.is_none()
    }

    pub fn is_ignored(&self, column: &Column) -> bool {
        let title = column.title.text.to_lowercase();
        self.config
            .ignore
            .iter()
            .any(|it| it.trim().to_lowercase() == title)
    }

    pub fn is_hidden(&self, column: &Column) -> bool {
        self.grid
            .hidden_columns
            .iter()
            .any(|it| it.contains(&column.index))
    }

    /// Returns the columns that have no role and are not ignored.
    pub fn free_columns(&self) -> impl DoubleEndedIterator<Item = &Column> + Clone {
        self.header
            .columns
            .iter()
            .filter(|it| !self.is_taken(it) && !self.is_ignored(it))
    }

    /// Leaves out the rows that `is_out` picks, and returns them.
    pub fn drop_rows(&mut self, is_out: impl Fn(&Self, &Row) -> bool) -> Vec<&'a Row> {
        let (out, kept) = self.rows.iter().partition(|row| is_out(self, row));
        self.rows = kept;
        out
    }

    /// Returns whether some cell has a value that would change the answer, if the column had the role.
    pub fn matters(&self, role: Role, column: &Column) -> bool {
        let neutral = Some(Decimal::from(i64::from(role == Role::Quantity)));
        let is_neutral = |cell: &Cell| {
            cell.says_nothing() || self.number(cell).ok().or(self.length(column, cell)) == neutral
        };
        !self.cells(column).all(is_neutral)
    }

    /// Adds the row's part, if it has one, to a name.
    pub fn with_part(&self, row: &Row, name: String) -> String {
        match self
            .cell(row, Role::Part)
            .filter(|cell| !cell.says_nothing())
        {
            Some(part) => format!("{name} / {}", part.shown()),
            None => name,
        }
    }

    /// Returns the number of a step such as "20", "Op 20" or "20 - Weld". "20a" and "20b" come between 20 and 21.
    pub fn step_number(&self, cell: &Cell) -> Option<Decimal> {
        let Some(text) = cell.as_text().filter(|_| !cell.is_number()) else {
            return self.number(cell).ok();
        };
        let text = text.to_lowercase();
        let mut unprefixed = ["operation", "op", "step"]
            .into_iter()
            .filter_map(|it| text.strip_prefix(it));
        let text = unprefixed
            .next()
            .unwrap_or(&text)
            .trim_start_matches([' ', '.', '-', '#']);
        if let Some(number) = Decimal::parse(text) {
            return Some(number);
        }
        let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
        let number = Decimal::parse(digits)?;
        let label = rest.trim_start_matches([' ', '.', '-', '–', ':', ')']);
        match rest.as_bytes() {
            [letter @ b'a'..=b'z'] => {
                Some(number.saturating_add(Decimal::new(i64::from(letter - b'a') + 1, 2)))
            }
            _ => (label.len() < rest.len() && label.starts_with(char::is_alphabetic))
                .then_some(number),
        }
    }

    pub fn column(&self, role: Role) -> Option<&Column> {
        self.roles.get(&role)
    }

    pub fn header_row(&self) -> &'a Row {
        &self.grid.rows[self.header.at]
    }

    /// The column's filled cells.
    pub fn cells(&self, column: &Column) -> impl Iterator<Item = &'a Cell> + Clone {
        let index = column.index;
        self.rows.iter().filter_map(move |row| row.get(index))
    }

    /// Whether most of the cells that hold a figure are calendar dates.
    pub fn holds_dates(&self, column: &Column) -> bool {
        let has_figure = |cell: &&Cell| cell.shown().contains(|c: char| c.is_ascii_digit());
        *column.holds_dates.get_or_init(|| {
            let cells = self.cells(column).filter(has_figure).take(SAMPLED_CELLS);
            let dates = cells.clone().filter(|cell| cell.is_date()).count();
            2 * dates > cells.count()
        })
    }

    pub fn dated_column(&self, role: Role) -> Option<&Column> {
        let has_numbers = self.config.dates == Some(DateOrder::Numbers);
        let is_dated = |it: &&Column| {
            self.holds_dates(it)
                || self.is_on_first_day(it)
                || has_numbers && it.title.unit.is_none() && matches!(role, Role::D | Role::Release)
        };
        self.column(role).filter(is_dated)
    }

    /// Returns whether the column holds times of day, which a stated start puts on its own day. Beside dates their
    /// day is not known.
    pub fn is_on_first_day(&self, column: &Column) -> bool {
        let is_clock = |column: &Column| {
            let may_be = column.title.unit.is_none() || column.title.shows_clock();
            may_be && self.holds_times_of_day(column)
        };
        self.config.start.is_some()
            && is_clock(column)
            && self.column(Role::D).is_some_and(is_clock)
    }

    /// A cell as a length of time in milliseconds, for comparing it with another. A bare number
    /// has its column's unit, or else the durations'.
    pub fn length(&self, column: &Column, cell: &Cell) -> Option<Decimal> {
        let of_durations = || self.column(Role::P)?.title.unit;
        let unit = column.title.unit.or_else(of_durations).or(self.config.unit);
        let span = match cell.is_number() {
            true => Span::of(self.number(cell).ok()?, unit.unwrap_or(Unit::Hours)),
            false => self.span(cell, unit)?,
        };
        Some(span.milliseconds(self.day))
    }

    /// Reads a cell that states its own units. `unit` is its column's, which decides what 1:30 means.
    pub fn span(&self, cell: &Cell, unit: Option<Unit>) -> Option<Span> {
        match cell {
            Cell::Time { days, .. } => Some(Span::of_whole_days(*days)),
            other => Span::parse(other.as_text()?, self.mark, unit),
        }
    }

    /// What a message calls a row: by its job's name, or else by its number.
    pub fn label(&self, row: &Row) -> String {
        let name = self.text(row, Role::Job).map(|name| quoted(&name));
        name.unwrap_or_else(|| self.grid.name_of(row))
    }

    /// In a list of plain numbers, a blank is more likely an oversight or a total.
    pub fn may_lack_due_dates(&self) -> bool {
        let is_shop =
            [Role::Step, Role::Release, Role::Machine].map(|role| self.has(role)) != [false; 3];
        is_shop
            || !self.has(Role::D)
            || self.config.wants_calendar()
            || self.config.allows_no_due_dates()
            || !self.config.machines.is_empty()
            || self.dated_column(Role::D).is_some()
    }

    pub fn holds_times_of_day(&self, column: &Column) -> bool {
        let cells = self.cells(column).filter(|cell| !cell.says_nothing());
        let mut cells = cells.peekable();
        cells.peek().is_some() && cells.all(|cell| cell.time_of_day().is_some())
    }

    pub fn is_taken(&self, column: &Column) -> bool {
        self.roles.values().any(|taken| taken.index == column.index)
    }

    pub fn cell<'r>(&self, row: &'r Row, role: Role) -> Option<&'r Cell> {
        row.get(self.column(role)?.index)
    }

    /// Returns the flag that ignores the column.
    pub fn ignore_flag(&self, column: &Column) -> String {
        format!("--ignore {}", engine::text::quote(&column.title.text))
    }

    /// What the row says in the role's column, if there is one and the cell is filled.
    pub fn text(&self, row: &Row, role: Role) -> Option<String> {
        self.cell(row, role).map(Cell::shown)
    }

    /// The flag that gives the column this role.
    pub fn flag(&self, role: Role, column: &Column) -> String {
        format!(
            "--column {}={}",
            self.key(role),
            engine::text::quote(&self.header.key(column))
        )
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

pub fn check_not_broken(cell: &Cell) -> Result<()> {
    match cell {
        Cell::Error(_) => {
            bail!("a formula has failed; fix it in the spreadsheet, or remove the row")
        }
        Cell::Uncalculated => bail!(
            "the workbook stores no value for it, or only a 0 in its place; open the workbook in a \
             spreadsheet program, have it calculated, and save it again"
        ),
        _ => Ok(()),
    }
}
