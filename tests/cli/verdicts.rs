//! Verdicts, marks and default measures in small studies.

use crate::support::*;

/// A study of two-job instances on which the order `1 2` costs the second weight, and `2 1` the first.
fn two_job_study(weights: &[[u32; 2]], solvers: &str) -> Folder {
    let mut study = String::from("noise = []\n[[instances]]\nname = 'own'\n");
    for (index, w) in weights.iter().enumerate() {
        study +=
            &format!("[[instances.data]]\nname = 'i{index}'\np = [1, 1]\nw = {w:?}\nd = [1, 1]\n");
    }
    let folder = Folder::new();
    folder.write("study.toml", study + solvers);
    folder
}

/// A solver whose shell script gets the instance's name as `$0`.
fn program(name: &str, script: &str) -> String {
    format!(
        "[[solvers]]\nname = '{name}'\ncommand = ['sh', '-c', '{script}']\n\
         arguments = ['{{instance}}']\nanswer = '(.*)'\n"
    )
}

fn old_and_new(weights: &[[u32; 2]], new_script: &str) -> Folder {
    two_job_study(
        weights,
        &(program("old", "echo 1 2") + &program("new", new_script)),
    )
}

fn has_bold(folder: &Folder, report: &str) -> bool {
    folder
        .ok(&format!("report {report} --format markdown"))
        .contains("**")
}

#[test]
fn four_wins_are_no_evidence_among_any_number_of_ties() {
    for ties in [0, 9, 10, 60] {
        let weights = [vec![[1, 2]; 4], vec![[1, 1]; ties]].concat();
        let folder = old_and_new(&weights, "echo 2 1");
        folder.ok("reproduce study.toml");

        let pair = &folder.json("diff old new")[0];
        assert_close(&pair["p_value"], 0.125);
        assert_eq!(pair["verdict"], "not yet known");
        assert_eq!(pair["ci_low"].is_null(), ties == 0);
        assert!(!has_bold(&folder, "compare"));

        let ranks = folder.json("report ranks");
        let figure = |row: usize, column: &str| ranks[row][column].as_f64().unwrap();
        assert_close(&ranks[0]["p_value"], 0.125);
        assert!(figure(1, "mean_rank") - figure(0, "mean_rank") < figure(0, "critical_difference"));
    }
}

#[test]
fn six_wins_are_better_unless_the_solver_fails_elsewhere() {
    let folder = old_and_new(&[[1, 2]; 6], "echo 2 1");
    folder.ok("reproduce study.toml");
    assert_eq!(folder.json("diff old new")[0]["verdict"], "better");
    assert_eq!(folder.json("diff new old")[0]["verdict"], "worse");
    assert!(has_bold(&folder, "compare"));

    let weights = [vec![[1, 2]; 6], vec![[100, 200]; 14]].concat();
    let folder = old_and_new(&weights, "case $0 in i[0-5]) echo 2 1;; *) exit 1;; esac");
    folder.fails("reproduce study.toml", &["14 runs failed"]);
    for measure in ["cost", "time"] {
        let pair = &folder.json(&format!("diff old new --by {measure}"))[0];
        assert_eq!(pair["verdict"], "fails");
    }
    folder
        .run("diff old new")
        .says(&["new fails on 14 instances that old solved: i6, i7"]);
    folder.run("diff new old").says(&["solves 14 instances"]);

    // The costly instances, which only one of the two solved, are in neither mean.
    let versions = folder.json("versions");
    assert_eq!([&versions[0]["cost"], &versions[1]["cost"]], [2.0, 1.0]);
    assert_eq!(versions[0]["shared_instances"], 6);
    assert_close(
        &folder.json("versions old")[0]["cost"],
        (12.0 + 2800.0) / 20.0,
    );
}

#[test]
fn a_failure_that_both_have_is_no_regression() {
    let script = "[ $0 != i0 ] && echo 1 2";
    let folder = two_job_study(
        &[[1, 2]; 3],
        &(program("old", script) + &program("new", script)),
    );
    folder.fails("reproduce study.toml", &["2 runs failed"]);
    assert_eq!(folder.json("diff old new")[0]["verdict"], "same");
}

#[test]
fn a_study_with_a_noise_and_no_reference_is_judged_by_realised_cost() {
    let folder = Folder::new();
    folder.write("study.toml", "references = []\n[[noise]]\ndraws = 100");
    folder.ok("reproduce study.toml --sizes 10 --per-cell 1 --solvers dp,robust");

    assert_eq!(folder.json("diff DP ROBUST")[0]["verdict"], "better");
    for report in ["compare", "ranks", "instances"] {
        assert_eq!(
            folder.json(&format!("report {report}"))[0]["measure"],
            "realised_cost"
        );
    }
    folder.ok("report --html page.html");
    assert!(
        folder
            .read("page.html")
            .contains("by realised cost), no solver has a better mean rank than ROBUST")
    );
}

