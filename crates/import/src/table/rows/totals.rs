//! Rows that add up other rows. A label or a formula marks one, and its sum bears that out.

use anyhow::{Result, bail};
use engine::model::Decimal;

use crate::cells::vocabulary::{TOTALS, has};
use crate::cells::words::words;
use crate::findings::{Findings, listed, quoted};
use crate::grid::{Cell, Row};
use crate::options::Assumption;
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// The sum of fewer rows equals a later one too often to mean anything.
const FEWEST_SUMMED: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Plain,
    /// "Monday total", but also "Total Recall posters".
    Mentions,
    /// A word that means a total.
    Total,
}

pub fn drop_totals(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    let mut jobs = Vec::new();
    let mut totals = Vec::new();
    let mut doubtful = Vec::new();
    let mut since_start = Decimal::ZERO;
    let mut since_total = Decimal::ZERO;
    let may_have_none = table.may_lack_due_dates();
    let summed = if table.column(Role::Rate).is_some() {
        Role::Quantity
    } else {
        Role::P
    };

    for (index, &row) in table.rows.iter().enumerate() {
        let duration = table
            .column(summed)
            .zip(table.cell(row, summed))
            .and_then(|it| table.length(it.0, it.1));
        let is_sum =
            duration.is_some_and(|duration| duration == since_total || duration == since_start);
        let has_formula = table
            .column(summed)
            .is_some_and(|column| row.sums.contains(&column.index));
        let label = label(table, row);

        let lacks_due_date =
            table.cell(row, Role::D).is_none() && (label == Label::Total || !may_have_none);
        if has_formula || (label > Label::Plain && (is_sum || lacks_due_date)) {
            totals.push(row.number);
            since_total = Decimal::ZERO;
            continue;
        }

        let is_unnamed = table.column(Role::Job).is_some() && table.cell(row, Role::Job).is_none();
        let is_last = index + 1 == table.rows.len();
        let name = table.grid.name_of(row);
        if label == Label::Total {
            bail!(
                "{name}: its label marks a totals row, but it is not the sum of those above; remove it, or rename the job"
            );
        }
        if is_unnamed && is_last && is_sum && jobs.len() >= FEWEST_SUMMED {
            bail!(
                "{name} has no name and holds the sum of the durations above, as a totals row does; remove it, or name the job"
            );
        }
        if label == Label::Mentions {
            doubtful.push(format!("{name} ({})", quoted(&row.first().shown())));
        }

        jobs.push(row);
        since_start = since_start.saturating_add(duration.unwrap_or(Decimal::ZERO));
        since_total = since_total.saturating_add(duration.unwrap_or(Decimal::ZERO));
    }

    if !totals.is_empty() {
        findings.note(format!(
            "left out the totals in {} {}",
            table.grid.row_noun(),
            listed(totals)
        ));
    }
    if !doubtful.is_empty() {
        findings.assume(
            Assumption::OddRows,
            format!(
                "{} may be a total, but is not the sum of those above and so counts as a job",
                listed(doubtful)
            ),
        );
    }
    table.rows = jobs;
    Ok(())
}

fn label(table: &SheetTable<'_>, row: &Row) -> Label {
    let of_text = |text: &str| {
        let words = words(text);
        if has(TOTALS, &words.concat()) {
            Label::Total
        } else if words.iter().any(|word| has(TOTALS, word)) {
            Label::Mentions
        } else {
            Label::Plain
        }
    };

    let cells = [Some(row.first()), table.cell(row, Role::Job)];
    let labels = cells
        .into_iter()
        .flatten()
        .filter_map(Cell::as_text)
        .map(of_text);
    labels.max().unwrap_or(Label::Plain)
}
