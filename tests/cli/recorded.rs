//! Schedules that were made elsewhere.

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
    folder.fails("record theirs.csv --solver SPT", &["no recorded one"]);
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
