//! The steps from a grid to the rows of an earlier plan, in the order that its last editor meant.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};

use super::columns::header::{Column, Header};
use super::rows::shape;
use super::sheet::SheetTable;
use super::values::dates;
use crate::calendar::WallTime;
use crate::host::count;
use crate::import::cells::dates::Start;
use crate::import::cells::number;
use crate::import::cells::vocabulary::{STEP_HEADERS, WEAK_STEP_HEADERS, has};
use crate::import::earlier_plan::{EarlierStep, PlannedTime};
use crate::import::findings::{Findings, listed, quoted};
use crate::import::grid::{Cell, Grid, Row};
use crate::import::machine_name::key_of;
use crate::import::options::ImportOptions;
use crate::import::role::Role;

/// The spellings that the workbook, the CSV and the JSON give each column. Dates come before counts.
const TIME_COLUMNS: [(Role, &str); 4] = [
    (Role::Start, "startat start"),
    (Role::Finish, "finishat finish end"),
    (Role::D, "dueat due"),
    (Role::Promised, "p90finishat p90finish 90sureby promised"),
];
/// Fewer rows than this are often in the order of some column by chance.
const FEWEST_SORTED: usize = 6;

pub(crate) fn read_earlier_steps(
    grid: &Grid,
    options: &ImportOptions,
    findings: &mut Findings,
) -> Result<Vec<EarlierStep>> {
    let header = Header::find(grid, options).filter(|header| header.likeness.is_whole());
    let header = header.context("this is no plan: it needs a column of jobs, and one of machines, positions or starts; give what --output or --format csv wrote")?;
    let mut table = SheetTable::new(grid, header, options);
    assign(&mut table);
    table.find_mark();
    shape::check(&table)?;

    let names = table.column(Role::Job).map_or(0, |it| it.index);
    table.rows.retain(|row| row.get(names).is_some());
    ensure!(
        !table.rows.is_empty(),
        "the plan has no jobs; leave out --previous for a first plan"
    );
    let steps = steps(&table, findings)?;

    let position = table.header.spelt("position pos");
    let positions: Vec<Option<f64>> = table
        .rows
        .iter()
        .map(|row| number_in(&table, row, position))
        .collect();
    let mut machines: Vec<MachineRows<'_>> = Vec::new();
    let mut places = HashMap::new();
    for (index, step) in steps.iter().enumerate() {
        let place = *places
            .entry(step.machine.as_deref().map(key_of))
            .or_insert(machines.len());
        machines.resize_with(machines.len().max(place + 1), || MachineRows {
            steps: &steps,
            positions: &positions,
            rows: Vec::new(),
        });
        machines[place].rows.push(index);
    }

    let is_resorted = is_resorted(&table, &machines);
    let ordered: Vec<OrderedRows> = machines.iter().map(|it| it.ordered(is_resorted)).collect();
    report(&ordered, &steps, findings);
    findings.used(format!("read a plan of {}", count(steps.len(), "row")));
    Ok(in_order(steps, ordered))
}

fn assign(table: &mut SheetTable<'_>) {
    let header = &table.header;
    let filled = |column: &&Column| table.cells(column).next().is_some();
    let best = |role: Role| {
        header
            .columns
            .iter()
            .rev()
            .filter(|it| it.fit(role).is_some())
            .max_by_key(|it| it.fit(role))
    };
    let is_step = |it: &&Column| {
        has(STEP_HEADERS, &it.title.spelling()) && !has(WEAK_STEP_HEADERS, &it.title.spelling())
    };

    let job = header.spelt("job").or(best(Role::Job));
    let step = header
        .columns
        .iter()
        .filter(|it| Some(it.index) != job.map(|job| job.index))
        .find(is_step);
    let mut found = vec![
        (Role::Job, job),
        (Role::Step, step),
        (Role::Machine, best(Role::Machine)),
        (Role::P, header.spelt("duration")),
        (Role::W, header.spelt("weight")),
    ];
    for (role, spellings) in TIME_COLUMNS {
        let mut columns = spellings
            .split(' ')
            .filter_map(|spelling| header.spelt(spelling));
        found.push((role, columns.find(filled)));
    }
    table.roles = found
        .into_iter()
        .filter_map(|(role, column)| Some((role, column?.clone())))
        .collect();
}

