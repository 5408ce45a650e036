//! Which column holds the steps, and which then names their jobs.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use engine::model::{Decimal, Shop};

use super::header::Column;
use crate::cells::vocabulary::{ORDER_HEADERS, STEP_HEADERS, WEAK_STEP_HEADERS, has};
use crate::findings::Findings;
use crate::grid::Cell;
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// Takes a column of steps, before its header can pass for the jobs' names.
pub fn claim(table: &mut SheetTable<'_>, findings: &mut Findings) {
    let has_routes = matches!(
        table.options.shop,
        Some(Shop::Flow | Shop::Job | Shop::Flexible)
    );
    let is_open = !table.options.columns.contains_key(&Role::Step);
    let numbered = candidates(table)
        .into_iter()
        .find(|column| is_numbers(table, column));

    if let Some(column) = numbered.filter(|_| has_routes && is_open) {
        table.roles.insert(Role::Step, column);
    }
    if !table.is_plan()
        || table.options.ignores(Role::Step)
        || table.options.shop == Some(Shop::Single)
    {
        return;
    }

    let steps = table
        .column(Role::Step)
        .map_or_else(|| candidates(table), |it| vec![it.clone()]);
    let found = steps
        .into_iter()
        .find_map(|step| Some((jobs_of(table, &step)?, step)));
    let Some((jobs, step)) = found else {
        return;
    };
    if table.column(Role::Step).is_none() && (is_weak(&step) || !is_numbers(table, &step)) {
        findings.doubted(format!(
            "the rows with one {} are taken for the steps of a job, {}; confirm it with {}, or \
             give --column step=none",
            jobs.quoted(),
            if is_numbers(table, &step) {
                format!("in the order of {}", step.quoted())
            } else {
                format!("as {} lists them", step.quoted())
            },
            table.flag(Role::Step, &step)
        ));
    }
    table.roles.insert(Role::Job, jobs);
    table.roles.insert(Role::Step, step);
}

/// Where each job has only one step left, its number still tells an earlier plan which step that is.
pub fn claim_last_steps(table: &mut SheetTable<'_>, findings: &mut Findings) {
    let is_open = table.is_plan()
        && !table.options.columns.contains_key(&Role::Step)
        && table.column(Role::Step).is_none();
    let is_sure = |column: &Column| {
        !is_weak(column) && is_numbers(table, column) && table.cells(column).next().is_some()
    };
    let Some(steps) = candidates(table)
        .into_iter()
        .find(is_sure)
        .filter(|_| is_open)
    else {
        return;
    };

    let names = table
        .column(Role::Job)
        .into_iter()
        .flat_map(|jobs| table.cells(jobs));
    let names: HashSet<String> = names.map(|cell| cell.shown().to_lowercase()).collect();
    if names.len() == table.rows.len() {
        table.roles.insert(Role::Step, steps);
    } else {
        findings.doubted(format!(
            "{} may number steps, and the plan ignores it, since no column names the job of \
             each; give --column job=HEADER, or --column step=none",
            steps.quoted()
        ));
    }
}

/// In a plan, those with the surest headers and with numbers come first.
fn candidates(table: &SheetTable<'_>) -> Vec<Column> {
    // In a plan that `solve` wrote, the jobs of one step have that step as 1, even if they share a name.
    let is_own_plan = table
        .header
        .columns
        .iter()
        .any(|it| it.title.spelling() == "plate");
    let is_idle =
        |column: &Column| is_own_plan && table.cells(column).all(|cell| cell.shown() == "1");

    let fitting = table
        .free_columns()
        .filter(|it| has(STEP_HEADERS, &it.title.spelling()) && !is_idle(it));
    let mut columns: Vec<Column> = fitting.cloned().collect();
    if table.is_plan() {
        columns.sort_by_cached_key(|column| (!is_numbers(table, column), is_weak(column)));
    }
    columns
}

fn is_weak(column: &Column) -> bool {
    has(WEAK_STEP_HEADERS, &column.title.spelling())
}

fn is_numbers(table: &SheetTable<'_>, column: &Column) -> bool {
    table
        .cells(column)
        .all(|cell| table.step_number(cell).is_some())
}

impl SheetTable<'_> {
    /// The number of a step such as "20", "Op 20" or "20 - Weld". "20a" and "20b" follow 20, and come before 21.
    pub fn step_number(&self, cell: &Cell) -> Option<Decimal> {
        if let Ok(number) = self.number(cell) {
            return Some(number);
        }

        let text = cell.as_text()?.to_lowercase();
        let prefixes = ["operation", "op", "step"].into_iter();
        let text = prefixes
            .filter_map(|it| text.strip_prefix(it))
            .next()
            .unwrap_or(&text);
        let text = text.trim_start_matches([' ', '.', '-', '#']);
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

    /// Whether the steps are in the order of their numbers. Words come from top to bottom.
    pub fn has_numbered_steps(&self) -> bool {
        self.column(Role::Step)
            .is_some_and(|steps| is_numbers(self, steps))
    }
}

/// The column of names that repeat from step to step.
fn jobs_of(table: &SheetTable<'_>, step: &Column) -> Option<Column> {
    let is_named = table.column(Role::Step).is_some();
    let is_sure = is_named || (!is_weak(step) && is_numbers(table, step));
    let mut names: Vec<&Column> = match table.column(Role::Job) {
        Some(named) => vec![named],
        None if table.options.ignores(Role::Job) => Vec::new(),
        None => table
            .free_columns()
            .filter(|it| it.index != step.index && it.fit(Role::Job).is_some())
            .collect(),
    };
    names.sort_by_key(|it| Reverse((has(ORDER_HEADERS, &it.title.spelling()), it.fit(Role::Job))));

    // A product or a part repeats from order to order, so only the best name will do, unless the orders have none.
    let has_orders = names
        .first()
        .is_some_and(|it| has(ORDER_HEADERS, &it.title.spelling()));
    let tried = if is_sure && !has_orders {
        names.len()
    } else {
        1
    };
    let more_orders = names
        .iter()
        .skip(tried)
        .filter(|it| has(ORDER_HEADERS, &it.title.spelling()));
    let mut tried = names.iter().take(tried).chain(more_orders);
    tried
        .find(|jobs| repeats_as_steps(table, jobs, step, is_sure))
        .map(|&it| it.clone())
}

/// A column that is not surely of steps must also be filled, differ within each job, and repeat from job to job.
fn repeats_as_steps(table: &SheetTable<'_>, jobs: &Column, step: &Column, is_sure: bool) -> bool {
    let mut steps_of: HashMap<String, Vec<String>> = HashMap::new();
    let mut above = None;
    for row in &table.rows {
        above = row.get(jobs.index).or(above);
        let is_named = is_sure && row.get(jobs.index).is_some();
        let step = row
            .get(step.index)
            .map(Cell::shown)
            .or(is_named.then(String::new));
        if let Some((name, step)) = above.zip(step) {
            steps_of
                .entry(name.shown().to_lowercase())
                .or_default()
                .push(step);
        }
    }

    let filled: usize = steps_of.values().map(Vec::len).sum();
    let distinct = |steps: &mut dyn Iterator<Item = &String>| steps.collect::<HashSet<_>>().len();
    let differs_within = steps_of.values().any(|own| distinct(&mut own.iter()) > 1);
    let is_shared = distinct(&mut steps_of.values().flatten()) < filled;
    let is_like_steps = differs_within && (is_shared || !is_weak(step));
    filled > steps_of.len() && (is_sure || is_like_steps)
}
