//! Studies of formats 2 and 3 give the answers of the releases that wrote them. Each folder of
//! `tests/fixtures` has the script that made its files.

use std::collections::HashSet;
use std::time::Duration;

use crate::support::*;

const FORMATS: [u32; 2] = [2, 3];

fn old_study(format: u32) -> Folder {
    let folder = Folder::new();
    folder.write("tracker.db", released_file(format, "study.db"));
    folder.write("shard.db", released_file(format, "shard.db"));
    folder
}

/// Each query with the release's answer. The last lists the views' columns.
fn answers(format: u32) -> Vec<(String, String)> {
    let text = |name| String::from_utf8(released_file(format, name)).unwrap();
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

fn as_csv(query: &str) -> String {
    format!("sql --format csv \"{query}\"")
}

#[test]
fn merging_or_running_gives_the_answers_of_the_release() {
    for format in FORMATS {
        for line in ["merge shard.db", "run --resume"] {
            let folder = old_study(format);
            let upgraded = format!("from format {format} to 4");
            if line == "run --resume" {
                // The rules' revisions agree on these instances. Marked so, they resume and do not start afresh.
                folder.edit(
                    "tracker.db",
                    "UPDATE run_records SET revision = 2
                     WHERE solver_id IN (SELECT solver_id FROM solvers WHERE kind IN ('edd', 'spt'))",
                );
            }
            folder.run(line).exits(0).says(&[&upgraded]);
            folder.ok("verify --all");

            let answers = answers(format);
            assert_eq!(answers.len(), 8);
            for (query, answer) in &answers[..7] {
                assert_eq!(folder.ok(&as_csv(query)), *answer, "{query}");
            }
        }
    }
}

#[test]
fn a_users_table_makes_way_for_a_new_view() {
    let folder = old_study(2);
    folder.edit(
        "tracker.db",
        "CREATE TABLE operations (mine); INSERT INTO operations VALUES (7)",
    );
    let merge = folder.run("merge shard.db");
    merge.exits(0).says(&["my_operations"]);
    assert_eq!(folder.number("SELECT mine FROM my_operations"), 7.0);
    assert_eq!(folder.number("SELECT count(*) FROM timetables"), 40.0);
}

#[test]
fn an_upgrade_keeps_every_value_of_the_tables_that_it_rebuilds() {
    let folder = Folder::new();
    folder.write("tracker.db", released_file(3, "own.db"));
    folder.edit(
        "tracker.db",
        "ALTER TABLE solvers ADD COLUMN remark; UPDATE solvers SET remark = upper(solver)",
    );
    let mut old = folder.connect("tracker.db");
    let queries = ["solvers", "race_records", "version_stamps"].map(|table| {
        let columns = old.texts(&format!("SELECT name FROM pragma_table_info('{table}')"));
        format!("SELECT json_array({}) FROM {table}", columns.join(", "))
    });
    let before = queries.each_ref().map(|query| old.texts(query));
    assert!(before.iter().all(|rows| !rows.is_empty()));
    drop(old);

    let words = ["from format 3 to 4"];
    folder
        .run("forget --noise erlang --yes")
        .exits(0)
        .says(&words);
    let mut new = folder.connect("tracker.db");
    assert_eq!(queries.map(|query| new.texts(&query)), before);
}

#[test]
fn a_killed_upgrade_leaves_the_study_whole_in_one_format_or_the_other() {
    for format in FORMATS {
        let line = as_csv(&answers(format)[3].0);
        let expected = old_study(format).ok(&line);

        let mut formats = HashSet::new();
        for attempt in 0_u64.. {
            let folder = old_study(format);
            let mut upgrade = folder.start("generate");
            wait_until("the upgrade has begun", || {
                folder.file("tracker.db.backup-draft").exists()
                    || upgrade.try_wait().unwrap().is_some()
            });
            // The kills spread over the upgrade, and every fifth attempt lets it end.
            if attempt % 5 != 4 {
                std::thread::sleep(Duration::from_millis((attempt % 5).pow(3) * 8));
                let _ = upgrade.kill();
            }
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
}

#[test]
fn a_new_column_goes_last_and_has_a_name_that_no_released_view_has() {
    let columns = |list: &str, view: &str| -> Vec<String> {
        let rows = list.lines().filter_map(|line| line.split_once(','));
        rows.filter(|row| row.0 == view)
            .map(|row| row.1.into())
            .collect()
    };

    let mut added = 0;
    for format in FORMATS {
        let (query, released) = answers(format).pop().unwrap();
        let present = old_study(format).ok(&as_csv(&query));
        let rows = || {
            released
                .lines()
                .skip(1)
                .filter_map(|line| line.split_once(','))
        };
        let mut names: HashSet<String> = rows().map(|row| row.1.into()).collect();
        for view in rows().map(|row| row.0).collect::<HashSet<_>>() {
            let before = columns(&released, view);
            let now = columns(&present, view);
            assert!(now.starts_with(&before), "{view}");
            for name in &now[before.len()..] {
                assert!(names.insert(name.clone()), "{view}.{name}");
                added += 1;
            }
        }
    }
    assert!(added >= 3);
}
