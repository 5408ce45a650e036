//! Tuning by racing, with real programs and real kills.

use rustix::process::Signal;
use serde_json::Value;

use crate::support::*;

/// A made-up program. Its metric is least at heat = 3, depth = 7 and move = insert, and has noise that is as
/// large as a fifth of heat's range on the log scale. Instances differ in scale by a factor of up to 1,000.
const BOWL: &str = r#"exec awk -v seed="$1" -v heat="$2" -v depth="$3" -v move="$4" 'BEGIN {
    srand((seed + 7919 * heat + 31 * depth) % 1000003); rand()
    score = log(heat / 3)^2 / 4 + (depth - 7)^2 / 8 + (move != "insert") + rand()
    printf "{\"sequence\": [1, 2, 3, 4, 5, 6], \"metrics\": {\"score\": %f}}\n", score * 10^(seed % 4) }'
"#;
const SPACE: &str = "heat = { from = 0.01, to = 1000.0, log = true }\ndepth = { from = 1, to = 20 }\nmove = ['swap', 'insert', 'reverse']";
const TUNE: &str = "tune mine --set train --by metric:score";

fn study_file(space: &str) -> String {
    let set = |name, count| {
        format!(
            "[[instances]]\nname = '{name}'\nsizes = [6]\ntf = [0.6]\nrdd = [0.4]\nper_cell = {count}\n"
        )
    };
    format!(
        "noise = []\n{}{}[[solvers]]\nname = 'mine'\ncommand = ['sh', 'solver.sh']\nfiles = ['solver.sh']\n\
         arguments = ['{{seed}}', '{{parameters.heat}}', '{{parameters.depth}}', '{{parameters.move}}']\n\
         parameters = {{ heat = 200.0, depth = 15, move = 'swap' }}\n[solvers.space]\n{space}\n",
        set("train", 8),
        set("test", 20)
    )
}

fn study(script: &str, space: &str) -> Folder {
    let folder = Folder::new();
    folder.write("solver.sh", script);
    folder.write("study.toml", study_file(space));
    folder.ok("generate study.toml");
    folder
}

fn trials(folder: &Folder) -> Vec<Value> {
    folder.rows("SELECT configuration, parameters, instance, seed, status, value, race FROM trials ORDER BY configuration, stage")
}

fn winner(folder: &Folder) -> Value {
    serde_json::from_str(
        folder.json("report tuning")[0]["parameters"]
            .as_str()
            .unwrap(),
    )
    .unwrap()
}

#[test]
fn it_finds_the_known_best_setting_and_shows_the_gain_on_unseen_instances() {
    let folder = study(BOWL, SPACE);
    let block = folder.ok(&format!("{TUNE} --budget 1000"));
    let best = winner(&folder);
    assert!(
        (1.0..9.0).contains(&best["heat"].as_f64().unwrap()),
        "{best}"
    );
    assert!(
        (6..=8).contains(&best["depth"].as_i64().unwrap()) && best["move"] == "insert",
        "{best}"
    );
    assert_eq!(
        folder.number("SELECT count(*) FROM trials WHERE instance LIKE 'train%'"),
        1000.0
    );
    assert_eq!(folder.number("SELECT count(*) FROM runs"), 0.0);
    folder.run("report tuning").says(&["not judged yet"]);

    folder.write("study.toml", folder.read("study.toml") + &block);
    folder
        .run("generate study.toml")
        .exits(0)
        .says(&["Nothing to add"]);
    folder.ok("run --resume");
    let row = &folder.json("report tuning")[0];
    assert_eq!(row["verdict"], "better");
    let plain = folder.number(
        "SELECT sum(iif(solver = 'mine', -value, value)) / 20 FROM metrics JOIN runs USING (run_id) WHERE instance LIKE 'test%'",
    );
    assert_close(&row["mean_difference"], plain);
    folder.ok("report --html page.html");
    assert!(
        folder
            .read("page.html")
            .contains("mine-tuned is better than the defaults")
    );
    folder.ok("verify --all");
}

