//! Stated chances against real records, and lists that are hard to plan.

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

#[test]
fn one_long_or_wild_job_does_not_hide_the_optimum() {
    let solve = |file: &str| Folder::new().json(&format!("solve '{}' --c 1", data(file)));

    let long = solve("faults/one-long-job.csv");
    assert!((long["expected_cost"].as_f64().unwrap() - 5.03797).abs() < 1e-5);
    assert!(long["gap"].as_f64().unwrap() < 0.01);

    let wild = solve("faults/one-wild-job.csv");
    assert!(wild["expected_cost"].as_f64().unwrap() < 18.0 * 1.005);
}
