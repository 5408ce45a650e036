//! An earlier plan's queues as one order of the steps, in which each comes after those that it waits for.

use std::collections::VecDeque;

use engine::model::Instance;
use engine::solvers::shop::replanning::EarlierPlace;

pub(super) struct InheritedOrder {
    pub steps: Vec<usize>,
    /// Those that had to leave their turn, since the machines would otherwise wait for each other for ever.
    pub out_of_turn: Vec<usize>,
}

struct QueueWalk<'a> {
    instance: &'a Instance,
    is_queued: Vec<bool>,
    /// Each job's first step that is not in the order yet.
    next_steps: Vec<usize>,
    order: InheritedOrder,
}

/// A step that is in no queue comes just before the next one of its job that is, or else at the end.
pub(super) fn inherited_order(
    instance: &Instance,
    places: &[Option<EarlierPlace>],
) -> InheritedOrder {
    let routing = instance.routing();
    let mut queued: Vec<(usize, EarlierPlace)> = places
        .iter()
        .enumerate()
        .filter_map(|(step, &place)| Some((step, place?)))
        .collect();
    queued.retain(|(_, place)| place.machine != EarlierPlace::LOST_MACHINE);
    queued.sort_by_key(|(_, place)| place.rank);

    let mut walk = QueueWalk {
        instance,
        is_queued: vec![false; places.len()],
        next_steps: (0..instance.n())
            .map(|job| routing.steps_of(job).start)
            .collect(),
        order: InheritedOrder {
            steps: Vec::new(),
            out_of_turn: Vec::new(),
        },
    };
    let mut queues = vec![VecDeque::new(); instance.machines()];
    for (step, place) in queued {
        walk.is_queued[step] = true;
        queues[place.machine as usize].push_back(step);
    }

    while !queues.is_empty() {
        let before = walk.order.steps.len();
        for queue in &mut queues {
            while queue
                .pop_front_if(|&mut step| walk.take_if_ready(step))
                .is_some()
            {}
        }
        queues.retain(|queue| !queue.is_empty());

        if let Some(queue) = queues.first().filter(|_| walk.order.steps.len() == before) {
            let awaited = walk.awaited(queue[0]).unwrap_or(queue[0]);
            walk.order.out_of_turn.push(awaited);
            walk.take_up_to(awaited);
        }
    }

    for job in 0..instance.n() {
        walk.take_up_to(routing.steps_of(job).end - 1);
    }
    walk.order
}

impl QueueWalk<'_> {
    /// The first earlier step of its job that still waits in a queue.
    fn awaited(&self, step: usize) -> Option<usize> {
        let next = self.next_steps[self.instance.routing().job_of(step)];
        (next..step).find(|&earlier| self.is_queued[earlier])
    }

    fn take_if_ready(&mut self, step: usize) -> bool {
        let is_ready = self.awaited(step).is_none();
        if is_ready {
            self.take_up_to(step);
        }
        is_ready
    }

    fn take_up_to(&mut self, step: usize) {
        let next = &mut self.next_steps[self.instance.routing().job_of(step)];
        self.order.steps.extend(*next..=step);
        *next = (step + 1).max(*next);
    }
}