#[test]
fn parameters_that_do_nothing_show_no_gain() {
    let noise_alone = BOWL.replace("score = log", "score = rand() # log");
    let mut claims = 0;
    let folder = study(&noise_alone, SPACE);
    for seed in 1..=20 {
        let db = format!("--db {seed}.db");
        folder.ok(&format!("generate study.toml --seed {seed} {db}"));
        folder.ok(&format!("{TUNE} --budget 80 {db}"));
        folder.ok(&format!("run --set test {db}"));
        let said = folder.ok(&format!("report tuning {db}"));
        claims += usize::from(!said.contains("gained nothing"));
    }
    assert!(claims <= 2, "{claims}");
}

#[test]
fn kills_threads_and_growing_budgets_change_neither_trials_nor_winner() {
    let clean = study(BOWL, SPACE);
    let block = clean.ok(&format!("{TUNE} --budget 400 --threads 1"));

    let folder = study(BOWL, SPACE);
    folder.ok(&format!("{TUNE} --budget 70 --threads 3"));
    let line = format!("{TUNE} --budget 400 --threads 2");
    for (signal, trials) in [
        (Signal::KILL, 90.0),
        (Signal::INT, 150.0),
        (Signal::KILL, 220.0),
        (Signal::KILL, 300.0),
    ] {
        let child = folder.start(&line);
        wait_until("more trials are stored", || {
            folder.number("SELECT count(*) FROM trials") >= trials
        });
        signalled(child, signal);
    }
    assert_eq!(folder.ok(&line), block);
    assert_eq!(trials(&folder), trials(&clean));

    // The finished tuning is left as it is, also by a smaller budget.
    let solvers = folder.rows("SELECT * FROM solvers");
    assert_eq!(folder.ok(&format!("{TUNE} --budget 100")), block);
    assert_eq!(folder.rows("SELECT * FROM solvers"), solvers);
    assert_eq!(trials(&folder), trials(&clean));
}

#[test]
fn a_crash_loses_its_race_and_a_broken_program_stops_the_tuning() {
    let folder = study("echo 'no licence' >&2; exit 3", SPACE);
    folder.fails(
        &format!("{TUNE} --budget 5000"),
        &["runs failed", "no licence"],
    );
    assert_eq!(folder.number("SELECT count(*) FROM tunings"), 0.0);

    folder.write("solver.sh", format!("[ $4 = insert ] && exit 3\n{BOWL}"));
    folder
        .run(&format!("{TUNE} --budget 150"))
        .exits(0)
        .says(&["lost their races"]);
    assert_ne!(winner(&folder)["move"], "insert");
    folder.fails(
        "tune mine --by metric:absent --name other",
        &["no metric absent"],
    );
}

#[test]
fn it_refuses_to_go_on_across_a_change_and_can_be_forgotten() {
    let folder = study(BOWL, SPACE);
    folder.ok(&format!("{TUNE} --budget 60"));
    let before = trials(&folder);

    folder.fails("tune mine --by metric:score", &["other instance sets"]);
    folder.fails("tune mine --set train", &["another --by"]);
    folder.fails(
        &format!("{TUNE} --name mine"),
        &["another solver named mine"],
    );
    folder.fails("tune mine-tuned", &["no `space`"]);
    folder.write("solver.sh", format!("{BOWL}\n"));
    folder.fails(TUNE, &["files", "have changed", "forget --tuning"]);
    for line in ["forget mine --drop --yes", "forget --set train --yes"] {
        folder.fails(line, &["the tuning mine-tuned depends on that"]);
    }
    assert_eq!(trials(&folder), before);

    folder.write("solver.sh", BOWL);
    folder.write("again.toml", folder.ok("export"));
    folder.ok("split --shards 1 --into shards");
    folder.ok("run --db shards/shard-0001.db --resume");
    folder.ok("merge shards/shard-0001.db");
    assert_eq!(trials(&folder), before);
    folder.ok("forget --tuning mine-tuned --yes");
    assert!(trials(&folder).is_empty());

    std::fs::remove_file(folder.file("tracker.db")).unwrap();
    folder.ok("generate again.toml");
    folder.ok(folder
        .read("again.toml")
        .split("again: tracker ")
        .last()
        .unwrap());
    assert_eq!(trials(&folder), before);
    assert_eq!(folder.number("SELECT count(*) FROM solvers"), 2.0);
}

