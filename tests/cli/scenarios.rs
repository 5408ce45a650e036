//! The user's own scenarios.

use crate::shops::SMALL_SHOP;
use crate::support::*;

const DRAWS: &str = "instance,draw,job,p\njobs,1,A,4\njobs,1,B,1.5\njobs,2,B,7\njobs,2,A,2\n";

fn study_with(draws: &str) -> Folder {
    let folder = Folder::new();
    folder.write("jobs.csv", "job,duration,weight,due\nA,3,2,3\nB,2,1,6\n");
    folder.write("draws.csv", draws);
    folder.write(
        "study.toml",
        "[[instances]]\nfiles = ['jobs.csv']\n[[noise]]\nname = 'seen'\ndistribution = 'scenarios'\nfile = 'draws.csv'\n\
         [[solvers]]\nkind = 'given'\n",
    );
    folder
}

const STORED: &str = "sql --format csv 'SELECT draw, job, p FROM perturbed_jobs ORDER BY 1, 2'";

#[test]
fn scenarios_are_read_as_people_save_them_and_then_need_no_file() {
    for draws in [
        DRAWS,
        "\u{feff}Our draws\n\nScenario;Job;Duration (h)\r\n0;1;4\r\n0;2;1,5\r\n1;2;7\r\n1;1;2\r\n",
        r#"[{"draw": 1, "job": "A", "p": 4}, {"draw": 1, "job": "B", "p": 1.5}, {"draw": 2, "job": "A", "p": 2}, {"draw": 2, "job": "B", "p": 7}]"#,
    ] {
        let folder = study_with(draws);
        folder.ok("reproduce study.toml --draws 9");
        std::fs::remove_file(folder.file("draws.csv")).unwrap();
        assert_eq!(
            folder.ok(STORED),
            "draw,job,p\n1,1,4\n1,2,1.5\n2,1,2\n2,2,7\n"
        );
        assert_eq!(
            folder.number("SELECT sum(cost * draw) FROM costs"),
            2.0 + 2.0 * 1.0
        );
        folder.ok("verify");

        folder.write("again.toml", folder.ok("export"));
        folder.ok("--db again.db generate again.toml");
        assert_eq!(
            folder.ok(&format!("--db again.db {STORED}")),
            folder.ok(STORED)
        );
    }
}

#[test]
fn a_wrong_row_is_refused_with_its_place() {
    for (old, new, words) in [
        ("jobs,2,B,7\n", "", ["row 4", "lacks job 2"]),
        ("jobs,2,B", "jobs,2,A", ["row 5", "twice"]),
        ("jobs,2,B", "other,2,B", ["row 4", "no instance \"other\""]),
        ("B,7", "B,-7", ["row 4", "negative"]),
        ("B,7", "B,0", ["row 4", "above 0"]),
        ("B,7", "B,", ["row 4", "missing"]),
        ("B,7", "C,7", ["row 4", "no job \"C\""]),
        ("jobs,2", "jobs,3", ["row 4", "no row has draw 2"]),
        ("draw,", "x,", ["row 1", "`draw`"]),
    ] {
        let folder = study_with(&DRAWS.replace(old, new));
        folder.fails(
            "generate study.toml",
            &[&["draws.csv"], &words[..]].concat(),
        );
        assert!(!folder.file("tracker.db").exists());
    }
}

#[test]
fn a_file_may_grow_but_not_change() {
    let folder = study_with(DRAWS);
    folder.ok("reproduce study.toml");
    folder.write("draws.csv", DRAWS.replace("B,7", "B,8"));
    folder.fails("generate study.toml", &["draw 2 of jobs", "another `name`"]);
    folder.write("draws.csv", format!("{DRAWS}jobs,3,A,1\njobs,3,B,1\n"));
    folder.ok("reproduce study.toml");
    assert_eq!(folder.number("SELECT count(*) FROM costs"), 3.0);

    folder.write("more.csv", folder.read("jobs.csv"));
    folder.fails(
        "generate --from more.csv",
        &["instance more", "no scenarios"],
    );
    folder.fails(
        "generate --from more.csv --dry-run",
        &["instance more", "no scenarios"],
    );
}