fn number_in(table: &SheetTable<'_>, row: &Row, column: Option<&Column>) -> Option<f64> {
    let cell = row.get(column?.index)?;
    let percent = || number::parse(cell.as_text()?.strip_suffix('%')?.trim(), table.mark).ok();
    table
        .number(cell)
        .ok()
        .or_else(|| Some(percent()?.divided_by(100)))
        .map(|it| it.to_f64())
}

fn steps(table: &SheetTable<'_>, findings: &mut Findings) -> Result<Vec<EarlierStep>> {
    let roles = TIME_COLUMNS.map(|(role, _)| role);
    let start = table.options.start.map_or_else(WallTime::now, Start::get);
    let dates = dates::of_roles(table, roles, start, findings)?;
    let chances = table.header.spelt("plate chancelate");

    let step = |(index, &row): (usize, &&Row)| {
        let [start, finish, due, promised] = std::array::from_fn(|at| match dates[at].get(index) {
            Some(date) => date.map(PlannedTime::On),
            None => number_in(table, row, table.column(roles[at])).map(PlannedTime::After),
        });
        let number = |role: Role| table.number(row.get(table.column(role)?.index)?).ok();
        EarlierStep {
            place: table.grid.name_of(row),
            job: shape::without_formula_guard(table.text(row, Role::Job).unwrap_or_default()),
            label: table
                .text(row, Role::Step)
                .map(shape::without_formula_guard),
            machine: table
                .text(row, Role::Machine)
                .map(shape::without_formula_guard),
            start,
            finish,
            due,
            promised,
            duration: number(Role::P),
            weight: number(Role::W),
            late: number_in(table, row, chances),
        }
    };
    Ok(table.rows.iter().enumerate().map(step).collect())
}

/// One machine's rows, from top to bottom.
struct MachineRows<'a> {
    steps: &'a [EarlierStep],
    positions: &'a [Option<f64>],
    rows: Vec<usize>,
}

struct OrderedRows {
    rows: Vec<usize>,
    /// What the order was taken from, where the rows, the positions and the starts disagree.
    source: Option<&'static str>,
}

/// Whether someone has only sorted the sheet by a column, to look at it.
fn is_resorted(table: &SheetTable<'_>, machines: &[MachineRows<'_>]) -> bool {
    let rises = |pair: &[&Cell]| match (table.number(pair[0]), table.number(pair[1]), pair) {
        (Ok(one), Ok(next), _) => one.cmp(&next),
        (_, _, [Cell::Date(one), Cell::Date(next)]) => one.end().cmp(&next.end()),
        _ => pair[0]
            .shown()
            .to_lowercase()
            .cmp(&pair[1].shown().to_lowercase()),
    };
    let is_sorted = |column: &Column| {
        let cells: Vec<&Cell> = table.cells(column).collect();
        let changes: Vec<_> = cells
            .windows(2)
            .map(rises)
            .filter(|it| it.is_ne())
            .collect();
        cells.len() >= FEWEST_SORTED
            && changes.len() > 1
            && changes.iter().all(|it| *it == changes[0])
    };

    let breaks: usize = machines
        .iter()
        .map(|it| it.breaks(|row| it.positions[row]))
        .sum();
    let is_machine = |it: &Column| {
        table
            .column(Role::Machine)
            .is_some_and(|own| own.index == it.index)
    };
    breaks > 1
        && table
            .header
            .columns
            .iter()
            .any(|it| !is_machine(it) && is_sorted(it))
}

