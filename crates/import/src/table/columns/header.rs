//! Finding the header row.

use std::cell::OnceCell;
use std::cmp::Reverse;

use crate::cells::title::Title;
use crate::cells::vocabulary::{DRAW_HEADERS, FROM, Fit, INSTANCE_HEADERS, STEP_HEADERS, TO, has};
use crate::cells::words::words;
use crate::config::Config;
use crate::findings::quoted;
use crate::grid::{Cell, Grid, Row};
use crate::options::Subject;
use crate::role::Role;

/// Titles and notes above a header take fewer rows than this.
pub const SEARCHED_ROWS: usize = 100;

/// As in "in hours" or "min/pc". More words than this are a remark.
const MOST_UNIT_WORDS: usize = 2;

/// How much of a header a row is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    None,
    /// It names some role.
    Partial,
    /// It names a duration, but no due date.
    Undated,
    /// It hints at a duration and a due date.
    Vague,
    /// It names both.
    Whole,
}

impl Likeness {
    pub fn is_whole(self) -> bool {
        self >= Self::Vague
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub index: usize,
    pub title: Title,
    /// Many steps ask, and the answer does not depend on the rows that are left out.
    pub holds_dates: OnceCell<bool>,
}

/// The titles of the columns that are made from the config's `steps` hold this, between their role and their unit.
pub const MADE: &str = " of --steps";

impl Column {
    /// Returns the role of a column that was made from the config's `steps`.
    pub fn made_role(&self) -> Option<Role> {
        let (meaning, _) = self.title.text.split_once(MADE)?;
        Role::all().find(|role| role.meaning() == meaning)
    }

    pub fn is_made(&self) -> bool {
        self.made_role().is_some()
    }

    /// The column's title, quoted for a message.
    pub fn quoted(&self) -> String {
        quoted(&self.title.text)
    }

    pub fn fit(&self, role: Role) -> Option<Fit> {
        self.title
            .role
            .filter(|found| found.role == role)
            .map(|found| found.fit)
    }
}

pub struct Header {
    /// The index in the grid's rows.
    pub at: usize,
    /// The index of the first row below it, and below any row of units.
    pub end: usize,
    pub columns: Vec<Column>,
    pub likeness: Likeness,
}

impl Header {
    /// The first row that is most like a header. Of rows that are not whole, the widest of text.
    pub fn find(grid: &Grid, config: &Config) -> Option<Self> {
        let mut headers = Vec::new();
        for (at, row) in grid.rows.iter().take(SEARCHED_ROWS).enumerate() {
            let header = Self::new(at, row, config);
            if header.likeness == Likeness::Whole {
                return Some(match config.context.subject {
                    Subject::History => header.or_below_title(grid, config),
                    _ => header,
                });
            }
            headers.push(header);
        }

        headers.into_iter().min_by_key(|header| {
            let row = &grid.rows[header.at];
            let is_text = header.columns.len() == row.cells().len();
            Reverse((
                header.likeness.is_whole(),
                is_text,
                header.likeness,
                row.cells().len(),
            ))
        })
    }

    /// One word makes a history's header, so a title such as "Actual hours, March" passes for one.
    /// Of the rows above the first values, the header names the most columns in the fewest letters.
    fn or_below_title(self, grid: &Grid, config: &Config) -> Self {
        let below = grid
            .rows
            .iter()
            .enumerate()
            .take(SEARCHED_ROWS)
            .skip(self.at + 1);
        let rivals = below
            .take_while(|(_, row)| !row.cells().any(|cell| cell.is_amount()))
            .map(|(at, row)| Self::new(at, row, config))
            .filter(|header| header.likeness == Likeness::Whole);

        rivals.fold(self, |best, rival| {
            if rival.merit() > best.merit() {
                rival
            } else {
                best
            }
        })
    }

    fn merit(&self) -> impl Ord {
        let titles = || self.columns.iter().map(|column| &column.title);
        let named = titles()
            .filter(|title| title.role.is_some() || title.names_actual() || title.names_estimate());
        let letters: usize = titles().map(|title| title.text.len()).sum();
        (named.count(), Reverse(letters))
    }

