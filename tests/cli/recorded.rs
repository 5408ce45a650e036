//! Schedules that were made elsewhere.

use crate::shops::sets_of_every_shop;
use crate::support::*;

fn study(flags: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        format!("[[instances]]\nsizes = [4]\nper_cell = 3\n{flags}\n[[noise]]\ndraws = 3\n[[solvers]]\nkind = 'spt'"),
    );
    folder.ok("reproduce study.toml");
    folder
}

fn one_machine() -> Folder {
    study("tf = [0.6]\nrdd = [0.4]")
}

fn errors(folder: &Folder, solver: &str) -> Vec<serde_json::Value> {
    folder.rows(&format!(
        "SELECT instance, draw, cost FROM errors WHERE solver = '{solver}' AND reference IN ('optimum', 'best') ORDER BY 1, 2"
    ))
}

#[test]
fn recorded_schedules_cost_what_the_same_schedules_cost_here() {
    for folder in [one_machine(), study("shop = 'job'\nmachines = [3]")] {
        let runs = "SELECT instance, sequence, cost FROM runs ORDER BY instance";
        folder.write(
            "theirs.csv",
            folder.ok(&format!("sql --format csv '{runs}'")),
        );
        let lines: Vec<String> = folder.rows(runs).iter().map(ToString::to_string).collect();
        folder.write("theirs.jsonl", lines.join("\n"));
        folder.ok("record theirs.csv --solver table");
        folder.ok("record theirs.jsonl --solver lines");
        folder
            .run("record theirs.csv --solver table")
            .exits(0)
            .says(&["Nothing to add"]);
        folder.ok("run --resume");

        assert_eq!(errors(&folder, "SPT").len(), 9);
        assert_eq!(errors(&folder, "table"), errors(&folder, "SPT"));
        assert_eq!(errors(&folder, "lines"), errors(&folder, "SPT"));
        assert_eq!(folder.number("SELECT sum(recorded) FROM runs"), 6.0);
        folder.ok("verify --all");
    }
}

#[test]
fn one_wrong_row_refuses_the_file_with_its_line() {
    let folder = one_machine();
    let names = folder.rows("SELECT instance FROM instances");
    let [first, second] = [0, 1].map(|row| names[row]["instance"].as_str().unwrap());
    let before = folder.contents();
    for (row, words) in [
        (format!("{second},1 2 3 4,0.5"), "its cost is given as 0.5"),
        ("nowhere,1 2 3 4,".into(), "no instance \"nowhere\""),
        (format!("{first},4 3 2 1,"), "also on line 2"),
        (format!("{second},1 2 2 4,"), "2"),
        (format!("{second},0 1 2 3,"), "0"),
        (format!("{second},1,2,3,4"), "quotation marks"),
        (format!("{second},1 2 3 4,much"), "write a number"),
    ] {
        folder.write(
            "theirs.csv",
            format!("instance,sequence,cost\n{first},1 2 3 4,\n{row}\n"),
        );
        folder.fails(
            "record theirs.csv --solver theirs",
            &["theirs.csv", "line 3", words],
        );
    }
    folder.write(
        "theirs.csv",
        format!("instance,sequence\n{first},1 2 3 4\n"),
    );
    folder.fails("record theirs.csv --solver SPT", &["not a recorded one"]);
    assert_eq!(folder.contents(), before);
    assert_eq!(folder.number("SELECT count(*) FROM solvers"), 1.0);
}

#[test]
fn instances_that_are_left_out_are_missing_coverage_and_the_rest_survive_shards_and_export() {
    let folder = one_machine();
    folder.ok("export --instances instances");
    let mut rows = String::from("instance;sequence;seconds\n");
    for name in &folder.rows("SELECT instance FROM instances")[..2] {
        let name = name["instance"].as_str().unwrap();
        assert!(
            folder
                .read(&format!("instances/{name}.json"))
                .contains("\"jobs\"")
        );
        rows += &format!("{name};4-3-2-1;1,5\n");
    }
    folder.write("theirs.csv", rows);
    folder.ok("record theirs.csv --solver theirs");
    assert_eq!(folder.number("SELECT total(runs) FROM pending_work"), 0.0);

    folder.ok("split --shards 1 --into shards");
    folder.ok("run --db shards/shard-0001.db --resume");
    folder.ok("merge shards/shard-0001.db");
    assert_eq!(errors(&folder, "theirs").len(), 6);
    folder.run("report stability").exits(0).says(&["66.6%"]);

    let contents = folder.contents();
    folder.write("again.toml", folder.ok("export"));
    std::fs::remove_file(folder.file("tracker.db")).unwrap();
    folder.ok("reproduce again.toml");
    assert_eq!(folder.contents(), contents);
    assert_eq!(
        folder.number("SELECT sum(seconds) FROM runs WHERE recorded"),
        3.0
    );
}

fn first_instance(folder: &Folder) -> String {
    let rows = folder.rows("SELECT instance FROM instances");
    rows[0]["instance"].as_str().unwrap().into()
}

