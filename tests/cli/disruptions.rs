//! Random dates and set-ups, breakdowns and planned execution.

use crate::plain_shop::PlainShop;
use crate::shops::sets_of_every_shop;
use crate::support::served::{Served, encoded};
use crate::support::*;

const NOISES: &str = "
    [[noise]]\nname = 'dates'\nvaries = ['due', 'release']\ndraws = 1
    [[noise]]\nname = 'setups'\ndistribution = 'gamma'\ncv = 0.5\nvaries = ['durations', 'setups']\ndraws = 1
    [[noise]]\nname = 'broken'\nvaries = []\nbreakdowns = { every = 30, repair = 20 }\ndraws = 2
    [[noise]]\nname = 'planned'\ndistribution = 'uniform'\ncv = 0.5\nexecution = 'planned'\ndraws = 1
    [[noise]]\nname = 'all'\ndistribution = 'normal'\ncv = [0.3]\nvaries = ['durations', 'due', 'release', 'setups']
    breakdowns = { every = 100, repair = 10 }\nexecution = 'planned'\ndraws = 2\n";

fn every_disruption() -> Folder {
    let folder = Folder::new();
    let solvers =
        "[[solvers]]\nkind = 'robust'\nmodel = 'all'\neffort = 0.01\n[[solvers]]\nkind = 'lpt'\n";
    let settings = "references = ['best', 'warm']\nreference_search = { effort = 0.01 }\n";
    folder.write(
        "study.toml",
        [settings, &sets_of_every_shop(1), NOISES, solvers].concat(),
    );
    folder
}

#[test]
fn every_stored_cost_under_each_disruption_is_the_plain_simulations() {
    for (seed, objective) in ["late", "tardiness", "makespan", "flow-time"]
        .into_iter()
        .enumerate()
    {
        let folder = every_disruption();
        folder.ok(&format!(
            "reproduce study.toml --objective {objective} --seed {seed}"
        ));
        let plain = PlainShop::new(&folder);

        let costs = folder.rows("SELECT c.*, sequence FROM costs c JOIN runs USING (run_id)");
        assert!(costs.len() >= 98);
        for row in &costs {
            assert_close(&row["cost"], plain.cost(row, objective));
            assert_close(&row["start_deviation"], plain.start_deviation(row));
        }
        for row in folder.rows("SELECT * FROM reference_runs") {
            assert_close(&row["cost"], plain.cost(&row, objective));
        }
    }
}

#[test]
fn verify_export_shards_and_forget_serve_disruptions() {
    let folder = every_disruption();
    folder.ok("generate study.toml --objective tardiness");
    folder.ok("split --shards 2 --into shards");
    let shards = folder
        .shell("find . -name '*.db' ! -name tracker.db")
        .stdout;
    for shard in shards.lines() {
        folder.ok(&format!("--db {shard} run"));
        folder.ok(&format!("merge {shard}"));
    }
    folder.ok("verify");

    folder.write("again.toml", folder.ok("export"));
    folder.ok("--db again.db reproduce again.toml");
    for view in [
        "perturbed_dates",
        "perturbed_setups",
        "outages",
        "noises",
        "(SELECT instance, solver, noise, draw, cost FROM costs)",
    ] {
        let line = format!("sql --format csv 'SELECT * FROM {view} ORDER BY 1, 2, 3, 4'");
        assert_eq!(
            folder.ok(&line),
            folder.ok(&format!("--db again.db {line}")),
            "{view}"
        );
    }

    folder.edit("again.db", "UPDATE perturbations SET outages = json_remove(outages, '$[0][#-1]') WHERE outages NOTNULL");
    folder.fails(
        "--db again.db verify",
        &["outages are not what the seed gives"],
    );
    folder.ok("forget --noise broken --yes");
    assert_eq!(
        folder.number("SELECT count(*) FROM outages WHERE noise = 'broken'"),
        0.0
    );
    folder.ok("verify");
}