    /// Takes in a row of units under the header, as if each stood in brackets after its title.
    pub fn with_units_row(mut self, grid: &Grid) -> Self {
        let Some(row) = grid.rows.get(self.end) else {
            return self;
        };
        let own = || {
            row.entries()
                .filter(|(index, _)| !row.merged.contains(index))
        };
        let has_figure = |cell: &Cell| {
            cell.as_text()
                .is_none_or(|it| it.contains(char::is_numeric))
        };
        let is_unit = |cell: &Cell| {
            let title = Title::new(&format!("({})", cell.shown()));
            let is_time = title.unit.is_some() || title.vague_unit().is_some();
            is_time && words(&cell.shown()).len() <= MOST_UNIT_WORDS
        };
        let is_of_times = |index: usize| {
            let column = self.columns.iter().find(|column| column.index == index);
            column.is_some_and(|it| {
                it.fit(Role::P).or(it.fit(Role::D)).is_some() || it.title.names_actual()
            })
        };
        let has_unit = own().any(|(index, cell)| is_of_times(index) && is_unit(cell));
        if !has_unit || own().any(|(_, cell)| has_figure(cell)) {
            return self;
        }

        for (index, cell) in own() {
            let unit = cell.shown();
            let unit = unit.trim_matches(['(', ')', '[', ']']);
            if let Some(column) = self.columns.iter_mut().find(|column| column.index == index) {
                column.title = Title::new(&format!("{} ({unit})", column.title.text));
            }
        }
        self.end += 1;
        self
    }

    pub fn new(at: usize, row: &Row, config: &Config) -> Self {
        let titled = row.entries().filter(|(_, cell)| !cell.is_number());
        let columns = titled.map(|(index, cell)| Column {
            index,
            title: Title::new(&cell.shown()),
            holds_dates: OnceCell::new(),
        });
        let mut header = Self {
            at,
            end: at + 1,
            columns: columns.collect(),
            likeness: Likeness::None,
        };

        let fit = |role: Role| match config.column(role) {
            Some(wanted) => header.named(wanted).map(|_| Fit::Clear),
            None => header
                .columns
                .iter()
                .filter_map(|column| column.fit(role))
                .max(),
        };
        let has_rate = fit(Role::Quantity).is_some()
            && header
                .columns
                .iter()
                .any(|it| it.title.per_time().is_some());
        let has_steps = config
            .steps
            .iter()
            .any(|step| header.of_step(step).is_some())
            || header.columns.iter().any(Column::is_made);
        let durations = fit(Role::P)
            .max(fit(Role::Rate))
            .max((has_rate || has_steps).then_some(Fit::Clear));

        let required = match config.context.subject {
            Subject::Jobs if config.allows_no_due_dates() => {
                let others = [Role::D, Role::Machine, Role::Job, Role::W].map(fit);
                durations.min(others.into_iter().max().flatten())
            }
            Subject::Jobs => durations.min(fit(Role::D)),
            Subject::Changeovers => header.change_columns().map(|_| Fit::Clear),
            Subject::EarlierPlan => {
                let has_order = header.spelt("position start startat").is_some()
                    || fit(Role::Machine).is_some();
                fit(Role::Job).filter(|_| has_order)
            }
            Subject::Scenarios => {
                let has = |role: Role| header.keyed(role, config).next().is_some();
                (has(Role::Draw) && has(Role::P)).then_some(Fit::Clear)
            }
            Subject::History => {
                let is_named = [Role::P, Role::Actual]
                    .iter()
                    .any(|&role| config.column(role).and(fit(role)).is_some());
                let has_actual = header
                    .columns
                    .iter()
                    .any(|column| column.title.names_actual());
                let has_others = row.cells().len() > 1;
                let clear = (is_named || has_actual).then_some(Fit::Clear);
                clear
                    .or(fit(Role::P).map(|_| Fit::Vague))
                    .filter(|_| has_others)
            }
        };
        header.likeness = match required {
            Some(Fit::Vague) => Likeness::Vague,
            Some(_) => Likeness::Whole,
            None if durations > Some(Fit::Vague) && header.columns.len() > 1 => Likeness::Undated,
            None if Role::all().any(|role| fit(role).is_some()) => Likeness::Partial,
            None => Likeness::None,
        };
        header
    }

