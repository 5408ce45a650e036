//! Studies are sound in Debian's `sqlite3`, and in the oldest SQLite that the docs name, whose shell
//! `TRACKER_OLDEST_SQLITE` gives.

use crate::support::*;

fn shells() -> [String; 2] {
    let oldest = std::env::var("TRACKER_OLDEST_SQLITE").expect("TRACKER_OLDEST_SQLITE is not set");
    let version = Folder::new().shell(&format!("'{oldest}' --version"));
    assert!(version.exits(0).stdout.starts_with("3.38."));
    ["sqlite3".into(), oldest]
}

/// Checks, dumps, restores and vacuums `tracker.db`, and reads every view of it.
fn assert_sound(folder: &Folder) {
    let contents = folder.contents();
    let views = folder.rows("SELECT name FROM sqlite_schema WHERE type = 'view' ORDER BY 1");
    for shell in shells() {
        let run = |arguments: &str| {
            let ran = folder.shell(&format!("'{shell}' -bail {arguments}"));
            assert_eq!(ran.stderr, "", "{shell} {arguments}");
            ran.exits(0).stdout
        };
        let checks = "'PRAGMA integrity_check; PRAGMA foreign_key_check'";
        assert_eq!(run(&format!("tracker.db {checks}")), "ok\n");
        for view in &views {
            let count = format!("SELECT count(*) FROM {}", view["name"].as_str().unwrap());
            let rows = run(&format!("tracker.db '{count}'"));
            assert_eq!(rows.trim().parse(), Ok(folder.number(&count)), "{count}");
        }

        run("tracker.db .dump >dump.sql");
        folder.shell("rm tracker.db").exits(0);
        run("tracker.db <dump.sql");
        assert_eq!(run(&format!("tracker.db VACUUM {checks}")), "ok\n");
        assert!(folder.contents() == contents, "{shell}");
        folder.ok("verify --all");
    }
}

#[test]
fn a_new_study_is_sound() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "[[solvers]]\nkind = 'dp'\n[[solvers]]\nkind = 'atc'\nspace = { k = { from = 0.1, to = 9.0 } }",
    );
    folder.ok(&format!("reproduce study.toml {SMALL}"));
    folder.ok("tune ATC --budget 60");
    // As a tuning that was stopped in a race leaves it.
    folder.edit(
        "tracker.db",
        "INSERT INTO race_records (tuning_id, race, challengers) SELECT tuning_id, 99, '[]' FROM tunings",
    );
    assert_sound(&folder);
}

#[test]
fn a_new_shop_study_and_its_shard_are_sound() {
    let folder = Folder::new();
    folder.write("study.toml", released_file(3, "study.toml"));
    folder.ok("generate study.toml");
    folder.ok("split --shards 1 --into s");
    folder.ok("--db s/shard-0001.db run");
    folder.ok("merge s/shard-0001.db");
    assert_sound(&folder);

    folder.shell("mv s/shard-0001.db tracker.db").exits(0);
    assert_sound(&folder);
}

#[test]
fn an_upgraded_study_is_sound() {
    for format in 1..=3 {
        let folder = Folder::new();
        folder.write("tracker.db", released_file(format, "study.db"));
        folder.write("shard.db", released_file(format, "shard.db"));
        folder.run("merge shard.db").exits(0).says(&["Upgraded"]);
        assert_sound(&folder);
    }
}
