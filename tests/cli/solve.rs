use serde_json::json;

use crate::support::*;

#[test]
fn the_worked_example_comes_out_exactly_and_leaves_no_database() {
    let folder = Folder::new();
    folder.write("jobs.csv", "p,w,d\n4,3,5\n1,1,6\n6,7,10\n3,2,15\n5,5,14\n");
    let near = |found: &serde_json::Value, expected: f64| {
        assert!((found.as_f64().unwrap() - expected).abs() < 1e-8, "{found}")
    };
    let given = folder.json("solve jobs.csv --solver given");
    assert_eq!(
        (&given["sequence"], &given["cost"], &given["lower_bound"]),
        (&json!([1, 2, 3, 4, 5]), &json!(12.0), &json!(null))
    );
    near(&given["expected_cost"], 10.868_252_988);
    near(&given["sd_cost"], 5.117_182_646);
    let weighted = given["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|job| job["weight"].as_f64().unwrap() * job["p_late"].as_f64().unwrap());
    near(&given["expected_cost"], weighted.sum());
    let best = folder.json("solve jobs.csv --c 1");
    near(&best["expected_cost"], 5.345_368_298);
    near(&best["lower_bound"], 5.345_368_298);
    assert_eq!(best["alternatives"]["dp"]["cost"], 3.0);
    folder
        .shell("\"$TRACKER\" solve - < jobs.csv")
        .exits(0)
        .says(&["given up", "Erlang", "--cv", "certified gap", "by due date"]);
    assert_eq!(folder.listing(), ["jobs.csv"]);
}

#[test]
fn with_a_stated_spread_hours_and_minutes_agree() {
    let folder = Folder::new();
    for (name, unit) in [("hours", 1.0), ("minutes", 60.0)] {
        let row = |job: i32| {
            [
                f64::from(1 + job * 7 % 11) / 4.0 * unit,
                f64::from(1 + job * 5 % 9),
                f64::from(2 + job * 13 % 17) * unit,
            ]
        };
        let rows = |with_sd: bool| {
            let line = |job: i32| {
                format!(
                    "j{job},{},{},{}{}\n",
                    row(job)[0],
                    row(job)[1],
                    row(job)[2],
                    if with_sd {
                        format!(",{}", row(job)[0] * f64::from(job % 3) / 4.0)
                    } else {
                        String::new()
                    }
                )
            };
            (0..20).map(line).collect::<String>()
        };
        folder.write(
            &format!("{name}.csv"),
            format!("job,p,w,d\n{}", rows(false)),
        );
        folder.write(
            &format!("{name}-sd.csv"),
            format!("job,p,w,d,sd\n{}", rows(true)),
        );
    }
    for rest in [
        ".csv --cv 0.2",
        "-sd.csv",
        ".csv --cv 0.3 --distribution lognormal --solver ap",
    ] {
        let [hours, minutes] =
            ["hours", "minutes"].map(|name| folder.json(&format!("solve {name}{rest}")));
        for key in [
            "sequence",
            "cost",
            "expected_cost",
            "sd_cost",
            "standard_error",
        ] {
            assert!(
                hours[key] == minutes[key] && !hours[key].is_null(),
                "{rest}: {key}"
            );
        }
    }
    assert_ne!(
        folder.json("solve hours.csv")["sd_cost"],
        folder.json("solve minutes.csv")["sd_cost"]
    );
    folder.fails("solve hours.csv --cv -1", &["`cv`", "above 0"]);
    folder.write("blank.csv", "p,d,sd\n1,2,\n");
    folder.fails("solve blank.csv", &["row 2", "column 3", "missing"]);
    folder.ok("solve blank.csv --cv 0.1");
}

#[test]
fn its_csv_reads_back_and_its_page_keeps_names_as_text() {
    let folder = Folder::new();
    folder.write(
        "jobs.csv",
        "job,p,w,d\n=1+<b>&_%,0.2,5,0.3\nsecond,0.1,5,0.3\nlate,1,1,-4\n",
    );
    folder.write(
        "order.csv",
        folder.ok("solve jobs.csv --solver dp --format csv --html page.html"),
    );
    let again = folder.json("solve order.csv --solver given");
    assert_eq!(
        (&again["sequence"], &again["cost"]),
        (&json!(["=1+<b>&_%", "second", "late"]), &json!(1.0))
    );
    assert!(folder.read("order.csv").contains("'=1+"));
    let page = folder.read("page.html");
    assert!(page.contains("<svg") && page.contains("&lt;b&gt;") && !page.contains("<b>"));
    folder
        .run(&format!("solve {} --cv 0.2", example("jobs.csv")))
        .exits(0)
        .says(&["Annual report", "standard error"]);
}

#[test]
fn a_faulty_file_imports_nothing() {
    let folder = Folder::new();
    folder.write("lists/good.csv", "p,d\n1,2\n");
    folder.write("lists/worse.csv", "p,d\n1,2\nx,3\n");
    folder.fails("generate --from lists", &["worse.csv", "row 3", "column 1"]);
    folder.fails("solve absent.csv", &["cannot read absent.csv"]);
    folder.write("huge.csv", vec![b'1'; 17 << 20]);
    folder.fails("solve huge.csv", &["limit of 16 MB"]);
    assert!(!folder.file("tracker.db").exists());
    folder.write("lists/worse.csv", "p,d\n1,2\n2,3\n");
    folder
        .run("generate --from lists")
        .exits(0)
        .says(&["2 instances", "every weight is 1"]);
}

/// The least expected late weight under the paper's model with λ = 1, by a DP over the subsets.
fn least_expected_cost(jobs: &[[u64; 3]]) -> f64 {
    use statrs::distribution::{ContinuousCDF, Gamma};

    let mut least = vec![f64::INFINITY; 1 << jobs.len()];
    least[0] = 0.0;
    let mut chances = std::collections::HashMap::new();
    for set in 1..least.len() {
        let members = || (0..jobs.len()).filter(|job| set >> job & 1 == 1);
        let end: u64 = members().map(|job| jobs[job][0]).sum();
        for last in members() {
            let [_, w, d] = jobs[last];
            let late = || Gamma::new(end as f64, 1.0).unwrap().sf(d as f64);
            let cost = w as f64 * *chances.entry((end, d)).or_insert_with(late);
            least[set] = least[set].min(least[set ^ 1 << last] + cost);
        }
    }
    least[least.len() - 1]
}

#[test]
fn huge_weights_do_not_blind_robust_to_the_others() {
    use rand::{RngExt, SeedableRng};

    let folder = Folder::new();
    for seed in 0..8 {
        let mut random = rand_chacha::ChaCha12Rng::seed_from_u64(seed);
        let huge = [1_000_000_000_000, 1_000_000_000][seed as usize % 2];
        let job = |job: u64| match job < 4 + seed {
            true => [
                random.random_range(2..50),
                huge,
                random.random_range(560..760),
            ],
            false => [
                random.random_range(20..99),
                random.random_range(1..10),
                random.random_range(200..700),
            ],
        };
        let jobs: Vec<[u64; 3]> = (0..16).map(job).collect();
        let rows: String = jobs
            .iter()
            .map(|[p, w, d]| format!("{p},{w},{d}\n"))
            .collect();
        folder.write("jobs.csv", format!("p,w,d\n{rows}"));

        let least = least_expected_cost(&jobs);
        let plan = folder.json("solve jobs.csv --c 1");
        let found = plan["expected_cost"].as_f64().unwrap();
        assert!(
            (found - least).abs() < 0.02 + 1e-6 * least,
            "seed {seed}: {found} for {least}"
        );
        assert!(plan["lower_bound"].as_f64().unwrap() <= least + 0.02);
    }
}

#[test]
fn exact_takes_an_effort_and_passes_over_c() {
    let line = format!(
        "solve {} --solver exact --objective tardiness --c 1 --effort 2",
        example("jobs.csv")
    );
    Folder::new()
        .run(&line)
        .exits(0)
        .says(&["exact does not use --c"]);
}

#[test]
fn a_long_list_gets_an_exact_mean_and_a_simulated_deviation() {
    let folder = Folder::new();
    let rows: String = (1..=2000).map(|job| format!("2,{}\n", 2 * job)).collect();
    folder.write("jobs.csv", format!("p,d\n{rows}"));
    folder
        .run("solve jobs.csv --solver edd")
        .exits(0)
        .says(&["so is the sd"]);

    // Each job is planned to end just on time, and so is late a little less than half the time.
    let plan = folder.json("solve jobs.csv --solver edd");
    assert!(plan["standard_error"].is_null());
    assert!((980.0..1000.0).contains(&plan["expected_cost"].as_f64().unwrap()));
}

#[test]
fn the_summary_names_each_objective_with_one_article() {
    let folder = Folder::new();
    folder.write("jobs.csv", "p,w,d\n9,1,90\n1,5,20\n");
    for (objective, words) in [
        ("late", "weight of the late jobs"),
        ("tardiness", "weighted tardiness"),
        ("makespan", "makespan"),
        ("completion", "total weighted completion time"),
        ("flow-time", "total weighted flow time"),
        ("max-lateness", "maximum lateness"),
    ] {
        let ran = folder.run(&format!("solve jobs.csv --objective {objective}"));
        let ran = ran.exits(0).says(&[&format!("The expected {words} is")]);
        // The maximum lateness is negative here, so a saving is no percentage of it.
        assert!(objective != "max-lateness" || !ran.stdout.contains("%)"));
    }
}
