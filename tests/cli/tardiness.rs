//! The second objective, through every command.

use std::os::unix::process::ExitStatusExt;

use rustix::process::Signal;
use serde_json::json;

use crate::support::*;

const EXAMPLE: &str = "p,w,d\n4,3,5\n1,1,6\n6,7,10\n3,2,15\n5,5,14\n";
const STUDY: &str = "--objective tardiness --sizes 8,21 --per-cell 1 --draws 5 \
                     --solvers ad,ap,exact,robust,wspt,atc,edd,given";

#[test]
fn stored_costs_are_those_that_sql_computes_from_the_jobs() {
    let folder = Folder::new();
    let printed = folder.run(&format!("reproduce {STUDY}")).exits(0);
    assert!(!printed.stdout.contains("published"));
    printed.says(&["tardiness, noise erlang", "S best", "best found"]);

    let wrong = "SELECT count(*) FROM (
        SELECT cost, sum(w * max(finish - d, 0)) AS again FROM (
            SELECT run_id, cost, w, d, sum(p) OVER (PARTITION BY run_id ORDER BY place.key) AS finish
            FROM runs, json_each(sequence) place
            JOIN jobs ON jobs.instance_id = runs.instance_id AND job = place.value
        ) GROUP BY run_id
    ) WHERE cost <> again";
    assert_eq!(folder.number(wrong), 0.0);
    assert_eq!(
        folder.number("SELECT count(*) FROM runs WHERE cost = cost_bound"),
        50.0
    );
    assert_eq!(
        folder.number("SELECT count(DISTINCT reference) FROM errors"),
        3.0
    );
    assert!(folder.number("SELECT min(error) FROM errors WHERE reference = 'warm'") >= 0.0);

    let quality = folder.json("report quality --solver ROBUST --solver EXACT");
    let overall = |solver: &str| {
        let mut rows = quality.as_array().unwrap().iter();
        rows.find(|row| row["n"] == "all" && row["solver"] == solver)
            .unwrap()
    };
    assert_eq!(overall("EXACT")["cost_proved"], 50);
    assert_eq!(overall("ROBUST")["proved"], 50);
    assert_eq!(overall("EXACT")["at_published"], json!(null));

    folder.ok("verify --all");
    folder.ok("report --html page.html --reference best");
    let page = folder.read("page.html");
    assert!(page.contains("weighted tardiness") && page.contains("best found"));
    assert!(!page.contains("optimum"));

    folder.edit(
        "tracker.db",
        "UPDATE run_records SET cost_bound = cost + 1 WHERE run_id = 3",
    );
    folder.fails("verify", &["cost_bound"]);
}

#[test]
fn threads_kills_shards_and_export_change_no_result() {
    let clean = Folder::new();
    clean.ok(&format!("reproduce {STUDY} --threads 1"));
    let bounds = "sql 'SELECT instance, solver, cost_bound FROM runs ORDER BY 1, 2'";

    let other = Folder::new();
    other.write("study.toml", clean.ok("export"));
    other.ok("generate study.toml");
    let mut child = other.start("run --threads 3");
    wait_until("it has the study open", || has_open(&child, "tracker.db"));
    signal(&child, Signal::KILL);
    let status = child.wait().unwrap();
    assert!(status.success() || status.signal().is_some());

    other.ok("split --shards 2 --into shards");
    other.shell("for shard in shards/*.db; do \"$TRACKER\" --db \"$shard\" run --resume || exit; done; \"$TRACKER\" merge shards/*.db").exits(0);
    assert!(other.contents() == clean.contents());
    assert_eq!(other.ok(bounds), clean.ok(bounds));
}

#[test]
fn what_tardiness_lacks_is_refused_with_what_to_use() {
    let folder = Folder::new();
    folder.fails("generate --objective tardiness --solvers dp", &["`exact`"]);
    folder.fails(
        "generate --objective tardiness --references optimum",
        &["`best`"],
    );
    folder.write(
        "study.toml",
        "objective = 'tardiness'\n[[solvers]]\nkind = 'ap'\nc = 0.8",
    );
    folder.fails("generate study.toml", &["line 4", "c must be 1"]);
    assert_eq!(folder.listing(), ["study.toml"]);

    folder.ok(&format!("generate {SMALL} --objective tardiness"));
    folder.fails("generate --objective late", &["objective is tardiness"]);
    folder.fails("generate --solvers dp", &["`exact`"]);
    folder.ok("generate --solvers robust,ap");
    assert_eq!(
        folder.number("SELECT sum(definition ->> 'c') FROM solvers"),
        2.0
    );
}

#[test]
fn for_the_late_weight_exact_and_best_are_dp() {
    let folder = Folder::new();
    folder.ok(&format!(
        "reproduce {SMALL} --solvers dp,exact --references optimum,best"
    ));
    let kinds = "SELECT count(*) FROM (SELECT DISTINCT instance, sequence, cost, cost_bound FROM runs WHERE cost = cost_bound)";
    assert_eq!(folder.number(kinds), 50.0);
    let kinds =
        "SELECT count(*) FROM (SELECT DISTINCT instance_id, draw, cost FROM reference_runs)";
    assert_eq!(folder.number(kinds), 300.0);
}