#[test]
fn no_winner_is_marked_where_undefined_draws_reverse_the_order() {
    // `given` costs 5 on every draw, and `edd` costs 0, 0, 0 and 11.
    let mut study = String::from(
        "[[noise]]\nname = 'own'\ndistribution = 'scenarios'\nfile = 'draws.csv'\n[[instances]]\n",
    );
    let mut draws = String::from("instance,draw,job,p\n");
    for index in 0..8 {
        study +=
            &format!("[[instances.data]]\nname = 'i{index}'\np = [1, 1]\nw = [6, 5]\nd = [3, 1]\n");
        for (draw, time) in [(1, 1), (2, 1), (3, 1), (4, 3)] {
            draws += &format!("i{index},{draw},1,{time}\ni{index},{draw},2,{time}\n");
        }
    }
    let folder = Folder::new();
    folder.write("study.toml", study);
    folder.write("draws.csv", draws);
    folder.ok("reproduce study.toml --solvers given,edd");

    let rows = folder.json("report stability");
    assert_close(&rows[0]["stability"], 0.0);
    assert_close(&rows[1]["stability"], 0.3);
    for report in ["", "stability", "maxima", "compare", "ranks"] {
        assert!(!has_bold(&folder, report), "{report}");
        folder.run(&format!("report {report}")).says(&["marked"]);
    }
    assert_eq!(folder.json("diff EDD GIVEN")[0]["verdict"], "not yet known");
    assert_eq!(
        folder.json("diff EDD GIVEN --by realised-cost")[0]["verdict"],
        "worse"
    );

    folder.ok("report --html page.html");
    let page = folder.read("page.html");
    assert!(
        page.contains("no solver is ranked: GIVEN has the least S, but that leaves out 24 draws")
    );
    for claim in [
        "most stable",
        "ranks favour GIVEN",
        "better mean rank than GIVEN",
    ] {
        assert!(!page.contains(claim), "{claim}");
    }
}

#[test]
fn the_intervals_of_parameters_do_not_grow_with_the_spread_of_instances() {
    let grid = "[[solvers]]\nname = 'mine'\ncommand = ['sh', '-c', 'echo $0 $((3 - $0))']\n\
                arguments = ['{parameters.first}']\nanswer = '(.*)'\nparameters = { first = [1, 2] }";
    let weights: Vec<[u32; 2]> = (1..=10)
        .map(|i| [100 * i, 100 * i + 2 + i % 2 * 2])
        .collect();
    let folder = two_job_study(&weights, grid);
    folder.ok("reproduce study.toml");

    // The differences are 2 and 4, so each value is 1 or 2 from the instance's level.
    let rows = folder.json("report parameters");
    for (row, mean) in [(&rows[0], 553.0), (&rows[1], 550.0)] {
        assert_close(&row["mean"], mean);
        for reach in [
            mean - row["ci_low"].as_f64().unwrap(),
            row["ci_high"].as_f64().unwrap() - mean,
        ] {
            assert!(0.0 < reach && reach <= 0.5, "{row}");
        }
    }
}

#[test]
fn robust_plans_for_the_only_noise_and_a_stored_solver_keeps_its_model() {
    let study = "references = []\n[[instances]]\nsizes = [5]\ntf = [0.4]\nrdd = [0.4]\nper_cell = 1
        [[solvers]]\nname = 'own'\nkind = 'robust'\n[[solvers]]\nname = 'old'\nkind = 'robust'\nmodel = 'paper'
        [[noise]]\nname = 'wide'\ndistribution = 'gamma'\ncv = 0.3\ndraws = 2\n";
    let models = |folder: &Folder| {
        folder
            .ok("sql --format csv \"SELECT solver, definition ->> 'model' AS model FROM solvers\"")
    };
    let expected = "solver,model\nown,wide\nold,\n";
    let folder = Folder::new();
    folder.write("study.toml", study);
    folder.ok("generate study.toml");
    assert_eq!(models(&folder), expected);

    let copy = Folder::new();
    copy.write("study.toml", folder.ok("export"));
    copy.ok("generate study.toml");
    assert_eq!(models(&copy), expected);

    for changed in [
        study.replace("model = 'paper'", ""),
        format!("{study}[[noise]]\ndraws = 2"),
    ] {
        folder.write("study.toml", changed);
        folder.ok("generate study.toml");
        assert_eq!(models(&folder), expected);
    }
}
