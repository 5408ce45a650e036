//! However a study is run, stopped or shared, it ends with the same results.

use std::time::Duration;

use rustix::process::Signal;

use crate::support::*;

/// About a second of work, so that signals land inside it.
const LONGER: &str = "--sizes 30,50 --per-cell 1 --draws 40";

fn clean(flags: &str) -> String {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {flags}"));
    assert_eq!(folder.listing(), ["tracker.db"]);
    folder.contents()
}

#[test]
fn threads_and_growth_in_steps_change_nothing() {
    let flags = "--sizes 8,18 --per-cell 2 --draws 6 --solvers ad,ap,robust";
    let expected = clean(flags);
    let single = Folder::new();
    let grown = Folder::new();
    single.ok(&format!("reproduce --threads 1 {flags}"));
    assert!(single.contents() == expected);
    grown.ok("reproduce --sizes 18 --per-cell 1 --draws 2 --solvers ap --references optimum");
    for step in [
        "--draws 6",
        "--solvers robust,ad",
        "--references warm",
        "--sizes 8 --per-cell 2",
        "--references cold",
    ] {
        grown.ok(&format!("generate {step}"));
        grown.ok("run --resume --threads 3");
    }
    assert!(grown.contents() == expected);
    assert!(clean(&format!("{flags} --seed 2")) != expected);
}

#[test]
fn a_run_killed_at_many_points_resumes_to_the_same_study() {
    // Each runner finishes one run, and then waits in the next to be killed.
    let script = format!("mkdir $PPID 2>&- || sleep 600; {ANSWER}");
    let folder = Folder::with_observed_solver(&script, "");
    let flags = "study.toml --per-cell 3";
    folder.ok(&format!("generate {flags}"));

    let mut stored = Vec::new();
    for runs in 1..6 {
        let child = folder.start("run --resume --threads 1");
        wait_until("one more run is stored", || {
            folder.number("SELECT count(*) FROM runs WHERE solver = 'mine'") == f64::from(runs)
        });
        signalled(child, Signal::KILL);
        stored.push(folder.number("SELECT count(*) FROM costs"));
    }
    folder.ok("run --resume --threads 1");
    // A killed run has kept some of its work, and no kill has lost any that was stored.
    let all = folder.number("SELECT count(*) FROM costs");
    assert!(
        stored.iter().any(|&count| 0.0 < count && count < all),
        "{stored:?}"
    );
    assert!(stored.is_sorted(), "{stored:?}");
    let whole = Folder::with_solver(ANSWER, "");
    whole.ok(&format!("reproduce {flags}"));
    assert!(folder.contents() == whole.contents());
    folder.ok("verify");
}

#[test]
fn a_killed_generate_recovers() {
    let folder = Folder::new();
    for flags in [
        "--sizes 40 --per-cell 1 --draws 100",
        "--sizes 40 --per-cell 1 --draws 250",
    ] {
        for attempt in 0.. {
            let child = folder.start(&format!(
                "generate {flags} --solvers edd --references optimum"
            ));
            std::thread::sleep(Duration::from_millis(4 * attempt + attempt * attempt));
            if signalled(child, Signal::KILL).code == Some(0) {
                break;
            }
            if folder.file("tracker.db").exists() {
                assert_eq!(
                    folder.number(
                        "SELECT count(*) - 25 * (SELECT draws FROM noises) FROM perturbations"
                    ),
                    0.0
                );
            }
        }
    }
    folder.ok("run");
    assert!(
        folder.contents()
            == clean("--sizes 40 --per-cell 1 --draws 250 --solvers edd --references optimum")
    );
    assert_eq!(folder.listing(), ["tracker.db"]);
}

#[test]
fn eight_processes_on_a_missing_file_leave_one_sound_study() {
    let folder = Folder::new();
    let children: Vec<_> = (0..8)
        .map(|_| folder.start(&format!("reproduce {SMALL}")))
        .collect();
    let (done, refused): (Vec<Ran>, Vec<Ran>) = children
        .into_iter()
        .map(|child| Ran::from(child.wait_with_output().unwrap()))
        .partition(|ran| ran.code == Some(0));
    assert!(!done.is_empty());
    refused
        .into_iter()
        .for_each(|ran| _ = ran.exits(1).says(&["is being written by"]));
    folder.ok("verify --all");
    assert!(folder.contents() == clean(SMALL));
}

#[test]
fn signals_keep_what_is_finished_and_readers_work_meanwhile() {
    for (signal, code) in [(Signal::INT, 130), (Signal::TERM, 143)] {
        let folder = Folder::new();
        folder.ok("generate --db a.db --sizes 10 --per-cell 1 --draws 3");
        folder.ok("generate --db a.db --sizes 900");
        let child = folder.start("--db a.db run");
        wait_until("results are stored", || {
            folder.json("--db a.db status")[0]["draws_scored"].as_i64() > Some(0)
        });
        folder
            .run("--db a.db report")
            .exits(0)
            .says(&["Table 1", "incomplete"]);
        folder
            .run("--db a.db status")
            .says(&["is active", &format!("process {}", child.id())]);
        folder.fails(
            "--db a.db run --resume",
            &[&format!("process {}", child.id()), "tracker --db a.db run"],
        );
        folder.fails("--db a.db generate --draws 9", &["is being written by"]);
        signalled(child, signal)
            .exits(code)
            .says(&["tracker --db a.db run --resume"]);
        folder
            .run("--db a.db status")
            .says(&["No runner is active", "incomplete"]);
        folder.fails("--db a.db run", &["already has results", "--resume"]);
    }
}

#[test]
fn a_full_disk_loses_nothing() {
    let folder = Folder::new();
    // A limit on file size fails writes as a full disk does. Its unit is 512 bytes.
    let limited = |blocks: u32, line: &str| {
        folder
            .shell(&format!("ulimit -f {blocks}; exec \"$TRACKER\" {line}"))
            .exits(1)
            .says(&["disk"])
    };
    limited(400, &format!("generate {LONGER}"));
    assert!(folder.listing().is_empty());
    folder.ok(&format!("generate {LONGER}"));
    limited(1000, "generate --draws 400");
    limited(1000, "run");
    folder.ok("run --resume");
    assert!(folder.contents() == clean(LONGER));
}

#[test]
fn a_rollback_journal_and_no_locks_give_the_same_study() {
    for setting in ["TRACKER_JOURNAL=delete", "TRACKER_NO_LOCKS=1"] {
        let folder = Folder::new();
        let steps = format!(
            "t generate {SMALL}; t split --shards 2 --into s; t --db s/shard-0001.db run; t merge s/*.db; t run --resume"
        );
        folder
            .shell(&format!(
                "set -e; export {setting}; t() {{ \"$TRACKER\" \"$@\"; }}; {steps}"
            ))
            .exits(0);
        assert_eq!(
            folder.rows("PRAGMA journal_mode")[0]["journal_mode"],
            "delete"
        );
        assert!(folder.contents() == clean(SMALL));
    }
}
