//! Grids of solvers, and the keys that say where and on which seeds a solver runs.

use crate::support::*;

/// Its metric is heat + 10 × depth, and 1 more on every other seed.
const SCRIPT: &str = r#"case $1 in *[0-4]) odd=0;; *) odd=1;; esac
echo "{\"sequence\": [1, 2, 3, 4, 5, 6], \"metrics\": {\"seed\": $1, \"score\": $(($2 + 10 * $3 + odd))}}""#;

fn grid(parameters: &str, extra_keys: &str) -> String {
    command_study(&format!(
        "arguments = ['{{seed}}', '{{parameters.heat}}', '{{parameters.depth}}']\nparameters = {{ {parameters} }}\n{extra_keys}"
    ))
}

fn study(parameters: &str, extra_keys: &str) -> Folder {
    let folder = Folder::with_solver(SCRIPT, "");
    folder.write("study.toml", grid(parameters, extra_keys));
    folder.ok("reproduce study.toml");
    folder
}

fn distinct_seeds(folder: &Folder) -> f64 {
    folder.number("SELECT count(DISTINCT value) FROM metrics WHERE name = 'seed'")
}

#[test]
fn one_word_of_seeds_pairs_a_grid() {
    let parameters = "heat = [1, 2, 3], depth = 0";
    assert_eq!(distinct_seeds(&study(parameters, "")), 12.0);
    assert_eq!(distinct_seeds(&study(parameters, "seeds = 'paired'")), 4.0);
}

#[test]
fn a_new_axis_reuses_the_runs_that_exist() {
    let folder = study("heat = [1, 2], depth = 0", "");
    let runs = "SELECT run_id, cost, seconds FROM runs WHERE solver LIKE 'mine%' ORDER BY 1";
    let before = folder.rows(runs);

    folder.write("study.toml", grid("heat = [1, 2], depth = [0, 1]", ""));
    folder.ok("generate study.toml");
    assert_eq!(folder.number("SELECT total(runs) FROM pending_work"), 8.0);
    folder.ok("reproduce study.toml");
    let after = folder.rows(runs);
    assert_eq!((&after[..8], after.len()), (&before[..], 16));

    let seeds = "SELECT solver, instance, value FROM metrics JOIN runs USING (run_id) WHERE name = 'seed' ORDER BY 1, 2";
    let grown = folder.rows(seeds);
    folder.write("again.toml", folder.ok("export"));
    std::fs::remove_file(folder.file("tracker.db")).unwrap();
    folder.ok("reproduce again.toml");
    assert_eq!(folder.rows(seeds), grown);
}

#[test]
fn a_pattern_chooses_solvers_and_an_exact_name_wins() {
    let folder = study(
        "heat = [1, 2], depth = [0, 1]",
        "[[solvers]]\nname = 'D*'\nkind = 'edd'",
    );
    let chosen = |pattern: &str| {
        let rows = folder.json(&format!(
            "report ranks --by cost --solver DP --solver '{pattern}'"
        ));
        rows.as_array().unwrap().len() - 1
    };
    assert_eq!(["mine(*", "*heat=2*", "D*"].map(chosen), [4, 2, 1]);
    folder.fails("report --solver 'yours*'", &["yours*"]);
}

#[test]
fn the_report_of_parameters_has_the_means_and_both_spreads() {
    let folder = study(
        "heat = [1, 5], depth = [0, 1, 2]",
        "repeats = 3\nseeds = 'paired'",
    );
    let scores = "SELECT * FROM metrics JOIN runs USING (run_id) WHERE name = 'score'";
    let rows = folder.json("report parameters --by metric:score");
    assert_eq!(rows.as_array().unwrap().len(), 5);
    let seed_variance = folder.number(&format!(
        "SELECT avg(v) FROM (SELECT (sum(value * value) - sum(value) * avg(value)) / 2 AS v FROM ({scores}) GROUP BY solver, instance)"
    ));
    assert!(seed_variance > 0.0);

    for row in rows.as_array().unwrap() {
        let parameter = row["parameter"].as_str().unwrap();
        let mean = folder.number(&format!(
            "SELECT avg(value) FROM ({scores}) WHERE solver LIKE '%{parameter}={}%'",
            row["value"]
        ));
        assert_close(&row["mean"], mean);
        assert_close(&row["seed_sd"], seed_variance.sqrt());
        assert_close(
            &row["setting_sd"],
            if parameter == "heat" {
                8f64.sqrt()
            } else {
                10.0
            },
        );
    }
}

#[test]
fn a_solver_runs_on_its_sets_alone() {
    let folder = Folder::new();
    let study = |sets: &str| {
        let set = |name| {
            format!(
                "[[instances]]\nname = '{name}'\nsizes = [6]\ntf = [0.6]\nrdd = [0.4]\nper_cell = 2\n"
            )
        };
        format!(
            "{}{}[[noise]]\ndraws = 2\n[[solvers]]\nkind = 'dp'\n[[solvers]]\nkind = 'edd'\nsets = {sets}",
            set("train"),
            set("test")
        )
    };
    folder.write("study.toml", study("['tarin']"));
    folder.fails("generate study.toml", &["tarin", "train"]);

    let runs = || folder.number("SELECT count(*) FROM runs WHERE solver = 'EDD'");
    folder.write("study.toml", study("['train']"));
    folder.ok("reproduce study.toml");
    assert_eq!(
        (
            runs(),
            folder.number("SELECT total(runs) FROM pending_work")
        ),
        (2.0, 0.0)
    );
    folder.ok("verify --all");
    folder.write("study.toml", study("['train', 'test']"));
    folder.ok("reproduce study.toml");
    assert_eq!(runs(), 4.0);
}

#[test]
fn diff_takes_a_whole_grid_and_shows_its_edit_once() {
    let folder = study("heat = [1, 2], depth = 0", "");
    folder.write("solver.sh", SCRIPT.replace("10 *", "20 *"));
    folder.ok("reproduce study.toml --new-version");
    assert_eq!(folder.ok("diff mine").matches("+++ ").count(), 1);
    let rows = folder.json("diff mine");
    assert_eq!(
        [&rows[0]["other"], &rows[1]["other"]],
        ["mine(heat=1)@1", "mine(heat=2)@1"]
    );
}

#[test]
fn diff_shows_the_settings_of_each_solver_that_fits() {
    let folder = Folder::new();
    for value in [1, 3] {
        let study = format!(
            "noise = []\n[[instances]]\nsizes = [6]\nper_cell = 1\n\
             [[solvers]]\nname = 'xa'\nkind = 'ad'\niterations = {value}\n\
             [[solvers]]\nname = 'xb'\nkind = 'atc'\nk = {value}.0"
        );
        folder.write("study.toml", study);
        folder.ok("reproduce study.toml --new-version");
    }
    folder
        .run("diff x*")
        .exits(0)
        .says(&["iterations: 1 -> 3", "xb@1 -> xb", "k: 1.0 -> 3.0"]);
}
