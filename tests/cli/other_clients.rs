//! Studies that other SQLite clients read, write, back up and restore.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha12Rng;
use rustix::process::Signal;

use crate::support::*;

const TINY: &str = "reproduce --sizes 6 --per-cell 1 --draws 2 --solvers edd";

fn solvers_with_runs(folder: &Folder) -> String {
    folder.ok("sql --format csv 'SELECT DISTINCT solver FROM runs ORDER BY 1'")
}

/// A client that was killed after it broke the chain of stamps leaves a log that seems foreign. This
/// checks that tracker leaves the log alone, and applies it as the message advises.
fn apply_log_if_refused(folder: &Folder) -> bool {
    let log = || std::fs::read(folder.file("tracker.db-wal")).ok();
    let before = log();
    let ran = folder.run("sql 'SELECT 1'");
    if ran.code == Some(0) {
        return false;
    }

    ran.says(&[
        "does not seem to continue",
        "Move it away",
        "Apply them with `sqlite3",
    ]);
    assert!(log() == before);
    let mut client = folder.connect("tracker.db");
    assert_eq!(client.texts("PRAGMA integrity_check"), ["ok"]);
    true
}

#[test]
fn the_log_of_a_client_that_sets_its_own_version_is_kept() {
    for (version, is_killed) in [
        (7, false),
        (20_270_102, false),
        (-1, false),
        (7, true),
        (20_270_102, true),
    ] {
        let folder = Folder::new();
        folder.ok(TINY);
        let mut client = folder.connect("tracker.db");
        client.execute("PRAGMA journal_mode = WAL");
        client.execute(&format!("PRAGMA user_version = {version}"));
        client.execute("CREATE TABLE notes(x); INSERT INTO notes VALUES (1)");
        let mut client = Some(client);
        if let Some(client) = client.take_if(|_| is_killed) {
            client.abandon();
        }

        assert_eq!(apply_log_if_refused(&folder), is_killed);
        folder.ok("reproduce --solvers dp");
        drop(client);

        assert_eq!(folder.number("SELECT x FROM notes"), 1.0);
        assert_eq!(solvers_with_runs(&folder), "solver\nDP\nEDD\n");
        folder.ok("verify");
    }
}

#[test]
fn a_restore_through_sqlite_is_continued() {
    for is_killed in [false, true] {
        let folder = Folder::new();
        folder.ok(TINY);
        let mut backup = folder.connect("backup.db");
        folder.connect("tracker.db").copy_to(&mut backup);
        folder.ok("reproduce --solvers dp");
        folder.ok("reproduce --solvers wspt");

        let mut live = folder.connect("tracker.db");
        live.execute("PRAGMA journal_mode = WAL");
        backup.copy_to(&mut live);
        let mut live = Some(live);
        if let Some(live) = live.take_if(|_| is_killed) {
            live.abandon();
        }
        assert_eq!(apply_log_if_refused(&folder), is_killed);
        folder.ok("reproduce --solvers atc");
        drop(live);

        assert_eq!(solvers_with_runs(&folder), "solver\nATC\nEDD\n");
        folder.ok("verify");
    }
}

#[test]
fn the_log_of_a_replaced_file_stays_with_its_user() {
    let folder = Folder::new();
    folder.ok(TINY);
    folder.shell("cp tracker.db backup.db").exits(0);
    let mut client = folder.connect("tracker.db");
    client.execute("PRAGMA journal_mode = WAL; CREATE TABLE notes(x)");
    folder.shell("mv backup.db tracker.db").exits(0);

    folder.fails("status", &["Close any program"]);

    client.abandon();
    let refusal = folder.fails("verify", &["does not seem to continue"]);
    folder.shell(refusal.command_after("Move it away")).exits(0);
    folder.ok("verify");
}

/// What both sides have committed, and so what the file must hold.
#[derive(Clone, Copy)]
struct Committed {
    notes: usize,
    /// The draws that a finished command has scored.
    draws: usize,
}

impl Committed {
    fn check(self, folder: &Folder, step: usize) {
        let query = format!(
            "SELECT (SELECT count(*) FROM notes) AS notes, (SELECT count(*) FROM costs WHERE draw <= {})
             AS costs, (SELECT * FROM pragma_integrity_check) AS pages",
            self.draws
        );
        let expected =
            serde_json::json!({"notes": self.notes, "costs": 25 * self.draws, "pages": "ok"});
        assert_eq!(folder.rows(&query), [expected], "step {step}");
    }
}

