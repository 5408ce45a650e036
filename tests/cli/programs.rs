//! Programs that know nothing of tracker: what they are given, and how they are read.

use serde_json::{Value, json};

use crate::support::*;

const AWKWARD: &str = "a {seed} $(touch x); 'b'";

/// One instance of three jobs, and a solver "mine" that runs `script`.
fn with_program(script: &str, keys: &str) -> Folder {
    let folder = Folder::new();
    folder.write("solver.sh", observed(script));
    folder.write(
        "study.toml",
        format!(
            "[[instances]]\n[[instances.data]]\nname = \"{AWKWARD}\"\n\
             p = [1.5, 2, 3]\nw = [4, 5, 6]\nd = [7, 0.25, 9]\n\
             [[noise]]\nname = 'wide'\ndistribution = 'lognormal'\ncv = 0.4\nbias = 2\ndraws = 50\n\
             [[solvers]]\nname = 'mine'\ncommand = ['sh', 'solver.sh']\nfiles = ['solver.sh']\n{keys}"
        ),
    );
    folder
}

fn only_run(folder: &Folder) -> Value {
    folder.rows("SELECT * FROM runs").remove(0)
}

#[test]
fn arguments_stay_text_and_the_private_file_is_removed() {
    let folder = with_program(
        "printf '%s\\n' \"$@\" \"$MODE\" >words; cat >request; cp \"$1\" file
         ls -ld \"$(dirname \"$1\")\" >mode; touch \"$1.log\"; echo 'order: 2 0 1'; exit 10",
        "arguments = ['{instance_file}', '{instance}', '-t{time_limit}/{time_limit_ms}', \
         '{{n}}={n}', '{parameters.a},{parameters.b},{threads},{objective}', '{seed}']
         parameters = { a = 0.5, b = '{n} x' }
         env = { MODE = '$HOME' }
         time_limit = '90.5s'\nanswer = 'order: (.*)'\nfirst_job = 0\nok_statuses = [0, 10]",
    );
    folder
        .shell("mkdir tmp; TMPDIR=tmp \"$TRACKER\" reproduce study.toml && rmdir tmp")
        .exits(0);

    let request: Value = serde_json::from_str(&folder.read("request")).unwrap();
    let words = folder.read("words");
    let seed = request["seed"].to_string();
    let expected = [
        AWKWARD,
        "-t90.5/90500",
        "{n}=3",
        "0.5,{n} x,1,late",
        &seed,
        "$HOME",
    ];
    assert_eq!(words.lines().skip(1).collect::<Vec<_>>(), expected);
    assert_eq!(folder.read("file"), folder.read("request"));
    assert_eq!(request["jobs"][0]["job"], 0);
    assert!(folder.read("mode").starts_with("drwx------"));
    assert_eq!(only_run(&folder)["sequence"], "[3,1,2]");

    // The exported study is the same one.
    folder.write("again.toml", folder.ok("export"));
    folder
        .run("generate again.toml")
        .exits(0)
        .says(&["Nothing to add"]);
}

#[test]
fn each_layout_is_written_as_the_manual_says() {
    for (keys, expected) in [
        (
            "layout = 'csv'",
            "job,p,w,d\n1,1.5,4,7\n2,2,5,0.25\n3,3,6,9\n",
        ),
        ("layout = 'rows'", "3\n1.5 4 7\n2 5 0.25\n3 6 9\n"),
        (
            "layout = 'lines'\nfields = ['d', 'job']",
            "3\n7 0.25 9\n1 2 3\n",
        ),
        (
            "layout = 'dzn'",
            "n = 3;\np = [1.5, 2, 3];\nw = [4, 5, 6];\nd = [7, 0.25, 9];\n",
        ),
    ] {
        let keys = format!("{keys}\narguments = ['{{instance_file}}']\nanswer = '(.*)'");
        let folder = with_program("cp \"$1\" file; echo 1 2 3", &keys);
        folder.ok("reproduce study.toml");
        assert_eq!(folder.read("file"), expected);
    }
}

#[test]
fn the_last_match_counts_however_long_the_log() {
    let folder = with_program(
        "printf 'nodes=7\\nbest:\\n1\\n2\\n3\\nend\\nbest:\\n3\\n2\\n1\\nend\\n'; yes log | head -c 6000000",
        "answer = 'best:\\n([\\d\\n]+)end'\nmetrics = { nodes = 'nodes=(\\S+)' }",
    );
    folder.ok("reproduce study.toml");

    let run = only_run(&folder);
    assert_eq!(run["sequence"], "[3,2,1]");
    assert!((4000..=4096).contains(&run["stdout"].as_str().unwrap().len()));
    assert_eq!(folder.number("SELECT value FROM metrics"), 7.0);
}

#[test]
fn generate_refuses_what_no_run_could_do() {
    for (keys, words) in [
        ("arguments = ['{sede}']", "Did you mean `seed`"),
        ("arguments = ['{seed']", "no partner"),
        (
            "arguments = ['{time_limit}']",
            "give the solver a `time_limit`",
        ),
        ("arguments = ['{parameters.x}']", "add `x`"),
        ("answer = 'order: (.*'", "unclosed group"),
        ("answer = 'order: .*'", "no group"),
        ("answer = 'a\\n(.*)'\nanytime = true", "line break"),
        ("fields = ['p']", "needs the `layout`"),
        ("layout = 'row'", "Did you mean `rows`"),
        ("memory_limit = 2000", "with a unit"),
        ("threads = 0", "out of range"),
        ("first_job = 2", "out of range"),
        ("ok_statuses = []", "is empty"),
        ("env = { 'A=B' = 'c' }", "holds a ="),
        ("scenarios = 5", "needs a `model`"),
        ("model = 'shop'", "no noise of the study"),
    ] {
        let folder = with_program("", keys);
        folder.fails("generate study.toml", &["study.toml", "line 17", words]);
        assert_eq!(folder.listing(), ["solver.sh", "study.toml"]);
    }
}

