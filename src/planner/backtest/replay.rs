//! Planning each list under each model, and running the plan on the times that it really took.

use std::sync::Arc;

use anyhow::Result;
use engine::model::{Clocks, DueCost, Evaluator, Schedule, Stop, Stream};
use engine::solvers::{Algorithm, Blend, Effort, RobustSettings, SequenceContext};
use engine::uncertainty::{Distribution, Erlang, Simulation};
use fearless_simd::Level;
use import::Log;
use rayon::prelude::*;

use super::lists::{BacktestSize, List, Parted, part};
use super::model::TestedModel;
use super::tally::{Forecast, Replay, Verdict};

/// Hundreds of lists are planned, and a plan need not be the best for its chances to be tested.
const EFFORT: f64 = 0.05;

/// Each chance is then good to 0.7%, and the errors cancel over a band.
const SCENARIOS: usize = 5000;

pub(crate) struct Backtest {
    pub design: BacktestSize,
    pub objective: DueCost,
    pub history_size: usize,
    pub held_out: usize,
    pub verdicts: Vec<Verdict>,
}

pub(crate) fn backtest(log: &Log, design: BacktestSize, objective: DueCost) -> Result<Backtest> {
    let Parted {
        history,
        held_out,
        lists,
    } = part(log, design)?;
    let history = Arc::new(history);

    let mut verdicts = Vec::new();
    for model in TestedModel::all(&history) {
        let distribution = model.distribution(&history)?;
        let replays = lists
            .par_iter()
            .map(|list| replay(list, &distribution, objective, design.seed));
        verdicts.push(Verdict::new(model, &replays.collect::<Result<Vec<_>>>()?));
    }

    Ok(Backtest {
        design,
        objective,
        history_size: history.records().len(),
        held_out,
        verdicts,
    })
}

fn replay(
    list: &List,
    distribution: &Distribution,
    objective: DueCost,
    seed: i64,
) -> Result<Replay> {
    let instance = &list.named.instance;
    let sampler = distribution.sampler(&list.named);
    let stream = |solver| Stream::Run {
        instance: &list.named.name,
        solver,
        repeat: 1,
    };

    let robust = Algorithm::Robust(RobustSettings {
        c: Blend::usual(objective.objective()),
        model: None,
        bound: false,
        risk: None,
        effort: Effort::try_from(EFFORT).map_err(anyhow::Error::msg)?,
    });
    let context = SequenceContext {
        objective,
        seed: stream("plan").seed(seed),
        model: (!distribution.is_papers()).then_some(&sampler),
        bound_effort: 0.0,
        nominal_optimum: None,
        level: Level::new(),
        stop: &Stop::default(),
    };
    let sequence = robust.sequence(instance.totals(), &context)?.sequence;
    let schedule = Schedule::from(sequence.clone());

    let simulation = Simulation {
        instance,
        objective: objective.objective(),
        sampler: &sampler,
        scenarios: SCENARIOS,
    };
    let mut random = stream("assess").random(seed);
    let mut stated = simulation
        .run(std::slice::from_ref(&schedule), &mut random)
        .remove(0);
    if distribution.is_papers() {
        for placed in Erlang::new(instance.totals()).chances(sequence.order()) {
            stated.late[placed.job] = placed.late;
        }
    }

    let mut replay = Replay {
        forecasts: Vec::new(),
        stated_cost: stated.mean,
        cost: 0.0,
    };
    let nominal = instance
        .nominal()
        .map(|ticks| instance.time_scale().to_f64(ticks));
    let actual = nominal.with_durations(list.actual.clone());
    Evaluator::new(instance, &schedule).run(&actual, &mut Clocks::default(), |placed, _, [end]| {
        let job = placed.job as usize;
        let due = actual.due[job];
        let weight = instance.totals().in_units(instance.jobs()[job].w);

        replay.cost += weight * objective.objective().measure(end, 0.0, due);
        replay.forecasts.push(Forecast {
            chance: stated.late[job],
            was_late: end > due,
        });
    });
    Ok(replay)
}
