//! The jobs as knapsack items, the input of every variant of the dynamic programme.

use crate::model::{Sequence, SingleMachine, gcd};

/// A job that can be on time, in ticks, with the weights divided by their common divisor.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub job: usize,
    pub p: i64,
    pub w: i64,
    pub d: i64,
}

pub(super) fn weight_unit(instance: &SingleMachine) -> i64 {
    gcd(instance.jobs().iter().map(|job| job.w.0))
}

/// Returns, in due-date order, the jobs that have a positive weight and can be on time.
pub(super) fn items(instance: &SingleMachine, by_due_date: &Sequence) -> Vec<Item> {
    let jobs = instance.jobs();
    let unit = weight_unit(instance);
    let total = instance.total_duration().0;

    let item = |&job: &usize| Item {
        job,
        p: jobs[job].p.0,
        w: jobs[job].w.0 / unit,
        d: jobs[job].d.0.min(total),
    };
    let mut items: Vec<Item> = by_due_date.order().iter().map(item).collect();
    items.retain(|item| item.w > 0 && item.p <= item.d);
    items
}
