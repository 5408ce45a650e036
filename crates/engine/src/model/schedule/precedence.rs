//! Topological ordering of a schedule's steps, and detection of cycles.

use crate::model::instance::general::Instance;

/// Calls `visit` with each step and its machine in topological order, skipping steps that a cycle blocks. Machines
/// that share no job are visited one after another. Returns the number of steps visited on each machine.
pub fn visit_in_order(
    instance: &Instance,
    orders: &[Vec<usize>],
    mut visit: impl FnMut(usize, usize),
) -> Vec<usize> {
    let routing = instance.routing();
    let mut next_steps: Vec<usize> = (0..instance.n())
        .map(|job| routing.steps_of(job).start)
        .collect();
    let mut positions = vec![0; orders.len()];
    // A machine that has to wait is noted at the step that it could not start.
    let mut waiting: Vec<Option<u32>> = vec![None; routing.step_count()];
    let mut free_machines: Vec<usize> = (0..orders.len()).rev().collect();

    while let Some(machine) = free_machines.pop() {
        while let Some(&step) = orders[machine].get(positions[machine]) {
            let job = routing.job_of(step);
            if next_steps[job] != step {
                waiting[step] = Some(machine as u32);
                break;
            }

            visit(step, machine);
            positions[machine] += 1;
            next_steps[job] += 1;
            if step + 1 < routing.steps_of(job).end {
                free_machines.extend(waiting[step + 1].take().map(|other| other as usize));
            }
        }
    }
    positions
}

/// Returns a cycle of steps in which each waits for the next, or an empty list if the orders have no cycle. Each
/// step of the instance must be in `orders` once.
pub fn cycle(instance: &Instance, orders: &[Vec<usize>]) -> Vec<usize> {
    let routing = instance.routing();
    let mut is_done = vec![false; routing.step_count()];
    let reached = visit_in_order(instance, orders, |step, _| is_done[step] = true);

    let mut machine_of = vec![0; routing.step_count()];
    for (machine, order) in orders.iter().enumerate() {
        for &step in order {
            machine_of[step] = machine;
        }
    }

    // A machine's next step waits for its job's next step, which waits for that machine's next.
    let is_stuck = |&machine: &usize| reached[machine] < orders[machine].len();
    let Some(mut machine) = (0..orders.len()).find(is_stuck) else {
        return Vec::new();
    };
    let mut walk = Vec::new();
    let mut met_at = vec![None; orders.len()];
    loop {
        if let Some(first) = met_at[machine].replace(walk.len()) {
            return walk.split_off(first);
        }
        let blocked = orders[machine][reached[machine]];
        let mut steps = routing.steps_of(routing.job_of(blocked));
        let awaited = steps.find(|&step| !is_done[step]).unwrap_or(blocked);
        walk.extend([blocked, awaited]);
        machine = machine_of[awaited];
    }
}
