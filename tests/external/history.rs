//! Stated chances against real records, and lists that are hard to plan.

use std::collections::BTreeMap;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::orlib::data;
use crate::support::*;

/// Stated chances from one to the next, and how far the observed share may be off.
const BANDS: [(f64, f64, f64); 3] = [(0.0, 0.05, 0.025), (0.05, 0.25, 0.06), (0.25, 1.0, 0.1)];

fn chances_come_true(file: &str) {
    let line = format!(
        "calibrate '{}' --history-size 2500 --lists 200 --jobs 15",
        data(file)
    );
    let rows = Folder::new().json(&line)["bands"].take();
    let miss = |model: &str, from: f64, to: f64| {
        let mut jobs = 0.0;
        let mut excess = 0.0;
        for row in rows.as_array().unwrap() {
            let number = |key: &str| row[key].as_f64().unwrap();
            if row["model"] == model && (from..to).contains(&number("chance_from")) {
                jobs += number("jobs");
                excess += number("jobs") * (number("observed") - number("stated"));
            }
        }
        excess / jobs
    };

    assert!(miss("erlang", 0.0, 0.05) > 0.05);
    for model in ["history", "similar sizes"] {
        for (from, to, most) in BANDS {
            assert!(
                miss(model, from, to).abs() < most,
                "{model} from {from}: {rows}"
            );
        }
    }
}

#[test]
fn chances_come_true_for_software_tasks() {
    chances_come_true("history/software-tasks.csv");
}

#[test]
fn chances_come_true_for_surgeries() {
    chances_come_true("history/surgeries.csv");
}

/// An estimate, and the time that the work took.
type Record = (f64, f64);

/// The stated and the observed shares of some events.
#[derive(Default)]
struct Shares {
    stated: f64,
    observed: f64,
    count: f64,
}

impl Shares {
    fn add(&mut self, stated: f64, has_happened: bool) {
        self.stated += stated;
        self.observed += f64::from(has_happened);
        self.count += 1.0;
    }
}

/// When each of the jobs ends if its steps take what their records say, in the plan's order.
fn replayed(plan: &Value, records: &[[Record; 3]]) -> Vec<f64> {
    let mut machines = [0.0_f64; 3];
    let mut ends = vec![0.0_f64; records.len()];
    for row in by_start(plan) {
        let [job, step] = ["job", "step"].map(|key| row[key].as_u64().unwrap() as usize);
        let machine: usize = row["machine"].as_str().unwrap()[1..].parse().unwrap();
        ends[job] = ends[job].max(machines[machine]) + records[job][step].1;
        machines[machine] = ends[job];
    }
    ends
}

/// Half of the records are the history. The others are the steps of lists of ten jobs on three machines.
fn chances_of_three_steps_come_true(mut records: Vec<Record>) {
    const LISTS: usize = 120;
    /// Each plan is tried this often, on other held-out records that have its estimates.
    const REPLAYS: usize = 40;
    const JOBS: usize = 10;

    let random = &mut ChaCha8Rng::seed_from_u64(1);
    records.shuffle(random);
    let (past, held_out) = records.split_at(records.len() / 2);
    let folder = Folder::new();
    let rows: String = past
        .iter()
        .map(|(estimate, actual)| format!("{estimate},{actual}\n"))
        .collect();
    folder.write("past.csv", format!("estimate,actual\n{rows}"));

    let mut by_estimate = BTreeMap::<u64, Vec<Record>>::new();
    for &record in held_out {
        by_estimate
            .entry(record.0.to_bits())
            .or_default()
            .push(record);
    }

    let mut bands: [Shares; 3] = Default::default();
    let mut promises = Shares::default();
    for _ in 0..LISTS {
        let jobs: Vec<[Record; 3]> = (0..JOBS)
            .map(|_| [(); 3].map(|()| *held_out.choose(random).unwrap()))
            .collect();
        let load = jobs.concat().iter().map(|record| record.0).sum::<f64>() / 3.0;
        let mut sheet = String::from("job,step,machine,duration,due\n");
        for (job, steps) in jobs.iter().enumerate() {
            let due = (steps.iter().map(|it| it.0).sum::<f64>()
                + load * random.random_range(0.3..1.5))
            .ceil();
            let first = random.random_range(0..3);
            for (step, (estimate, _)) in steps.iter().enumerate() {
                sheet += &format!("{job},{step},M{},{estimate},{due}\n", (first + step) % 3);
            }
        }
        folder.write("jobs.csv", sheet);

        let plan = folder.json("solve jobs.csv --history past.csv --similar-sizes --effort 0.01");
        for _ in 0..REPLAYS {
            let mut alike =
                |record: Record| *by_estimate[&record.0.to_bits()].choose(random).unwrap();
            let records: Vec<[Record; 3]> =
                jobs.iter().map(|steps| steps.map(&mut alike)).collect();
            let ends = replayed(&plan, &records);

            for row in plan["jobs"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|row| row["step"] == 2)
            {
                let number = |key: &str| row[key].as_f64().unwrap();
                let end = ends[number("job") as usize];
                let band = BANDS
                    .iter()
                    .rposition(|band| band.0 <= number("p_late"))
                    .unwrap();
                bands[band].add(number("p_late"), end > number("due") + 1e-9);
                promises.add(0.1, end > number("p90_finish") + 1e-9);
            }
        }
    }

    for Shares {
        stated,
        observed,
        count,
    } in bands.iter().chain([&promises])
    {
        println!(
            "{count} jobs: {:.1}% stated, {:.1}% observed",
            100.0 * stated / count,
            100.0 * observed / count
        );
        assert!(
            (stated - observed).abs() <= 0.03 * count,
            "{stated} stated and {observed} observed of {count}"
        );
    }
}

fn fields(file: &str) -> Vec<csv::StringRecord> {
    csv::Reader::from_path(data(file))
        .unwrap()
        .records()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn chances_come_true_for_software_tasks_of_three_steps() {
    let record = |row: &csv::StringRecord| (row[1].parse().unwrap(), row[2].parse().unwrap());
    chances_of_three_steps_come_true(
        fields("history/software-tasks.csv")
            .iter()
            .map(record)
            .collect(),
    );
}

/// A surgery is booked for the median of its procedure.
#[test]
fn chances_come_true_for_surgeries_of_three_steps() {
    let mut by_procedure = BTreeMap::<String, Vec<f64>>::new();
    for row in fields("history/surgeries.csv") {
        by_procedure
            .entry(row[0].into())
            .or_default()
            .push(row[1].parse().unwrap());
    }

    let mut records = Vec::new();
    for times in by_procedure.values_mut() {
        times.sort_by(f64::total_cmp);
        records.extend(times.iter().map(|&actual| (times[times.len() / 2], actual)));
    }
    chances_of_three_steps_come_true(records);
}

#[test]
fn one_long_or_wild_job_does_not_hide_the_optimum() {
    let solve = |file: &str| Folder::new().json(&format!("solve '{}' --c 1", data(file)));

    let long = solve("faults/one-long-job.csv");
    assert!((long["expected_cost"].as_f64().unwrap() - 5.03797).abs() < 1e-5);
    assert!(long["gap"].as_f64().unwrap() < 0.01);

    let wild = solve("faults/one-wild-job.csv");
    assert!(wild["expected_cost"].as_f64().unwrap() < 18.0 * 1.005);
}
