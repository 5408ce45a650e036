//! Figures that mean what they say: ties, tails, failures, and what is left out.

use crate::support::*;

/// A study of `given` and `edd` on lists of two jobs, each written as its p, w and d.
fn pairs_study(head: &str, lists: &[[&str; 3]]) -> Folder {
    let folder = Folder::new();
    let mut study = format!("{head}\n[[instances]]\nname = 'own'\n");
    for (number, [p, w, d]) in lists.iter().enumerate() {
        study +=
            &format!("[[instances.data]]\nname = 'l{number}'\np = [{p}]\nw = [{w}]\nd = [{d}]\n");
    }
    folder.write("study.toml", study);
    folder.ok("reproduce study.toml --solvers given,edd");
    folder
}

#[test]
fn equal_differences_tie_at_any_scale() {
    let scaled = |whole: &str, zeros: &str| {
        ["3", "1"].map(|last| format!("{whole}.{zeros}2, {whole}.{zeros}{last}"))
    };
    let small = scaled("0", "");
    for [more, less] in [
        scaled("70000", ""),
        scaled("900000000000", ""),
        scaled("3", "0000000"),
    ] {
        for mixes_scales in [false, true] {
            let mut weights = [&more, &more, &more, &more, &more, &more, &less, &less];
            if mixes_scales && !more.contains("0000000") {
                weights[0] = &small[0];
                weights[7] = &small[1];
            }
            let folder = pairs_study("noise = []", &weights.map(|w| ["1, 1", w, "1.5, 1"]));

            // Six of eight equal differences have one sign: 2 (1 + 8 + 28) / 2⁸, as in SciPy.
            assert_close(
                &folder.json("report compare --by cost")[0]["p_value"],
                74.0 / 256.0,
            );
        }
    }
}

#[test]
fn the_draw_on_the_edge_of_the_tail_counts_in_part() {
    for draws in [7, 30, 40, 59] {
        let folder = Folder::new();
        folder.ok(&format!(
            "reproduce --objective tardiness --sizes 10 --per-cell 1 --draws {draws} --solvers edd"
        ));

        // With each draw twenty times over, the worst 5% are as many as there are draws.
        let mut total = 0.0;
        for run in folder
            .rows("SELECT cost FROM costs ORDER BY run_id, cost DESC")
            .chunks(draws)
        {
            let copies = run
                .iter()
                .flat_map(|row| [row["cost"].as_f64().unwrap(); 20]);
            total += copies.take(draws).sum::<f64>() / draws as f64;
        }
        assert_close(&folder.json("report risk")[0]["cvar95"], total / 25.0);
    }
}

#[test]
fn what_a_reference_of_zero_leaves_out_is_counted() {
    let lists = [
        ["10, 10", "1, 200", "1000, 20"],
        ["100, 1", "1, 200", "1000, 50"],
    ];
    let folder = pairs_study("references = ['optimum']", &lists);
    let draws = folder.number("SELECT count(*) FROM errors WHERE error IS NULL");
    assert!(draws > 100.0);

    let pair = &folder.json("report compare")[0];
    assert_eq!(
        [
            &pair["instances"],
            &pair["undefined_instances"],
            &pair["unfinished"]
        ],
        [1, 1, 0]
    );
    assert_eq!(pair["undefined_draws"], draws);
    let ranks = folder.json("report ranks");
    assert_eq!(
        [&ranks[0]["instances"], &ranks[0]["undefined_instances"]],
        [1, 1]
    );

    folder
        .run("report compare")
        .says(&["because the reference costs 0"]);
    let sentence =
        format!("Because the reference costs 0 there, the ranks leave out {draws} draws");
    folder
        .run("report ranks")
        .says(&[&sentence, "and 1 instance"]);
    folder.ok("report --html page.html");
    assert!(
        folder
            .read("page.html")
            .contains(&format!("but that leaves out {draws} draws"))
    );
}

#[test]
fn giving_up_never_wins_on_time() {
    let folder = Folder::with_observed_solver(&format!("mkdir once 2>&- || exit 1; {ANSWER}"), "");
    let steady =
        "[[solvers]]\nname = 'steady'\ncommand = ['sh', 'steady.sh']\nfiles = ['steady.sh']";
    folder.write("steady.sh", ANSWER);
    folder.write("study.toml", command_study(steady));
    folder.fails("reproduce study.toml", &["3 runs failed"]);
    folder.edit("tracker.db", "UPDATE run_records SET seconds = solver_id");

    let chosen = "--by time --solver mine --solver steady";
    let ranks = folder.json(&format!("report ranks {chosen}"));
    assert_eq!(ranks[0]["solver"], "steady");
    assert_close(&ranks[0]["mean_rank"], 1.25);
    assert_eq!([&ranks[1]["finished"], &ranks[1]["with_failures"]], [1, 3]);
    let pair = &folder.json(&format!("report compare {chosen}"))[0];
    assert_eq!([&pair["wins"], &pair["losses"]], [1, 3]);

    // The three cells in which DP alone has a figure have no best.
    let cells = folder.ok("report cells --solver DP --solver mine --format markdown");
    assert_eq!(cells.matches("**").count(), 0, "{cells}");
    assert_eq!(
        folder.json("report compare --solver DP --solver mine")[0]["unfinished"],
        3
    );
}

#[test]
fn pending_work_elsewhere_changes_no_figure_and_adds_no_warning() {
    let folder = Folder::new();
    folder.ok("reproduce --sizes 10 --per-cell 1 --draws 5 --solvers dp,edd");
    let profile = || {
        folder.json(&format!(
            "sql --file '{}/queries/profile.sql'",
            env!("CARGO_MANIFEST_DIR")
        ))
    };
    let ranks = "report ranks --solver DP --solver EDD --format latex";
    let table = folder.ok(ranks);
    let share = profile()[0]["share"].clone();
    assert!(
        table.contains(r"$\chi^2$") && !table.contains("U+"),
        "{table}"
    );

    folder.ok("generate --solvers wspt,atc,given");
    assert_eq!(folder.ok(ranks), table);
    folder
        .run("report ranks --format latex")
        .says(&["incomplete"]);
    folder.ok("report --html page.html");
    let page = folder.read("page.html");
    assert!(page.contains("WSPT, ATC and GIVEN are not ranked"));
    assert_eq!(page.matches("not ranked").count(), 1);

    folder.ok("generate --sizes 12");
    assert_eq!(profile()[0]["share"], share);
    folder.ok("report --html page.html");
    assert!(
        folder
            .read("page.html")
            .contains("Left out for missing or pending runs: 25 instances")
    );
    folder.run(ranks).says(&["incomplete"]);
}

#[test]
fn the_model_behind_an_expected_cost_is_named() {
    let folder = pairs_study(
        "[[noise]]\nname = 'lognormal'\ncv = 0.3",
        &[["1, 2", "1, 2", "3, 2"]],
    );
    for report in ["ranks", "compare"] {
        let ran = folder.run(&format!("report {report} --by expected-cost"));
        ran.exits(0)
            .says(&["under the Erlang model", "an expected cost"]);
    }
}
