use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::plain;
use crate::model::{
    Block, DueCost, Evaluator, Instance, Objective, Outage, Outages, Schedule, Sequence, Shop,
};
use crate::testing::shops::{disrupted, random_orders, small_shop, worked_example};
use crate::testing::{random, varied_instance};

#[test]
fn the_worked_example_has_its_costs_with_and_without_the_outage() {
    let instance = worked_example();
    let schedule = Schedule::checked(&instance, vec![vec![0, 4, 3], vec![2, 1]], 1).unwrap();
    let evaluator = Evaluator::new(&instance, &schedule);
    let unit = instance.time_scale().ticks_per_unit();

    let mut stopped = instance.nominal().clone();
    let outage = Outage {
        start: 2 * unit,
        finish: 5 * unit,
    };
    stopped.outages = Some(Arc::new(Outages(vec![vec![outage], vec![]])));

    let costs = |scenario| Objective::ALL.map(|it| evaluator.evaluate(it, scenario).cost);
    assert_eq!(costs(instance.nominal()), [1.0, 4.0, 12.0, 53.0, 48.0, 4.0]);
    assert_eq!(costs(&stopped), [6.0, 12.0, 15.0, 67.0, 62.0, 7.0]);

    let times = |scenario| {
        let steps = evaluator.timetable(scenario).steps.into_iter();
        steps
            .map(|it| (it.start / unit, it.finish / unit))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        times(instance.nominal()),
        [(1, 4), (5, 7), (8, 12), (2, 4), (6, 10)]
    );
    assert_eq!(times(&stopped)[..3], [(1, 7), (8, 10), (11, 15)]);
}

#[test]
fn every_shop_and_objective_costs_what_the_plain_evaluator_says() {
    for seed in 0..400 {
        let mut random = random(seed);
        let instance = small_shop(Shop::ALL[seed as usize % 5], 1 + seed as usize % 7, 3, seed);
        let orders = random_orders(&instance, &mut random);
        let schedule = Schedule::checked(&instance, orders.clone(), 1).unwrap();
        let evaluator = Evaluator::new(&instance, &schedule);
        assert_eq!(*schedule.orders(&instance), orders);

        let scenarios: Vec<_> = (0..11)
            .map(|_| disrupted(&instance, seed / 5, &mut random))
            .collect();
        let rough: Vec<_> = scenarios
            .iter()
            .map(|it| it.map(|time| time as f64))
            .collect();
        for objective in Objective::ALL {
            let plain = |scenario| plain::cost(&instance, &orders, scenario, objective).unwrap();
            let expected: Vec<i128> = scenarios.iter().map(plain).collect();

            let alone = scenarios
                .iter()
                .map(|it| evaluator.evaluate(objective, it).ticks);
            assert_eq!(alone.collect::<Vec<_>>(), expected, "seed {seed}");
            let in_lanes = evaluator.costs(objective, &Block::<_, 8>::all(&scenarios));
            assert_eq!(in_lanes, expected, "seed {seed}");
            let in_floats = evaluator.costs(objective, &Block::<_, 4>::all(&rough));
            assert!(
                in_floats
                    .iter()
                    .zip(&expected)
                    .all(|(a, &b)| *a == b as f64)
            );
        }

        let times = plain::times(&instance, &orders, &scenarios[0]);
        for timed in evaluator.timetable(&scenarios[0]).steps {
            let step = orders[timed.machine][timed.position];
            assert_eq!(
                step,
                instance.routing().steps_of(timed.job).start + timed.step
            );
            assert_eq!(
                times[step],
                Some((timed.start, timed.finish)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn orders_are_refused_just_when_they_form_a_cycle() {
    let mut refused = 0;
    for seed in 0..300 {
        let mut random = random(seed);
        let instance = small_shop(Shop::ALL[3 + seed as usize % 2], 3, 3, seed);
        let mut orders = random_orders(&instance, &mut random);
        orders[random.random_range(0..3)].shuffle(&mut random);

        let plain = plain::cost(&instance, &orders, instance.nominal(), Objective::Makespan);
        match Schedule::checked(&instance, orders, 1) {
            Ok(_) => assert!(plain.is_some(), "seed {seed}"),
            Err(why) => {
                assert!(plain.is_none() && why.to_string().contains("circle"));
                refused += 1;
            }
        }
    }
    assert!(refused > 30);
}

#[test]
fn a_refusal_names_the_steps() {
    let instance = worked_example();
    for (orders, why) in [
        (vec![vec![0, 4], vec![2, 1]], "job 2 step 2 is missing"),
        (
            vec![vec![0, 4, 3, 1], vec![2]],
            "job 1 step 2 cannot run on machine 1",
        ),
        (vec![vec![0, 4, 3], vec![2, 1, 4]], "job 3 is repeated"),
        (
            vec![vec![3, 0, 4], vec![1, 2]],
            "job 2 step 2 waits for job 2 step 1 waits for job 1 step 2 waits for job 1 step 1 \
             waits for job 2 step 2",
        ),
    ] {
        let refusal = Schedule::checked(&instance, orders, 1).unwrap_err();
        assert!(refusal.to_string().ends_with(why), "{refusal}");
    }
}

#[test]
fn the_kernel_for_one_machine_equals_the_evaluator() {
    for seed in 0..100 {
        let jobs = varied_instance(1 + seed as usize % 30, seed);
        let instance = Instance::from(&jobs);
        let mut order: Vec<usize> = (0..jobs.n()).collect();
        order.shuffle(&mut random(seed));
        let sequence = Sequence::from_order(order);

        let evaluator = Evaluator::new(&instance, &sequence.clone().into());
        for cost in DueCost::ALL {
            let evaluation = evaluator.evaluate(cost.objective(), instance.nominal());
            assert_eq!(evaluation.ticks, cost.ticks(&jobs, &sequence));
            assert_eq!(evaluation.cost, cost.cost(&jobs, &sequence));
        }
    }
}