#[test]
fn a_parameter_applies_only_under_its_condition() {
    let space = SPACE.replace("to = 20 }", "to = 20, when = { move = ['insert'] } }");
    let folder = study(BOWL, &space);
    folder.ok(&format!("{TUNE} --budget 150"));
    let kinds = "SELECT DISTINCT parameters ->> 'move' = 'insert' AS moves, parameters ->> 'depth' NOTNULL AS applies FROM trials ORDER BY 1";
    let kinds: Vec<String> = folder
        .rows(kinds)
        .iter()
        .map(|row| format!("{}{}", row["moves"], row["applies"]))
        .collect();
    assert_eq!(kinds, ["00", "11"]);
}

#[test]
fn a_built_in_solver_is_tuned_under_noise_but_never_on_the_studys_draws() {
    let folder = Folder::new();
    let study = |draws| {
        format!(
            "references = []\n[[instances]]\nsizes = [15]\nper_cell = 1\n[[noise]]\ndraws = {draws}\n\
             [[solvers]]\nkind = 'ad'\niterations = 1\nspace = {{ iterations = {{ from = 1, to = 40 }} }}"
        )
    };
    let mut all = Vec::new();
    for draws in [1, 7] {
        folder.write("study.toml", study(draws));
        folder.ok("generate study.toml");
        // The study's draws are spoilt, so a tuning that read them would differ or fail.
        folder.edit("tracker.db", "UPDATE perturbations SET durations = '[1]'");
        folder
            .run("tune AD --set potts --by cvar95 --budget 150")
            .exits(0)
            .says(&["saw all of the solver's instances"]);
        assert!(winner(&folder)["iterations"].as_i64() > Some(1));
        folder.run("report tuning").says(&["no other instances"]);
        all.push(trials(&folder));
        std::fs::remove_file(folder.file("tracker.db")).unwrap();
    }
    assert_eq!(all[0], all[1]);
}

#[test]
fn a_bad_space_is_refused_with_its_key() {
    let folder = Folder::new();
    folder.write("solver.sh", BOWL);
    for (space, words) in [
        ("haet = [1, 2]", ["space.haet", "default"]),
        ("heat = 3", ["space.heat", "list of values"]),
        ("heat = []", ["space.heat", "from 1 to"]),
        ("heat = { from = 2, to = 1 }", ["space.heat", "smaller"]),
        (
            "heat = { from = 0, to = 1, log = true }",
            ["space.heat", "above 0"],
        ),
        ("heat = { from = 0, upto = 1 }", ["space.heat", "upto"]),
        (
            "heat = { from = 0.0, to = 1e300 }",
            ["space.heat", "within"],
        ),
        ("move = ['a', 'a']", ["space.move", "twice"]),
        (
            "heat = { values = [1], when = { move = 'a' } }",
            ["space.heat", "not in the space"],
        ),
        (
            "move = ['a']\nheat = { values = [1], when = { move = 'b' } }",
            ["space.heat", "none of its values"],
        ),
        (
            "heat = { values = [1], when = { heat = 1 } }",
            ["space.heat", "circle"],
        ),
    ] {
        folder.write("study.toml", study_file(space));
        folder
            .fails("generate study.toml", &words)
            .says(&["study.toml"]);
    }
    for (space, words) in [
        ("c = { from = 0.0, to = 2.0 }", ["space.c", "2.0"]),
        ("heat = [1]", ["space.heat", "no such setting"]),
    ] {
        folder.write(
            "study.toml",
            format!("[[solvers]]\nkind = 'ap'\nspace = {{ {space} }}"),
        );
        folder.fails("generate study.toml", &words);
    }
    let risky =
        "[[solvers]]\nkind = 'robust'\nrisk = 'cvar95'\nspace = { c = { from = 0.1, to = 1.0 } }";
    folder.write("study.toml", risky);
    folder.fails("generate study.toml", &["space.c", "1.0"]);
    assert!(!folder.file("tracker.db").exists());
}

#[test]
fn the_report_lists_the_survivors_in_their_own_order() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "noise = []\n[[instances]]\nsizes = [10]\nper_cell = 1\n[[solvers]]\nkind = 'atc'\n\
         space = { k = { from = 0.01, to = 100.0, log = true } }",
    );
    folder.ok("generate study.toml");

    for budget in [100, 200, 300] {
        folder.ok(&format!("tune ATC --budget {budget}"));
        let stored = folder.rows(
            "SELECT value FROM json_each((SELECT survivors FROM race_records ORDER BY race DESC LIMIT 1))",
        );
        let report = folder.json("report tuning");
        let listed: Vec<Value> =
            serde_json::from_str(report[0]["survivors"].as_str().unwrap()).unwrap();

        let column = |rows: &[Value], key: &str| -> Vec<Value> {
            rows.iter().map(|row| row[key].clone()).collect()
        };
        assert_eq!(column(&listed, "configuration"), column(&stored, "value"));
        assert_eq!(listed[0]["configuration"], report[0]["configuration"]);
    }
}

