//! Work that has begun, which stays first on its machine.

use engine::model::Shop;
use engine::solvers::shop::replanning::Pin;
use import::{JobList, listed, quoted};

/// `earlier_machines` has, for each step, the machine that an earlier plan gave it. It may be empty.
pub(in crate::planner) fn pins_of_begun_work(
    list: &JobList,
    earlier_machines: &[Option<usize>],
    warnings: &mut Vec<String>,
) -> Vec<Pin> {
    let instance = &list.named.instance;
    let routing = instance.routing();
    let earlier_machine = |step: usize| earlier_machines.get(step).copied().flatten();
    let is_placed =
        |step: usize| earlier_machine(step).is_some() || routing.operations(step).len() == 1;

    // The jobs of a flow shop have one order on every machine, so a single step cannot be pinned.
    let steps = (0..routing.step_count()).filter(|_| instance.shop() != Shop::Flow);
    let mut begun: Vec<usize> = steps
        .filter(|&step| list.details.is_under_way(step))
        .collect();
    begun.sort_by_key(|&step| !is_placed(step));

    let mut loads = vec![0; instance.machines()];
    let mut pins = Vec::new();
    for &step in &begun {
        let choices = routing.operations(step).iter();
        let allowed =
            choices.filter(|it| earlier_machine(step).is_none_or(|own| own == it.machine as usize));
        if let Some(&operation) = allowed.min_by_key(|it| loads[it.machine as usize]) {
            loads[operation.machine as usize] += 1;
            pins.push(Pin { step, operation });
        }
    }

    let guessed = begun.iter().filter(|&&step| !is_placed(step));
    let guessed = listed(guessed.map(|&step| quoted(&list.named.job_name(routing.job_of(step)))));
    if !guessed.is_empty() {
        warnings.push(format!(
            "work on {guessed} has begun, and the plan must guess on which machine; name \
             that one alone in its row"
        ));
    }
    pins
}