impl MachineRows<'_> {
    fn start(&self, row: usize) -> Option<f64> {
        self.steps[row].start.map(PlannedTime::rank)
    }

    /// How often the value falls from one row to the next.
    fn breaks(&self, value: impl Fn(usize) -> Option<f64>) -> usize {
        let values: Vec<f64> = self.rows.iter().filter_map(|&row| value(row)).collect();
        values.windows(2).filter(|pair| pair[1] < pair[0]).count()
    }

    /// Of rows with one value, the one that was given it comes first if it has moved up, and last if it has moved down.
    /// A row with no value stays behind the one above it.
    fn sorted_by(&self, value: impl Fn(usize) -> Option<f64>) -> Vec<usize> {
        let mut above = f64::MIN;
        let keyed = self.rows.iter().map(|&row| {
            let is_given = value(row).is_some();
            above = value(row).unwrap_or(above);
            (above, is_given, row)
        });
        let mut keyed: Vec<_> = keyed.collect();
        keyed.sort_by(|one, other| {
            let among_equals = if one.1 && other.1 {
                other.2.cmp(&one.2)
            } else {
                (!one.1, one.2).cmp(&(!other.1, other.2))
            };
            one.0.total_cmp(&other.0).then(among_equals)
        });
        keyed.into_iter().map(|(_, _, row)| row).collect()
    }

    /// A person moves rows, or changes positions or starts. Whichever of the three disagrees with the others was edited.
    fn ordered(&self, is_resorted: bool) -> OrderedRows {
        let position = |row: usize| self.positions[row];
        let start = |row: usize| self.start(row);
        let known: HashSet<u64> = self
            .rows
            .iter()
            .filter_map(|&row| position(row))
            .map(f64::to_bits)
            .collect();
        let are_distinct = known.len() == self.rows.len();
        let has_positions = !known.is_empty();
        let has_starts = self.rows.iter().any(|&row| start(row).is_some());

        let is_together = self.rows.windows(2).all(|pair| pair[1] == pair[0] + 1);
        let [positions_fall, starts_fall] = [self.breaks(position) > 0, self.breaks(start) > 0];
        let has_twins = known.len() < self.rows.iter().filter_map(|&row| position(row)).count();
        let by_position = (self.sorted_by(position), "positions");
        let by_start = (self.sorted_by(start), "starts");

        let (rows, source) = match (positions_fall, starts_fall) {
            _ if (is_resorted || !is_together) && are_distinct => by_position,
            _ if (is_resorted || !is_together) && has_starts => by_start,
            (false, false) if has_twins => by_position,
            (false, false) => {
                return OrderedRows {
                    rows: self.rows.clone(),
                    source: None,
                };
            }
            (true, false) => by_position,
            (false, true) if !has_positions || self.has_overlaps() => by_start,
            _ => (self.rows.clone(), "rows"),
        };
        let is_agreed = rows == self.rows && !positions_fall && !starts_fall;
        OrderedRows {
            rows,
            source: (!is_agreed).then_some(source),
        }
    }

    /// Starts that were only moved with their rows still fit their finishes.
    fn has_overlaps(&self) -> bool {
        let span = |&row: &usize| {
            self.start(row)
                .zip(self.steps[row].finish.map(PlannedTime::rank))
        };
        let mut spans: Vec<(f64, f64)> = self.rows.iter().filter_map(span).collect();
        spans.sort_by(|one, other| one.0.total_cmp(&other.0));
        !spans
            .iter()
            .flat_map(|&(start, finish)| [start, finish])
            .is_sorted()
    }
}

fn report(machines: &[OrderedRows], steps: &[EarlierStep], findings: &mut Findings) {
    let edited = machines.iter().filter_map(|it| {
        let machine = steps[it.rows[0]].machine.as_ref();
        Some(machine.map_or(it.source?.into(), |name| {
            format!("{} for {}", it.source.unwrap_or_default(), quoted(name))
        }))
    });
    let edited = listed(edited);
    if !edited.is_empty() {
        findings.assumed(format!(
            "its rows, positions and starts disagree, so the order is that of the {edited}"
        ));
    }
}

/// A step that was moved by hand takes the start of its new place.
fn in_order(steps: Vec<EarlierStep>, machines: Vec<OrderedRows>) -> Vec<EarlierStep> {
    let mut steps: Vec<Option<EarlierStep>> = steps.into_iter().map(Some).collect();
    let mut ordered = Vec::new();
    for machine in machines {
        let mut own: Vec<EarlierStep> = machine
            .rows
            .iter()
            .filter_map(|&row| steps[row].take())
            .collect();
        let mut starts: Vec<PlannedTime> = own.iter().filter_map(|step| step.start).collect();
        starts.sort_by(|one, other| one.rank().total_cmp(&other.rank()));

        for (slot, start) in own
            .iter_mut()
            .filter_map(|step| step.start.as_mut())
            .zip(starts)
        {
            *slot = start;
        }
        ordered.extend(own);
    }
    ordered
}
