//! A stored run comes from the files that the study says.

use crate::support::*;

const REVERSED: &str = r#"echo '{"sequence": [6, 5, 4, 3, 2, 1]}'"#;
const REVERSED_RUNS: &str =
    "SELECT count(*) FROM runs WHERE sequence = '[6,5,4,3,2,1]' AND solver = 'mine'";

/// The solver gives the answer in its declared file `answer.sh`, and its third run first does this.
fn with_third_run(action: &str) -> Folder {
    let folder = Folder::new();
    let script = format!(
        "echo >>calls; if [ $(wc -l <calls) -eq 3 ]; then {action}; exit; fi; sh answer.sh"
    );
    folder.write("solver.sh", script);
    folder.write("answer.sh", ANSWER);
    folder.write("edited.sh", REVERSED);
    folder.write(
        "study.toml",
        command_study("scratch = false").replace("['solver.sh']", "['answer.sh']"),
    );
    folder
}

#[test]
fn an_edit_during_a_run_keeps_only_the_recorded_version() {
    for (action, cause) in [
        (
            "cp edited.sh answer.sh; sh answer.sh",
            "changed during the run",
        ),
        ("sh edited.sh; rm answer.sh", "answer.sh is missing"),
    ] {
        let folder = with_third_run(action);
        folder.fails("reproduce study.toml --threads 1", &["solver mine", cause]);

        let mine = &folder.json("status")[1];
        assert_eq!(
            [&mine["done"], &mine["pending"], &mine["failed"]],
            [2, 2, 0]
        );
        assert_eq!(folder.number(REVERSED_RUNS), 0.0);
        folder.write("answer.sh", ANSWER);
        folder.ok("run --resume");
    }
}

#[test]
fn an_edit_that_is_undone_within_a_run_does_not_count_either() {
    let undone = "mv answer.sh kept.sh; cp edited.sh answer.sh; sh answer.sh; cp kept.sh answer.sh";
    let folder = with_third_run(undone);
    folder.ok("reproduce study.toml --threads 1");
    assert_eq!(folder.json("status")[1]["done"], 4);
    assert_eq!(folder.number(REVERSED_RUNS), 0.0);
}

#[test]
fn a_copied_folder_runs_its_own_solver() {
    for (solver, keys) in [
        ("solver.sh", "files = ['solver.sh']"),
        ("solver.sh", ""),
        ("code/solver.sh", "directory = 'code'"),
    ] {
        let folder = Folder::new();
        folder.write(&format!("first/{solver}"), ANSWER);
        folder.write(
            "first/study.toml",
            command_study("").replace("files = ['solver.sh']", keys),
        );
        folder.shell("mkdir first/results").exits(0);
        folder.ok("--db first/results/a.db reproduce first/study.toml");

        folder.shell("cp -r first second").exits(0);
        folder.write(&format!("second/{solver}"), REVERSED);
        let in_copy = |line: &str| folder.ok(&format!("--db second/results/a.db {line}"));
        assert!(in_copy("export").contains("/second"));
        in_copy("forget mine --yes");
        in_copy("split --shards 2 --into shards");
        folder.ok("--db shards/shard-0001.db run --resume");
        in_copy("merge shards/shard-0001.db");
        in_copy("run --resume");
        assert!(in_copy(&format!("sql --format csv \"{REVERSED_RUNS}\"")).ends_with("\n4\n"));
    }
}

#[test]
fn a_study_or_shard_that_is_moved_alone_still_finds_its_solver() {
    let folder = Folder::with_solver(ANSWER, "");
    folder.ok("generate study.toml");
    folder.ok("split --shards 1 --into s");
    folder
        .shell("mkdir -p far/away; mv tracker.db far; mv s/*.db far/away/shard.db")
        .exits(0);
    folder
        .run("--db far/tracker.db run")
        .exits(0)
        .says(&["Solver mine starts in"]);

    folder.shell("mv solver.sh far/away").exits(0);
    folder
        .run("--db far/away/shard.db run")
        .exits(0)
        .says(&["far/away, where its files are"]);
}
