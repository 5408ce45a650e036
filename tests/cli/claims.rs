//! A report claims only what its data supports.

use crate::support::*;

const TABLES: [&str; 6] = ["", "stability", "maxima", "cells", "quality", "timing"];

fn markdown(folder: &Folder, name: &str) -> String {
    folder.ok(&format!("report {name} --format markdown"))
}

fn findings(folder: &Folder) -> String {
    folder.ok("report --html page.html");
    let page = folder.read("page.html");
    let list = page
        .split("<ul>")
        .nth(1)
        .unwrap()
        .split("</ul>")
        .next()
        .unwrap();
    list.replace("&#39;", "'")
}

/// Two copies of one program, each of which fails where its pattern is in the request.
fn twins(first_fails: &str, second_fails: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "solver.sh",
        format!("grep -q -e \"$1\" && exit 1; {ANSWER}"),
    );
    folder.write(
        "study.toml",
        format!(
            "[[instances]]\nsizes = [6]\ntf = [0.6]\nrdd = [0.4]\nper_cell = 6\n\
             [[solvers]]\nname = 'first'\ncommand = ['sh', 'solver.sh', '{first_fails}']\n\
             [[solvers]]\nname = 'second'\ncommand = ['sh', 'solver.sh', '{second_fails}']"
        ),
    );
    folder.fails("reproduce study.toml --draws 5", &["failed"]);
    folder
}

#[test]
fn copies_that_fail_on_different_instances_have_no_best() {
    for folder in [
        twins("4-[12]", "4-[23]"),
        twins("4-[123]", "4-[456]"),
        twins("none", "4-1"),
    ] {
        for name in TABLES.into_iter().chain(["compare"]) {
            let text = markdown(&folder, name);
            assert!(!text.contains("**"), "{text}");
        }
        let findings = findings(&folder);
        assert!(
            !findings.contains("most stable") && !findings.contains("favour"),
            "{findings}"
        );
    }
    assert!(findings(&twins("4-1", "4-2")).contains("they lack different results"));
}

#[test]
fn solvers_that_lack_the_same_results_are_still_compared() {
    let folder = twins("4-[12]", "4-[12]");
    for name in TABLES {
        assert!(markdown(&folder, name).contains("**"), "{name}");
    }
    assert!(findings(&folder).contains("the solvers tie"));
}

/// DP and EDD on instances with one draw, whose optimum and two costs are as given.
fn with_costs(costs: &[[u32; 3]]) -> Folder {
    let folder = Folder::new();
    let instances = format!(
        "sizes = [4]\ntf = [0.6]\nrdd = [0.4]\nper_cell = {}",
        costs.len()
    );
    folder.write("study.toml", format!("[[instances]]\n{instances}"));
    folder.ok("reproduce study.toml --solvers dp,edd --references optimum --draws 1");

    let mut edits = String::new();
    for ([optimum, dp, edd], id) in costs.iter().zip(1..) {
        edits += &format!(
            "UPDATE shared_references SET cost = {optimum} WHERE instance_id = {id};
             UPDATE draw_costs SET cost = iif(solver = 'DP', {dp}, {edd})
             FROM runs WHERE runs.run_id = draw_costs.run_id AND instance_id = {id};"
        );
    }
    folder.edit("tracker.db", &edits);
    folder
}

#[test]
fn the_findings_follow_the_ranks_and_say_when_the_mean_does_not() {
    let mut costs = vec![[10, 11, 12]; 19];
    let agreeing = with_costs(&costs);
    assert_eq!(agreeing.json("report compare")[0]["favours"], "DP");
    let text = findings(&agreeing);
    assert!(
        text.contains("the most stable solver is DP") && !text.contains("other way"),
        "{text}"
    );

    costs.push([10, 500, 10]);
    let disagreeing = with_costs(&costs);
    let pair = &disagreeing.json("report compare")[0];
    assert!(pair["favours"] == "DP" && pair["mean_difference"].as_f64() > Some(0.0));
    assert!(markdown(&disagreeing, "compare").contains("| **DP** | EDD |"));
    let text = findings(&disagreeing);
    for words in [
        "the means and the ranks disagree",
        "favour DP over EDD: it wins on 19 of the 20 instances that they share, and loses on 1",
        "That is significant",
        "The mean points the other way, to EDD.",
    ] {
        assert!(text.contains(words), "{text}");
    }

    let mirrored: Vec<_> = costs
        .iter()
        .map(|&[optimum, dp, edd]| [optimum, edd, dp])
        .collect();
    assert!(findings(&with_costs(&mirrored)).contains("favour EDD over DP: it wins on 19"));
}

#[test]
fn an_instance_with_an_undefined_error_decides_no_winner() {
    // EDD is better where both have a Δ, and DP's S is lower only by a zero that EDD lacks.
    let folder = with_costs(&[[10, 20, 18], [0, 0, 5]]);
    let table = markdown(&folder, "stability");
    assert!(
        table.contains("| DP | 0.500 |") && table.contains("| EDD | 0.800 |"),
        "{table}"
    );
    assert!(findings(&folder).contains("no solver is ranked"));

    let folder = with_costs(&[[10, 12, 18], [0, 0, 5]]);
    assert!(markdown(&folder, "stability").contains("| DP | **0.100** |"));
}

#[test]
fn the_scale_of_the_weights_does_not_decide_what_is_proved() {
    let proved = |exponent: &str| {
        let folder = Folder::new();
        let jobs = [(4, 3, 5), (1, 1, 6), (6, 7, 10), (3, 2, 15), (5, 5, 14)];
        let lines = jobs.map(|(p, w, d)| format!("{p},{w}{exponent},{d}\n"));
        folder.write("jobs.csv", format!("p,w,d\n{}", lines.concat()));
        folder.write(
            "study.toml",
            "[[solvers]]\nkind = 'given'\n[[solvers]]\nkind = 'robust'\nc = 1",
        );
        folder.ok("reproduce study.toml --from jobs.csv --draws 1");

        let gap = folder.json("solve jobs.csv --c 0")["gap"].as_f64().unwrap();
        assert!(gap > 0.01, "{gap}");
        let rows = folder.json("report quality");
        folder.edit(
            "tracker.db",
            "UPDATE run_records SET lower_bound = 2 * lower_bound",
        );
        folder.fails("verify", &["above its expected cost"]);
        [rows[0]["proved"].clone(), rows[1]["proved"].clone()]
    };

    for exponent in ["", "e-8", "e8"] {
        assert_eq!(proved(exponent), [0, 1], "{exponent}");
    }
}

#[test]
fn the_erlang_gap_is_not_shown_beside_another_noise() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "[[noise]]\n[[noise]]\ndistribution = 'lognormal'\ncv = 0.3",
    );
    folder.ok(&format!("reproduce study.toml {SMALL} --solvers robust"));

    assert!(markdown(&folder, "quality --noise erlang").contains("| gap | proved |"));
    let other = markdown(&folder, "quality --noise lognormal");
    assert!(other.contains("Erlang E") && !other.contains("gap") && !other.contains("proved"));
    assert!(folder.json("report quality --noise lognormal")[0]["proved"].is_number());
}
