//! The weighted tardiness on OR-Library's and Geiger's instances.

use crate::orlib::{column, data, expected, means};
use crate::support::*;

#[test]
fn the_example_study_matches_and_proves_every_published_optimum() {
    let folder = Folder::new();
    let link = format!(
        "ln -s '{}' orlib && cp {} study.toml",
        data("orlib"),
        example("orlib-tardiness.toml")
    );
    folder.shell(&link).exits(0);
    folder.ok("reproduce study.toml --draws 1 --solvers ad,edd,exact,robust");

    let rows = folder.json("report quality");
    let overall = |solver: &str| {
        let mut rows = rows.as_array().unwrap().iter();
        rows.find(|row| row["n"] == "all" && row["solver"] == solver)
            .unwrap()
    };
    assert_eq!(
        [
            &overall("exact")["at_published"],
            &overall("exact")["cost_proved"]
        ],
        [375, 375]
    );
    assert_eq!(overall("robust")["proved"], 375);
    assert!((means(&folder, "AD", "cost")[2] - 220_038.75).abs() < 0.005);
    assert!((means(&folder, "robust", "expected_cost")[2] - 218_590.29).abs() < 0.02);

    let ad = column(&folder, "AD", "cost");
    let edd = column(&folder, "EDD", "expected_cost");
    let robust = column(&folder, "robust", "expected_cost");
    let bound = column(&folder, "robust", "lower_bound");
    let known = expected("expected/tardiness.csv");
    assert_eq!(known.len(), 250);
    for (name, row) in known {
        assert_eq!(ad[&name], row[1], "{name}");
        assert!((edd[&name] - row[2]).abs() < 1e-4, "{name}");
        // The least E was proved on rounded costs, and holds to 0.02.
        assert!(robust[&name] <= row[3] * 1.0001 + 0.02, "{name}");
        assert!(bound[&name] <= row[3] + 0.02, "{name}");
    }
}

#[test]
fn exact_reaches_geigers_optima_with_valid_bounds() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "objective = 'tardiness'\nnoise = []\n[[solvers]]\nkind = 'exact'",
    );
    let from = format!(
        "'{}' '{}'",
        data("geiger/wt_100_*.txt"),
        data("geiger/wt_1000_21.txt")
    );
    folder.ok(&format!(
        "reproduce study.toml --from {from} --best-known '{}'",
        data("geiger/optima.csv")
    ));

    let good = "SELECT count(*) FROM runs JOIN instances USING (instance_id, n)
                WHERE cost_bound <= published_cost
                  AND cost BETWEEN published_cost AND published_cost * iif(n = 100, 1, 1.001)";
    assert_eq!(folder.number(good), 6.0);
}