#[test]
fn a_reply_its_metrics_and_a_saved_sheet_are_all_read() {
    let folder = study("shop = 'job'\nmachines = [3]");
    let run = &folder.rows("SELECT instance, sequence, cost FROM runs")[0];
    let name = run["instance"].as_str().unwrap();
    let lists = run["sequence"].as_str().unwrap();
    let metrics = r#"{"nodes": 0.30000000000000004, "lp": {"gap": Infinity}, "lost": NaN}"#;
    let reply = format!(r#"{{"machines": {lists}, "metrics": {metrics}}}"#);
    let cell = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));

    let files = [
        format!(r#"{{"instance": "{name}", "sequence": {reply}}}"#),
        format!(
            r#"{{"instance": "{name}", "sequence": {{"machines": {lists}}}, "metrics": {metrics}}}"#
        ),
        format!(
            r#"[{{"instance": "{name}", "sequence": [1, 2, 3, 4], "machines": {lists}, "metrics": {metrics}}}]"#
        ),
        format!("sep=,\r\ninstance,sequence\r\n{name},{}\r\n", cell(&reply)),
        format!(
            "[draft] Results; May\n\nInstance,Sequence,Metrics\n{name},{},{}\n",
            cell(lists),
            cell(metrics)
        ),
        format!(
            "\u{FEFF}sep=;\nResults, May;;\ninstance;machines;sequence;metrics.nodes;metrics.lp.gap;metrics.lost\n\
             {name};3;{lists};0,30000000000000004;inf;NaN\n"
        ),
    ];
    for (number, file) in files.iter().enumerate() {
        folder.write("theirs", file);
        folder.ok(&format!("record theirs --solver s{number}"));
    }

    let check = || {
        for (number, file) in files.iter().enumerate() {
            let own = format!("run_id = (SELECT run_id FROM runs WHERE solver = 's{number}')");
            let cost = folder.number(&format!("SELECT cost FROM runs WHERE {own}"));
            assert_close(&run["cost"], cost);
            let right = folder.number(&format!(
                "SELECT count(*) FROM metrics WHERE {own} AND (name = 'nodes' AND value = 0.1 + 0.2
                     OR name = 'lp.gap' AND value = 1e999 OR name = 'lost' AND value ISNULL)"
            ));
            assert_eq!(right, 3.0, "{file}");
        }
    };
    check();
    folder.write("again.toml", folder.ok("export"));
    std::fs::remove_file(folder.file("tracker.db")).unwrap();
    folder.ok("generate again.toml");
    check();
}

#[test]
fn a_fault_below_a_title_has_its_line_and_a_huge_cell_is_not_read() {
    let folder = one_machine();
    let name = first_instance(&folder);
    let long = "1 ".repeat(600_000);
    for (row, words) in [
        (format!("{name},1 2 3 4,,12"), "not a JSON object"),
        (format!("{name},{long}"), "far too many for 4 steps"),
        (format!("{long},1 2 3 4"), "too long for a name"),
        (format!("{name},1 2 3 4,{long}"), "write a number"),
        (format!("{name},1 2 3 4,,{long}"), "limit of 1 MB"),
    ] {
        folder.write(
            "theirs.csv",
            format!("sep=,\nResults\n\ninstance,sequence,cost,metrics\n\n{row}\n"),
        );
        let refusal = folder.fails("record theirs.csv --solver theirs", &["line 6", words]);
        assert!(refusal.stderr.len() < 500);
    }
}

#[test]
fn a_folder_of_exported_instances_is_imported_whole() {
    let folder = Folder::new();
    let settings = "objective = 'tardiness'\nreferences = []\nnoise = []\nsolvers = []\n";
    folder.write("study.toml", [settings, &sets_of_every_shop(1)].concat());
    folder.write("bare.toml", settings);
    folder.ok("generate study.toml");
    folder.ok("export --instances ex");

    folder.ok("--db again.db generate bare.toml --from ex");
    for (view, columns) in [
        ("jobs", "job, w, d, release"),
        ("operations", "job, step, machine, p"),
    ] {
        let query = format!(
            "sql --format csv 'SELECT i.instance, {columns} FROM (SELECT instance_id, {columns} FROM {view}) \
             JOIN instances i USING (instance_id) ORDER BY 1, 2, 3, 4'"
        );
        let rows = folder.ok(&query);
        assert!(rows.lines().count() > 20);
        assert_eq!(folder.ok(&format!("--db again.db {query}")), rows);
    }

    // A description beside other instance files is left out, and a damaged instance never is.
    folder.write("ex/list.csv", "p,w,d\n1,2,3\n");
    folder.write("ex/about.json", r#"{"author": "us"}"#);
    let command = "--db mixed.db generate bare.toml --from ex";
    folder
        .run(command)
        .exits(0)
        .says(&["left out", "about.json"]);
    folder.write("ex/cut.json", r#"{"jobs": [{"steps": [[{"#);
    folder.fails(command, &["cut.json"]);
}
