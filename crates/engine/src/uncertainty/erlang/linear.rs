//! The mean and standard deviation of costs that are linear in one machine's durations.

use super::model::Erlang;
use super::moments::Moments;
use crate::model::{Objective, Sequence, SingleMachine};

/// Returns the moments of the makespan, completion time or flow time, or `None` for other objectives. Such a cost
/// is a weighted sum of independent durations, each of variance p/λ.
pub fn linear_moments(
    instance: &SingleMachine,
    objective: Objective,
    sequence: &Sequence,
) -> Option<Moments> {
    let is_weighted = match objective {
        Objective::Makespan => false,
        Objective::Completion | Objective::FlowTime => true,
        _ => return None,
    };

    let mut weight_behind = 0;
    let mut mean = 0;
    let mut squares = 0.0;
    for job in sequence
        .order()
        .iter()
        .rev()
        .map(|&job| instance.jobs()[job])
    {
        weight_behind += job.w.0;
        let factor = if is_weighted { weight_behind } else { 1 };
        mean += i128::from(factor) * i128::from(job.p.0);
        squares += (factor as f64).powi(2) * job.p.0 as f64;
    }

    let sd = (squares * Erlang::ticks_per_shape(instance)).sqrt();
    Some(Moments {
        mean: objective.in_units(instance.scales(), mean),
        sd: sd * objective.in_units(instance.scales(), 1),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{paper_instance, random};
    use crate::uncertainty::{Sampler, Simulation};

    #[test]
    fn the_moments_are_those_of_a_simulation() {
        let jobs = paper_instance(9, 3);
        let sequence = jobs.by_due_date();
        for objective in [
            Objective::Makespan,
            Objective::Completion,
            Objective::FlowTime,
        ] {
            let simulation = Simulation {
                instance: &(&jobs).into(),
                objective,
                sampler: &Sampler::erlang(&jobs),
                scenarios: 40_000,
            };
            let found = simulation
                .run(&[sequence.clone().into()], &mut random(1))
                .remove(0);
            let exact = linear_moments(&jobs, objective, &sequence).unwrap();
            assert!((found.mean - exact.mean).abs() < 4.0 * found.standard_error);
            assert!((found.sd / exact.sd - 1.0).abs() < 0.02);
        }
    }
}
