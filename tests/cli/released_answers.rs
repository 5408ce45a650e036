//! Studies that release 2 wrote. `tests/fixtures/format2/make.sh` says how.

use std::collections::HashSet;
use std::time::Duration;

use crate::support::*;

fn fixture(name: &str) -> Vec<u8> {
    released_file(2, name)
}

fn old_study() -> Folder {
    let folder = Folder::new();
    folder.write("tracker.db", fixture("study.db"));
    folder.write("shard.db", fixture("shard.db"));
    folder
}

/// Each query with the answer of release 2. The last lists the views' columns.
fn answers() -> Vec<(String, String)> {
    let text = |name| String::from_utf8(fixture(name)).unwrap();
    let answers = text("answers.txt");
    let answers = answers
        .split_terminator("\n\n")
        .map(|answer| format!("{answer}\n"));
    text("queries.sql")
        .lines()
        .map(String::from)
        .zip(answers)
        .collect()
}

#[test]
fn merging_or_running_gives_the_answers_of_release_2() {
    for line in ["merge shard.db", "run --resume"] {
        let folder = old_study();
        folder.edit(
            "tracker.db",
            "CREATE TABLE operations (mine); INSERT INTO operations VALUES (7)",
        );
        folder
            .run(line)
            .exits(0)
            .says(&["from format 2 to 3", "my_operations"]);
        assert_eq!(folder.number("SELECT mine FROM my_operations"), 7.0);
        folder.ok("verify --all");

        let answers = answers();
        assert_eq!(answers.len(), 8);
        for (query, answer) in &answers[..7] {
            assert_eq!(
                folder.ok(&format!("sql --format csv \"{query}\"")),
                *answer,
                "{query}"
            );
        }
        assert_eq!(folder.number("SELECT count(*) FROM timetables"), 40.0);
    }
}

#[test]
fn a_killed_upgrade_leaves_the_study_whole_in_one_format_or_the_other() {
    let (query, _) = &answers()[3];
    let line = format!("sql --format csv \"{query}\"");
    let expected = old_study().ok(&line);

    let mut formats = HashSet::new();
    for attempt in 0.. {
        let folder = old_study();
        let mut upgrade = folder.start("generate");
        wait_until("the upgrade has begun", || {
            folder.file("tracker.db.backup-draft").exists() || upgrade.try_wait().unwrap().is_some()
        });
        std::thread::sleep(Duration::from_millis((attempt % 20) * (attempt % 20) * 4));
        let _ = upgrade.kill();
        let has_ended = finished(upgrade).code == Some(0);

        let mut file = folder.connect("tracker.db");
        formats.extend(file.texts("SELECT max(version) || '' FROM _sqlx_migrations"));
        drop(file);
        assert_eq!(folder.ok(&line), expected);
        if has_ended && formats.len() == 2 {
            break;
        }
        assert!(attempt < 60, "no kill came before the upgrade's end");
    }
}

#[test]
fn a_new_column_goes_last_and_has_a_name_that_no_released_view_has() {
    let (query, released) = answers().pop().unwrap();
    let present = old_study().ok(&format!("sql --format csv \"{query}\""));
    let columns = |list: &str, view: &str| -> Vec<String> {
        let rows = list.lines().filter_map(|line| line.split_once(','));
        rows.filter(|row| row.0 == view)
            .map(|row| row.1.into())
            .collect()
    };

    let rows = || {
        released
            .lines()
            .skip(1)
            .filter_map(|line| line.split_once(','))
    };
    let mut names: HashSet<String> = rows().map(|row| row.1.into()).collect();
    let mut added = 0;
    for view in rows().map(|row| row.0).collect::<HashSet<_>>() {
        let before = columns(&released, view);
        let now = columns(&present, view);
        assert!(now.starts_with(&before), "{view}");
        for name in &now[before.len()..] {
            assert!(names.insert(name.clone()), "{view}.{name}");
            added += 1;
        }
    }
    assert!(added >= 3);
}
