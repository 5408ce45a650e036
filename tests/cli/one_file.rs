//! The .db file holds the study, whatever people do around it.

use std::process::Child;

use rustix::process::Signal;

use crate::support::*;

/// While the file `hold` exists, the first two runs finish and the others wait.
fn held_study() -> Folder {
    let wait = "until [ ! -e hold ]; do sleep 0.02; done";
    let script =
        format!("mkdir first 2>&- || mkdir second 2>&- || {{ : >held; {wait}; }}; {ANSWER}");
    let folder = Folder::with_observed_solver(&script, "");
    folder.write("hold", "");
    folder.ok("generate study.toml");
    folder
}

fn start_held(folder: &Folder, script: &str) -> Child {
    let child = folder.start_shell(script);
    wait_until("two runs are stored", || {
        own_runs(folder, "tracker.db") == 2
    });
    child
}

fn release(folder: &Folder, child: Child) -> Ran {
    std::fs::remove_file(folder.file("hold")).unwrap();
    finished(child)
}

fn own_runs(folder: &Folder, db: &str) -> i64 {
    let rows = folder.json(&format!(
        "--db {db} sql \"SELECT 1 FROM runs WHERE solver = 'mine'\""
    ));
    rows.as_array().unwrap().len() as i64
}

fn own_runs_in_a_copy(folder: &Folder) -> i64 {
    // `cp`, because closing the file in this process would release the test's own locks.
    folder
        .shell("rm -f copy.db*; cp tracker.db copy.db")
        .exits(0);
    own_runs(folder, "copy.db")
}

/// A query that does not end, on a study in WAL mode, where it does not keep a writer from starting.
fn query_on_the_log(folder: &Folder) -> Client {
    folder.edit("tracker.db", "PRAGMA journal_mode = WAL");
    let mut reader = folder.connect_read_only("tracker.db");
    reader.execute("BEGIN; SELECT count(*) FROM runs");
    reader
}

const RUN: &str = "exec \"$TRACKER\" run --resume --threads 1";

#[test]
fn with_a_reader_connected_a_copy_has_the_results_during_and_after_each_command() {
    let folder = held_study();
    let mut reader = folder.connect_read_only("tracker.db");
    reader.execute("SELECT count(*) FROM runs");

    let run = start_held(&folder, RUN);
    wait_until("a copy has the finished runs", || {
        own_runs_in_a_copy(&folder) == 2
    });
    assert!(!release(&folder, run).exits(0).stderr.contains("warning"));
    assert_eq!(own_runs_in_a_copy(&folder), 4);

    folder.ok("forget mine --yes");
    assert_eq!(own_runs_in_a_copy(&folder), 0);
    folder.ok("split --shards 1 --into s");
    folder.ok("--db s/shard-0001.db run --resume");
    folder.ok("merge s/shard-0001.db");
    assert_eq!(own_runs_in_a_copy(&folder), 4);
}

#[test]
fn a_query_that_holds_results_back_is_named() {
    let folder = Folder::with_solver(ANSWER, "");
    folder.ok("generate study.toml");
    let reader = query_on_the_log(&folder);

    let words = ["warning:", "only in", "tracker.db-wal", "tracker status"];
    folder.run("run").exits(0).says(&words);
    drop(reader);
    folder.ok("status");
    assert_eq!(own_runs_in_a_copy(&folder), 4);
}

#[test]
fn a_hangup_stops_a_run_cleanly_unless_it_was_ignored() {
    let folder = held_study();
    let run = start_held(&folder, RUN);
    signalled(run, Signal::HUP)
        .exits(129)
        .says(&["run --resume"]);
    assert!(!folder.file("tracker.db-wal").exists());

    let folder = held_study();
    let run = start_held(&folder, &format!("trap '' HUP; {RUN}"));
    signal(&run, Signal::HUP);
    release(&folder, run).exits(0);
    assert_eq!(own_runs(&folder, "tracker.db"), 4);
}

#[test]
fn a_study_that_is_moved_during_a_run_gets_all_the_results() {
    for journal in ["wal", "delete"] {
        let folder = held_study();
        let run = start_held(&folder, &format!("export TRACKER_JOURNAL={journal}; {RUN}"));
        folder
            .shell("mkdir kept; mv tracker.db kept/renamed.db")
            .exits(0);
        folder.fails(
            "--db kept/renamed.db run --resume",
            &["is being written by"],
        );

        release(&folder, run)
            .exits(0)
            .says(&["was moved to", "renamed.db"]);
        assert_eq!(folder.shell("ls kept").stdout, "renamed.db\n");
        assert!(
            !folder
                .listing()
                .iter()
                .any(|name| name.starts_with("tracker.db"))
        );
        assert_eq!(own_runs(&folder, "kept/renamed.db"), 4);
        folder.ok("--db kept/renamed.db verify --all");
    }
}

