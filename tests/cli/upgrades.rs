//! Studies that release 1 wrote. `tests/fixtures/format1/make.sh` says how.

use std::time::Duration;

use rustix::process::Signal;

use crate::support::*;

const WARM: &str = "report stability --reference warm --format csv";

fn fixture(name: &str) -> Vec<u8> {
    released_file(1, name)
}

/// Checks a stability report against release 1's, but for the intervals, whose method has changed.
fn assert_same_figures(report: &str, name: &str) {
    let without_intervals = |csv: &str| -> Vec<String> {
        let line = |line: &str| {
            let cells: Vec<&str> = line.split(',').collect();
            [&cells[..5], &cells[7..]].concat().join(",")
        };
        csv.lines().map(line).collect()
    };
    let released = String::from_utf8(fixture(name)).unwrap();
    assert_eq!(without_intervals(report), without_intervals(&released));
}

fn old_study() -> Folder {
    let folder = Folder::new();
    folder.write("tracker.db", fixture("study.db"));
    folder.write("shard.db", fixture("shard.db"));
    folder.write("solver.sh", fixture("solver.sh"));
    folder
}

/// The same study, made by this tracker.
fn new_study() -> Folder {
    let folder = Folder::new();
    folder.write("solver.sh", fixture("solver.sh"));
    folder.write("study.toml", fixture("study.toml"));
    folder.fails(
        "reproduce study.toml --per-cell 3 --draws 4",
        &["3 runs failed"],
    );
    folder
}

#[test]
fn reading_leaves_an_old_study_as_it_is() {
    let folder = old_study();
    let before = folder.listing();

    assert_same_figures(&folder.ok(WARM), "stability.csv");
    folder
        .run("status")
        .exits(0)
        .says(&["too tight", "incomplete"]);
    // AD's runs are repeated. Those of robust are of an earlier revision, so only their costs are checked.
    folder
        .run("verify --all")
        .exits(0)
        .says(&["121 costs", "repeated 5 runs", "all match"]);
    assert_eq!(
        folder.number("SELECT count(*) FROM runs WHERE revision = 1"),
        15.0
    );
    for line in [
        "export",
        "report --html ../page.html",
        "generate --dry-run --draws 9",
    ] {
        folder.ok(line);
    }
    folder.ok("run --resume --slurm 2 --dry-run");
    folder.fails("sql 'DELETE FROM traces'", &["read-only"]);

    assert!(folder.bytes("tracker.db") == fixture("study.db"));
    assert_eq!(folder.listing(), before);
}

#[test]
fn a_read_only_old_study_and_shard_are_read_and_merged() {
    let folder = old_study();
    folder
        .shell("mkdir kept; cp *.db kept; chmod 444 kept/*; chmod 555 kept")
        .exits(0);
    folder.shell("chmod 777 .; chmod 666 tracker.db").exits(0);
    let as_guest = |line: &str| finished(folder.start_as_guest(line));

    let report = as_guest(&format!("--db kept/tracker.db {WARM}"));
    let verify = as_guest("--db kept/shard.db verify");
    let merge = as_guest("merge kept/shard.db");
    folder.shell("chmod 755 kept");

    assert_same_figures(&report.exits(0).stdout, "stability.csv");
    verify.exits(0);
    merge.exits(0);
    assert_same_figures(&folder.ok(WARM), "stability-merged.csv");
}

#[test]
fn a_refused_command_does_not_upgrade() {
    let folder = old_study();
    folder.ok(&format!("--db foreign.db generate {SMALL}"));
    let before = folder.listing();

    for line in [
        "run",
        "generate --seed 9",
        "forget nobody --yes",
        "forget AD",
        "merge foreign.db",
    ] {
        assert!(!folder.run(line).exits(1).stderr.contains("Upgraded"));
        assert!(folder.bytes("tracker.db") == fixture("study.db"), "{line}");
        assert_eq!(folder.listing(), before);
    }
}

#[test]
fn writing_upgrades_after_a_backup_and_keeps_every_row() {
    let folder = old_study();
    folder.edit(
        "tracker.db",
        "CREATE VIEW mine AS SELECT * FROM runs; CREATE INDEX by_cost ON run_records (cost)",
    );
    let before = folder.contents();

    let words = ["from format 1 to 4", "tracker.db.format1.bak"];
    folder.run("generate").exits(0).says(&words);
    assert!(folder.contents() == before);
    assert!(folder.number("SELECT count(*) FROM traces") > 0.0);
    assert_eq!(folder.number("SELECT count(*) FROM mine"), 15.0);
    assert_eq!(
        folder
            .rows("SELECT 1 FROM sqlite_schema WHERE name = 'by_cost'")
            .len(),
        1
    );
    assert!(!folder.run("generate").exits(0).stderr.contains("Upgraded"));

    // Foreign keys are on again, or this would leave orphans.
    folder.ok("forget AD --yes");
    folder.ok("verify");

    folder
        .shell("cp tracker.db.format1.bak tracker.db")
        .exits(0);
    assert!(folder.contents() == before);
    folder
        .run("forget AD --yes")
        .exits(0)
        .says(&["tracker.db.format1.2.bak"]);
    folder.ok("verify");
}