#[test]
fn dates_setups_and_outages_have_their_distributions() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "objective = 'tardiness'\nsolvers = []\nreferences = []
         [[instances]]\nsizes = [10]\ntf = [0.2]\nrdd = [0.2]\nper_cell = 1\nreleases = 0.5\nsetups = 0.5
         [[noise]]\ndistribution = 'lognormal'\ncv = 0.3\nvaries = ['due', 'release', 'setups']\ndraws = 400
         breakdowns = { every = 50, repair = 10 }",
    );
    folder.ok("generate study.toml");

    // Each sample has at least 3,000 values, so these margins are over four standard errors.
    for (sample, mean, cv) in [
        ("SELECT x.d / j.d AS v FROM perturbed_dates x JOIN jobs j USING (job)", 1.0, 0.3),
        ("SELECT x.release / j.release AS v FROM perturbed_dates x JOIN jobs j USING (job)", 1.0, 0.3),
        ("SELECT x.setup / s.setup AS v FROM perturbed_setups x JOIN setups s USING (from_job, to_job)", 1.0, 0.3),
        ("SELECT finish - start AS v FROM outages WHERE start < 500", 10.0, 1.0),
        ("SELECT v FROM (SELECT start - lag(finish, 1, 0) OVER w AS v, row_number() OVER w AS k FROM outages
          WINDOW w AS (PARTITION BY draw ORDER BY start)) WHERE k <= 8", 50.0, 1.0),
    ] {
        let figure = |of: &str| folder.number(&format!("SELECT {of} FROM ({sample})"));
        assert!(figure("count(v)") >= 3000.0, "{sample}");
        assert!((figure("avg(v)") / mean - 1.0).abs() < 0.08 * cv, "{sample}");
        assert!((figure("stddev(v)") / mean / cv - 1.0).abs() < 0.11, "{sample}");
        // A lognormal's median is its mean ÷ √(1 + cv²), and an exponential's its mean × ln 2.
        let median = mean * if cv < 1.0 { 0.9578 } else { std::f64::consts::LN_2 };
        assert!((figure(&format!("avg(v < {median})")) - 0.5).abs() < 0.04, "{sample}");
    }
    assert_eq!(
        folder.number("SELECT sum(x.p <> j.p) FROM perturbed_jobs x JOIN jobs j USING (job)"),
        0.0
    );
}

#[test]
fn references_of_the_papers_problem_know_the_whole_draw() {
    let folder = Folder::new();
    let study = |head: &str, noise: &str| {
        let solvers: String = ["ad", "edd", "spt", "wspt", "lpt"]
            .map(|it| format!("[[solvers]]\nkind = '{it}'\n"))
            .concat();
        let text = format!(
            "{head}\n[[instances]]\nsizes = [8]\nper_cell = 1\n[[noise]]\ndraws = 5\n{noise}\n{solvers}"
        );
        folder.write("study.toml", text);
    };
    let breakdowns = "breakdowns = { every = 100, repair = 30 }";

    for reference in ["cold", "optimum"] {
        study(&format!("references = ['{reference}']"), breakdowns);
        folder.fails("generate study.toml", &[reference, "breakdowns", "`best`"]);
    }
    study("", breakdowns);
    folder
        .run("reproduce study.toml")
        .exits(0)
        .says(&["the reference is `best`"]);
    assert_eq!(
        folder.number("SELECT sum(cost < reference_cost) FROM errors"),
        0.0
    );

    std::fs::remove_file(folder.file("tracker.db")).unwrap();
    study("references = ['optimum']", "varies = ['due', 'release']");
    folder
        .run("reproduce study.toml")
        .exits(0)
        .says(&["has no release dates"]);
    assert_eq!(
        folder.number("SELECT sum(cost < reference_cost) FROM errors"),
        0.0
    );
    folder.ok("verify");
}

