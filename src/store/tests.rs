use sqlx::AssertSqlSafe;

use super::rows::tables::TABLES;
use super::*;

fn empty_study() -> (tempfile::TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::write_or_create(&folder.path().join("study.db"))
        .unwrap()
        .publish()
        .unwrap();
    (folder, store)
}

fn query_plan(store: &mut Store, sql: &str) -> Vec<String> {
    let steps: Vec<(i64, i64, i64, String)> = store
        .sql
        .all(sqlx::query(AssertSqlSafe(format!(
            "EXPLAIN QUERY PLAN {sql}"
        ))))
        .unwrap();
    steps.into_iter().map(|step| step.3).collect()
}

#[test]
fn the_bundled_sqlite_has_the_wal_checkpoint_fix() {
    let (_folder, mut store) = empty_study();
    let version: String = store
        .sql
        .value(sqlx::query("SELECT sqlite_version()"))
        .unwrap();
    let parts: Vec<u32> = version
        .split('.')
        .map(|part| part.parse().unwrap())
        .collect();
    assert!(parts > vec![3, 51, 2], "{version}");
}

#[test]
fn one_instance_is_read_through_indexes() {
    let (_folder, mut store) = empty_study();
    let views = [
        "instances",
        "jobs",
        "perturbed_jobs",
        "perturbed_operations",
        "runs",
        "costs",
        "errors",
        "reference_runs",
    ];
    let filtered = views.map(|view| format!("SELECT * FROM {view} WHERE instance_id = 7"));
    for sql in filtered.iter().map(String::as_str).chain([
        rows::draws::PERTURBATIONS,
        rows::scores::SCORES,
        rows::runs::RUNS,
    ]) {
        let small = [
            "noises",
            "z",
            "k",
            "reference_kinds",
            "each",
            "slots",
            "json_each",
            "reference_runs",
        ];
        for step in query_plan(&mut store, sql) {
            assert!(!step.contains("AUTOMATIC"), "{sql}: {step}");
            let scanned = step
                .strip_prefix("SCAN ")
                .and_then(|rest| rest.split(' ').next());
            assert!(
                scanned.is_none_or(|table| small.contains(&table) || table.starts_with('(')),
                "{sql}: {step}"
            );
        }
    }
}

#[test]
fn errors_group_by_run_without_sorting() {
    let (_folder, mut store) = empty_study();
    let steps = query_plan(
        &mut store,
        "SELECT avg(error) FROM errors GROUP BY run_id, noise, reference",
    );
    assert!(
        !steps
            .iter()
            .any(|step| step.contains("TEMP B-TREE") || step.contains("AUTOMATIC")),
        "{steps:#?}"
    );
}

#[test]
fn the_schema_refuses_orphans_and_nonsense() {
    let (_folder, mut store) = empty_study();
    assert!(
        store
            .sql
            .script("INSERT INTO draw_costs VALUES (1, 1, 1, 0, 0)")
            .is_err()
    );
    assert!(
        store.sql.script("INSERT INTO noises (noise_id, noise, distribution, cv, draws) VALUES (1, 'a', 'erlang', NULL, 0)")
            .is_err()
    );
    assert!(
        store.sql.script("INSERT INTO noises (noise_id, noise, distribution, cv, draws) VALUES (1, 'a', 'erlang', NULL, 1)")
            .is_ok()
    );
    assert!(
        store.sql.script("INSERT INTO noises (noise_id, noise, distribution, cv, draws) VALUES (2, 'a', 'erlang', NULL, 1)")
            .is_err()
    );
}

#[test]
fn split_and_merge_know_every_table() {
    let (_folder, mut store) = empty_study();
    let sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name <> '_sqlx_migrations'";
    let mut in_schema: Vec<String> = store.sql.column(sqlx::query(sql)).unwrap();
    in_schema.sort();

    let mut known = TABLES.map(|(table, _)| table);
    known.sort();
    assert_eq!(in_schema, known);
}

#[test]
fn a_writer_waits_for_the_journal_to_be_deleted_on_disk() {
    const EXTRA: i64 = 3;
    let (_folder, mut store) = empty_study();
    let level: i64 = store.sql.value(sqlx::query("PRAGMA synchronous")).unwrap();
    assert_eq!(level, EXTRA);
}
