//! Users' own solvers, well behaved and not.

use rustix::process::Signal;
use serde_json::Value;

use crate::support::*;

#[test]
fn each_planned_run_is_started_once_with_its_request() {
    let script =
        format!("cat > request.$$; cat request.$$ >> requests; echo chatter; {ANSWER}; echo");
    let folder = Folder::with_solver(
        &script,
        "repeats = 3\ntime_limit = '1m'\nparameters = { width = 2 }\nscratch = false",
    );
    // From elsewhere, to show that the solver starts in the study file's folder.
    folder
        .shell("mkdir away; cd away; \"$TRACKER\" --db ../tracker.db generate ../study.toml")
        .exits(0);
    for line in [
        "status",
        "report",
        "verify --all",
        "export",
        "generate study.toml",
    ] {
        folder.ok(line);
    }
    assert_eq!(folder.read("requests"), "");
    folder
        .shell("cd away; \"$TRACKER\" --db ../tracker.db run")
        .exits(0);
    for line in [
        "run --resume",
        "run --retry-failed",
        "reproduce study.toml --draws 5",
        "verify --all",
    ] {
        folder.ok(line);
    }
    let requests: Vec<Value> = folder
        .read("requests")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let seeds: std::collections::HashSet<_> = requests
        .iter()
        .map(|request| request["seed"].as_u64().unwrap())
        .collect();
    assert_eq!((requests.len(), seeds.len()), (12, 12));
    let request = &requests[0];
    assert_eq!(
        (&request["time_limit"], &request["parameters"]["width"]),
        (&60.0.into(), &2.into())
    );
    let name = request["instance"].as_str().unwrap();
    let sql = format!(
        "SELECT job, CAST(p AS INT) p, CAST(w AS INT) w, CAST(d AS INT) d FROM jobs JOIN instances USING (instance_id) WHERE instance = '{name}'"
    );
    assert_eq!(request["jobs"], Value::from(folder.rows(&sql)));
}

#[test]
fn misbehaviour_is_stored_and_the_study_goes_on() {
    for (script, status, cause) in [
        ("echo boom >&2; exit 3", "failed", "boom"),
        ("kill -SEGV $$", "failed", "SIGSEGV"),
        ("echo rubbish", "invalid", "rubbish"),
        ("true", "invalid", "printed nothing"),
        (
            r#"echo '{"sequence": [1, 2, 3, 4, 5, 5]}'"#,
            "invalid",
            "job 5 is repeated",
        ),
        (
            r#"echo '{"sequence": [0, 1, 2, 3, 4, 5]}'"#,
            "invalid",
            "numbered from 1",
        ),
        (
            r#"echo '{"sequence": [1, 2]}'"#,
            "invalid",
            "job 3 is missing",
        ),
        ("yes flood >&2 & yes", "timeout", "flood"),
        (
            &format!("{ANSWER}; sleep 600"),
            "timeout",
            "printed an answer, but did not exit within 1s",
        ),
        ("sleep 600", "timeout", "no answer within 1s"),
        (
            &format!("{ANSWER}; echo done"),
            "invalid",
            "an answer and then \"done\"",
        ),
        (
            r#"printf '{\n "sequence": [1]\n}'"#,
            "invalid",
            "spread over several lines",
        ),
        (
            r#"echo '{"sequence": [1, NaN]}'"#,
            "invalid",
            "not a list of job numbers",
        ),
    ] {
        let folder = Folder::with_solver(
            script,
            if status == "timeout" {
                "time_limit = '1s'"
            } else {
                ""
            },
        );
        folder.fails(
            "reproduce study.toml",
            &["4 runs failed", "--retry-failed", "Table 1"],
        );
        let rows = folder
            .rows("SELECT status, sequence, message || coalesce(stderr, '') AS said FROM runs WHERE solver = 'mine'");
        for row in &rows {
            let said = row["said"].as_str().unwrap();
            assert!(
                row["status"] == status
                    && row["sequence"].is_null()
                    && said.contains(cause)
                    && said.len() < 5000,
                "{row}"
            );
        }
        assert_eq!(
            (rows.len(), folder.number("SELECT count(*) FROM errors")),
            (4, 36.0)
        );
        folder
            .run("status")
            .exits(0)
            .says(&[status, "Nothing is pending"]);
    }
}

#[test]
fn a_flood_before_a_good_answer_and_unread_input_are_fine() {
    let folder = Folder::new();
    // The request is larger than a pipe holds.
    folder.write("jobs.csv", format!("p,d\n{}", "1.25,-1\n".repeat(5000)));
    folder.write(
        "solver.sh",
        r#"yes | head -c 5000000; echo "{\"sequence\": [$(seq -s, 1 4999),5000]}" | sed 's/,,/,/'"#,
    );
    folder.write(
        "study.toml",
        "references = []\nnoise = []\n[[instances]]\nfiles = ['jobs.csv']\n[[solvers]]\ncommand = ['sh', 'solver.sh']",
    );
    folder.ok("reproduce study.toml");
    assert_eq!(folder.number("SELECT cost FROM runs"), 5000.0);
}

