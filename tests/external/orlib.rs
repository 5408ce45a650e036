//! OR-Library's instances and independently computed values for them, in the folder `TRACKER_REFERENCE_DATA`.

use std::collections::HashMap;

use crate::support::*;

pub fn data(path: &str) -> String {
    format!(
        "{}/{path}",
        std::env::var("TRACKER_REFERENCE_DATA")
            .expect("TRACKER_REFERENCE_DATA must name the reference data")
    )
}

pub fn expected(name: &str) -> HashMap<String, Vec<f64>> {
    let rows = csv::Reader::from_path(data(name))
        .unwrap()
        .into_records()
        .map(Result::unwrap);
    rows.map(|row| {
        (
            row[0].to_owned(),
            row.iter()
                .skip(1)
                .map(|cell| cell.parse().unwrap())
                .collect(),
        )
    })
    .collect()
}

fn from_all() -> String {
    format!(
        "--from '{}'",
        ["wt40", "wt50", "wt100"]
            .map(|name| data(&format!("orlib/{name}.txt")))
            .join("' '")
    )
}

pub fn column(folder: &Folder, solver: &str, column: &str) -> HashMap<String, f64> {
    let rows = folder.rows(&format!(
        "SELECT instance, {column} AS value FROM runs WHERE solver = '{solver}'"
    ));
    rows.iter()
        .map(|row| {
            (
                row["instance"].as_str().unwrap().to_owned(),
                row["value"].as_f64().unwrap(),
            )
        })
        .collect()
}

pub fn means(folder: &Folder, solver: &str, value: &str) -> [f64; 3] {
    [40, 50, 100].map(|n| {
        folder.number(&format!(
            "SELECT avg({value}) FROM runs WHERE solver = '{solver}' AND n = {n}"
        ))
    })
}

#[test]
fn dp_ad_ap_and_the_moments_match_the_independent_values() {
    let folder = Folder::new();
    folder.ok(&format!(
        "reproduce {} --solvers ad,ap,dp,edd --draws 2",
        from_all()
    ));
    let dp = column(&folder, "DP", "cost");
    let ad = column(&folder, "AD", "cost");
    let rows = expected("expected/orlib.csv");
    assert_eq!(rows.len(), 250);
    rows.iter()
        .for_each(|(name, row)| assert_eq!([dp[name], ad[name]], row[..2], "{name}"));
    let mean = column(&folder, "EDD", "expected_cost");
    let sd = column(&folder, "EDD", "sd_cost");
    let rows = expected("expected/edd-moments.csv");
    assert!(!rows.is_empty());
    rows.iter().for_each(|(name, row)| {
        assert!(
            (mean[name] - row[0]).abs() < 1e-6 && (sd[name] - row[1]).abs() < 1e-4,
            "{name}"
        )
    });
    assert!(
        (means(&folder, "DP", "cost")[2] - 125.064).abs() < 1e-9
            && (means(&folder, "AD", "cost")[2] - 142.912).abs() < 1e-9
    );
    for (found, expected) in means(&folder, "AP", "expected_cost")
        .into_iter()
        .zip([58.31, 68.33, 130.69])
    {
        assert!((found / expected - 1.0).abs() < 0.01, "{found}");
    }
}

#[test]
fn robust_reaches_the_best_known_and_its_bound_is_tight() {
    let folder = Folder::new();
    folder.write("study.toml", "noise = []\n[[solvers]]\nname = 'E'\nkind = 'robust'\nc = 1\n[[solvers]]\nname = 'W'\nkind = 'robust'\nbound = false");
    folder.ok(&format!("reproduce study.toml {}", from_all()));
    let mean = means(&folder, "E", "expected_cost");
    let bound = means(&folder, "E", "lower_bound");
    let blend = means(&folder, "W", "0.8 * expected_cost + 0.2 * sd_cost");
    for size in 0..3 {
        assert!(
            mean[size] <= [55.18, 64.34, 127.66][size]
                && blend[size] <= [44.62, 51.99, 102.73][size],
            "{mean:?} {blend:?}"
        );
        assert!(
            (0.0..=0.005).contains(&(1.0 - bound[size] / mean[size])),
            "{bound:?}"
        );
    }
    let mean = column(&folder, "E", "expected_cost");
    let bound = column(&folder, "E", "lower_bound");
    for (name, row) in expected("expected/orlib.csv") {
        // The known values have six decimals.
        assert!(
            mean[&name] <= row[2] + 0.1 && bound[&name] <= row[2] + 1e-6,
            "{name}"
        );
    }
}

#[test]
fn one_job_list_costs_385_however_it_was_saved() {
    let folder = Folder::new();
    for kind in ["xlsx", "ods"] {
        let convert = format!(
            "soffice -env:UserInstallation=file:///tmp/tracker-office --headless --convert-to {kind} --infilter=CSV:44,34,76"
        );
        folder
            .shell(&format!("{convert} '{}'", data("job-lists/clean.csv")))
            .exits(0);
    }
    let saved = [
        "clean.csv",
        "benchmark-header.csv",
        "semicolons-bom.csv",
        "utf16-tabs.txt",
    ]
    .map(|name| data(&format!("job-lists/{name}")));
    for path in saved
        .into_iter()
        .chain(["clean.xlsx".into(), "clean.ods".into()])
    {
        assert_eq!(
            folder.json(&format!("solve '{path}' --solver dp"))["cost"],
            385.0,
            "{path}"
        );
    }
}
