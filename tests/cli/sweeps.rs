//! Grids of noises, and the measures that reports judge by.

use crate::support::*;

fn swept(noise: &str, solvers: &str) -> Folder {
    let folder = Folder::new();
    let study = format!(
        "references = ['optimum']\n[[instances]]\nsizes = [8]\ntf = [0.6]\nper_cell = 1\n\
         [[noise]]\nname = 'wide'\ndraws = 30\n{noise}\n[[solvers]]\nkind = 'edd'\n[[solvers]]\nkind = 'wspt'\n{solvers}"
    );
    folder.write("study.toml", study);
    folder.ok("reproduce study.toml");
    folder
}

#[test]
fn every_level_has_the_same_quantiles() {
    for family in ["gamma", "lognormal", "normal", "uniform"] {
        let folder = swept(
            &format!("distribution = '{family}'\ncv = [0.1, 0.5]\nvaries = ['durations', 'due']"),
            "",
        );
        for (view, column) in [("perturbed_jobs", "p"), ("perturbed_dates", "d")] {
            let discordant = format!(
                "WITH pairs AS MATERIALIZED (
                     SELECT instance_id, job, a.{column} AS low, b.{column} AS high FROM {view} a JOIN {view} b
                     USING (instance_id, job, draw) WHERE a.noise = 'wide(cv=0.1)' AND b.noise = 'wide(cv=0.5)')
                 SELECT iif(count(*) > 1000, sum(x.low < y.low AND x.high > y.high), -1)
                 FROM pairs x JOIN pairs y USING (instance_id, job)"
            );
            assert_eq!(folder.number(&discordant), 0.0, "{family} {view}");
        }
    }
}

#[test]
fn the_sweep_and_the_comparisons_give_each_measure_as_the_draws_have_it() {
    let folder = swept(
        "distribution = 'gamma'\ncv = [0.4, 0.1]\nbias = [1, 1.5]",
        "",
    );
    let noise = "wide(bias=1.5, cv=0.4)";
    // Of 30 draws, p95 is the second worst, and cvar95 has the worst and half of that one.
    let of_runs = "SELECT *, row_number() OVER (PARTITION BY run_id ORDER BY cost DESC) AS place
                   FROM errors JOIN (SELECT run_id, noise, draw, start_deviation FROM costs) USING (run_id, noise, draw)";
    for (by, figure) in [
        ("delta", "avg(error)"),
        ("realised-cost", "avg(cost)"),
        ("p95", "sum(cost * (place = 2))"),
        (
            "cvar95",
            "sum(cost * ((place = 1) + 0.5 * (place = 2))) / 1.5",
        ),
        ("start-deviation", "avg(start_deviation)"),
    ] {
        let mean = |solver: &str| {
            folder.number(&format!(
                "SELECT avg(v) FROM (SELECT {figure} AS v FROM ({of_runs} WHERE noise = '{noise}' AND solver = '{solver}') GROUP BY run_id)"
            ))
        };
        let rows = folder.json(&format!("report sweep --by {by}"));
        assert_eq!(rows.as_array().unwrap().len(), 16);
        let row = &rows[14];
        let key = ["family", "parameter", "level", "solver", "fixed"]
            .map(|it| row[it].to_string())
            .join(" ");
        assert_eq!(key, r#""wide" "cv" 0.4 "EDD" "bias=1.5""#);
        assert_close(&row["mean"], mean("EDD"));
        assert!(
            row["ci_low"].as_f64() < row["mean"].as_f64()
                && row["mean"].as_f64() < row["ci_high"].as_f64()
        );

        let filter = format!("--by {by} --noise '{noise}'");
        assert_close(
            &folder.json(&format!("report compare {filter}"))[0]["mean_difference"],
            mean("EDD") - mean("WSPT"),
        );
        let first = &folder.json(&format!("report ranks {filter}"))[0];
        assert_close(&first["mean"], mean(first["solver"].as_str().unwrap()));
    }
}

#[test]
fn a_model_that_names_the_grid_makes_a_solver_for_each_level() {
    let robust = "[[solvers]]\nkind = 'robust'\nmodel = 'wide'\neffort = [0.01]";
    let folder = swept("distribution = 'lognormal'\ncv = [0.1, 0.3]", robust);
    let models = "sql --format csv \"SELECT solver, definition ->> 'model' AS model FROM solvers WHERE kind = 'robust'\"";
    assert!(
        folder
            .ok(models)
            .ends_with("\"ROBUST(effort=0.01, model=wide(cv=0.3))\",wide(cv=0.3)\n")
    );

    let before = folder.number("SELECT count(*) FROM runs");
    folder.write(
        "study.toml",
        folder.read("study.toml").replace("0.3]", "0.3, 0.2]"),
    );
    folder.ok("reproduce study.toml");
    assert_eq!(folder.number("SELECT count(*) FROM runs"), before + 5.0);
    folder.fails("forget --noise wide --yes", &["plans for the noise"]);
}

#[test]
fn solvers_can_be_judged_by_a_metric() {
    let script = r#"echo "{\"sequence\": [1, 2, 3, 4, 5, 6], \"metrics\": {\"nodes\": $1}}""#;
    let folder = Folder::with_solver(
        script,
        "arguments = ['{parameters.nodes}']\nparameters = { nodes = [3, 10] }",
    );
    folder.ok("reproduce study.toml");
    let pair = &folder.json("report compare --by metric:nodes --solver mine*")[0];
    assert_close(&pair["mean_difference"], -7.0);
    folder.fails("report ranks --by metric:node", &["\"nodes\""]);
}

#[test]
fn plots_are_saved_for_a_paper_with_their_data() {
    let folder = swept("distribution = 'lognormal'\ncv = [0.1, 0.3]", "");
    folder.ok("report --plots titled --by cvar95");
    folder.ok("report --plots plain --by cvar95 --no-titles");
    folder.ok("report --plots pdf --plot-format pdf --noise 'wide(cv=0.1)' --solver EDD");

    let name = "01-sweep-cv-of-wide";
    assert!(
        folder
            .read(&format!("titled/{name}.svg"))
            .contains("Sweep of cv")
    );
    let plain = folder.read(&format!("plain/{name}.svg"));
    assert!(!plain.contains("Sweep of cv") && plain.contains("mean cvar95"));
    assert!(
        folder
            .bytes(&format!("pdf/{name}.pdf"))
            .starts_with(b"%PDF")
    );

    let first = &folder.json("report sweep --by cvar95")[0];
    let data = folder.read(&format!("plain/{name}.csv"));
    assert!(data.starts_with(&format!(
        "solver,level,mean,ci_low,ci_high\nEDD,0.1,{}",
        first["mean"].as_f64().unwrap()
    )));
}

#[test]
fn the_page_sums_up_a_curve_in_one_finding() {
    let folder = swept(
        "distribution = 'gamma'\ncv = [0.1, 0.2]",
        "[[solvers]]\nkind = 'robust'",
    );
    folder.ok("report --html page.html");
    let page = folder.read("page.html");
    assert!(page.contains("The least mean is that of ROBUST at every level."));
    assert!(!page.contains("the most stable solver"));
}
