//! An order for each of several machines.

use super::evaluation::due_cost::Objective;
use super::instance::single_machine::SingleMachine;
use super::releases::Releases;

/// Each of an instance's jobs is in one of the orders.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plan(Vec<Vec<usize>>);

impl Plan {
    pub fn new(orders: Vec<Vec<usize>>) -> Self {
        Self(orders)
    }

    pub fn single(order: &[usize]) -> Self {
        Self(vec![order.to_vec()])
    }

    /// By machine.
    pub fn orders(&self) -> &[Vec<usize>] {
        &self.0
    }

    /// F in the user's units, with the waiting for release dates.
    pub fn cost(&self, objective: Objective, instance: &SingleMachine, releases: &Releases) -> f64 {
        let orders = self.0.iter();
        let completions = orders.flat_map(|order| releases.completions(instance, order));
        let ticks = completions.map(|(job, end)| objective.job_cost(instance.jobs()[job], end));
        objective.in_units(instance, ticks.sum())
    }
}
