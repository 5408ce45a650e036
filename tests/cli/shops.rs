//! Studies of every shop, held against a plain evaluator that knows only the views.

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::plain_shop::PlainShop;
use crate::support::*;

const OBJECTIVES: [&str; 6] = [
    "late",
    "tardiness",
    "makespan",
    "completion",
    "flow-time",
    "max-lateness",
];

/// The worked example of docs/reference/shops.md.
pub const SMALL_SHOP: &str = r#"{"instance": "small", "shop": "flexible", "machines": 2,
 "jobs": [{"job": 1, "w": 2, "d": 10, "r": 0, "steps": [[{"machine": 1, "p": 3}, {"machine": 2, "p": 5}], [{"machine": 2, "p": 4}]]},
          {"job": 2, "w": 1, "d": 8, "r": 2, "steps": [[{"machine": 2, "p": 2}], [{"machine": 1, "p": 4}]]},
          {"job": 3, "w": 3, "d": 9, "r": 1, "steps": [[{"machine": 1, "p": 2}, {"machine": 2, "p": 2}]]}],
 "setups": [[[1, 0, 0], [0, 2, 1], [1, 0, 1], [2, 1, 0]], [[0, 1, 0], [0, 1, 1], [2, 0, 0], [1, 1, 0]]]}"#;

/// One set of each shop, with and without release dates and set-ups.
pub fn sets_of_every_shop(per_cell: usize) -> String {
    let mut study = String::new();
    for (name, keys) in [
        ("plain", ""),
        ("single", "releases = 0.5\nsetups = 0.3"),
        ("same", "shop = 'parallel'\nmachines = 2\nreleases = 0.2"),
        (
            "other",
            "shop = 'parallel'\nmachines = 3\nunrelated = true\nsetups = 0.5",
        ),
        ("flow", "shop = 'flow'\nmachines = [3]"),
        (
            "job",
            "shop = 'job'\nmachines = [3]\nsetups = 0.2\np_range = [1, 9]",
        ),
        (
            "flexible",
            "shop = 'flexible'\nmachines = [3]\nreleases = 0.3\nw_range = [0, 3]",
        ),
    ] {
        study += &format!(
            "[[instances]]\nname = '{name}'\nsizes = [4]\ntf = [0.0, 0.6]\nrdd = [1.0]\nper_cell = {per_cell}\n{keys}\n"
        );
    }
    study
}

fn every_shop(per_cell: usize) -> String {
    "references = ['best', 'warm']\n".to_owned()
        + &sets_of_every_shop(per_cell)
        + "[[noise]]\ndraws = 2\n[[noise]]\ndistribution = 'lognormal'\ncv = 0.4\ncorrelation = 0.3\ndraws = 1\n\
        [[solvers]]\nkind = 'search'\neffort = 0.1\n[[solvers]]\nkind = 'robust'\neffort = 0.05\n\
        [[solvers]]\nkind = 'atc'\n[[solvers]]\nkind = 'lpt'\n"
}