#[test]
fn no_child_outlives_its_run_or_tracker() {
    // One child in the group, one in a group of its own as under `timeout`, and one in a new session
    // whose parent has gone.
    let spawn = "sleep 600 & echo $! >>pids; bash -c 'set -m; sleep 600 & echo $! >>pids'; (setsid sleep 600 & echo $! >>pids)";
    let hang = &format!("{spawn}; echo $$ >>pids; wait");
    let all_dead = |folder: &Folder| {
        wait_until("the children are gone", || {
            !folder.read("pids").lines().any(is_alive)
        })
    };
    let timed = Folder::with_observed_solver(hang, "time_limit = '1s'");
    timed.fails("reproduce study.toml", &["timeout"]);
    all_dead(&timed);
    let leaving = Folder::with_observed_solver(&format!("{spawn}; {ANSWER}"), "");
    leaving.ok("reproduce study.toml");
    all_dead(&leaving);
    for signal in [Signal::INT, Signal::TERM, Signal::HUP, Signal::KILL] {
        let folder = Folder::with_observed_solver(hang, "");
        let child = folder.start("reproduce study.toml");
        wait_until("a solver has started", || {
            folder.read("pids").lines().count() >= 4
        });
        assert!(folder.read("pids").lines().all(is_alive));
        signalled(child, signal);
        all_dead(&folder);
        assert_eq!(
            (
                &folder.json("status")[1]["pending"],
                &folder.json("status")[1]["failed"]
            ),
            (&4.into(), &0.into())
        );
    }
}

#[test]
fn failures_run_again_only_on_request() {
    let folder =
        Folder::with_observed_solver(&format!("echo >> calls; test -e mended && {ANSWER}"), "");
    folder.fails("reproduce study.toml", &["failed"]);
    folder.write("mended", "");
    folder.fails("run --resume", &["4 runs failed"]);
    assert_eq!(folder.read("calls").len(), 4);
    folder.ok("run --retry-failed");
    assert_eq!(
        (
            folder.read("calls").len(),
            folder.number("SELECT count(*) FROM errors")
        ),
        (8, 72.0)
    );
    folder.ok("verify");
}

#[test]
fn a_program_that_cannot_start_stops_the_run_with_one_message() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "[[solvers]]\nname = 'mine'\ncommand = ['absent; echo x > hacked']",
    );
    folder.ok(&format!("generate study.toml {SMALL}"));
    assert_eq!(
        folder
            .fails("run", &["solver mine", "cannot start"])
            .stderr
            .lines()
            .count(),
        1
    );
    assert_eq!(
        (
            folder.number("SELECT count(*) FROM runs"),
            folder.file("hacked").exists()
        ),
        (0.0, false)
    );

    // A program in the study's folder is part of the version, so it must exist from the start.
    folder.write("local.toml", "[[solvers]]\ncommand = ['./absent']");
    folder.fails("generate local.toml", &["absent is missing", "build"]);
}

#[test]
fn a_changed_program_is_not_mixed_with_its_old_results() {
    let folder = Folder::with_solver("exit 1", "");
    folder.fails("reproduce study.toml", &["failed"]);
    // With only failures so far, a mended program simply takes over.
    folder.write("solver.sh", ANSWER);
    folder.ok("run --retry-failed");
    folder.ok("generate --per-cell 3");
    folder.write("solver.sh", format!("{ANSWER} # faster"));
    for line in [
        "run --resume",
        "generate study.toml",
        "split --shards 2 --into shards",
    ] {
        folder.fails(
            line,
            &["mine has changed", "solver.sh", "tracker forget mine"],
        );
    }
    folder.ok("forget mine --yes");
    folder.ok("run --resume");
    assert_eq!(folder.json("status")[1]["done"], 6);
}

#[test]
fn a_reply_may_hold_what_python_writes_for_infinity() {
    let reply =
        r#"{"gap": Infinity, "a": [NaN, -Infinity], "b": "\" NaN", "sequence": [1,2,3,4,5,6]}"#;
    let folder = Folder::with_observed_solver("cat reply", "");
    folder.write("reply", reply);
    folder.ok("reproduce study.toml");
    assert_eq!(folder.json("status")[1]["done"], 4);
}

#[test]
fn a_script_that_cannot_start_is_told_why() {
    for (command, script, mode, cause) in [
        ("./s", "#!/bin/sh\r\ntrue\r\n", "755", "CRLF"),
        ("./s", "#!/usr/bin/env sh\r\ntrue\r\n", "755", "CRLF"),
        ("./s", "#!/no/python3\n", "755", "names /no/python3"),
        ("./s", "#!/bin/sh\n", "644", "chmod +x"),
        ("s", "#!/bin/sh\n", "755", "write ./s"),
    ] {
        let folder = Folder::new();
        folder.write("s", script);
        folder.shell(&format!("chmod {mode} s")).exits(0);
        folder.write(
            "study.toml",
            format!("[[solvers]]\ncommand = ['{command}']"),
        );
        folder.fails(
            &format!("reproduce study.toml {SMALL}"),
            &["cannot start", cause],
        );
        assert_eq!(folder.number("SELECT count(*) FROM runs"), 0.0);
    }
}

#[test]
fn failed_runs_set_the_status_even_if_nobody_reads_the_output() {
    let folder = Folder::with_solver("exit 1", "");
    let mut child = folder.start("reproduce study.toml");
    child.stdout = None;
    finished(child).exits(1).says(&["4 runs failed"]);
}