#[test]
fn a_writer_waits_for_a_query_and_other_readers_go_on() {
    for (before, after, line) in [
        ("wal", "delete", "run"),
        ("delete", "wal", "run"),
        ("", "", "run"),
        ("delete", "delete", "run"),
        ("", "", "rename DP exact"),
    ] {
        let folder = Folder::with_solver(ANSWER, "");
        folder
            .shell(&format!(
                "TRACKER_JOURNAL={before} \"$TRACKER\" generate study.toml"
            ))
            .exits(0);
        let mut reader = folder.connect_read_only("tracker.db");
        reader.execute("BEGIN; SELECT count(*) FROM runs");

        let mut writer = folder.start_shell(&format!(
            "TRACKER_JOURNAL={after} exec \"$TRACKER\" {line} 2>log"
        ));
        wait_until("the writer says that it waits", || {
            folder.read("log").contains("Waiting for another program")
        });
        // A reader that was locked out would end only once the writer had given up.
        folder.ok("status");
        assert!(writer.try_wait().unwrap().is_none());
        drop(reader);

        finished(writer).exits(0);
        folder.ok("run --resume");
        assert_eq!(own_runs(&folder, "tracker.db"), 4);
    }
}

#[test]
fn a_study_that_is_moved_under_an_open_query_gets_its_results_when_that_ends() {
    let folder = held_study();
    let reader = query_on_the_log(&folder);
    let run = start_held(&folder, &format!("{RUN} 2>log"));
    folder.shell("mv tracker.db renamed.db; rm hold").exits(0);

    wait_until("the run says that it waits", || {
        folder.read("log").contains("which was moved")
    });
    drop(reader);
    finished(run).exits(0);
    assert_eq!(own_runs(&folder, "renamed.db"), 4);
}

#[test]
fn a_new_study_is_not_created_over_the_log_of_a_moved_one() {
    let folder = held_study();
    let reader = query_on_the_log(&folder);
    signalled(start_held(&folder, RUN), Signal::KILL);
    reader.abandon();
    folder.shell("mv tracker.db renamed.db").exits(0);

    let words = ["tracker.db-wal", "If you moved", "If you deleted"];
    folder.fails("generate study.toml", &words);
    assert!(!folder.file("tracker.db").exists());
    folder.shell("mv tracker.db-wal renamed.db-wal").exits(0);
    assert_eq!(own_runs(&folder, "renamed.db"), 2);
}

#[test]
fn shards_and_backups_take_the_studys_permissions() {
    for mode in ["600", "660"] {
        let folder = Folder::new();
        folder.write("tracker.db", released_file(3, "study.db"));
        folder.shell(&format!("chmod {mode} tracker.db")).exits(0);
        folder.ok("split --shards 1 --into s");
        let modes = folder.shell("stat -c %a s/shard-0001.db tracker.db.format3.bak");
        assert_eq!(modes.stdout, format!("{mode}\n{mode}\n"));
    }
}

#[test]
fn a_study_that_is_deleted_during_a_run_is_an_error() {
    let folder = held_study();
    let run = start_held(&folder, RUN);
    folder.shell("rm tracker.db").exits(0);
    release(&folder, run).exits(1).says(&["was deleted"]);
}

#[test]
fn the_log_of_a_killed_run_is_not_applied_to_a_restored_backup() {
    for restore in [
        "cp backup.db tracker.db",
        "cp logged.db tracker.db",
        "mv backup.db tracker.db",
        "cp vacuumed.db tracker.db",
    ] {
        for line in ["status", "generate"] {
            let folder = held_study();
            folder
                .shell("cp tracker.db backup.db; cp tracker.db logged.db")
                .exits(0);
            folder.edit("logged.db", "PRAGMA journal_mode = WAL");
            let vacuumed = folder.file("vacuumed.db").display().to_string();
            folder.edit(
                "tracker.db",
                &format!("VACUUM INTO '{}'", vacuumed.replace('\'', "''")),
            );

            // A log that begins just where the backup ends would rightly be applied to it.
            folder.ok("generate --draws 4");
            let run = start_held(&folder, RUN);
            signalled(run, Signal::KILL);

            folder.shell(restore).exits(0);
            let files = || ["tracker.db", "tracker.db-wal"].map(|name| folder.bytes(name));
            let before = files();
            let refusal = folder.fails(line, &["does not seem to continue"]);
            assert!(files() == before);

            folder.shell(refusal.command_after("Move it away")).exits(0);
            assert_eq!(folder.number("SELECT count(*) FROM runs"), 0.0);
            folder.ok("verify");
        }
    }
}

