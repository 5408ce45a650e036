//! The sums that are kept for each run change no figure, whatever happens to the draws.

use crate::support::{Folder, SMALL};

const COUNT: &str = "SELECT (SELECT count(*) FROM error_sums) + (SELECT count(*) FROM cost_sums)";
/// 100 runs, each with its costs and its errors under three references.
const ALL_SUMS: f64 = 400.0;

fn figures(folder: &Folder, db: &str) -> String {
    let names = [
        "stability",
        "maxima --reference warm",
        "cells",
        "compare --by p95",
        "ranks",
        "quality",
        "risk",
    ];
    let reports = names.map(|name| format!("report {name}"));
    let lines = reports.iter().map(|line| &**line).chain(["status"]);
    lines
        .map(|line| folder.ok(&format!("--db {db} {line} --format csv")))
        .collect()
}

#[track_caller]
fn assert_same_without_sums(folder: &Folder) {
    folder.write("plain.db", folder.bytes("tracker.db"));
    folder.edit("plain.db", "DELETE FROM error_sums; DELETE FROM cost_sums");
    assert_eq!(figures(folder, "tracker.db"), figures(folder, "plain.db"));
}

#[test]
fn sums_follow_runs_growth_shards_and_edits() {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL}"));
    assert_eq!(folder.number(COUNT), ALL_SUMS);
    assert_same_without_sums(&folder);

    folder.ok("generate --draws 25");
    assert_eq!(folder.number(COUNT), 0.0);
    folder.ok("split --shards 2 --into s");
    for (shard, sums) in [
        ("s/shard-0001.db", 1.0..ALL_SUMS),
        ("s/shard-0002.db", ALL_SUMS..ALL_SUMS + 1.0),
    ] {
        folder.ok(&format!("--db {shard} run --resume"));
        folder.ok(&format!("merge {shard}"));
        assert!(sums.contains(&folder.number(COUNT)));
    }
    folder.ok("verify");

    folder.edit(
        "tracker.db",
        "UPDATE draw_costs SET cost = cost + 9 WHERE run_id = 40 AND draw = 2;
         UPDATE shared_references SET cost = 1 WHERE instance_id = 9 AND draw = 1;
         DELETE FROM warm_references WHERE run_id = 60 AND draw = 3",
    );
    assert_same_without_sums(&folder);
}

#[test]
fn verify_names_each_wrong_sum() {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL}"));
    let whole = folder.bytes("tracker.db");

    let errors = [
        "delta",
        "mean_square",
        "undefined",
        "negative",
        "total_cost",
        "worst",
        "worst_draw",
        "worst_cost",
    ];
    let costs = [
        "mean",
        "p95",
        "cvar95",
        "worst",
        "late_jobs",
        "start_deviation",
    ];
    let columns = errors
        .map(|it| ("error_sums", it))
        .into_iter()
        .chain(costs.map(|it| ("cost_sums", it)));
    for (table, column) in columns {
        folder.write("tracker.db", &whole);
        folder.edit(
            "tracker.db",
            &format!("UPDATE {table} SET {column} = coalesce({column}, 0) + 1 WHERE run_id = 77"),
        );
        folder.fails("verify", &["the kept sums of", "run 77 under noise erlang"]);
    }
}

#[test]
fn a_size_or_a_cell_narrows_a_report_as_a_study_of_just_those_would() {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL}"));
    folder.ok("--db narrow.db reproduce --sizes 12 --per-cell 1 --draws 6");

    for name in [
        "stability",
        "maxima",
        "cells",
        "compare",
        "ranks",
        "quality",
        "risk",
        "instances",
    ] {
        assert_eq!(
            folder.ok(&format!("report {name} --size 12 --format csv")),
            folder.ok(&format!("--db narrow.db report {name} --format csv"))
        );
    }
    let cell = folder.json("report instances --tf 0.4 --rdd 1 --solver AD");
    assert_eq!(cell.as_array().unwrap().len(), 2);
    folder
        .run("report risk --size 8")
        .says(&["Risk: noise erlang, n = 8"]);
    folder.fails("report risk --size 9", &["size \"9\"", "8, 12"]);
    folder.fails("report risk --tf 0.45", &["TF and RDD"]);
}