#[test]
fn a_model_joins_the_files_and_a_misplaced_placeholder_is_warned_of() {
    let folder = with_program(
        "",
        "arguments = ['--model=m.mzn']\nenv = { T = '{threads}' }",
    );
    folder.write("m.mzn", "");
    let words = ["warning:", "`env` is passed as it stands"];
    folder.run("generate study.toml").exits(0).says(&words);
    let files = r#"files = ["solver.sh", "m.mzn"]"#;
    folder.run("export").exits(0).says(&[files]);
}

#[test]
fn metrics_keep_infinities_and_are_summarised_without_them() {
    let folder = Folder::with_observed_solver(
        r#"if grep -q 'tf0.4-rdd0.4-1'; then gap=-Infinity; else gap=$((1 + $(wc -l <count))); echo >>count; fi
        echo '{"sequence": [1,2,3,4,5,6], "metrics": {"gap": '$gap', "x": NaN, "NaN": true, "t": "NaN!"}}'"#,
        "",
    );
    folder.write("count", "");
    folder.ok("reproduce study.toml --threads 1");

    assert_eq!(
        folder.number("SELECT count(*) FROM metrics WHERE value < -1e308"),
        1.0
    );
    assert_eq!(
        folder.number("SELECT count(*) FROM metrics WHERE value IS NULL"),
        8.0
    );
    assert_eq!(
        folder.number("SELECT sum(value) FROM metrics WHERE name = 'NaN'"),
        4.0
    );

    let rows = folder.json("report metrics");
    let gap = rows
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row["name"] == "gap");
    let expected = json!({"name": "gap", "n": 6, "solver": "mine", "runs": 4, "mean": 2.0,
                          "median": 2.0, "min": 1.0, "max": 3.0, "not_finite": 1});
    assert_eq!(gap, Some(&expected));
}

#[test]
fn scenarios_follow_the_noise_and_are_never_the_studys_draws() {
    let folder = with_program(
        r#"cat >request; echo '{"sequence": [1, 2, 3]}'"#,
        "model = 'wide'\nscenarios = 4000",
    );
    folder.ok("reproduce study.toml");

    let request: Value = serde_json::from_str(&folder.read("request")).unwrap();
    let noise = json!({"name": "wide", "distribution": "lognormal", "cv": 0.4, "bias": 2.0, "correlation": 0.0});
    assert_eq!(request["noise"], noise);

    let scenarios: Vec<Vec<f64>> = serde_json::from_value(request["scenarios"].clone()).unwrap();
    let mean = scenarios.iter().map(|scenario| scenario[2]).sum::<f64>() / 4000.0;
    assert!(
        scenarios.len() == 4000 && (mean - 6.0).abs() < 0.15,
        "{mean}"
    );

    let draws = folder.rows("SELECT p FROM perturbed_jobs ORDER BY draw, job");
    for draw in draws.chunks(3) {
        let draw: Vec<f64> = draw.iter().map(|job| job["p"].as_f64().unwrap()).collect();
        assert!(!scenarios.contains(&draw));
    }
}

#[test]
fn try_shows_both_directions_and_stores_nothing() {
    let keys = "arguments = ['{instance_file}']\nlayout = 'rows'\nanswer = 'order: (.*)'";
    let folder = with_program("echo 'order: 2 0 1'; printf '\\033[2Jbusy' >&2", keys);

    let words = [
        "sh solver.sh instance.txt",
        "\"jobs\":",
        "1.5 4 7",
        "\\u{1b}[2Jbusy",
        "first_job = 0",
    ];
    folder.fails("try mine study.toml", &words);
    assert_eq!(folder.listing(), ["solver.sh", "study.toml"]);

    folder.ok("generate study.toml");
    let before = folder.bytes("tracker.db");
    folder.write("solver.sh", "echo 'order: 2 1 3'");
    folder
        .run("try mine")
        .exits(0)
        .says(&["read from 2 1 3", "cost 5"]);
    folder.fails("try mine --instance other", &["no instance \"other\""]);
    assert!(folder.bytes("tracker.db") == before);
}

#[test]
fn logs_shows_a_failure_first_and_any_run_on_request() {
    let script = format!(
        "if grep -q tf0.6-rdd0.4-1; then echo searching; echo oops >&2; exit 3; fi; {ANSWER}"
    );
    let folder = Folder::with_solver(&script, "env = { A = 'b c' }");
    folder.fails("reproduce study.toml", &["tracker logs"]);

    let words = [
        "tf0.6-rdd0.4-1",
        "A='b c' sh solver.sh",
        "searching",
        "oops",
        "exit status: 3",
    ];
    folder.run("logs").exits(0).says(&words);
    folder
        .run("logs mine --instance potts-n6-tf0.4-rdd0.4-2")
        .exits(0)
        .says(&["status ok", "[1,2,3,4,5,6]", "peak memory"]);
    folder.run("logs 1").exits(0).says(&["Run 1: DP on"]);
    folder.fails("logs mine --repeat 2", &["no such run"]);
}
