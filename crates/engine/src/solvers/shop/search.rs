//! The solver `search`, which minimises the cost in one known scenario.

use super::flow::line::FlowLine;
use super::task::{SearchTask, ShopSearch};
use super::{flow, general, makespan, neh, queues};
use crate::model::{Halt, Scenario, Schedule};
use crate::solvers::rules::{self, AtcSettings, Rule};
use crate::solvers::solution::Solution;

/// The fraction of the effort spent on a preliminary search that ignores outages.
const SHARE_WITHOUT_OUTAGES: f64 = 0.3;

impl ShopSearch<'_> {
    /// Runs the search, starting from the best schedule that the dispatching rules give.
    pub fn solve(&self) -> Result<Solution, Halt> {
        let Self {
            instance,
            scenario,
            objective,
            stop,
            ..
        } = *self;
        let mut starts = Vec::new();
        for rule in [
            Rule::Given,
            Rule::Edd,
            Rule::Spt,
            Rule::Lpt,
            Rule::Mwr,
            Rule::Wspt,
            Rule::Atc(AtcSettings::default()),
        ] {
            starts.push(rules::sort_or_dispatch(instance, scenario, rule, stop)?);
        }
        if FlowLine::of(instance, objective, scenario).is_some() {
            starts.push(neh::solve(instance, objective, scenario, stop)?.into());
        }

        if scenario.outages.is_some() {
            starts.push(self.without_outages()?);
        }

        let task = SearchTask::new(self);
        let best = (0..starts.len()).min_by_key(|&index| task.cost(&starts[index]));
        run(task, &starts[best.unwrap_or(0)])
    }

    /// Solves the problem without outages, by a specialised search, to give the general search a good start.
    fn without_outages(&self) -> Result<Schedule, Halt> {
        let scenario = Scenario {
            outages: None,
            ..self.scenario.clone()
        };
        let search = ShopSearch {
            scenario: &scenario,
            effort: SHARE_WITHOUT_OUTAGES * self.effort,
            ..*self
        };
        Ok(search.solve()?.schedule)
    }

    /// Runs the search from `start`. The result never costs more than `start`.
    pub fn improve(&self, start: &Schedule) -> Result<Solution, Halt> {
        run(SearchTask::new(self), start)
    }
}

/// Runs the search method that suits the task's shop and objective.
pub(super) fn run(mut task: SearchTask<'_>, start: &Schedule) -> Result<Solution, Halt> {
    let start_cost = task.cost(start);
    task.record(start_cost as f64);

    let line = FlowLine::of(task.instance, task.objective, task.scenario);
    let found = if start_cost <= task.floor {
        start.clone()
    } else if task.instance.has_workplace() {
        general::improve(&mut task, start)?
    } else if let Some((line, sequence)) = line.zip(start.as_sequence()) {
        flow::improve(&mut task, line, sequence)?.into()
    } else if makespan::serves(&task) {
        makespan::improve(&mut task, start)?
    } else if queues::serves(&task) {
        queues::improve(&mut task, start)?
    } else {
        general::improve(&mut task, start)?
    };

    // The annealers count in doubles, which round the largest costs.
    let is_better = task.cost(&found) < start_cost;
    Ok(Solution {
        schedule: if is_better { found } else { start.clone() },
        lower_bound: None,
        cost_bound: Some(task.objective.in_units(task.instance.scales(), task.floor)),
        trace: task.trace,
    })
}
