//! Durations from past records: in `solve`, in a study, and in `calibrate`.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha12Rng;
use serde_json::Value;

use crate::support::*;

/// A quarter of the records took three times their estimate, and the rest just their estimate.
fn records(header: &str, row: impl Fn(u32, u32) -> String) -> String {
    let rows = (0..200).map(|index| row(2, if index % 4 == 0 { 6 } else { 2 }) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

fn with_history() -> Folder {
    let folder = Folder::new();
    folder.write(
        "past.csv",
        records("estimate,actual", |e, a| format!("{e},{a}")),
    );
    folder.write("one.csv", "job,p,d\nA,10,25\n");
    folder
}

#[track_caller]
fn assert_chance(job: &Value, expected: f64) {
    let found = job["p_late"].as_f64().unwrap();
    assert!(
        (found - expected).abs() < 0.006,
        "{found} is not {expected}"
    );
}

#[test]
fn a_chance_is_the_share_of_records_that_would_be_late() {
    let folder = with_history();
    let solve = |flags: &str| folder.json(&format!("solve one.csv --history past.csv {flags}"));
    assert_chance(&solve("")["jobs"][0], 0.25);
    assert_chance(&solve("--bias 0.8")["jobs"][0], 0.0);
    assert_chance(&solve("--bias 2.6")["jobs"][0], 1.0);
    assert_chance(&solve("--correlation 0.7")["jobs"][0], 0.25);

    // The second is late only if both overrun.
    folder.write("one.csv", "job,p,d\nA,10,45\nB,10,45\n");
    assert_chance(&solve("")["jobs"][1], 0.25 * 0.25);
    let together = solve("--correlation 0.999999");
    assert_chance(&together["jobs"][1], 0.25);
}

#[test]
fn a_history_is_read_as_people_save_it() {
    let folder = with_history();
    let plain = folder.json("solve one.csv --history past.csv")["expected_cost"].clone();
    let saved = [
        (
            records("Original Estimate (h),Time Spent (min)", |e, a| {
                format!("{e},{}", 60 * a)
            }),
            "",
        ),
        (records("Plan;Ist", |e, a| format!("{e},0;{a},0")), ""),
        (
            records("Actual hours, March\nestimate,actual", |e, a| {
                format!("{e},{a}")
            }),
            "",
        ),
        (
            records(
                "# Planned work, and the real time\n\nestimate,actual",
                |e, a| format!("{e},{a}"),
            ),
            "",
        ),
        (
            records("Report;time spent;\nid;Plan;Ist\nx;2;", |e, a| {
                format!("x;{e};{a}")
            }),
            "",
        ),
        (
            records("estimate,actual", |e, a| format!("{e}h,{a}:00")) + "3h,\n4h,n/a\n",
            "",
        ),
        (
            records("x,y", |e, a| format!("{a},{e}")),
            "--history-column estimate=y --history-column actual=x",
        ),
    ];
    for (text, flags) in saved {
        folder.write("saved.csv", &text);
        let found = folder.json(&format!("solve one.csv --history saved.csv {flags}"));
        assert_eq!(found["expected_cost"], plain, "{}", &text[..40]);
    }
}

#[test]
fn a_thin_history_gets_a_warning_and_an_empty_one_a_refusal() {
    let folder = with_history();
    let solve = "solve one.csv --history past.csv";
    folder.write("past.csv", "estimate,actual\n1,2\n2,3\n4,\n5,\n");
    folder
        .run(solve)
        .exits(0)
        .says(&["left out 2 rows with no actual time yet", "warning:"]);

    folder.write("past.csv", "estimate,actual\n4,\n");
    folder.fails(solve, &["past.csv", "no finished records"]);
    folder.write("past.csv", "estimate,actual\n4,5\n4,-1\n");
    folder.fails(solve, &["past.csv", "3", "negative"]);
    folder.write("past.csv", "a,b\n4,5\n");
    folder.fails(solve, &["--history-column actual="]);
}

#[test]
fn a_job_draws_from_its_group_if_that_has_twenty_records() {
    let folder = Folder::new();
    let rows = [
        "slow,1,3\n".repeat(20),
        "rare,1,3\n".repeat(19),
        "quick,1,1\n".repeat(61),
    ];
    folder.write(
        "past.csv",
        format!("group,estimate,actual\n{}", rows.concat()),
    );
    for (group, chance) in [("Slow", 1.0), ("quick", 0.0), ("rare", 0.39)] {
        folder.write("one.csv", format!("job,p,d,group\nA,10,25,{group}\n"));
        assert_chance(
            &folder.json("solve one.csv --history past.csv")["jobs"][0],
            chance,
        );
    }
}

#[test]
fn hours_and_minutes_give_one_answer() {
    let folder = with_history();
    for (name, unit) in [("h.csv", 1.0), ("min.csv", 60.0)] {
        let jobs = [
            (3.5, 4, 8.0),
            (2.0, 1, 6.0),
            (9.0, 11, 24.0),
            (1.5, 2, 4.0),
            (7.0, 6, 20.0),
        ];
        let rows = jobs.map(|(p, w, d)| format!("{},{w},{}\n", p * unit, d * unit));
        folder.write(name, format!("p,w,d\n{}", rows.concat()));
    }

    for objective in ["late", "tardiness"] {
        for spread in [
            "--history past.csv",
            "--cv 0.4 --bias 1.2 --correlation 0.3",
        ] {
            let answer = |file: &str| {
                let found = folder.json(&format!(
                    "solve {file} {spread} --objective {objective} --effort 0.1"
                ));
                let jobs = found["jobs"].as_array().unwrap().iter();
                jobs.map(|job| [job["job"].clone(), job["p_late"].clone()])
                    .collect::<Vec<_>>()
            };
            assert_eq!(answer("h.csv"), answer("min.csv"), "{objective} {spread}");
        }
    }
}

#[test]
fn only_the_papers_rule_comes_with_a_caution() {
    let folder = with_history();
    folder
        .run("solve one.csv")
        .says(&["narrow rule", "--history", "--cv"]);
    assert!(
        !folder
            .ok("solve one.csv --history past.csv")
            .contains("narrow")
    );
}

const STUDY: &str = "references = ['optimum']
[[instances]]
files = ['jobs.csv']
[[noise]]
name = 'past'
file = 'past.csv'
correlation = 0.3
draws = 40
[[noise]]
name = 'own'
distribution = 'lognormal'
cv = 'jobs'
bias = 1.2
draws = 50
[[solvers]]
kind = 'edd'
[[solvers]]
kind = 'robust'
effort = 0.05
model = ['past', 'own']
";

fn planned_study() -> Folder {
    let folder = with_history();
    folder.write(
        "jobs.csv",
        "p,w,d,sd\n4,3,9,0\n1,1,6,0.5\n6,7,14,3\n3,2,25,1\n5,5,19,2\n",
    );
    folder.write("study.toml", STUDY);
    folder.ok("generate study.toml");
    folder
}

#[test]
fn a_study_needs_no_file_to_be_sharded_verified_or_exported() {
    let folder = planned_study();
    folder.shell("rm past.csv jobs.csv").exits(0);
    folder.ok("split --shards 1 --into s");
    folder.ok("--db s/shard-0001.db run");
    folder.ok("merge s/shard-0001.db");
    folder.ok("verify --all");

    let copy = Folder::new();
    copy.write("study.toml", folder.ok("export"));
    copy.ok("reproduce study.toml");
    assert!(copy.contents() == folder.contents());

    let ratios = "SELECT DISTINCT x.p / j.p AS ratio FROM perturbed_jobs x JOIN jobs j USING (instance_id, job)";
    assert_eq!(
        folder.number(&format!(
            "SELECT sum(ratio) FROM ({ratios} WHERE noise = 'past')"
        )),
        4.0
    );
    assert_eq!(
        folder.number(&format!("{ratios} WHERE noise = 'own' AND job = 1")),
        1.2
    );
}

#[test]
fn a_noise_with_other_records_or_no_sd_is_refused() {
    let folder = planned_study();
    folder.ok("generate study.toml");
    folder.write("past.csv", folder.read("past.csv") + "1,9\n");
    folder.fails("generate study.toml", &["past", "201 records"]);

    folder.write(
        "study.toml",
        "[[noise]]\ndistribution = 'gamma'\ncv = 'jobs'",
    );
    folder.fails("generate study.toml --db new.db", &["has no sd"]);
}

#[test]
fn the_risk_report_equals_a_recount() {
    let folder = planned_study();
    folder.ok("run");
    let rows = folder.json("report risk");
    assert_eq!(rows.as_array().unwrap().len(), 2 * 2 * 3);

    for row in rows.as_array().unwrap() {
        let [noise, solver] = ["noise", "solver"].map(|key| row[key].as_str().unwrap());
        let filter = format!("noise = '{noise}' AND solver = '{solver}'");
        let costs = folder.rows(&format!(
            "SELECT cost FROM costs WHERE {filter} ORDER BY cost DESC"
        ));
        let costs: Vec<f64> = costs
            .iter()
            .map(|row| row["cost"].as_f64().unwrap())
            .collect();

        // 5% of 40 draws is two whole ones, and of 50 two and a half.
        let edge = costs.len() as f64 / 20.0 - 2.0;
        assert_close(&row["mean"], costs.iter().sum::<f64>() / costs.len() as f64);
        assert_close(&row["worst"], costs[0]);
        assert_close(
            &row["cvar95"],
            (costs[0] + costs[1] + edge * costs[2]) / (2.0 + edge),
        );
        assert_close(&row["p95"], costs[2]);

        let late = folder.number(&format!(
            "SELECT sum(late) FROM (
                 SELECT sum(x.p) OVER (PARTITION BY draw ORDER BY place.key) > d AS late
                 FROM runs, json_each(sequence) AS place JOIN jobs j ON j.job = place.value
                 JOIN perturbed_jobs x ON x.job = j.job WHERE {filter})"
        ));
        assert_close(&row["late_jobs"], late / costs.len() as f64);
    }
}

#[test]
fn calibrate_finds_a_history_true_and_the_papers_rule_too_hopeful() {
    let folder = Folder::new();
    let mut random = ChaCha12Rng::seed_from_u64(1);
    let mut text = String::from("estimate,actual\n");
    for _ in 0..1500 {
        let estimate = f64::from(random.random_range(1..20));
        let ratio = random.random_range(-0.8..1.2_f64).exp();
        text += &format!("{estimate},{:.2}\n", estimate * ratio);
    }
    folder.write("past.csv", text);

    let rows =
        folder.json("calibrate past.csv --lists 30 --jobs 5 --history-size 150 --html page.html");
    let safest = |model: &str| {
        let mut rows = rows["bands"].as_array().unwrap().iter();
        let row = rows
            .find(|row| row["model"] == model && row["chance_from"] == 0.0)
            .unwrap();
        row["observed"].as_f64().unwrap()
    };
    assert!(safest("erlang") > 0.15, "{rows}");
    assert!(safest("history") < 0.07, "{rows}");
    assert!(folder.read("page.html").contains("<svg"));

    let summary = with_history().json("calibrate past.csv --summary")["summary"].take();
    assert_close(&summary[0]["mean"], 1.5);
    assert_close(&summary[0]["cv"], 0.75_f64.sqrt() / 1.5);
    assert_close(&summary[0]["p95"], 3.0);
    folder.fails("calibrate past.csv --history-size 1499", &["--summary"]);
}

#[test]
fn the_examples_run() {
    let folder = Folder::new();
    let history = example("made-up-history.csv");
    folder.ok(&format!(
        "solve {} --history {history} --effort 0.1",
        example("jobs.csv")
    ));
    folder.ok(&format!("generate {}", example("real-noise.toml")));
    assert_eq!(folder.number("SELECT count(*) FROM histories"), 2.0 * 237.0);
}
