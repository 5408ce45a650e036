//! Comparing and ranking many solvers, with or without noise.

use crate::support::*;

/// Only the first job of an order is on time, and each solver puts another one first.
fn three_solvers(weights: &[[u32; 3]]) -> Folder {
    let mut study = String::from("noise = []\n[[instances]]\n");
    for (index, w) in weights.iter().enumerate() {
        study += &format!(
            "[[instances.data]]\nname = 'i{index}'\np = [1, 1, 1]\nw = {w:?}\nd = [1, 1, 1]\n"
        );
    }
    for (name, order) in [("A", "1 2 3"), ("B", "2 3 1"), ("C", "3 1 2")] {
        study += &format!(
            "[[solvers]]\nname = '{name}'\ncommand = ['sh', '-c', '[ ! -e \"$TEST_FOLDER/{name}$0\" ] && echo {order}']\n\
             arguments = ['{{instance}}']\nanswer = '(.*)'\n"
        );
    }

    let folder = Folder::new();
    folder.write("study.toml", study);
    folder
}

const WEIGHTS: [[u32; 3]; 6] = [
    [3, 2, 1],
    [5, 5, 1],
    [2, 2, 2],
    [9, 1, 4],
    [4, 3, 3],
    [1, 2, 1],
];

/// The expected values are from SciPy's `rankdata`, `friedmanchisquare` and `studentized_range`,
/// but for p, which counts all 6⁶ orders of the instances' ranks.
#[test]
fn ranks_with_ties_match_scipy() {
    let folder = three_solvers(&WEIGHTS);
    folder
        .run("reproduce study.toml")
        .exits(0)
        .says(&["Mean cost", "Mean ranks: by nominal cost"]);

    let rows = folder.json("report ranks");
    for (row, (solver, rank)) in
        rows.as_array()
            .unwrap()
            .iter()
            .zip([("A", 1.5), ("B", 2.0), ("C", 2.5)])
    {
        assert_eq!(row["solver"], solver);
        assert_close(&row["mean_rank"], rank);
        assert_close(&row["statistic"], 4.235294117647);
        assert_close(&row["p_value"], 6048.0 / 46656.0);
        assert_close(&row["critical_difference"], 1.353136164445);
    }
}

#[test]
fn ranks_use_the_instances_that_all_have_and_leave_out_a_solver_with_none() {
    let folder = three_solvers(&WEIGHTS);
    folder.shell("touch Ai5 Ci0 Ci1 Ci2 Ci3 Ci4 Ci5");
    folder.fails("reproduce study.toml", &["On the 5 instances", "finished"]);

    let rows = folder.json("report ranks");
    assert_close(&rows[0]["mean_rank"], 1.2);
    assert_close(&rows[1]["mean_rank"], 1.8);
    assert!(rows[2]["solver"] == "C" && rows[2]["mean_rank"].is_null());
    folder.ok("report --html page.html");
    assert!(folder.read("page.html").contains("CD = "));
}

#[test]
fn a_baseline_is_the_other_of_every_pair() {
    let folder = three_solvers(&WEIGHTS);
    folder.ok("reproduce study.toml");

    let rows = folder.json("report compare --baseline B");
    assert_eq!(rows.as_array().unwrap().len(), 2);
    for (row, expected) in [(&rows[0], [3, 2, 1]), (&rows[1], [1, 2, 3])] {
        assert!(row["other"] == "B" && row["measure"] == "cost");
        assert_eq!(
            ["wins", "ties", "losses"].map(|key| row[key].as_i64().unwrap()),
            expected
        );
    }
    assert_close(&rows[0]["mean_difference"], -1.5);

    assert_eq!(
        folder.json("report compare --baseline B --solver C")[0]["solver"],
        "C"
    );
    folder.fails("report compare --baseline Z", &["no solver \"Z\""]);
    folder.fails("report timing --by cost", &["--by applies to"]);
}

#[test]
fn each_measure_is_the_mean_of_its_column() {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL} --solvers ad,edd"));

    for (flags, values) in [
        ("--by cost", "avg(cost) FROM runs WHERE true"),
        (
            "--by expected-cost",
            "avg(expected_cost) FROM runs WHERE true",
        ),
        ("--by time", "avg(seconds) FROM runs WHERE true"),
    ] {
        let mean =
            |solver: &str| folder.number(&format!("SELECT {values} AND solver = '{solver}'"));
        let pair = &folder.json(&format!("report compare {flags}"))[0];
        let ranked = &folder.json(&format!("report ranks {flags} --solver AD"))[0];
        assert_close(&pair["mean_difference"], mean("AD") - mean("EDD"));
        assert_close(&ranked["mean"], mean("AD"));
    }
}

#[test]
fn the_primal_gap_falls_with_each_answer() {
    let folder = three_solvers(&[[4, 2, 1], [1, 1, 1]]);
    folder.ok("reproduce study.toml");
    folder.edit(
        "tracker.db",
        "UPDATE run_records SET seconds = 10;
         INSERT INTO traces SELECT run_id, 0, 6, 0.1 FROM runs WHERE solver = 'A' AND instance = 'i0';
         INSERT INTO traces SELECT run_id, 1, 3, 1 FROM runs WHERE solver = 'A' AND instance = 'i0'",
    );

    let query = concat!(env!("CARGO_MANIFEST_DIR"), "/queries/primal_gap.sql");
    let rows = folder.json(&format!("sql --file '{query}'"));
    let expected = [
        (0.1, 0.75),
        (1.0, 0.5),
        (10.0, 0.0),
        (10.0, 0.2),
        (10.0, 0.25),
    ];
    assert_eq!(rows.as_array().unwrap().len(), expected.len());
    for (index, (seconds, gap)) in expected.into_iter().enumerate() {
        assert_close(&rows[index]["seconds"], seconds);
        assert_close(&rows[index]["gap"], gap);
    }
}