#[test]
fn resuming_or_merging_gives_the_study_that_this_tracker_makes() {
    let expected = new_study().contents();

    let resumed = old_study();
    let words = ["Upgraded", "kept as ROBUST@1", "3 runs failed"];
    resumed.fails("run --resume", &words);
    resumed.ok("forget ROBUST@1 --yes");
    assert!(resumed.contents() == expected);
    resumed.write("mended", "");
    resumed.ok("run --retry-failed");
    resumed.ok("verify --all");

    let merged = old_study();
    merged.ok("merge shard.db");
    assert!(merged.contents() == expected);
    assert!(merged.bytes("shard.db") == fixture("shard.db"));
    merged.ok("verify --all");
}

#[test]
fn rows_that_were_edited_by_hand_survive_for_verify_to_name() {
    let folder = old_study();
    folder.edit(
        "tracker.db",
        "PRAGMA foreign_keys = OFF; DELETE FROM run_records WHERE run_id = 1",
    );
    folder.fails("verify", &["point to no row"]);
    folder.ok("generate");
    folder.fails("verify", &["point to no row"]);
}

#[test]
#[ignore = "it is long, so .ci/run runs it; released_answers.rs has a short version"]
fn an_upgrade_that_is_killed_midway_leaves_one_format_or_the_other() {
    let folder = old_study();
    // Enough runs that the upgrade takes a while.
    folder.edit(
        "tracker.db",
        "WITH RECURSIVE more(k) AS (SELECT 2 UNION ALL SELECT k + 1 FROM more WHERE k < 1500)
         INSERT INTO run_records SELECT NULL, instance_id, solver_id, k, provenance_id, status, cost,
             expected_cost, sd_cost, lower_bound, seconds, cpu_seconds, sequence, message, stderr
         FROM run_records, more WHERE solver_id = 1;
         UPDATE solvers SET repeats = 1500 WHERE solver_id = 1",
    );
    let counts = "SELECT (SELECT count(*) FROM runs), (SELECT count(*) FROM traces),
                         (SELECT count(*) FROM errors)";
    let expected = folder.rows(counts);

    let mut killed_while_upgrading = 0;
    for attempt in 0.. {
        let _ = std::fs::remove_file(folder.file("tracker.db.backup-draft"));
        let mut upgrade = folder.start("generate");
        wait_until("the upgrade has begun", || {
            folder.file("tracker.db.backup-draft").exists() || upgrade.try_wait().unwrap().is_some()
        });
        std::thread::sleep(Duration::from_millis(3 * attempt * attempt));
        let _ = upgrade.kill();

        let ran = finished(upgrade);
        // The migration begins when the backup is whole, and has ended once that has its name.
        let draft = folder.run(&format!(
            "--db tracker.db.backup-draft sql --format json '{counts}'"
        ));
        let is_whole = serde_json::from_str(&draft.stdout).ok().as_ref() == Some(&expected);
        killed_while_upgrading += usize::from(is_whole);
        let mut file = folder.connect("tracker.db");
        let format = file.texts("SELECT max(version) || '' FROM _sqlx_migrations");
        let has_new_table =
            file.texts("SELECT name FROM sqlite_schema WHERE name = 'metric_records'");
        assert_eq!(format == ["1"], has_new_table.is_empty());
        assert!(format == ["1"] || !is_whole);
        drop(file);
        assert_eq!(folder.rows(counts), expected);
        if ran.code == Some(0) {
            break;
        }
    }

    assert!(killed_while_upgrading >= 2);
    let backup = folder.json(&format!("--db tracker.db.format1.bak sql '{counts}'"));
    assert_eq!(backup, serde_json::Value::from(expected));
}

#[test]
fn the_log_of_an_upgraded_study_is_not_applied_to_the_backup() {
    let folder = old_study();
    folder.ok("generate --sizes 900 --solvers ap");
    let run = folder.start("run --resume");
    wait_until("there is a log", || {
        folder
            .file("tracker.db-wal")
            .metadata()
            .is_ok_and(|wal| wal.len() > 0)
            && folder.number("SELECT count(*) FROM provenance") == 2.0
    });
    signalled(run, Signal::KILL);

    folder
        .shell("cp tracker.db.format1.bak tracker.db")
        .exits(0);
    let refusal = folder.fails(WARM, &["does not seem to continue"]);
    folder.shell(refusal.command_after("Move it away")).exits(0);
    assert_same_figures(&folder.ok(WARM), "stability.csv");
}