#[test]
fn every_stored_cost_and_timetable_is_the_plain_evaluators() {
    for objective in OBJECTIVES {
        let folder = Folder::new();
        folder.write("study.toml", every_shop(1));
        folder
            .run(&format!("reproduce study.toml --objective {objective}"))
            .exits(0)
            .says(&["4 × 3", "set flow"]);
        let plain = PlainShop::new(&folder);

        let runs =
            "SELECT run_id, instance_id, 'none' AS noise, 0 AS draw, sequence, cost FROM runs";
        let rows = folder.rows(&format!(
            "{runs} UNION ALL SELECT run_id, r.instance_id, noise, draw, sequence, c.cost FROM costs c JOIN runs r USING (run_id)
             UNION ALL SELECT run_id, instance_id, noise, draw, sequence, cost FROM reference_runs"
        ));
        assert!(rows.len() > 200);
        for row in &rows {
            assert_close(&row["cost"], plain.cost(row, objective));
        }

        let stored = folder.rows("SELECT * FROM timetables");
        for run in folder.rows(runs) {
            let times = plain.times(&run);
            let own: Vec<&Value> = stored
                .iter()
                .filter(|it| it["run_id"] == run["run_id"])
                .collect();
            assert_eq!(own.len(), times.len());
            for step in own {
                let key = (
                    step["job"].as_u64().unwrap(),
                    step["step"].as_u64().unwrap(),
                );
                assert_eq!(
                    ["machine", "start", "finish"].map(|it| step[it].as_f64().unwrap()),
                    times[&key]
                );
            }
        }

        let wrong_errors = "SELECT count(*) FROM errors WHERE (reference = 'warm' AND error < 0)
            OR abs(error - (cost - reference_cost) / abs(reference_cost)) > 1e-12";
        assert_eq!(folder.number(wrong_errors), 0.0);
        let wrong_totals = "SELECT count(*) FROM perturbed_jobs j WHERE 1e-9 < abs(p - (SELECT sum(least) FROM (
            SELECT min(o.p) AS least FROM perturbed_operations o
            WHERE (o.instance_id, o.noise, o.draw, o.job) = (j.instance_id, j.noise, j.draw, j.job) GROUP BY step)))";
        assert_eq!(folder.number(wrong_totals), 0.0);
        let is_signed = folder.number("SELECT min(cost) FROM costs") < 0.0;
        assert_eq!(is_signed, objective == "max-lateness");

        folder.run("verify --all").exits(0).says(&["all match"]);
        folder.ok("report --html page.html");
    }
}

#[test]
fn a_step_slips_alike_on_all_its_machines() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "[[instances]]\nshop = 'parallel'\nunrelated = true\nmachines = 2\nsizes = [30]\nper_cell = 1\np_range = [30, 90]\n\
         [[noise]]\n[[noise]]\ndistribution = 'gamma'\ncv = 0.3",
    );
    folder.ok("generate study.toml");
    let factors = "WITH factors AS (SELECT noise, draw, job, o.p, x.p / o.p AS factor
        FROM perturbed_operations x JOIN operations o USING (instance_id, job, step, machine))";

    let spread = format!(
        "{factors} SELECT max(it) FROM (SELECT max(factor) - min(factor) AS it FROM factors WHERE noise = 'gamma' GROUP BY draw, job)"
    );
    assert!(folder.number(&spread) < 1e-5);
    // Under Erlang's rule with λ = 1 the score (factor − 1) √p is nearly normal, and is shared.
    let scores = format!(
        "{factors} SELECT (factor - 1) * sqrt(p) AS score, draw, job FROM factors WHERE noise = 'erlang'"
    );
    assert!((folder.number(&format!("SELECT stddev(score) FROM ({scores})")) - 1.0).abs() < 0.05);
    let gap = format!(
        "SELECT avg(it) FROM (SELECT max(score) - min(score) AS it FROM ({scores}) GROUP BY draw, job)"
    );
    assert!(folder.number(&gap) < 0.05);
}

#[test]
fn threads_kills_shards_and_exports_give_the_same_shops() {
    let start = || {
        let folder = Folder::new();
        folder.write("small.json", SMALL_SHOP);
        folder.write(
            "study.toml",
            every_shop(3) + "[[instances]]\nfiles = ['small.json']",
        );
        folder.ok("generate study.toml --objective tardiness");
        folder
    };
    let whole = start();
    whole.ok("run --threads 1");
    let expected = whole.contents();

    let killed = start();
    let runner = killed.start("run --threads 3");
    wait_until("a run is stored", || {
        killed.number("SELECT count(*) FROM runs") > 0.0
    });
    signalled(runner, Signal::KILL);
    killed.ok("split --shards 2 --into shards");
    for shard in killed.file("shards").read_dir().into_iter().flatten() {
        let name = shard.unwrap().file_name().into_string().unwrap();
        killed.ok(&format!("--db shards/{name} run --resume"));
        killed.ok(&format!("merge shards/{name}"));
    }
    assert!(killed.contents() == expected);
    killed.ok("verify --all");

    let again = Folder::new();
    again.write("study.toml", whole.ok("export"));
    again.ok("reproduce study.toml");
    assert!(again.contents() == expected);

    whole.edit("tracker.db", "UPDATE run_records SET timetable = '[]' WHERE run_id = (SELECT max(run_id) FROM run_records)");
    whole.fails("verify", &["stored timetable"]);
    whole.ok("forget --set flexible --yes");
    assert_eq!(
        whole.number("SELECT count(DISTINCT instance_id) FROM operations"),
        37.0
    );
}