#[test]
fn nothing_is_lost_between_a_client_and_commands_that_are_killed() {
    const STEPS: usize = 240;
    const NOTE: &str = "INSERT INTO notes VALUES (randomblob(3000))";

    let folder = Folder::new();
    folder.ok(TINY);
    let mut random = ChaCha12Rng::seed_from_u64(1);
    let mut client = folder.connect("tracker.db");
    client.execute("CREATE TABLE notes(x)");
    let mut backup = folder.connect("backup.db");
    client.copy_to(&mut backup);
    let mut committed = Committed { notes: 0, draws: 2 };
    let mut backed_up = committed;

    for step in 0..STEPS {
        let more = format!("reproduce --draws {}", committed.draws + 1);
        match random.random_range(0..13) {
            0 | 1 => {
                client.execute(NOTE);
                committed.notes += 1;
            }
            2 => assert_eq!(
                client.texts("SELECT hex(x) FROM notes").len(),
                committed.notes
            ),
            3 => client.execute(&format!(
                "PRAGMA user_version = {}",
                random.random_range(0..99)
            )),
            4 => {
                let pragmas = [
                    "journal_mode = WAL",
                    "journal_mode = DELETE",
                    "wal_checkpoint",
                ];
                client.execute(&format!("PRAGMA {}", pragmas[random.random_range(0..3)]));
            }
            5 => {
                client.copy_to(&mut backup);
                backed_up = committed;
            }
            6 => {
                backup.copy_to(&mut client);
                committed = backed_up;
            }
            7 => client = folder.connect("tracker.db"),
            8 => std::mem::replace(&mut client, folder.connect("tracker.db")).abandon(),
            9 | 10 => {
                folder.ok(&more);
                committed.draws += 1;
            }
            _ => {
                let command = folder.start(&more);
                std::thread::sleep(Duration::from_millis(random.random_range(0..40)));
                client.execute(NOTE);
                committed.notes += 1;
                std::thread::sleep(Duration::from_millis(random.random_range(0..40)));
                signalled(command, Signal::KILL);
            }
        }
        apply_log_if_refused(&folder);
        committed.check(&folder, step);
    }

    drop(client);
    committed.check(&folder, STEPS);
    folder.ok("verify --all");
}

#[test]
fn every_command_leaves_a_file_that_needs_no_log() {
    let folder = Folder::new();
    for line in [
        "generate --sizes 6 --per-cell 1 --draws 2 --solvers edd,dp",
        "run",
        "forget DP --yes",
        "split --shards 1 --into s",
        "--db s/shard-0001.db run --resume",
        "merge s/shard-0001.db",
    ] {
        folder.ok(line);
        assert!(!folder.is_in_wal_mode("tracker.db"), "{line}");
    }
    assert!(!folder.is_in_wal_mode("s/shard-0001.db"));

    // Release 2 left its studies so, and a command with nothing to do mends that.
    folder.edit("tracker.db", "PRAGMA journal_mode = WAL");
    folder.fails("forget nobody --yes", &["nobody"]);
    assert!(folder.is_in_wal_mode("tracker.db"));
    folder.ok("run --resume");
    assert!(!folder.is_in_wal_mode("tracker.db"));
}

#[test]
fn a_study_without_the_marks_in_its_header_is_known_by_its_tables() {
    let folder = Folder::new();
    folder.ok(TINY);
    folder.edit(
        "tracker.db",
        "PRAGMA application_id = 0; PRAGMA user_version = 0",
    );

    folder.ok("status");
    folder.ok("reproduce --solvers dp");
    assert_eq!(solvers_with_runs(&folder), "solver\nDP\nEDD\n");
    assert_eq!(folder.number("PRAGMA application_id"), 1_398_030_932.0);

    folder.edit(
        "other.db",
        "CREATE TABLE study(x); CREATE TABLE _sqlx_migrations(x)",
    );
    folder.fails("--db other.db status", &["another program's database"]);
}

#[test]
fn merge_says_what_it_takes() {
    let folder = Folder::new();
    folder.ok(TINY);
    folder.write("x.csv", "p,d\n1,2\n");
    folder.write("empty.db", "");
    folder.edit("other.db", "CREATE TABLE t(x)");
    for file in ["x.csv", "empty.db", "other.db"] {
        let ran = folder.fails(&format!("merge {file}"), &["takes shards", "`split`"]);
        assert!(!ran.stderr.contains("--db"), "{}", ran.stderr);
    }
}
