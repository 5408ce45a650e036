//! Parting a log into a history and lists of jobs that the history does not hold.

use anyhow::{Context, Result, ensure};
use engine::model::generator::WEIGHTS;
use engine::model::{
    Decimal, Instance, InstanceData, NamedInstance, NominalJob, Random, Stream, Traits,
};
use engine::text::count;
use engine::uncertainty::History;
use import::{Log, LogEntry};
use rand::RngExt;
use rand::seq::SliceRandom;

/// The paper's levels, without those at which most jobs are late whatever the order.
const TARDINESS_FACTORS: [f64; 3] = [0.2, 0.4, 0.6];
const DUE_DATE_RANGES: [f64; 5] = [0.2, 0.4, 0.6, 0.8, 1.0];

/// A smaller history says nothing of any chance.
const FEWEST_RECORDS: usize = 10;

#[derive(Clone, Copy)]
pub(crate) struct BacktestSize {
    pub lists: usize,
    pub jobs: usize,
    /// By default, whatever the lists leave, and at least half of the records.
    pub history_size: Option<usize>,
    pub seed: i64,
}

impl BacktestSize {
    /// Whether a log of so many records can be parted.
    fn check(&self, records: usize) -> Result<()> {
        let history_size = self.history_size(records);
        ensure!(
            history_size >= FEWEST_RECORDS && history_size + self.jobs <= records,
            "a back-test needs at least {FEWEST_RECORDS} records as history and {} more for a \
             list, and this would take {history_size} of {} as history; add records, change \
             --jobs or --history-size, or give --summary",
            self.jobs,
            count(records, "record")
        );
        Ok(())
    }

    fn history_size(&self, records: usize) -> usize {
        self.history_size
            .unwrap_or(records - (self.lists * self.jobs).min(records / 2))
    }
}

/// Jobs at their estimates.
pub(super) struct List {
    pub named: NamedInstance,
    /// How long each job really took.
    pub actual: Vec<f64>,
}

pub(super) struct Parted {
    pub history: History,
    pub held_out: usize,
    pub lists: Vec<List>,
}

/// No record comes in a second list before all have come in one.
pub(super) fn part(log: &Log, design: BacktestSize) -> Result<Parted> {
    design.check(log.entries.len())?;
    let mut random = Stream::Other {
        purpose: "calibrate",
    }
    .random(design.seed);

    let mut past = log.clone();
    past.entries.shuffle(&mut random);
    let mut held_out = past
        .entries
        .split_off(design.history_size(log.entries.len()));

    // A median that had seen the record itself would flatter the history.
    let medians = past.medians();
    for entry in &mut held_out {
        entry.estimate = medians.estimate(entry);
    }
    held_out.retain(|entry| entry.estimate.is_some());
    ensure!(
        held_out.len() >= design.jobs,
        "too few of the held-out records have a group that the history knows; name wider groups \
         with --column group=HEADER"
    );

    let mut lists = Vec::new();
    while lists.len() < design.lists {
        for entries in held_out
            .chunks_exact(design.jobs)
            .take(design.lists - lists.len())
        {
            lists.push(list(entries, lists.len(), &mut random)?);
        }
        held_out.shuffle(&mut random);
    }

    Ok(Parted {
        history: past.history()?,
        held_out: held_out.len(),
        lists,
    })
}

/// Weights and due dates are drawn as the paper draws them, from the estimates' total.
fn list(entries: &[LogEntry], number: usize, random: &mut Random) -> Result<List> {
    let tf = TARDINESS_FACTORS[number % TARDINESS_FACTORS.len()];
    let rdd = DUE_DATE_RANGES[number % DUE_DATE_RANGES.len()];
    let total: f64 = entries.iter().filter_map(|entry| entry.estimate).sum();

    let job = |entry: &LogEntry| {
        let share = 1.0 - tf + rdd * (random.random::<f64>() - 0.5);
        Some(NominalJob {
            p: Decimal::from_f64(entry.estimate?)?,
            w: random.random_range(WEIGHTS).into(),
            d: Decimal::parse(&format!("{:.3e}", total * share.max(0.0)))?,
        })
    };
    let jobs: Option<Vec<NominalJob>> = entries.iter().map(job).collect();
    let jobs = jobs.context("an estimate is not a number")?;
    let instance = Instance::new(&InstanceData::single(&jobs))
        .context("the records cannot be planned as jobs")?;

    let groups = entries.iter().map(|entry| entry.group.clone()).collect();
    Ok(List {
        named: NamedInstance {
            traits: Traits::new(Vec::new(), groups),
            ..NamedInstance::new(number.to_string(), instance)
        },
        actual: entries.iter().map(|entry| entry.actual).collect(),
    })
}
