//! Small shops of every kind, with random schedules and disruptions for them.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::one_machine::random;
use crate::model::{
    Decimal, Execution, Instance, InstanceData, JobData, MachineTime, Outage, Outages, Random,
    Scenario, Shop,
};

/// Returns the flexible shop that docs/reference/shops.md uses as its example.
pub fn worked_example() -> Instance {
    let job = |[w, d, r]: [i64; 3], steps: &[&[(usize, i64)]]| {
        let choice = |&(machine, p): &(usize, i64)| MachineTime {
            machine,
            p: p.into(),
        };
        JobData {
            weight: w.into(),
            due: Some(d.into()),
            release: r.into(),
            steps: steps
                .iter()
                .map(|it| it.iter().map(choice).collect())
                .collect(),
        }
    };
    let setups = [
        [1, 0, 0, 0, 2, 1, 1, 0, 1, 2, 1, 0],
        [0, 1, 0, 0, 1, 1, 2, 0, 0, 1, 1, 0],
    ];

    let data = InstanceData {
        shop: Shop::Flexible,
        machines: 2,
        jobs: vec![
            job([2, 10, 0], &[&[(0, 3), (1, 5)], &[(1, 4)]]),
            job([1, 8, 2], &[&[(1, 2)], &[(0, 4)]]),
            job([3, 9, 1], &[&[(0, 2), (1, 2)]]),
        ],
        setups: setups.concat().into_iter().map(Decimal::from).collect(),
    };
    Instance::new(&data).unwrap()
}

/// Generates a small shop that may have release dates, set-ups, zero-length steps, jobs without a due date, and
/// routes that visit a machine twice.
pub fn small_shop(shop: Shop, n: usize, machines: usize, seed: u64) -> Instance {
    let mut random = random(seed);
    let machines = if shop == Shop::Single { 1 } else { machines };
    let has_releases = random.random_bool(0.5);
    let has_setups = random.random_bool(0.5);

    let mut jobs = Vec::new();
    for job in 0..n {
        let length = match shop {
            Shop::Single | Shop::Parallel => 1,
            Shop::Flow => machines,
            Shop::Job | Shop::Flexible => random.random_range(1..=machines),
        };
        let step = |index: usize| small_step(shop, index, machines, &mut random);
        let steps = (0..length).map(step).collect();

        let due = random.random_range(-2..6 * (n + length) as i64);
        jobs.push(JobData {
            weight: random.random_range(0..=4).into(),
            due: (job == 0 || random.random_bool(0.9)).then_some(due.into()),
            release: (i64::from(has_releases) * random.random_range(0..12)).into(),
            steps,
        });
    }

    let setups = usize::from(has_setups) * machines * (n + 1) * n;
    let data = InstanceData {
        shop,
        machines,
        jobs,
        setups: (0..setups)
            .map(|_| random.random_range(0..6).into())
            .collect(),
    };
    Instance::new(&data).unwrap()
}

fn small_step(
    shop: Shop,
    index: usize,
    machines: usize,
    random: &mut Random,
) -> Vec<MachineTime<Decimal>> {
    let mut able: Vec<usize> = (0..machines).collect();
    able.shuffle(random);
    match shop {
        Shop::Flow => able = vec![index],
        Shop::Job => able.truncate(1),
        _ => able.truncate(random.random_range(1..=machines)),
    }

    let least = i64::from(index == 0);
    let choice = |machine| MachineTime {
        machine,
        p: random.random_range(least..=9).into(),
    };
    able.into_iter().map(choice).collect()
}

/// Returns the machine orders of a random valid schedule.
pub fn random_orders(instance: &Instance, random: &mut Random) -> Vec<Vec<usize>> {
    let routing = instance.routing();
    let mut turns: Vec<usize> = (0..instance.n()).collect();
    turns.shuffle(random);
    let as_often_as_it_has_steps = |&job: &usize| routing.steps_of(job).map(move |_| job);
    turns = turns.iter().flat_map(as_often_as_it_has_steps).collect();
    if !instance.shop().has_one_order() {
        turns.shuffle(random);
    }

    let mut left: Vec<_> = (0..instance.n()).map(|job| routing.steps_of(job)).collect();
    let mut orders = vec![Vec::new(); instance.machines()];
    for job in turns {
        let step = left[job].next().unwrap();
        let operation = routing.operations(step).choose(random).unwrap();
        orders[operation.machine as usize].push(step);
    }
    orders
}

/// Returns a scenario with random durations. Bits 0 to 2 of `kinds` add varied dates and set-ups, outages, and
/// planned execution. All times are integers, so that steps often end just as an outage begins.
pub fn disrupted(instance: &Instance, kinds: u64, random: &mut Random) -> Scenario {
    let unit = instance.time_scale().ticks_per_unit();
    let mut vary = |times: &[i64]| -> Vec<i64> {
        let varied = |&time: &i64| match time {
            ..=0 | 1_000_000_000.. => time,
            _ => random.random_range(1..=2 * time / unit) * unit,
        };
        times.iter().map(varied).collect()
    };

    let nominal = instance.nominal();
    let mut scenario = nominal.with_durations(vary(&nominal.durations));
    if kinds & 1 != 0 {
        scenario.releases = vary(&nominal.releases).into();
        scenario.due = vary(&nominal.due).into();
        scenario.setups = vary(&nominal.setups).into();
    }
    if kinds & 2 != 0 {
        let machines = (0..instance.machines()).map(|_| random_outages(unit, random));
        scenario.outages = Some(Arc::new(Outages(machines.collect())));
    }
    if kinds & 4 != 0 {
        scenario.execution = Execution::Planned;
    }
    scenario
}

fn random_outages(unit: i64, random: &mut Random) -> Vec<Outage> {
    let mut time = 0;
    let mut outages = Vec::new();
    for _ in 0..8 {
        let start = time + random.random_range(0..12) * unit;
        time = start + random.random_range(1..5) * unit;
        outages.push(Outage {
            start,
            finish: time,
        });
    }
    outages
}
