//! `generate`, `export` and `forget`.

use crate::support::*;

#[test]
fn the_default_plan_is_the_papers() {
    Folder::new().run("generate --dry-run").exits(0).says(&[
        "375 instances",
        "37,500 perturbations",
        "AD, AP",
        "cold, warm, optimum",
    ]);
}

#[test]
fn repeating_changes_nothing_and_contradictions_are_named() {
    let folder = Folder::new();
    folder.write("jobs.csv", "p,w,d\n1,2,3\n4,5,6\n");
    folder.ok(&format!("generate --seed 7 {SMALL}"));
    folder.ok("reproduce --from jobs.csv");
    let before = folder.bytes("tracker.db");
    for flags in [
        "",
        SMALL,
        "--draws 2",
        "--from jobs.csv",
        "--seed 7 --solvers ap",
    ] {
        folder
            .run(&format!("generate {flags}"))
            .exits(0)
            .says(&["Nothing to add"]);
    }
    folder.fails("generate --seed 8", &["seed 7, not 8"]);
    folder.write("jobs.csv", "p,w,d\n1,2,3\n4,5,7\n");
    folder.fails(
        "generate --from jobs.csv",
        &["job 2", "4, 5, 6, not 4, 5, 7"],
    );
    for (text, difference) in [
        (
            "[[solvers]]\nname = 'AP'\nkind = 'ap'\nc = 0.5",
            "c = 0.8, not 0.5",
        ),
        (
            "[[noise]]\nname = 'erlang'\ndistribution = 'gamma'\ncv = 0.2",
            "erlang, not gamma",
        ),
        (
            "[[instances]]\ndue_dates = 'printed'",
            "\"cited\", not \"printed\"",
        ),
        ("[reference_search]\ntabu_rule = 'printed'", "tabu_rule"),
    ] {
        folder.write("other.toml", text);
        folder.fails("generate other.toml --draws 50", &[difference]);
    }
    assert!(folder.bytes("tracker.db") == before);
}

#[test]
fn an_exported_study_regenerates_itself_without_its_sources() {
    let keys = "repeats = 2\ntime_limit = 30\nparameters = { width = [1, 2.5], mode = 'a\"b' }\nfixed_parameters = { list = [1, 2] }";
    let folder = Folder::with_solver(ANSWER, keys);
    folder.write(
        "data/plan one.csv",
        "job,p,w,d\n\"a \"\"b\"\"\",0.1,1.5,0.3\nż,0.2,2,0.3\nc,1,1,1\nd,1,1,-1\ne,2,1,3\nf,2,1,9\n",
    );
    let more = "[[instances]]\nname = 'own'\nfiles = ['data/*.csv']\n[[noise]]\nname = 'wild'\ndistribution = 'normal'\ncv = 0.4\ndraws = 2\n\
                [[solvers]]\nkind = 'ap'\nc = [0.6, 1]\niterations = ['2n', 5]\nmoves = 'late'\nvariance = 'printed'\n\
                [[solvers]]\nkind = 'robust'\nmodel = 'wild'\n";
    let text =
        format!("\u{FEFF}seed = 5\n{}{more}", folder.read("study.toml")).replace('\n', "\r\n");
    folder.write(
        "study.toml",
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    folder.run("reproduce study.toml").exits(0).says(&[
        "mine(width=2.5)",
        "AP(c=0.6, iterations=2n)",
        "AP(c=1, iterations=5)",
    ]);
    assert_eq!(
        folder.rows("SELECT name FROM jobs WHERE name IS NOT NULL")[0]["name"],
        "a \"b\""
    );

    let exported = folder.ok("export");
    let copy = Folder::new();
    copy.write("again.toml", &exported);
    copy.ok("reproduce again.toml");
    assert!(copy.contents() == folder.contents());
    assert_eq!(copy.ok("export"), exported);
    folder.write("again.toml", &exported);
    folder
        .run("generate again.toml")
        .exits(0)
        .says(&["Nothing to add"]);
}

#[test]
fn a_new_solver_runs_alone_and_can_be_forgotten() {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL}"));
    let before = folder.contents();
    // Its 50 runs, and on each of their 6 draws a cost and a warm reference.
    folder
        .run("reproduce --solvers dp")
        .exits(0)
        .says(&["Stored 650 results"]);
    assert_eq!(
        folder.number("SELECT count(DISTINCT provenance_id) FROM runs WHERE solver <> 'DP'"),
        1.0
    );
    folder.fails("forget DP", &["50 runs", "--yes"]);
    folder.fails("forget XY --yes", &["\"AD\", \"AP\", \"DP\""]);
    folder.ok("forget DP --yes");
    assert_eq!(folder.json("status")[2]["pending"], 50);
    folder.ok("forget DP --drop --yes");
    assert!(folder.contents() == before);
}

