//! The order of an earlier plan's rows, as the person who last edited it meant it.

use std::collections::{HashMap, HashSet};

use crate::earlier_plan::{EarlierStep, PlannedTime};
use crate::findings::{Findings, listed, quoted};
use crate::grid::Cell;
use crate::machine_name::key_of;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

/// Fewer rows than this are often in the order of some column by chance.
const FEWEST_SORTED: usize = 6;

/// Puts the steps machine by machine. They and their `positions` come by row.
pub fn as_meant(
    table: &SheetTable<'_>,
    steps: Vec<EarlierStep>,
    positions: &[Option<f64>],
    findings: &mut Findings,
) -> Vec<EarlierStep> {
    let mut machines: Vec<MachineRows<'_>> = Vec::new();
    let mut places = HashMap::new();
    for (index, step) in steps.iter().enumerate() {
        let place = *places
            .entry(step.machine.as_deref().map(key_of))
            .or_insert(machines.len());
        machines.resize_with(machines.len().max(place + 1), || MachineRows {
            steps: &steps,
            positions,
            rows: Vec::new(),
        });
        machines[place].rows.push(index);
    }

    let is_resorted = is_resorted(table, &machines);
    let ordered: Vec<OrderedRows> = machines.iter().map(|it| it.ordered(is_resorted)).collect();
    report(&ordered, &steps, findings);
    in_order(steps, ordered)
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
        findings.note(format!(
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
