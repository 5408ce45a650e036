//! The reports against a recount from the per-draw costs.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::*;

const REPORTS: [&str; 14] = [
    "",
    "instances",
    "stability",
    "maxima",
    "ranks",
    "metrics",
    "cells",
    "compare",
    "quality",
    "risk",
    "timing",
    "sweep",
    "parameters",
    "tuning",
];
const FORMATS: [&str; 5] = ["table", "csv", "json", "markdown", "latex"];

fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let values: Vec<f64> = values.into_iter().collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

fn real(row: &Value, key: &str) -> f64 {
    row[key].as_f64().unwrap()
}

fn error(draw: &Value) -> Option<f64> {
    let cost = real(draw, "cost");
    let reference = real(draw, "reference_cost");
    if reference > 0.0 {
        Some((cost - reference) / reference)
    } else {
        (cost == 0.0).then_some(0.0)
    }
}

fn by<'a>(draws: &[&'a Value], key: &str) -> BTreeMap<String, Vec<&'a Value>> {
    let mut groups: BTreeMap<String, Vec<&Value>> = BTreeMap::new();
    draws
        .iter()
        .for_each(|draw| groups.entry(draw[key].to_string()).or_default().push(draw));
    groups
}

/// By instance: the mean over repeats of the mean over draws.
fn deltas(draws: &[&Value], power: i32) -> BTreeMap<String, f64> {
    let of_run =
        |run: &Vec<&Value>| mean(run.iter().filter_map(|draw| Some(error(draw)?.powi(power))));
    by(draws, "instance")
        .into_iter()
        .filter_map(|(name, own)| {
            Some((name, mean(by(&own, "repeat").values().filter_map(of_run))?))
        })
        .collect()
}

/// The draws that share these keys with the row, where n = "all" matches any size.
fn matching<'a>(draws: &'a [Value], row: &Value, keys: &[&str]) -> Vec<&'a Value> {
    let same = |draw: &Value, key: &str| draw[key] == row[key] || (key == "n" && row[key] == "all");
    draws
        .iter()
        .filter(|draw| keys.iter().all(|key| same(draw, key)))
        .collect()
}