#[test]
fn what_does_not_serve_a_shop_is_refused_by_name() {
    let folder = Folder::new();
    for (flags, words) in [
        (
            "--shop flow --solvers ad",
            ["`ad` serves only one machine", "`search`"],
        ),
        ("--shop job --solvers neh", ["flow shops", "a job shop"]),
        (
            "--objective makespan --solvers dp",
            ["`dp` serves only", "`search`"],
        ),
        ("--shop job --references cold", ["`cold`", "`best`"]),
        ("--machines 3", ["--shop parallel", "machines"]),
        (
            "--shop job --sizes 1000 --machines 1000",
            ["1000000 steps", "limit"],
        ),
    ] {
        folder.fails(&format!("generate {flags}"), &words);
        assert!(folder.listing().is_empty());
    }

    folder.ok(&format!("generate {SMALL} --references best"));
    folder.fails("generate --shop flow", &["solver AD", "a flow shop"]);
}

fn with_reply(reply: &str, keys: &str) -> Folder {
    let folder = Folder::new();
    folder.write("small.json", SMALL_SHOP);
    folder.write("reply.txt", format!("{reply}\n"));
    folder.write(
        "study.toml",
        format!(
            "objective = 'completion'\n[[instances]]\nfiles = ['small.json']\n[[noise]]\ndraws = 2\n\
             [[solvers]]\nname = 'mine'\ncommand = ['sh', '-c', 'cat >request.json; cat reply.txt']\nscratch = false\n{keys}"
        ),
    );
    folder
}

#[test]
fn a_program_may_reply_in_any_form() {
    let starts = [(1, 1, 1, 1), (3, 1, 1, 5), (2, 2, 1, 80), (2, 1, 2, 2), (1, 2, 2, 6)]
        .map(|(job, step, machine, start)| json!({"job": job, "step": step, "machine": machine, "start": start}));
    for (reply, keys) in [
        (
            r#"{"machines": [[[1, 1], [3, 1], [2, 2]], [[2, 1], [1, 2]]]}"#,
            "",
        ),
        (
            r#"{"machines": [[1, 3, 2], [2, [1, 2]]]}"#,
            "anytime = true\nmodel = 'erlang'\nscenarios = 3",
        ),
        (
            r#"{"machines": [[[0, 0], 2, 1], [1, [0, 1]]]}"#,
            "first_job = 0",
        ),
        (&json!({"starts": starts}).to_string(), ""),
        (
            "M1: (3,1)\nM1: (1,1) (3,1) (2,2)\nM2: (2,1) (1,2)\ndone",
            "answer = '^M\\d+:(.*)'",
        ),
        (
            "best 1 3 2 | (2,1) (1,2)",
            "answer = 'best (.*)'\nanytime = true",
        ),
        (
            "times\n1 1 2 6\n2 2 1 8\n1 5\nend",
            "answer = '(?s)times(.*)end'\nanswer_form = 'starts'",
        ),
    ] {
        let folder = with_reply(reply, keys);
        folder.ok("reproduce study.toml");
        let run = &folder.rows("SELECT sequence, cost, expected_cost FROM runs")[0];
        let sequence = "[[[1,1],[3,1],[2,2]],[[2,1],[1,2]]]";
        assert_eq!(
            *run,
            json!({"sequence": sequence, "cost": 53.0, "expected_cost": null}),
            "{reply}"
        );

        let request: Value = serde_json::from_str(&folder.read("request.json")).unwrap();
        let sent: Value = serde_json::from_str(SMALL_SHOP).unwrap();
        assert_eq!(request["setups"], sent["setups"]);
        assert_eq!(
            request["jobs"][0]["steps"] == sent["jobs"][0]["steps"],
            !keys.contains("first_job")
        );
        if keys.contains("model") {
            assert_eq!(request["scenarios"][2].as_array().unwrap().len(), 7);
        }
    }
}

