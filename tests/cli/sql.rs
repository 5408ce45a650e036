use crate::support::*;

fn study() -> Folder {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL}"));
    folder
}

#[test]
fn the_promised_views_have_their_columns_and_agree() {
    let folder = study();
    for (view, columns, rows) in [
        (
            "instances",
            "instance_id, instance_set, instance, n, tf, rdd",
            50,
        ),
        ("jobs", "instance_id, job, p, w, d", 500),
        ("perturbed_jobs", "instance_id, noise, draw, job, p", 3000),
        (
            "runs",
            "run_id, instance_id, instance, n, solver, repeat, status, sequence, cost, expected_cost, sd_cost, lower_bound, seconds",
            100,
        ),
        (
            "errors",
            "run_id, instance_id, instance, n, solver, repeat, noise, draw, reference, cost, reference_cost, error",
            1800,
        ),
        (
            "reference_runs",
            "instance_id, noise, draw, reference, run_id, cost, sequence",
            1200,
        ),
    ] {
        assert_eq!(
            folder.rows(&format!("SELECT {columns} FROM {view}")).len(),
            rows,
            "{view}"
        );
    }
    // Each draw's cost again, from the views alone.
    let recount = "SELECT count(*) FROM costs JOIN (
        SELECT run_id, draw, sum(iif(round(finish, 4) > d, w, 0)) AS again FROM (
            SELECT run_id, draw, w, d, sum(x.p) OVER (PARTITION BY run_id, draw ORDER BY place.key) AS finish
            FROM runs r, json_each(sequence) place JOIN jobs j ON j.instance_id = r.instance_id AND j.job = place.value
            JOIN perturbed_jobs x ON x.instance_id = r.instance_id AND x.job = j.job
        ) GROUP BY run_id, draw) USING (run_id, draw) WHERE cost = again";
    assert_eq!(folder.number(recount), 600.0);
    assert_eq!(
        folder.number("SELECT count(*) FROM errors WHERE reference <> 'cold' AND error < 0"),
        0.0
    );
}

#[test]
fn it_cannot_write() {
    let folder = study();
    let before = folder.bytes("tracker.db");
    for sql in [
        "DELETE FROM traces",
        "UPDATE runs SET cost = 0",
        "DROP VIEW runs",
        "PRAGMA query_only = OFF",
        "SELECT 1; DELETE FROM traces",
        "PRAGMA journal_mode = DELETE",
        "ATTACH 'new.db' AS new",
        "VACUUM INTO 'new.db'",
        "",
    ] {
        folder.fails(&format!("sql \"{sql}\""), &["read-only"]);
    }
    folder.fails("sql 'SELECT * FROM run'", &["no such table: run"]);
    assert!(folder.bytes("tracker.db") == before && folder.listing() == ["tracker.db"]);
}

#[test]
fn functions_and_values_come_through() {
    let folder = study();
    let sql = "SELECT sqrt(2) a, ln(exp(3)) b, pow(2, 0.5) c, log(2, 8) d, median(value) e, percentile(value, 25) f,
               stddev(value) g, sqrt(-1) h FROM json_each('[1, 9, 3, null, 7]')";
    let row = &folder.rows(sql)[0];
    let expected = [
        2f64.sqrt(),
        3.0,
        2f64.sqrt(),
        3.0,
        5.0,
        2.5,
        (40.0f64 / 3.0).sqrt(),
    ];
    ["a", "b", "c", "d", "e", "f", "g"]
        .iter()
        .zip(expected)
        .for_each(|(key, value)| assert_close(&row[key], value));
    assert!(row["h"].is_null());
    let mixed = folder
        .ok("sql --format csv \"SELECT -1.5 a, '-x' b, NULL c, 0.1 + 0.2 d, x'00ff' e, 'p,q' f\"");
    assert_eq!(
        mixed,
        "a,b,c,d,e,f\n-1.5,'-x,,0.30000000000000004,00ff,\"p,q\"\n"
    );
    assert_eq!(
        folder.ok("sql --format csv 'SELECT n FROM runs WHERE 0'"),
        "n\n"
    );
    assert!(
        !folder
            .ok("sql \"SELECT char(27) || '[2J'\"")
            .contains('\u{1b}')
    );
}

#[test]
fn an_endless_result_streams_and_a_closed_pipe_is_quiet() {
    let folder = study();
    for format in ["csv", "json", "table"] {
        let endless =
            "WITH RECURSIVE c(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM c) SELECT x FROM c";
        let ran = folder.shell(&format!(
            "(\"$TRACKER\" sql --format {format} '{endless}'; echo $? > status) | head -n 3"
        ));
        assert_eq!(
            (
                ran.stdout.lines().count(),
                &*ran.stderr,
                &*folder.read("status")
            ),
            (3, "", "0\n")
        );
    }
}

#[test]
fn every_query_file_runs_as_it_is() {
    let folder = study();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/queries")).unwrap() {
        let path = entry.unwrap().path();
        let rows = folder.json(&format!("sql --file '{}'", path.display()));
        assert_eq!(
            rows.as_array().unwrap().is_empty(),
            [
                "failed_runs.sql",
                "failures.sql",
                "metrics.sql",
                "parameters.sql",
                "sweep.sql",
                "tuning.sql",
                "tuned_on.sql",
                "regressions.sql",
                "published.sql",
                "unmatched.sql",
                "revisions.sql"
            ]
            .iter()
            .any(|name| path.ends_with(name)),
            "{path:?}"
        );
    }
}

#[test]
fn the_documented_linear_join_gives_the_rows_of_the_direct_one() {
    let page = include_str!("../../docs/reference/schema.md");
    let mut blocks = page.split("```").filter_map(|it| it.strip_prefix("sql"));
    let recipe = blocks.find(|it| it.contains("UNION ALL")).unwrap();
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "references = []\n[[noise]]\ndraws = 2\n[[solvers]]\nkind = 'spt'\n\
         [[instances]]\nshop = 'job'\nsizes = [4]\nmachines = [3]\nper_cell = 1",
    );
    folder.ok("reproduce study.toml");
    folder.write("recipe.sql", recipe);
    folder.write(
        "direct.sql",
        "SELECT job, step, machine, start, finish, o.p AS drawn_duration
         FROM timetables JOIN perturbed_operations o USING (job, step, machine)
         WHERE run_id = 1 AND o.instance_id = 1 AND draw = 1 ORDER BY job, step",
    );

    let rows = folder.json("sql --file recipe.sql");
    assert_eq!(rows.as_array().unwrap().len(), 12);
    assert_eq!(rows, folder.json("sql --file direct.sql"));
}