#[test]
fn with_no_set_a_third_of_each_set_is_held_out_and_judges_the_winner() {
    let folder = study(BOWL, SPACE);
    let line = "tune mine --by metric:score --budget 400";
    folder
        .run(line)
        .exits(0)
        .says(&["9 instances that it did not see"]);
    folder.ok("run --resume");

    let unseen = "instance_id IN (SELECT instance_id FROM instances EXCEPT SELECT value FROM tunings, json_each(instance_ids))";
    let count = |condition: &str| {
        folder.number(&format!(
            "SELECT count(*) FROM instances WHERE {unseen} AND {condition}"
        ))
    };
    assert_eq!(count("instance IN (SELECT instance FROM trials)"), 0.0);
    assert!((2.0..=3.0).contains(&count("instance LIKE 'train%'")));
    let row = &folder.json("report tuning")[0];
    assert_eq!([&row["held_out"], &row["instances"]], [9, 9]);
    let plain = folder.number(&format!(
        "SELECT sum(iif(solver = 'mine', -value, value)) / 9 FROM metrics JOIN runs USING (run_id) WHERE {unseen}"
    ));
    assert_close(&row["mean_difference"], plain);
    folder
        .run("report compare")
        .says(&["mine-tuned was tuned on 19 of the instances"]);

    // The exported command holds out the same instances, and so does a tuning of another name.
    let before = trials(&folder);
    folder.write("again.toml", folder.ok("export"));
    folder.ok(&format!("{line} --name other"));
    assert_eq!(count("1"), 9.0);
    std::fs::remove_file(folder.file("tracker.db")).unwrap();
    folder.ok("generate again.toml");
    folder.ok(folder
        .read("again.toml")
        .split("again: tracker ")
        .last()
        .unwrap());
    assert_eq!(trials(&folder), before);

    folder.write(
        "more.toml",
        "[[instances]]\nname = 'more'\nsizes = [6]\nper_cell = 1",
    );
    folder.ok("generate more.toml");
    folder.ok(line);
    assert_eq!(trials(&folder), before);
    assert_eq!(folder.json("report tuning")[0]["held_out"], 9 + 25);
}

#[test]
fn a_tuning_of_release_3_resumes_on_all_its_instances() {
    let folder = Folder::new();
    folder.write("tracker.db", released_file(3, "own.db"));
    for name in ["solver.sh", "helper.sh"] {
        folder.write(name, released_file(3, name));
    }
    let before = trials(&folder);
    folder.ok("tune mine --budget 60");
    assert_eq!(trials(&folder), before);
    folder.ok("tune mine --budget 120");
    assert_eq!(
        folder.number("SELECT count(DISTINCT instance) FROM trials"),
        3.0
    );
    assert!(trials(&folder).len() > before.len());
}

#[test]
fn the_winner_takes_only_the_name_of_an_earlier_winner() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "noise = []\n[[instances]]\nsizes = [10]\nper_cell = 1\n\
         [[solvers]]\nname = 'A'\nkind = 'atc'\nspace = { k = { from = 0.1, to = 9.0 } }\n\
         [[solvers]]\nname = 'B'\nkind = 'atc'\nk = 50",
    );
    folder.ok("generate study.toml");
    let before = folder.contents();
    folder.fails("tune A --budget 50 --name B", &["another solver named B"]);
    assert_eq!(folder.contents(), before);

    folder.ok("tune A --budget 50 --name C");
    folder.ok("forget --tuning C --yes");
    folder.ok("tune A --budget 80 --name C");
    folder.ok("generate study.toml");
}