/// Two noises, and a solver whose repeats differ.
fn study() -> (Folder, Vec<Value>) {
    let folder = Folder::new();
    folder.write("solver.sh", r#"if grep -q '"seed":[0-9]*[02468],'; then echo '{"sequence":[6,5,4,3,2,1]}'; else echo '{"sequence":[2,1,4,3,6,5]}'; fi"#);
    folder.write(
        "study.toml",
        "[[instances]]\nsizes = [6]\nper_cell = 1\n[[noise]]\ndraws = 21\n[[noise]]\ndistribution = 'uniform'\ncv = 0.3\ndraws = 5\n\
         [[solvers]]\nkind = 'ad'\n[[solvers]]\nkind = 'robust'\n[[solvers]]\nname = 'coin'\ncommand = ['sh', 'solver.sh']\nrepeats = 3",
    );
    folder.ok("reproduce study.toml");
    let draws = folder.rows("SELECT e.*, tf, rdd FROM errors e JOIN instances USING (instance_id)");
    assert!(
        draws.iter().any(|draw| error(draw).is_none())
            && draws
                .iter()
                .any(|draw| draw["reference_cost"] == 0.0 && draw["cost"] == 0.0)
    );
    (folder, draws)
}

fn report(folder: &Folder, line: &str, rows: usize) -> Vec<Value> {
    let found: Vec<Value> = serde_json::from_value(folder.json(&format!("report {line}"))).unwrap();
    assert_eq!(found.len(), rows, "{line}");
    found
}

#[test]
fn the_error_reports_equal_a_recount() {
    let (folder, draws) = study();
    for reference in ["cold", "warm", "optimum"] {
        let keys = ["noise", "reference", "solver", "n"];
        for row in report(&folder, &format!("stability --reference {reference}"), 12) {
            let own = matching(&draws, &row, &keys);
            let mut sorted: Vec<f64> = deltas(&own, 1).into_values().collect();
            sorted.sort_by(f64::total_cmp);
            let total = |key: &str| own.iter().map(|draw| real(draw, key)).sum::<f64>();
            assert_close(&row["stability"], mean(sorted.clone()).unwrap());
            assert_close(
                &row["median"],
                (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0,
            );
            assert_close(
                &row["pooled_error"],
                total("cost") / total("reference_cost") - 1.0,
            );
            assert_close(
                &row["rms_error"],
                mean(deltas(&own, 2).into_values()).unwrap().sqrt(),
            );
            assert_eq!(
                row["undefined"],
                own.iter().filter(|draw| error(draw).is_none()).count()
            );
            assert!(
                real(&row, "ci_low") <= real(&row, "stability")
                    && real(&row, "stability") <= real(&row, "ci_high")
            );
        }
        for row in report(&folder, &format!("maxima --reference {reference}"), 12) {
            let own = matching(&draws, &row, &keys);
            assert_close(
                &row["max_instance_error"],
                deltas(&own, 1).into_values().fold(f64::MIN, f64::max),
            );
            assert_close(
                &row["max_instance_error"],
                deltas(&own, 1)[&row["worst_instance"].to_string()],
            );
            assert_close(
                &row["max_draw_error"],
                own.iter()
                    .filter_map(|draw| error(draw))
                    .fold(f64::MIN, f64::max),
            );
            let at = |it: &&&Value| {
                [&it["instance"], &it["repeat"], &it["draw"]]
                    == [
                        &row["worst_draw_instance"],
                        &row["worst_repeat"],
                        &row["worst_draw"],
                    ]
            };
            assert_close(
                &row["max_draw_error"],
                error(own.iter().find(at).unwrap()).unwrap(),
            );
        }
    }
    let overview = folder.json(concat!(
        "sql --file '",
        env!("CARGO_MANIFEST_DIR"),
        "/queries/stability.sql'"
    ));
    assert_eq!(overview.as_array().unwrap().len(), 36);
    for row in overview.as_array().unwrap() {
        let own = matching(&draws, row, &["noise", "reference", "solver", "n"]);
        let total = |key: &str| own.iter().map(|draw| real(draw, key)).sum::<f64>();
        assert_close(
            &row["stability"],
            mean(deltas(&own, 1).into_values()).unwrap(),
        );
        assert_close(
            &row["pooled_error"],
            total("cost") / total("reference_cost") - 1.0,
        );
        assert_eq!(
            row["undefined"],
            own.iter().filter(|draw| error(draw).is_none()).count()
        );
    }
    for row in report(&folder, "cells --noise uniform --solver AD,coin", 50) {
        let expected = mean(
            deltas(
                &matching(&draws, &row, &["noise", "reference", "solver", "tf", "rdd"]),
                1,
            )
            .into_values(),
        );
        expected.map_or_else(
            || assert!(row["stability"].is_null()),
            |expected| assert_close(&row["stability"], expected),
        );
    }
    for row in report(&folder, "compare --reference optimum", 6) {
        let family = by(&matching(&draws, &row, &["noise", "reference"]), "solver");
        let [first, second] =
            ["solver", "other"].map(|key| deltas(&family[&row[key].to_string()], 1));
        let differences: Vec<f64> = first
            .iter()
            .filter_map(|(name, delta)| Some(delta - second.get(name)?))
            .collect();
        assert_eq!(
            (&row["instances"], &row["wins"]),
            (
                &differences.len().into(),
                &differences.iter().filter(|&&it| it < -1e-12).count().into()
            )
        );
        assert_close(&row["mean_difference"], mean(differences).unwrap());
        assert!(real(&row, "p_holm") >= real(&row, "p_value"));
    }
}

#[test]
fn quality_and_timing_equal_a_recount() {
    let (folder, draws) = study();
    let runs = folder.rows("SELECT * FROM runs");
    let best = |run: &Value| {
        matching(&runs, run, &["instance"])
            .iter()
            .map(|it| real(it, "cost"))
            .fold(f64::MAX, f64::min)
    };
    for row in report(&folder, "quality", 12) {
        let own = matching(&runs, &row, &["solver", "n"]);
        let mut scored = matching(&draws, &row, &["noise", "solver", "n"]);
        scored.retain(|draw| draw["reference"] == "cold");
        let p95 = |run: Vec<&Value>| {
            let mut costs: Vec<f64> = run.iter().map(|draw| real(draw, "cost")).collect();
            costs.sort_by(f64::total_cmp);
            costs[(costs.len() * 95).div_ceil(100) - 1]
        };
        assert_close(
            &row["best_known"],
            mean(own.iter().map(|run| best(run))).unwrap(),
        );
        assert_close(
            &row["expected_cost"],
            mean(own.iter().map(|run| real(run, "expected_cost"))).unwrap(),
        );
        assert_close(
            &row["realised_cost"],
            mean(scored.iter().map(|draw| real(draw, "cost"))).unwrap(),
        );
        assert_close(
            &row["p95_cost"],
            mean(by(&scored, "run_id").into_values().map(p95)).unwrap(),
        );
        let bound = mean(runs.iter().filter_map(|run| run["lower_bound"].as_f64())).unwrap();
        assert_close(&row["gap"], 1.0 - bound / real(&row, "expected_cost"));
    }
    for row in report(&folder, "timing", 6) {
        assert_close(
            &row["mean_seconds"],
            mean(
                matching(&runs, &row, &["solver", "n"])
                    .iter()
                    .map(|run| real(run, "seconds")),
            )
            .unwrap(),
        );
    }
}

fn assert_every_form_is_clean(folder: &Folder) {
    for (name, format) in REPORTS
        .iter()
        .flat_map(|name| FORMATS.map(|format| (name, format)))
    {
        let ran = folder
            .run(&format!("report {name} --format {format}"))
            .exits(0);
        assert!(
            !(ran.stdout.clone() + &ran.stderr).trim().is_empty()
                && !ran.stdout.contains("NaN")
                && !ran.stdout.contains("inf"),
            "{name} {format}"
        );
        assert!(
            format != "table" || ran.stdout.lines().all(|line| line.chars().count() <= 100),
            "{}",
            ran.stdout
        );
    }
    folder.ok("report --html page.html");
    assert!(!folder.read("page.html").contains("NaN"));
}

#[test]
fn empty_tied_and_undefined_studies_get_a_note() {
    let folder = Folder::new();
    // The given order is late and the best is not, so every error of GIVEN is undefined. DP and EDD tie.
    folder.write("one.csv", "p,d\n100,9000\n1,50\n");
    folder.ok("generate --from one.csv --solvers dp,edd,given --draws 3");
    folder.run("report").exits(0).says(&["incomplete"]);
    assert_every_form_is_clean(&folder);
    folder.ok("run");
    assert_every_form_is_clean(&folder);
    folder.run("report").says(&["GIVEN 3 of 3 draws"]);
    folder.run("report compare").says(&["not tied"]);
    folder.run("report cells").says(&["no rows"]);
    folder.fails("report --solver XY", &["\"DP\", \"EDD\", \"GIVEN\""]);
    folder
        .run("report --reference hot")
        .exits(2)
        .says(&["cold, warm, optimum"]);
    folder
        .run("report nonsense")
        .exits(2)
        .says(&["stability, maxima"]);
    assert_eq!(
        folder.ok("report --list").lines().count(),
        REPORTS.len() - 1
    );
}

#[test]
fn a_solver_that_failed_somewhere_shows_its_coverage_and_is_never_the_best() {
    let folder = Folder::with_solver(&format!("grep -q tf0.6 && {ANSWER}"), "");
    folder.fails("reproduce study.toml", &["mine coverage", "50.0%"]);
    for name in ["stability", "maxima", "quality"] {
        let text = folder
            .run(&format!("report {name} --format markdown"))
            .says(&["coverage", "50.0%"])
            .stdout;
        assert!(
            text.lines()
                .all(|line| !(line.contains("mine") && line.contains("**"))),
            "{text}"
        );
    }
    assert_eq!(folder.json("report timing --solver mine")[0]["failed"], 2);
}

#[test]
fn names_stay_text_and_long_ones_fit() {
    let folder = Folder::new();
    let long = "x".repeat(120);
    folder.write("study.toml", format!("[[solvers]]\nname = '=1+<b>&_%'\nkind = 'dp'\n[[solvers]]\nname = '{long}'\nkind = 'ad'\ntabu_length = [1, 2]"));
    folder.ok("reproduce study.toml --sizes 25 --per-cell 1 --draws 4");
    assert_every_form_is_clean(&folder);
    let csv = folder.ok("report cells --format csv");
    assert!(csv.contains(",'=1+<b>&_%,") && csv.contains(",-0.") && !csv.contains("'-"));
    assert!(
        folder
            .ok("report --format latex")
            .contains(r"=1+\textless{}b\textgreater{}\&\_\%")
    );
    assert!(
        folder
            .ok("report --format markdown")
            .contains(r"=1+&lt;b&gt;&amp;\_%")
    );
    assert_eq!(
        folder.json("report --solver '=1+<b>&_%'")[0]["solver"],
        "=1+<b>&_%"
    );
    folder.ok("report --plots plots");
    let plots: Vec<String> = folder
        .file("plots")
        .read_dir()
        .unwrap()
        .map(|it| it.unwrap().path())
        .filter(|path| path.extension().unwrap() == "svg")
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    assert!(
        plots.len() == 12
            && plots[0].starts_with("<svg")
            && plots.iter().any(|svg| svg.contains("=1+&lt;b&gt;&amp;_%"))
    );
    assert!(
        plots
            .iter()
            .chain([&folder.read("page.html")])
            .all(|text| !text.contains("<b>"))
    );
    folder.fails("report --html tracker.db", &["overwritten"]);
}

#[test]
fn published_figures_appear_only_beside_the_papers_design() {
    let paper = Folder::new();
    let other = Folder::new();
    paper.ok("generate");
    assert_eq!(
        paper
            .json("report stability")
            .as_array()
            .unwrap()
            .iter()
            .map(|row| real(row, "published"))
            .collect::<Vec<_>>(),
        [0.72, 0.08, 0.64, 0.07, 0.53, 0.06, 0.63, 0.07]
    );
    assert!(
        !other
            .ok(&format!("reproduce {SMALL}"))
            .contains("published")
    );
}

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Folder::new();
    let script = folder.ok("completions bash");
    for command in [
        "reproduce",
        "generate",
        "run",
        "status",
        "report",
        "sql",
        "verify",
        "export",
        "forget",
        "solve",
        "split",
        "merge",
    ] {
        folder
            .run(&format!("{command} --help"))
            .exits(0)
            .says(&["Examples:", &format!("tracker {command}")]);
        assert!(script.contains(command));
    }
}
