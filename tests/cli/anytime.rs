//! Programs that improve their answer until they are stopped.

use rustix::process::Signal;
use serde_json::Value;

use crate::support::*;

/// Only the first job of an order is on time, so 1, 2 or 3 first costs 6, 5 or 3.
fn anytime(script: &str, keys: &str) -> Folder {
    let folder = Folder::new();
    folder.write("solver.sh", observed(script));
    folder.write(
        "study.toml",
        format!(
            "[[instances]]\n[[instances.data]]\nname = 'three'\n\
             p = [2, 2, 3]\nw = [1, 2, 4]\nd = [3, 3, 3]\n[[noise]]\nname = 'slow'\nbias = 1.2\n\
             distribution = 'uniform'\ncv = 0.01\ndraws = 1\n\
             [[solvers]]\nname = 'mine'\ncommand = ['sh', 'solver.sh']\nfiles = ['solver.sh']\n\
             anytime = true\n{keys}"
        ),
    );
    folder
}

const LIMITED: &str = "answer = 'order (.*)'\ntime_limit = '1500ms'";
const UNLIMITED: &str = "answer = 'order (.*)'";

fn run_of(folder: &Folder) -> Value {
    folder.run("reproduce study.toml");
    folder.rows("SELECT * FROM runs").remove(0)
}

#[test]
fn the_best_answer_counts_whatever_comes_last() {
    let folder = anytime(
        "echo order 1 2 3; sleep 0.2; echo order 2 1 3; echo order 1 3 2; echo order 3 3 1; sleep 600",
        LIMITED,
    );
    folder.run("reproduce study.toml").exits(0).says(&[
        "warning: mine also gave invalid answers",
        "1 of its 4 answers",
        "job 3 is repeated",
    ]);

    let run = run_of(&folder);
    assert_eq!(
        (&run["status"], &run["sequence"]),
        (&"ok".into(), &"[2,1,3]".into())
    );
    let trace = folder.rows("SELECT * FROM traces ORDER BY iteration");
    let column = |name: &str| -> Vec<f64> {
        trace
            .iter()
            .map(|row| row[name].as_f64().unwrap())
            .collect()
    };
    assert_eq!(column("objective"), [6.0, 5.0]);
    assert_eq!(column("iteration"), [0.0, 1.0]);

    // Each answer has its own time, and not that of the run's end.
    let seconds = column("seconds");
    assert!(seconds[0] < seconds[1] && seconds[1] >= 0.2, "{seconds:?}");
    assert!(seconds[1] < 1.5 && run["seconds"].as_f64().unwrap() >= 1.5);
    folder.ok("verify --all");
}

#[test]
fn a_program_that_ignores_sigterm_is_killed_and_its_late_answer_never_counts() {
    let folder = anytime(
        "echo $$ >pid; trap 'echo order 3 1 2; touch asked' TERM; echo order 1 2 3
         while :; do sleep 0.05; done",
        LIMITED,
    );
    let run = run_of(&folder);

    assert_eq!(run["sequence"], "[1,2,3]");
    assert!(run["stdout"].as_str().unwrap().ends_with("order 3 1 2"));
    assert!(folder.file("asked").exists() && !is_alive(&folder.read("pid")));
}

#[test]
fn an_answer_that_only_comes_on_sigterm_is_a_timeout() {
    let folder = anytime(
        "trap 'echo order 3 1 2; exit 0' TERM; sleep 600 & wait",
        LIMITED,
    );
    folder.fails("reproduce study.toml", &["timeout", "one came after it"]);
}

#[test]
fn half_a_line_counts_only_once_it_is_finished() {
    let cut = "echo order 1 2 3; printf 'order 2 '; sleep 0.1; echo 1 3; printf 'order 3 1 2'";
    let killed = run_of(&anytime(&format!("{cut}; sleep 600"), LIMITED));
    assert_eq!(
        (&killed["sequence"], &killed["message"]),
        (&"[2,1,3]".into(), &Value::Null)
    );
    assert_eq!(run_of(&anytime(cut, UNLIMITED))["sequence"], "[3,1,2]");
}

#[test]
fn a_flood_neither_hides_an_answer_nor_outlasts_the_limit() {
    for flood in ["yes order 1 2 3", "yes log", "cat /dev/zero", "yes log >&2"] {
        let folder = anytime(&format!("trap '' TERM; echo order 2 1 3; {flood}"), LIMITED);
        assert_eq!(run_of(&folder)["sequence"], "[2,1,3]", "{flood}");
        assert_eq!(folder.number("SELECT count(*) FROM traces"), 1.0);
    }

    let after = anytime(
        "head -c 5000000 /dev/zero; echo; echo order 3 2 1",
        UNLIMITED,
    );
    assert_eq!(run_of(&after)["sequence"], "[3,2,1]");
}

#[test]
fn a_crash_and_invalid_answers_alone_are_failures() {
    assert_eq!(
        run_of(&anytime("echo order 1 2 3; exit 4", UNLIMITED))["status"],
        "failed"
    );
    assert_eq!(
        run_of(&anytime("echo order 1 2; sleep 600", LIMITED))["status"],
        "invalid"
    );
}

#[test]
fn replies_in_json_bring_their_latest_metrics() {
    let folder = anytime(
        r#"echo '{"sequence": [3, 1, 2], "metrics": {"nodes": 1, "depth": 2}}'; echo working
           echo '{"metrics": {"nodes": 9}}'"#,
        "",
    );
    assert_eq!(run_of(&folder)["cost"], 3.0);
    assert_eq!(folder.number("SELECT sum(value) FROM metrics"), 11.0);
}

#[test]
fn with_a_model_the_best_answer_is_the_best_on_the_scenarios() {
    // 20% slower, job 3 is late even in first place, so starting with it costs 7.
    let folder = anytime(
        "echo order 3 1 2; echo order 2 1 3",
        &format!("{UNLIMITED}\nmodel = 'slow'"),
    );
    assert_eq!(run_of(&folder)["sequence"], "[2,1,3]");
    assert_eq!(folder.number("SELECT max(objective) FROM traces"), 7.0);
}

#[test]
fn an_interrupted_run_stays_pending_with_its_answers_and_its_file_gone() {
    for sent in [Signal::INT, Signal::KILL] {
        let folder = anytime(
            "echo order 1 2 3; [ -e path ] && exit; echo \"$1\" >draft; mv draft path; sleep 600",
            &format!("{UNLIMITED}\narguments = ['{{instance_file}}']"),
        );
        let runner = folder.start("reproduce study.toml");
        wait_until("it has answered", || folder.file("path").exists());
        signalled(runner, sent);

        let file = std::path::PathBuf::from(folder.read("path").trim());
        wait_until("its folder is gone", || !file.parent().unwrap().exists());
        assert_eq!(folder.number("SELECT count(*) FROM runs"), 0.0);
        assert_eq!(run_of(&folder)["status"], "ok");
    }
}