#[test]
fn after_an_edit_the_winner_is_compared_within_one_version_of_the_files() {
    let raised = BOWL.replace("score * 10^", "1000000 + score * 10^");
    for has_run in [false, true] {
        let folder = study(BOWL, SPACE);
        folder.ok("run --resume");
        folder.ok(&format!("{TUNE} --budget 200"));
        let verdict = |solver: &str, winner: &str| {
            let row = folder.json("report tuning")[0].clone();
            assert_eq!([&row["solver"], &row["winner"]], [solver, winner]);
            row
        };
        if has_run {
            folder.ok("run --resume");
        }

        folder.write("solver.sh", &raised);
        folder
            .run("generate study.toml --new-version")
            .exits(0)
            .says(&["mine-tuned@1"]);
        if has_run {
            assert_eq!(verdict("mine@1", "mine-tuned@1")["verdict"], "better");
        }
        folder.ok("run --resume");
        let row = verdict("mine", "mine-tuned");
        assert_eq!(row["verdict"], "better");
        for mean in ["default_mean", "winner_mean"] {
            assert!(row[mean].as_f64() > Some(1e6), "{row}");
        }
        folder
            .run("report tuning")
            .says(&["tuned on the code of mine@1"]);

        folder.fails(TUNE, &["forget --tuning mine-tuned"]);
        folder.ok("forget --tuning mine-tuned --yes");
        folder.ok(&format!("{TUNE} --budget 30"));
    }
}

#[test]
fn a_winner_that_ran_only_on_other_files_is_not_judged() {
    let folder = study(BOWL, SPACE);
    folder.ok("run --resume");
    folder.ok(&format!("{TUNE} --budget 100"));
    folder.write(
        "solver.sh",
        BOWL.replace("score * 10^", "1000000 + score * 10^"),
    );
    folder.ok("run --resume");
    assert_eq!(folder.json("report tuning")[0]["verdict"], "not judged");
    folder
        .run("report tuning")
        .says(&["different versions", "--new-version"]);

    folder.ok("generate --new-version");
    folder.ok("run --resume");
    assert_eq!(folder.json("report tuning")[0]["instances"], 20);
}

#[test]
fn a_solver_with_a_model_is_tuned_by_realised_cost_under_that_noise() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "references = []\n[[instances]]\nsizes = [4]\ntf = [0.6]\nper_cell = 1\n[[noise]]\ndraws = 2\n\
         [[noise]]\nname = 'wide'\ndistribution = 'gamma'\ncv = 0.4\ndraws = 2\n\
         [[solvers]]\nkind = 'robust'\nmodel = 'wide'\neffort = 0.01\nspace = { c = [0.5, 1.0] }",
    );
    folder.ok("generate study.toml");
    folder.ok("tune ROBUST --budget 4");
    folder.ok("tune ROBUST --budget 4 --name nominal --by cost");
    folder.ok("tune ROBUST --budget 6 --name nominal");
    assert_eq!(
        folder.ok("sql --format csv 'SELECT measure, noise FROM tunings ORDER BY tuning_id'"),
        "measure,noise\nrealised_cost,wide\ncost,\n"
    );
}

#[test]
fn extreme_ranges_are_tuned_and_reported() {
    for (range, ends) in [
        ("from = 1e-308, to = 1.0, log = true", 1e-308..=1.0),
        ("from = 0.0, to = 5e-324", 0.0..=5e-324),
        (
            "from = 100.0, to = 100.00000000000001, log = true",
            100.0..=100.1,
        ),
    ] {
        let script = r#"echo '{"sequence": [1, 2, 3, 4, 5, 6]}'"#;
        let folder = study(script, &format!("heat = {{ {range} }}\ndepth = [1, 2]"));
        folder.ok("tune mine --budget 80");
        for row in folder.rows("SELECT parameters FROM configurations WHERE configuration > 1") {
            let setting: Value = serde_json::from_str(row["parameters"].as_str().unwrap()).unwrap();
            assert!(
                ends.contains(&setting["heat"].as_f64().unwrap()),
                "{setting}"
            );
        }
        assert!(!folder.ok("report tuning").contains(&"0".repeat(20)));
        folder.ok("report tuning --html page.html");
    }
}

#[test]
fn an_infinite_metric_is_called_infinite() {
    let script = r#"echo '{"sequence": [1, 2, 3, 4, 5, 6], "metrics": {"score": 1e999}}'"#;
    study(script, SPACE).fails(TUNE, &["metric score is infinite"]);
}