#[test]
fn an_old_study_uses_its_recorded_folder_until_it_is_generated_elsewhere() {
    let folder = old_study();
    let original = folder.file("original");
    let recorded = original.display().to_string();
    folder.write("original/solver.sh", fixture("solver.sh"));
    folder.edit(
        "tracker.db",
        &format!(
            "UPDATE solvers SET directory = '{}'",
            recorded.replace('\'', "''")
        ),
    );
    folder.write("original/mended", "");
    assert!(folder.ok("export").contains("original"));
    folder.ok("run --retry-failed");

    folder.write("study.toml", fixture("study.toml"));
    let generated = folder.run("generate study.toml");
    generated.exits(0).says(&["mine now starts in"]);
    assert!(!folder.ok("export").contains("original"));
}

#[test]
fn an_old_command_solver_is_the_same_solver() {
    let folder = old_study();
    folder.write("study.toml", fixture("study.toml"));
    let kept = "SELECT run_id, status, sequence FROM runs WHERE solver = 'mine' ORDER BY 1";
    let before = folder.rows(kept);

    let ran = folder
        .run("generate study.toml")
        .exits(0)
        .says(&["Nothing to add"]);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    folder.fails("run --resume", &["Stored", "3 runs failed"]);
    assert_eq!(folder.rows(kept)[..before.len()], before);
}

#[test]
fn the_users_own_names_make_way_and_what_uses_them_follows() {
    let folder = old_study();
    folder.edit(
        "tracker.db",
        "CREATE TABLE Metrics(x); INSERT INTO metrics VALUES (5); CREATE TABLE my_metrics(y);
         CREATE VIEW histories AS SELECT x + 1 AS x FROM metrics;
         CREATE TRIGGER add_one INSTEAD OF INSERT ON histories BEGIN
             INSERT INTO metrics VALUES (new.x); END;
         CREATE VIEW total AS SELECT sum(histories.x) AS x FROM histories;
         CREATE INDEX metric_records ON run_records (cost);
         CREATE VIEW broken AS SELECT * FROM gone;
         CREATE TABLE old_run_records(z); INSERT INTO old_run_records VALUES (9);
         PRAGMA foreign_keys = OFF;
         CREATE TABLE notes(run_id REFERENCES runs(run_id)); INSERT INTO notes VALUES (1);
         CREATE TRIGGER frozen BEFORE UPDATE ON draw_costs BEGIN SELECT raise(ABORT, 'no'); END",
    );
    let said = [
        "table Metrics is now named my_my_Metrics",
        "view histories is now named my_histories",
        "index metric_records is now named my_metric_records",
    ];

    folder.ok("status");
    folder.ok("verify");
    folder.run("sql 'SELECT 1'").exits(0).says(&said);
    folder.run("generate").exits(0).says(&said);
    folder.ok("verify");

    folder.edit("tracker.db", "INSERT INTO my_histories VALUES (10)");
    assert_eq!(folder.number("SELECT x FROM total"), 17.0);
    assert_eq!(folder.number("SELECT z FROM old_run_records"), 9.0);
    assert_eq!(folder.number("SELECT run_id FROM notes"), 1.0);
    assert_eq!(folder.number("SELECT count(*) FROM metrics"), 0.0);
    let kept = "SELECT count(*) FROM sqlite_schema WHERE name IN ('broken', 'frozen')";
    assert_eq!(folder.number(kept), 2.0);
}

#[test]
fn the_users_own_columns_keep_their_values_and_definitions() {
    let folder = old_study();
    folder.edit(
        "tracker.db",
        "ALTER TABLE run_records ADD COLUMN note; UPDATE run_records SET note = 'run ' || run_id;
         ALTER TABLE run_records ADD COLUMN \"a, b\" INT NOT NULL DEFAULT 3 CHECK (\"a, b\" IN (3, 4));
         ALTER TABLE run_records ADD COLUMN twice AS (2 * cost);
         ALTER TABLE run_records ADD COLUMN kind; ALTER TABLE run_records ADD COLUMN stdout;
         UPDATE run_records SET stdout = run_id;
         CREATE INDEX by_note ON run_records (note);
         CREATE VIEW said AS SELECT sum(stdout) AS total FROM run_records;
         ALTER TABLE reference_kinds ADD COLUMN why; UPDATE reference_kinds SET why = upper(reference);
         ALTER TABLE instance_records ADD COLUMN cv DEFAULT 8",
    );
    let before = folder.contents();
    let total = folder.number("SELECT sum(run_id) FROM runs");

    folder.run("generate").exits(0).says(&[
        "column stdout of run_records is now named my_stdout",
        "column cv of instance_records is now named my_cv",
    ]);
    assert!(folder.contents() == before);
    let whole = "SELECT count(*) FROM run_records
                 WHERE note = 'run ' || run_id AND \"a, b\" = 3 AND twice IS 2 * cost AND kind ISNULL";
    assert_eq!(folder.number(whole), 15.0);
    assert_eq!(folder.number("SELECT total FROM said"), total);
    let explained = "SELECT count(*) FROM reference_kinds WHERE why = upper(reference)";
    assert_eq!(folder.number(explained), 3.0);

    folder.ok("merge shard.db");
    folder.ok("verify --all");
    assert_eq!(folder.number("SELECT min(\"a, b\") FROM run_records"), 3.0);
}