#[test]
fn a_solver_plans_for_the_scenarios_that_score_it_only_if_it_says_so() {
    for solver in [
        "kind = 'robust'\neffort = 0.1",
        r#"command = ['echo', '{"sequence": [2, 1]}']"#,
    ] {
        let folder = study_with(DRAWS);
        let unstated = format!(
            "{}[[noise]]\nname = 'fresh'\ndraws = 2\n[[solvers]]\nname = 'mine'\nmodel = 'seen'\n{solver}\n",
            folder.read("study.toml")
        );
        folder.write("study.toml", &unstated);
        folder.fails("reproduce study.toml", &["solver mine", "in_sample = true"]);
        assert!(!folder.file("tracker.db").exists());

        folder.write("study.toml", format!("{unstated}in_sample = true"));
        let mark = "In-sample: mine planned for the very scenarios of noise seen";
        folder.run("reproduce study.toml").exits(0).says(&[mark]);
        folder.ok("verify");
        folder.run("report risk --format csv").says(&[mark]);
        folder.ok("report --html page.html");
        assert!(folder.read("page.html").contains(mark));
        for filter in ["--noise fresh", "--solver GIVEN"] {
            assert!(
                !folder
                    .ok(&format!("report risk {filter}"))
                    .contains("In-sample")
            );
        }
        folder.write("again.toml", folder.ok("export"));
        folder.ok("--db again.db generate again.toml");

        // The key is not stored, so this is also the case of a solver from before there was one.
        folder.write("study.toml", &unstated);
        folder.run("reproduce study.toml").exits(0).says(&[mark]);
    }
}

#[test]
fn a_dry_run_refuses_what_generate_refuses() {
    let folder = study_with(DRAWS);
    let jobs = "[[instances]]\nfiles = ['jobs.csv']\n";
    let recorded = "[[solvers]]\nkind = 'recorded'\nresults = '''instance,sequence\n";
    let mut cases = vec![
        (
            format!(
                "{jobs}[[noise]]\nname = 'down'\nbreakdowns = {{ every = 1e-9, repair = 1e12 }}\n"
            ),
            "outages",
        ),
        (
            format!("{jobs}[[noise]]\ndistribution = 'gamma'\ncv = 'jobs'\n"),
            "no sd",
        ),
        (format!("{jobs}{recorded}other,1 2'''"), "no instance"),
        (format!("{jobs}{recorded}jobs,1 1'''"), "`results`"),
    ];
    for has_study in [false, true] {
        if has_study {
            folder.write(
                "first.toml",
                format!("references = []\n{jobs}{recorded}jobs,1 2'''"),
            );
            folder.ok("generate first.toml --dry-run");
            assert!(!folder.file("tracker.db").exists());
            folder.ok("generate first.toml");
            cases.push((format!("{jobs}{recorded}jobs,2 1'''"), "another schedule"));
        }
        for (text, word) in &cases {
            folder.write("bad.toml", text);
            let dry = folder.fails("generate bad.toml --dry-run", &[word]);
            assert_eq!(dry.stderr, folder.fails("generate bad.toml", &[]).stderr);
        }
    }
}

#[test]
fn a_shops_rows_say_their_step_and_machine_where_needed() {
    let rows = "draw,job,step,machine,p\n1,1,1,1,1\n1,1,1,2,2\n1,1,2,,3\n1,2,1,,4\n1,2,,1,5\n1,3,,1,6\n1,3,,2,0\n";
    let folder = study_with(rows);
    folder.write("jobs.csv", SMALL_SHOP);
    folder.write(
        "draws.csv",
        rows.replace("1,1,1,1,1\n1,1,1,2,2", "1,1,1,,1"),
    );
    folder.fails("generate study.toml", &["row 2", "column `machine`"]);
    folder.write("draws.csv", rows.replace("1,1,2,,3", "1,1,,,3"));
    folder.fails("generate study.toml", &["row 4", "column `step`"]);

    folder.write("draws.csv", rows);
    folder.ok("reproduce study.toml");
    let stored = "sql --format csv 'SELECT group_concat(p, char(32)) AS p FROM (SELECT p FROM perturbed_operations ORDER BY job, step, machine)'";
    assert_eq!(folder.ok(stored), "p\n1.0 2.0 3.0 4.0 5.0 6.0 0.0\n");
    folder.write("again.toml", folder.ok("export"));
    folder.ok("--db again.db generate again.toml");
    assert_eq!(
        folder.ok(&format!("--db again.db {stored}")),
        folder.ok(stored)
    );
}
