//! What the order and its alternatives cost.

use engine::solvers::Kind;
use engine::text::count;
use engine::uncertainty::PROMISE;

use crate::planner::{AssessedPlan, Assessment};
use crate::report::table::{COST_PLACES, Table, TableCell, fixed};

pub(crate) fn costs_table(schedule: &AssessedPlan) -> Table {
    let orders: Vec<&Assessment> = [&schedule.assessment]
        .into_iter()
        .chain(schedule.changes.as_ref().map(|it| &it.kept))
        .chain(&schedule.alternatives)
        .collect();
    let costs = |cost_of: fn(&Assessment) -> f64| {
        let least = orders
            .iter()
            .map(|order| cost_of(order))
            .fold(f64::INFINITY, f64::min);
        orders.iter().map(move |order| TableCell {
            is_best: cost_of(order) <= least,
            ..TableCell::fixed(Some(cost_of(order)), COST_PLACES)
        })
    };
    let mut expected: Vec<TableCell> = costs(|order| order.expected_cost).collect();
    for (cell, order) in expected.iter_mut().zip(&orders) {
        if let Some(error) = order.standard_error {
            cell.text += &format!(" ± {}", fixed(error, COST_PLACES));
        }
    }

    let mut table = Table::new(
        format!("Cost: {}", schedule.objective.description()),
        1,
        &[],
    );
    table.add_column(
        "order",
        orders.iter().map(|order| TableCell::text(order.label)),
    );
    table.add_column("nominal", costs(|order| order.cost));
    table.add_column("expected", expected);
    table.add_column("sd", costs(|order| order.sd_cost));
    table.add_column("95th percentile", costs(|order| order.p95_cost));

    let scenarios = count(schedule.scenarios, "fresh scenario");
    let mut orders = schedule.alternatives.iter().chain([&schedule.assessment]);
    let is_sd_exact = orders.all(|order| order.is_sd_exact);
    table.add_note(match schedule.assessment.standard_error {
        None if !is_sd_exact => format!(
            "The percentile is simulated on {scenarios}, and so is the sd of an order with too \
             many uncertain jobs. The rest is exact."
        ),
        Some(_) => format!(
            "Chances and all but the nominal cost are simulated on {scenarios}; ± is the standard \
             error."
        ),
        None if schedule.is_plain() => {
            format!("The percentile is simulated on {scenarios}, and the rest is exact.")
        }
        None => format!(
            "The percentile and the times that are {PROMISE}% sure are simulated on {scenarios}, \
             and the rest is exact."
        ),
    });
    if let Some(bound) = schedule
        .cost_bound
        .filter(|_| matches!(schedule.assessment.kind, Kind::Exact | Kind::Search))
    {
        table.add_note(format!(
            "No order has a nominal cost below {}.",
            fixed(bound, COST_PLACES)
        ));
    }
    if let Some(bound) = schedule.lower_bound {
        table.add_note(format!(
            "No order has an expected cost below {}: the certified gap is {}.",
            fixed(bound, COST_PLACES),
            TableCell::percent(schedule.gap(), 2).text
        ));
    }
    table
}