#[test]
fn the_runs_of_an_earlier_revision_become_a_kept_version_once_the_solver_runs_again() {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL}"));
    // As if an earlier revision, with other traces, had made these runs.
    folder.edit(
        "tracker.db",
        "UPDATE solvers SET revision = 0 WHERE solver = 'AP';
         UPDATE run_records SET revision = 0 WHERE solver_id = 2;
         DELETE FROM traces WHERE run_id IN (SELECT run_id FROM runs WHERE solver = 'AP')",
    );
    folder.ok("run --resume");
    assert_eq!(folder.number("SELECT count(*) FROM solvers"), 2.0);

    folder.ok("generate --sizes 5 --solvers ap");
    let split = folder.run("split --shards 2 --into s");
    split.exits(0).says(&["AP has changed", "kept as AP@1"]);
    folder.ok("--db s/shard-0001.db run --resume");
    folder.ok("merge s/shard-0001.db");
    folder.ok("run --resume");
    let counts = "sql --format csv 'SELECT solver, revision > 0 AS is_new, count(*) AS runs FROM runs GROUP BY 1, 2'";
    assert_eq!(
        folder.ok(counts),
        "solver,is_new,runs\nAD,1,75\nAP,1,75\nAP@1,0,50\n"
    );
    folder.run("verify --all").exits(0).says(&["all match"]);
}

#[test]
fn provenance_names_the_commit_of_the_study_files_folder() {
    let folder = Folder::new();
    folder.write(
        "repo/study.toml",
        "[[instances]]\nsizes = [5]\nper_cell = 1\n[[noise]]\ndraws = 1\n",
    );
    let git = "cd repo; git init -q; git add .; git -c user.name=t -c user.email=t@example.org commit -qm t; git rev-parse HEAD";
    let commit = folder.shell(git).exits(0).stdout;
    folder.ok("reproduce repo/study.toml --threads 2");
    folder.write("repo/study.toml", "[[solvers]]\nkind = 'dp'\n");
    folder.ok("reproduce repo/study.toml");
    let rows = folder.rows("SELECT * FROM provenance ORDER BY provenance_id");
    assert_eq!(
        (
            &rows[0]["git_commit"],
            &rows[0]["git_dirty"],
            &rows[1]["git_dirty"]
        ),
        (&commit.trim().into(), &0.into(), &1.into())
    );
    assert_eq!(
        (&rows[0]["command_line"], &rows[0]["threads"]),
        (
            &"tracker reproduce repo/study.toml --threads 2".into(),
            &2.into()
        )
    );
    assert!(rows[0]["finished_at"].as_str() >= rows[0]["started_at"].as_str());
    assert_eq!(folder.number("SELECT count(*) FROM runs r WHERE solver = 'AD' AND cost = (SELECT min(objective) FROM traces t WHERE t.run_id = r.run_id)"), 25.0);
}

#[test]
fn the_examples_without_a_command_run() {
    for (name, solvers) in [("sweep.toml", 8), ("beyond-the-paper.toml", 5)] {
        let folder = Folder::new();
        folder.ok(&format!(
            "reproduce {} --sizes 10 --per-cell 1 --draws 3",
            example(name)
        ));
        assert_eq!(
            folder
                .json("status")
                .as_array()
                .unwrap()
                .iter()
                .filter(|row| row["done"] == 25)
                .count(),
            solvers
        );
        folder.ok("verify");
    }
}