#[test]
fn a_rollback_journal_is_applied_to_its_own_file_only() {
    let folder = Folder::new();
    let tracker = "TRACKER_JOURNAL=delete exec \"$TRACKER\"";
    for step in ["--draws 1", "--draws 2", "--draws 3"] {
        folder
            .shell(&format!("{tracker} generate --sizes 100 {step}"))
            .exits(0);
        folder.shell("cp -n tracker.db backup.db || true");
    }

    // Once the file grows, SQLite has begun to write pages that only the journal can undo.
    let length = || folder.file("tracker.db").metadata().unwrap().len();
    let before = length();
    let generate = folder.start_shell(&format!("{tracker} generate --draws 100000"));
    wait_until("the file grows", || length() > before);
    signalled(generate, Signal::KILL);

    folder
        .shell("cp tracker.db-journal backup.db-journal")
        .exits(0);
    let refusal = folder.fails("--db backup.db verify", &["does not seem to continue"]);
    folder.shell(refusal.command_after("Move it away")).exits(0);
    let backup = folder.run("--db backup.db verify");
    backup.exits(0).says(&["125 draws"]);
    let recovered = folder.run("verify").exits(0).says(&["375 draws"]);
    assert_eq!(recovered.stderr, "");
}

#[test]
fn hard_links_share_the_lock() {
    let folder = held_study();
    folder.shell("ln tracker.db link.db").exits(0);
    let run = start_held(&folder, RUN);

    for line in ["run --resume", "forget DP --yes", "report"] {
        folder.fails(
            &format!("--db link.db {line}"),
            &["is being written by", "another name"],
        );
    }
    release(&folder, run).exits(0);
    assert_eq!(own_runs(&folder, "link.db"), 4);
}

#[test]
fn a_lock_file_that_is_somebody_elses_is_waited_for_or_replaced() {
    let folder = held_study();
    folder.shell("chmod 777 . && chmod 666 tracker.db").exits(0);
    let run = start_held(&folder, RUN);
    assert_eq!(
        folder.shell("ls -l tracker.db.lock | cut -c 1-10").stdout,
        "-rw-rw-rw-\n"
    );

    // As an older tracker leaves it.
    folder.shell("chmod 444 tracker.db.lock").exits(0);
    let holder = format!("is being written by process {}", run.id());
    finished(folder.start_as_guest("generate --draws 4"))
        .exits(1)
        .says(&[&holder]);
    signalled(run, Signal::KILL);
    finished(folder.start_as_guest("generate --draws 4")).exits(0);
}

#[test]
fn a_reader_without_locks_is_not_misled_by_a_writer() {
    let folder = Folder::new();
    folder.ok("reproduce --sizes 20 --per-cell 2 --draws 100 --solvers edd --references optimum");
    folder.edit("tracker.db", "PRAGMA journal_mode = WAL");
    folder.shell("chmod 444 tracker.db").exits(0);
    // Far more output than a pipe holds, so the query is under way until it is read.
    let mut query = folder.start_as_guest("sql --format csv 'SELECT * FROM perturbed_jobs'");
    std::io::Read::read_exact(query.stdout.as_mut().unwrap(), &mut [0]).unwrap();

    folder.shell("chmod 644 tracker.db").exits(0);
    folder.ok("forget EDD --yes");
    folder.edit("tracker.db", "VACUUM");
    let ran = finished(query)
        .exits(1)
        .says(&["written while it was being read", "not harmed"]);
    assert!(!ran.stderr.contains("damaged"));
}

#[test]
fn a_check_without_locks_starts_again_when_a_writer_comes() {
    let folder = Folder::new();
    folder.ok("reproduce --sizes 30 --per-cell 3 --draws 30 --solvers ad,edd");
    folder.edit("tracker.db", "PRAGMA journal_mode = WAL");
    folder.shell("chmod 444 tracker.db").exits(0);
    let verify = folder.start_as_guest("verify --all");
    wait_until("the check has the file open", || {
        has_open(&verify, "tracker.db")
    });
    signal(&verify, Signal::STOP);

    folder.shell("chmod 644 tracker.db").exits(0);
    folder.ok("forget AD --yes");
    folder.edit("tracker.db", "VACUUM");
    signal(&verify, Signal::CONT);
    assert!(!finished(verify).exits(0).stdout.contains("mismatch"));
}
