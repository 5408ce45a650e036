//! Planning each list under each model, and running the plan on the times that it really took.

use std::sync::Arc;

use anyhow::{Context as _, Result};
use rayon::prelude::*;

use super::lists::{BacktestSize, List, Parted, part};
use super::model::TestedModel;
use super::tally::{Forecast, Replay, Verdict};
use crate::import::Log;
use crate::model::{Objective, Stop, Stream};
use crate::solvers::{Algorithm, Blend, Effort, RobustSettings, SequenceContext};
use crate::uncertainty::{Distribution, Erlang, simulate};

/// Hundreds of lists are planned, and a plan need not be the best for its chances to be tested.
const EFFORT: f64 = 0.05;

/// Each chance is then good to 0.7%, and the errors cancel over a band.
const SCENARIOS: usize = 5000;

pub(crate) struct Backtest {
    pub design: BacktestSize,
    pub objective: Objective,
    pub history_size: usize,
    pub held_out: usize,
    pub verdicts: Vec<Verdict>,
}

pub(crate) fn backtest(log: &Log, design: BacktestSize, objective: Objective) -> Result<Backtest> {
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
    objective: Objective,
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
        c: Blend::usual(objective),
        model: None,
        bound: false,
        effort: Effort::try_from(EFFORT).map_err(anyhow::Error::msg)?,
    });
    let context = SequenceContext {
        objective,
        seed: stream("plan").seed(seed),
        model: (!distribution.is_papers()).then_some(&sampler),
        bound_effort: 0.0,
        nominal_optimum: None,
        stop: &Stop::default(),
    };
    let sequence = robust
        .solve(instance, &context)
        .context("robust is built in")??
        .sequence;

    let mut random = stream("assess").random(seed);
    let mut stated = simulate(
        instance,
        objective,
        &sampler,
        &[&sequence],
        SCENARIOS,
        &mut random,
    )
    .remove(0);
    if distribution.is_papers() {
        for placed in Erlang::new(instance).chances(sequence.order()) {
            stated.late[placed.job] = placed.late;
        }
    }

    let mut replay = Replay {
        forecasts: Vec::new(),
        stated_cost: stated.mean,
        cost: 0.0,
    };
    let mut time = 0.0;
    for &index in sequence.order() {
        let job = instance.jobs()[index];
        time += list.actual[index];
        let lateness = time - instance.time_scale().to_f64(job.d.0);

        replay.cost += instance.in_units(job.w) * objective.cost_per_weight(lateness);
        replay.forecasts.push(Forecast {
            chance: stated.late[index],
            was_late: lateness > 0.0,
        });
    }
    Ok(replay)
}