#[test]
fn an_invalid_schedule_is_refused_with_its_steps_named() {
    for (reply, why) in [
        (
            r#"{"machines": [[[1, 1], [3, 1]], [[2, 1], [1, 2]]]}"#,
            "job 2 step 2 is missing",
        ),
        (
            r#"{"machines": [[[1, 1], 3, [2, 2], [1, 2]], [[2, 1]]]}"#,
            "job 1 step 2 cannot run on machine 1",
        ),
        (
            r#"{"machines": [[[2, 2], [1, 1], 3], [[1, 2], [2, 1]]]}"#,
            "in a circle: job 2 step 2 waits for",
        ),
        (
            r#"{"machines": [[1, 3, 2], [2, 1]]}"#,
            "write [job, step] pairs",
        ),
        (r#"{"sequence": [1, 2, 3]}"#, "an order for each machine"),
        (
            r#"{"starts": [{"job": 9, "step": 1, "machine": 1, "start": 0}]}"#,
            "job 9 does not exist",
        ),
    ] {
        with_reply(reply, "").fails("try mine study.toml", &["invalid", why]);
    }
}

#[test]
fn the_usual_text_of_each_shop_is_read_back_as_it_was() {
    for (shop, keys) in [
        ("flow", "machines = 3"),
        ("job", "machines = 3"),
        ("flexible", "machines = 3"),
        ("parallel", "machines = 3\nunrelated = true"),
        ("parallel", "machines = 3\nunrelated = true\nsetups = 0.3"),
        ("single", "setups = 0.3"),
    ] {
        let folder = Folder::new();
        folder.write(
            "study.toml",
            format!(
                "objective = 'makespan'\n[[instances]]\nshop = '{shop}'\nsizes = [4]\nper_cell = 1\n{keys}"
            ),
        );
        folder.ok("generate study.toml");
        folder.ok("export --instances text --layout benchmark");
        folder.shell("mv text/* copy.txt").exits(0);
        folder.ok(&format!(
            "--db copy.db generate --shop {shop} --objective makespan --from copy.txt"
        ));

        for view in ["operations", "setups WHERE from_job NOTNULL"] {
            let query = format!("sql 'SELECT * FROM {view}' --format csv");
            assert_eq!(
                folder.ok(&query),
                folder.ok(&format!("--db copy.db {query}")),
                "{shop}"
            );
        }
    }
}

#[test]
fn solve_and_show_give_a_shops_timetable() {
    let folder = Folder::new();
    folder.write("small.json", SMALL_SHOP);
    let plan =
        folder.json("solve small.json --solver search --objective makespan --html plan.html");
    assert_eq!(
        (&plan["cost"], plan["jobs"].as_array().unwrap().len()),
        (&json!(11.0), 5)
    );
    assert!(folder.read("plan.html").contains("machine 2"));

    folder.write(
        "steps.csv",
        "order,step,machine,hours\n<b>,2,Weld,3\n<b>,1,Cut,4\ngate,1,Cut,1\ngate,2,Weld,5",
    );
    let plan = folder.json("solve steps.csv --shop flow --html plan.html");
    assert_eq!(
        (&plan["cost"], &plan["sequence"]),
        (&json!(9.0), &json!([2, 1]))
    );
    assert!(!folder.read("plan.html").contains("<b>"));
    folder.fails(
        "solve steps.csv --shop flow --objective late",
        &["no due dates"],
    );

    folder.ok("reproduce --from small.json --objective tardiness --draws 9");
    let shown = &folder.json("show small --solver SEARCH --html show.html")[0];
    let worst =
        &folder.rows("SELECT draw, cost FROM costs WHERE solver = 'SEARCH' ORDER BY cost DESC")[0];
    assert_eq!(
        (&shown["cost"], &shown["worst_draw"]),
        (&json!(4.0), &worst["draw"])
    );
    assert!(folder.read("show.html").contains(&format!(
        "on draw {} of erlang: cost {}",
        worst["draw"], worst["cost"]
    )));
    folder.fails("show small --html show.html --draw 10", &["no draw 10"]);
    folder.fails("show large", &["no instance"]);
}

#[test]
fn a_sheet_may_have_more_steps_than_a_list_has_jobs() {
    let folder = Folder::new();
    let row = |index: usize| format!("J{},M{},5\n", index / 60, index % 60);
    let rows: String = (0..12_000).map(row).collect();
    folder.write("steps.csv", format!("job,machine,duration\n{rows}"));

    folder.fails("solve steps.csv --shop single", &["limit of 10000 jobs"]);
    // Equal steps on one route pass through in (200 + 60 − 1) × 5.
    let plan = folder.json("solve steps.csv --shop flow --solver mwr");
    assert_eq!(plan["cost"], 1295.0);
}

/// One machine's jobs as (r, p, w, d), in the JSON form.
fn released_jobs(shop: &str, jobs: &[[u32; 4]]) -> String {
    let job = |([r, p, w, d], number): (&[u32; 4], u32)| serde_json::json!({"job": number, "r": r, "w": w, "d": d, "steps": [[{"machine": 1, "p": p}]]});
    let jobs: Vec<_> = jobs.iter().zip(1..).map(job).collect();
    serde_json::json!({"instance": shop, "shop": shop, "machines": 1, "jobs": jobs}).to_string()
}

#[test]
fn rules_on_one_machine_do_not_wait_while_a_job_is_released() {
    use rand::{RngExt, SeedableRng};

    let costs = |shop: &str, jobs: &[[u32; 4]], solvers: &str| {
        let folder = Folder::new();
        folder.write("jobs.json", released_jobs(shop, jobs));
        folder.write(
            "study.toml",
            "noise = []\n[[instances]]\nfiles = ['jobs.json']",
        );
        folder.ok(&format!(
            "reproduce study.toml --objective flow-time --solvers {solvers}"
        ));
        folder
            .ok("sql --format csv 'SELECT solver, CAST(cost AS INT) AS cost FROM runs ORDER BY 1'")
    };
    let jobs = [[100, 1, 1, 0], [0, 10, 1, 5]];
    assert_eq!(
        costs("single", &jobs, "spt,edd,given"),
        "solver,cost\nEDD,11\nGIVEN,112\nSPT,11\n"
    );

    let mut random = rand_chacha::ChaCha12Rng::seed_from_u64(1);
    let jobs: Vec<[u32; 4]> = (0..30)
        .map(|_| [300, 20, 5, 400].map(|most| random.random_range(1..=most)))
        .collect();
    let rules = "edd,spt,lpt,mwr,wspt,atc";
    assert_eq!(costs("single", &jobs, rules), costs("job", &jobs, rules));
}

#[test]
fn solve_keeps_given_and_edd_as_fixed_orders_on_one_machine() {
    let folder = Folder::new();
    folder.write(
        "jobs.csv",
        "job,duration,release,due\nA,1,100,101\nB,10,0,102\n",
    );
    for objective in ["late", "flow-time"] {
        for (solver, first) in [("given", "A"), ("edd", "A"), ("spt", "B"), ("wspt", "B")] {
            let plan = folder.ok(&format!(
                "solve jobs.csv --objective {objective} --solver {solver} --format csv"
            ));
            let row = plan.lines().nth(1).unwrap();
            assert!(row.split(',').any(|cell| cell == first), "{solver}: {plan}");
        }
    }
}