    /// The column with the first of these spellings that any has.
    pub fn spelt(&self, spellings: &str) -> Option<&Column> {
        let mut spellings = spellings.split_ascii_whitespace();
        spellings.find_map(|spelling| {
            self.columns
                .iter()
                .find(|it| it.title.spelling() == spelling)
        })
    }

    /// The columns that an entry of `--steps` names. There are several where it has a choice of machines.
    pub fn of_step(&self, wanted: &str) -> Option<Vec<&Column>> {
        let each = || {
            wanted
                .split(" or ")
                .map(|part| self.named(part.trim()))
                .collect()
        };
        self.named(wanted).map(|column| vec![column]).or_else(each)
    }

    /// The columns of the earlier and of the later family in a list of changeovers.
    pub fn change_columns(&self) -> Option<[&Column; 2]> {
        let titled = |words: &str| {
            self.columns
                .iter()
                .find(|it| has(words, it.title.first_word()))
        };
        let has_time = |it: &Column| {
            it.fit(Role::P).or(it.fit(Role::Setup)).is_some() && !it.title.spelling().is_empty()
        };
        let [from, to] = [titled(FROM)?, titled(TO)?];
        let mut others = self
            .columns
            .iter()
            .filter(|it| it.index != from.index && it.index != to.index);
        others.any(has_time).then_some([from, to])
    }

    /// The columns that may have a role in a table of scenarios: the one that the user has named, or
    /// else those whose titles fit.
    pub fn keyed<'a>(&'a self, role: Role, config: &'a Config) -> impl Iterator<Item = &'a Column> {
        let named = config.column(role).and_then(|wanted| self.named(wanted));
        let fits = move |column: &&Column| {
            let is_among = |titles: &str| has(titles, &column.title.spelling());
            let has_own_role =
                is_among(INSTANCE_HEADERS) || is_among(DRAW_HEADERS) || is_among(STEP_HEADERS);
            match role {
                Role::Instance => is_among(INSTANCE_HEADERS),
                Role::Draw => is_among(DRAW_HEADERS),
                Role::Step => is_among(STEP_HEADERS),
                Role::P if column.title.names_actual() => true,
                _ => column.fit(role).is_some() && !has_own_role,
            }
        };
        let is_open = !config.columns.contains_key(&role);
        named.into_iter().chain(
            self.columns
                .iter()
                .filter(move |column| is_open && fits(column)),
        )
    }

    /// The column that the user means by a title, or else by a number or a letter.
    pub fn named(&self, wanted: &str) -> Option<&Column> {
        let title = Title::new(wanted);
        let lower = title.text.to_lowercase();
        let spelling = title.spelling();
        let position = match wanted.as_bytes() {
            [letter @ b'A'..=b'Z'] => Some(usize::from(letter - b'A')),
            _ => wanted
                .parse::<usize>()
                .ok()
                .and_then(|number| number.checked_sub(1)),
        };

        let columns = || self.columns.iter();
        columns()
            .find(|column| column.title.text.to_lowercase() == lower)
            .or_else(|| {
                columns().find(|column| !spelling.is_empty() && column.title.spelling() == spelling)
            })
            .or_else(|| columns().find(|column| Some(column.index) == position))
    }

    /// Returns what names this column in a config: its title if that leads back to it, or else its number.
    pub fn key(&self, column: &Column) -> String {
        let title = &column.title.text;
        let leads_back = self.named(title).is_some_and(|it| it.index == column.index);
        match leads_back && !title.eq_ignore_ascii_case("none") {
            true => title.clone(),
            false => (column.index + 1).to_string(),
        }
    }

    pub fn titles(&self) -> String {
        const SHOWN: usize = 20;
        let titles: Vec<String> = self
            .columns
            .iter()
            .take(SHOWN)
            .map(Column::quoted)
            .collect();
        format!("[{}]", titles.join(", "))
    }
}