#[test]
fn a_program_is_told_the_objective() {
    let folder = Folder::with_observed_solver(&format!("cat > request.json; {ANSWER}"), "");
    folder.write("study.toml", command_study("").replace("'dp'", "'exact'"));
    folder.ok("reproduce study.toml --objective tardiness --threads 1");
    assert!(
        folder
            .read("request.json")
            .contains(r#""objective":"tardiness""#)
    );
}

fn with_published(values: &str) -> Folder {
    let folder = Folder::new();
    folder.write("jobs/a.csv", EXAMPLE);
    folder.write(
        "jobs/b.csv",
        "p,w,d\n2.5,2,3\n0.8,1.5,3.5\n4.2,6,8\n1.5,3,8.5\n",
    );
    folder.write("best.txt", values);
    folder.write(
        "study.toml",
        "objective = 'tardiness'\nnoise = []\n[[instances]]\nfiles = ['jobs']\nbest_known = ['best.txt']\n\
         [[solvers]]\nkind = 'exact'\n[[solvers]]\nkind = 'given'",
    );
    folder
}

#[test]
fn published_values_are_matched_flagged_corrected_and_exported() {
    let folder = with_published("  23\r\n1.5\r\n\r\n");
    assert!(!folder.ok("reproduce study.toml").contains("is below"));
    let rows = folder.json("report quality --solver GIVEN");
    let given = rows.as_array().unwrap().last().unwrap();
    // In the given order the first costs 7 + 25, and the second 1.5.
    assert_close(&given["published_excess"], 9.0 / 24.5);
    assert_eq!([&given["at_published"], &given["cost_proved"]], [1, 1]);

    folder.write("best.txt", "instance;optimum\nb;1.25\na;24\n");
    folder
        .run("generate study.toml")
        .exits(0)
        .says(&["2 published values"]);
    folder.run("report quality").exits(0).says(&[
        "on a, EXACT has 23 against 24",
        "on b it is 1.25, and the bound is 1.5",
    ]);

    folder.write("again.toml", folder.ok("export"));
    folder.ok("--db again.db generate again.toml");
    let values = folder.ok("--db again.db sql --format csv 'SELECT published_cost FROM instances'");
    assert_eq!(values, "published_cost\n24\n1.25\n");
}

#[test]
fn published_values_that_do_not_fit_are_refused() {
    for (values, words) in [
        (
            "23\n",
            &["best.txt", "1 published value for 2 instances"][..],
        ),
        ("23\n1.5\n7\n", &["3 published values for 2 instances"]),
        ("", &["0 published values"]),
        ("23\n-1\n", &["line 2", "0 or more"]),
        ("23\nb,1.5\n", &["line 2", "shape"]),
        ("a,23\na,24\n", &["line 2", "twice"]),
        ("x,23\ny,1.5\n", &["none of the set's", "such as a"]),
    ] {
        with_published(values).fails("generate study.toml", words);
    }
    let partial = with_published("a,23\n");
    partial
        .run("generate study.toml")
        .exits(0)
        .says(&["warning:", "2 instances"]);
}

#[test]
fn solve_gives_each_jobs_expected_lateness_and_gives_none_up() {
    let folder = Folder::new();
    folder.write("jobs.csv", EXAMPLE);
    let near = |found: &serde_json::Value, expected: f64| {
        assert!((found.as_f64().unwrap() - expected).abs() < 1e-8, "{found}")
    };

    let given = folder.json("solve jobs.csv --objective tardiness --solver given");
    near(&given["expected_cost"], 37.901_680_151);
    near(&given["sd_cost"], 29.115_561_535);
    assert_eq!(given["alternatives"]["exact"]["cost"], 23.0);
    let best = folder.json("solve jobs.csv --objective tardiness");
    near(&best["expected_cost"], 31.405_002_469);
    assert_eq!(best["gap"], 0.0);

    for plan in [
        given,
        best,
        folder.json("solve jobs.csv --objective tardiness --cv 0.3"),
    ] {
        let jobs = plan["jobs"].as_array().unwrap();
        let weighted = jobs.iter().map(|job| {
            job["weight"].as_f64().unwrap() * job["expected_lateness"].as_f64().unwrap()
        });
        near(&plan["expected_cost"], weighted.sum());
        assert!(jobs.iter().all(|job| job["given_up"] == false));
    }

    let printed = folder.ok("solve jobs.csv --objective tardiness --html plan.html");
    assert!(printed.contains("expected lateness"));
    assert!(!(printed + &folder.read("plan.html")).contains("given up"));

    folder.write(
        "minutes.csv",
        "p,w,d\n240,3,300\n60,1,360\n360,7,600\n180,2,900\n300,5,840\n",
    );
    let exact = folder.json("solve minutes.csv --objective tardiness --solver exact --cv 0.3");
    assert_eq!([&exact["cost"], &exact["cost_bound"]], [23.0 * 60.0; 2]);
    folder.fails(
        "solve jobs.csv --objective tardiness --solver dp",
        &["`exact`"],
    );
}
