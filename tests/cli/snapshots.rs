//! The solvers' results, compared with the files in `tests/snapshots`.
//!
//! The files are a release's own output, so they guard against drift and prove nothing else. A change on purpose
//! raises the solver's revision, and rewrites the files with `TRACKER_UPDATE_SNAPSHOTS=1 cargo test snapshots::`.

use std::path::Path;

use crate::support::*;

const RESULTS: &str = "
    SELECT instance, solver, printf('%.10g', runs.cost) AS cost, printf('%.10g', expected_cost) AS expected_cost,
           printf('%.10g', lower_bound) AS lower_bound,
           (SELECT total(cost + reference_cost) FROM errors e WHERE e.run_id = runs.run_id) AS total_on_draws, sequence
    FROM runs ORDER BY 1, 2";

#[track_caller]
fn assert_snapshot(name: &str, found: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots");
    let path = folder.join(format!("{name}.csv"));
    if std::env::var_os("TRACKER_UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(&path, found).unwrap();
    }
    let expected = std::fs::read_to_string(&path).unwrap();
    let diff = similar::TextDiff::from_lines(expected.as_str(), found);
    assert!(found == expected, "{path:?}:\n{}", diff.unified_diff());
}

#[test]
fn studies_keep_their_results() {
    for objective in ["late", "tardiness"] {
        let folder = Folder::new();
        folder.write("study.toml", include_str!("../snapshots/study.toml"));
        folder.ok(&format!("reproduce study.toml --objective {objective}"));
        let results = folder.ok(&format!("sql --format csv \"{RESULTS}\""));
        assert_snapshot(&format!("study-{objective}"), &results);
    }
}

#[test]
fn plans_with_machines_and_release_dates_keep_their_figures() {
    let week = format!(
        "solve {} --start '2026-12-21 08:00' --format csv",
        example("week.csv")
    );
    for (name, flags) in [
        ("week-late", ""),
        ("week-late-cv", "--cv 0.3"),
        ("week-tardiness", "--objective tardiness"),
        ("week-tardiness-cv", "--objective tardiness --cv 0.3"),
    ] {
        assert_snapshot(name, &Folder::new().ok(&format!("{week} {flags}")));
    }
}
