//! The published shops, and CP-SAT on shops.

use crate::orlib::data;
use crate::support::*;

/// Imports files of a set, runs quick solvers, and returns how many instances have a known value.
fn run_set(folder: &Folder, set: &str, files: &str, keys: &str) -> f64 {
    let base = data(&format!("benchmarks/{set}"));
    let (objective, keys) = keys.split_once('\n').unwrap_or((keys, ""));
    folder.write(
        "study.toml",
        format!(
            "objective = '{objective}'\nnoise = []\n[[instances]]\nfiles = ['{base}/{files}']\n\
             best_known = ['{base}/values.csv']\n{keys}\n\
             [[solvers]]\nkind = 'search'\neffort = 0.02\n[[solvers]]\nkind = 'mwr'"
        ),
    );
    folder.ok("reproduce study.toml");

    let values = std::fs::read_to_string(format!("{base}/values.csv")).unwrap();
    let mut rows = csv::Reader::from_reader(values.as_bytes());
    let runs = folder.rows("SELECT instance, cost, cost_bound, published_cost FROM runs JOIN instances USING (instance)");
    for row in rows.deserialize::<std::collections::HashMap<String, String>>() {
        let row = row.unwrap();
        let names = [row["instance"].clone(), format!("{}-001", row["instance"])];
        for run in runs
            .iter()
            .filter(|run| names.iter().any(|name| run["instance"] == **name))
        {
            let least = row["lower_bound"].parse().unwrap_or(0.0);
            assert!(run["cost"].as_f64().unwrap() >= least, "{run}");
            assert!(
                run["cost_bound"].as_f64() <= row["value"].parse().ok().or(Some(f64::MAX)),
                "{run}"
            );
            assert_eq!(run["published_cost"].as_f64(), row["value"].parse().ok());
        }
    }
    folder.number("SELECT count(published_cost) FROM instances")
}

#[test]
fn every_benchmark_file_imports_and_no_result_is_below_a_bound() {
    let parallel = |m: usize| {
        format!("tardiness\nshop = 'parallel'\nmachines = {m}\ndue_divisor = {m}\nfields = 'p,d,w'")
    };
    for (set, files, keys, known) in [
        (
            "taillard-flowshop",
            "ta[0-9]*.txt",
            "makespan\nshop = 'flow'\nlayout = 'machine-rows'",
            48.0,
        ),
        (
            "orlib-flowshop",
            "flowshop1.txt",
            "makespan\nshop = 'flow'",
            28.0,
        ),
        ("jobshop", "[a-ik-z]*.txt", "makespan\nshop = 'job'", 39.0),
        ("flexible-jobshop", "", "makespan", 18.0),
        ("parallel-tardiness", "wt040*", &parallel(2), 25.0),
        ("parallel-tardiness", "wt[01][05]0*", &parallel(4), 50.0),
        ("cicirello-setups", "", "tardiness", 30.0),
        ("unrelated-setups", "", "makespan", 12.0),
    ] {
        assert_eq!(run_set(&Folder::new(), set, files, keys), known, "{set}");
    }

    let folder = Folder::new();
    assert!(run_set(&folder, "jobshop", "jobshop1.txt", "makespan\nshop = 'job'") > 20.0);
    assert_eq!(folder.number("SELECT count(*) FROM instances"), 82.0);
}

#[test]
fn neh_gives_its_published_makespan_in_both_of_taillards_layouts() {
    for flags in ["ta001.txt' --shop flow", "tai20_5.txt' --instance 1"] {
        let line = format!(
            "solve '{}/{flags} --solver neh",
            data("benchmarks/taillard-flowshop")
        );
        assert_eq!(Folder::new().json(&line)["cost"], 1286.0);
    }
}

#[test]
fn cp_sat_agrees_with_search_on_small_shops() {
    let ft06 = format!(
        "--shop job --from '{}'",
        data("benchmarks/jobshop/ft06.txt")
    );
    for (flags, instances) in [("", 8.0), ("--objective completion", 8.0), (&ft06, 1.0)] {
        let folder = Folder::new();
        folder.ok(&format!(
            "reproduce {} --draws 1 {flags}",
            example("cp-sat-shops.toml")
        ));

        let agreeing = "SELECT count(*) FROM runs a JOIN runs b USING (instance_id, cost)
            JOIN metrics m ON m.run_id = a.run_id AND m.value = 1 WHERE a.solver = 'CP-SAT' AND b.solver = 'SEARCH'";
        assert_eq!(folder.number(agreeing), instances, "{flags}");
    }
}