#[test]
fn robust_lowers_the_risk_that_it_is_given() {
    compare_risks(0.1);
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn robust_lowers_its_risk_at_the_default_effort() {
    compare_risks(1.0);
}

fn compare_risks(effort: f64) {
    let folder = Folder::new();
    let robust = |name: &str, keys: &str| {
        format!(
            "[[solvers]]\nname = '{name}'\nkind = 'robust'\nmodel = 'n'\neffort = {effort}\n{keys}\n"
        )
    };
    let study =
        "references = []\n[[instances]]\nshop = 'job'\nsizes = [6]\nmachines = [4]\nper_cell = 4
        [[noise]]\nname = 'n'\nvaries = []\nbreakdowns = { every = 400, repair = 50 }\ndraws = 1000
        [[solvers]]\nkind = 'search'\n";
    folder.write(
        "bad.toml",
        [study, &robust("bad", "risk = 'cvar95'\nc = 1")].concat(),
    );
    folder.fails("generate bad.toml", &["line", "c = 1", "risk"]);
    folder.write(
        "study.toml",
        [
            study,
            &robust("mean", ""),
            &robust("steady", "risk = 'start-deviation'\nc = 0.1"),
        ]
        .concat(),
    );
    folder.ok("reproduce study.toml");

    let mean = |column: &str, solver: &str| {
        folder.number(&format!(
            "SELECT avg({column}) FROM costs WHERE solver = '{solver}'"
        ))
    };
    assert!(mean("cost", "mean") < mean("cost", "SEARCH"));
    assert!(mean("start_deviation", "steady") < mean("start_deviation", "mean"));
    assert!(mean("cost", "steady") > mean("cost", "mean"));
    folder.ok("report --html page.html");
    assert!(
        folder
            .read("page.html")
            .contains("the winner depends on the measure")
    );
}

#[test]
fn a_program_is_sent_whole_scenarios() {
    let folder = Folder::with_observed_solver(
        &format!("cat > request.json\n{ANSWER}"),
        "model = 'n'\nscenarios = 3",
    );
    let study = folder.read("study.toml")
        + "\n[[noise]]\nname = 'n'\nvaries = ['due']\nbreakdowns = { every = 90, repair = 9 }\nexecution = 'planned'\ndraws = 1";
    folder.write("study.toml", study);
    folder.ok("reproduce study.toml --references best --threads 1");

    let request: serde_json::Value = serde_json::from_str(&folder.read("request.json")).unwrap();
    assert_eq!(request["noise"]["execution"], "planned");
    assert_eq!(request["scenarios"][2][0], request["jobs"][0]["p"]);
    let events = request["disruptions"].as_array().unwrap();
    assert!(
        events.len() == 3
            && events[0]["d"] != events[1]["d"]
            && events[0]["outages"][0]["machine"] == 1
    );
}

#[test]
fn a_noise_that_cannot_be_drawn_is_refused() {
    let folder = Folder::new();
    for (keys, words) in [
        ("varies = ['dues']", "due"),
        ("varies = []\nbias = 1.2", "belong to durations"),
        ("breakdowns = { every = 0, repair = 1 }", "`every` is 0"),
        ("breakdowns = { every = 5 }", "repair"),
        (
            "breakdowns = { every = 0.00001, repair = 0.00001 }",
            "200,000 outages",
        ),
        ("breakdowns = { every = 1e-9, repair = 1e12 }", "outages"),
        ("execution = 'late'", "planned"),
        ("distribution = 'gamma'\ncv = []", "empty"),
        (
            "distribution = 'gamma'\ncv = [0.1, 'jobs']",
            "list of numbers",
        ),
        ("distribution = 'gamma'\ncv = [0.1, 0.1]", "two noises"),
        ("family = 'a'", "`swept`"),
        ("distribution = 'scenarios'", "needs a `file`"),
    ] {
        folder.write(
            "study.toml",
            format!("[[instances]]\nsizes = [5]\nper_cell = 1\n[[noise]]\n{keys}"),
        );
        folder.fails("generate study.toml", &[words]);
        assert_eq!(folder.listing(), ["study.toml"]);
    }
}

/// The costs that end the titles of a page's Gantt charts: the plan, the draw and the reference, for each run.
fn chart_costs(page: &str) -> Vec<f64> {
    let title = regex::Regex::new(r#"aria-label="[^"]*: cost ([-0-9.e]+)""#).unwrap();
    let costs = title.captures_iter(page).map(|it| it[1].parse().unwrap());
    costs.collect()
}

/// Holds the charts of each noise's first draw against the stored costs, for each instance and reference.
fn assert_charts_have_the_stored_costs(folder: &Folder, least: usize) {
    let rows = folder.rows(
        "SELECT e.instance, e.solver, e.noise, e.reference, r.cost AS planned, e.cost, e.reference_cost
         FROM errors e JOIN runs r USING (run_id) WHERE draw = 1",
    );
    assert!(rows.len() >= least, "{}", rows.len());

    let served = Served::new(folder.start("serve"));
    for row in rows {
        let pairs = ["instance", "solver", "noise", "reference"]
            .map(|key| format!("{key}={}", encoded(row[key].as_str().unwrap())));
        let costs = chart_costs(&served.page(&format!("/draw?draw=1&{}", pairs.join("&"))));
        let stored = ["planned", "cost", "reference_cost"].map(|key| row[key].as_f64().unwrap());
        assert_eq!(costs, stored, "{row}");
    }
}

#[test]
fn every_chart_has_the_stored_cost_in_every_shop() {
    let folder = Folder::new();
    let settings = "objective = 'tardiness'\nreferences = ['best', 'warm']\nreference_search = { effort = 0.01 }\n";
    let solver = "[[solvers]]\nkind = 'lpt'\n";
    folder.write(
        "study.toml",
        [settings, &sets_of_every_shop(1), NOISES, solver].concat(),
    );
    folder.ok("reproduce study.toml");
    assert_charts_have_the_stored_costs(&folder, 70);
}

#[test]
fn every_chart_has_the_stored_cost_under_every_distribution_and_reference() {
    let mut study = String::from(
        "[[solvers]]\nkind = 'edd'\n\
         [[instances]]\nname = 'own'\n[[instances.data]]\nname = 'one'\np = [4, 7, 3, 6]\nw = [1, 2, 3, 4]\nd = [5, 8, 9, 12]\n",
    );
    let distributions = [
        "distribution = 'erlang'",
        "distribution = 'gamma'\ncv = 0.5\nbias = 0.6\ncorrelation = 0.5",
        "distribution = 'lognormal'\ncv = 0.5\nvaries = ['durations', 'due']",
        "distribution = 'normal'\ncv = 0.3",
        "distribution = 'uniform'\ncv = 0.5",
        "ratios = [0.3, 0.5, 0.7, 1.4]",
        "distribution = 'scenarios'\nfile = 'draws.csv'",
    ];
    for (number, keys) in distributions.iter().enumerate() {
        for execution in ["early", "planned"] {
            study += &format!(
                "[[noise]]\nname = '{execution}{number}'\nexecution = '{execution}'\ndraws = 1\n{keys}\n"
            );
        }
    }

    let folder = Folder::new();
    folder.write(
        "draws.csv",
        "instance,draw,job,p\none,1,1,1\none,1,2,2\none,1,3,1.5\none,1,4,2\n",
    );
    folder.write("study.toml", study);
    folder.ok("reproduce study.toml --references cold,warm,optimum,best");
    assert_charts_have_the_stored_costs(&folder, 56);

    // Every job fits before its due date on that draw, unless it waits for its planned start.
    folder.ok("show one --noise planned6 --reference optimum --html one.html");
    assert!(
        folder
            .read("one.html")
            .contains("which knew the draw: cost 0")
    );
}
