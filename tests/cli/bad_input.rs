//! One clear error, and nothing lost.

use crate::support::*;

const READERS: [&str; 6] = [
    "status",
    "report",
    "sql 'SELECT 1'",
    "verify",
    "export",
    "run",
];

#[test]
fn a_missing_study_is_never_created_by_reading() {
    let folder = Folder::new();
    for line in READERS
        .into_iter()
        .chain(["merge x.db", "split --shards 2 --into s", "forget AD"])
    {
        folder.fails(line, &["no study at tracker.db", "tracker generate"]);
    }
    folder.fails("generate --db nowhere/a.db", &["nowhere", "create it"]);
    folder.ok("generate --dry-run");
    assert!(folder.listing().is_empty());
}

#[test]
fn foreign_truncated_and_newer_files_are_left_alone() {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL}"));
    let study = folder.bytes("tracker.db");
    folder.write("text.db", "my notes");
    folder.edit("foreign.db", "CREATE TABLE runs (x)");
    folder.write("half.db", &study[..study.len() / 2]);
    folder.write("stub.db", &study[..40]);
    folder.write("newer.db", &study);
    folder.edit(
        "newer.db",
        "INSERT INTO _sqlx_migrations VALUES (9999, 'later', 0, 1, x'00', 0)",
    );
    let before = folder.listing();
    for (name, cause) in [
        ("text.db", "not a SQLite"),
        ("foreign.db", "another program"),
        ("half.db", "truncated"),
        ("stub.db", "truncated"),
        ("newer.db", "newer tracker"),
    ] {
        let bytes = folder.bytes(name);
        for line in READERS.into_iter().chain(["generate", "reproduce"]) {
            assert_eq!(
                folder
                    .fails(&format!("--db {name} {line}"), &[name, cause])
                    .stderr
                    .lines()
                    .count(),
                1
            );
        }
        assert!(folder.bytes(name) == bytes, "{name} changed");
    }
    assert_eq!(folder.listing(), before);
}

#[test]
fn a_faulty_study_file_is_refused_by_line_and_key() {
    let cases: [(&str, &[&str]); 19] = [
        ("sead = 1", &["line 1", "Did you mean `seed`"]),
        ("seed = -1", &["seed", "from 0"]),
        ("references = ['hot']", &["`hot`", "cold"]),
        (
            "[[instances]]\nsize = [4]",
            &["line 2", "Did you mean `sizes`"],
        ),
        ("[[instances]]\nsizes = [10001]", &["line 2", "10000"]),
        ("[[instances]]\ntf = [1.5]", &["tf", "0 to 1"]),
        ("[[instances]]\nfiles = ['absent.txt']", &["absent.txt"]),
        ("[[noise]]\n\ndraws = 0", &["line 3", "draws", "from 1"]),
        (
            "[[noise]]\ndistribution = 'uniform'\ncv = 0.9",
            &["line 3", "`cv`", "0.577"],
        ),
        (
            "[[noise]]\ndistribution = 'gamma'\ncv = nan",
            &["`cv`", "above 0"],
        ),
        ("[[noise]]\ndistribution = 'lognormal'", &["needs a `cv`"]),
        (
            "[[solvers]]\nkind = 'ap'\nc = [0.5, 1.5]",
            &["line 3", "`c`", "0 to 1"],
        ),
        (
            "[[solvers]]\nkind = 'ad'\niteration = 3",
            &["line 3", "Did you mean `iterations`"],
        ),
        (
            "[[solvers]]\nkind = 'ad'\niterations = 'lots'",
            &["`iterations`", "multiple of n"],
        ),
        (
            "[[solvers]]\nkind = 'dp'\nc = 1",
            &["unknown key `c` for kind dp"],
        ),
        (
            "[[solvers]]\nkind = 'robust'\nmodel = 'wild'",
            &["line 3", "`model`", "erlang"],
        ),
        ("[[solvers]]\nkind = 'command'", &["`command` must list"]),
        (
            "[[solvers]]\ncommand = ['x']\ntime_limit = '0s'",
            &["`time_limit`", "1 ms"],
        ),
        (
            "[[solvers]]\nkind = 'dp'\n[[solvers]]\nkind = 'dp'",
            &["two solvers are named"],
        ),
    ];
    let folder = Folder::new();
    for (text, words) in cases {
        folder.write("study.toml", text);
        folder.fails("generate study.toml", words);
        assert_eq!(folder.listing(), ["study.toml"]);
    }
}

#[test]
fn wrong_usage_exits_with_2_and_too_large_a_study_with_1() {
    let folder = Folder::new();
    for line in [
        "generate --draws 0",
        "generate --sizes 10001",
        "generate --solvers tabu",
        "run --threads 0",
        "report nonsense",
        "solve x --c 2",
    ] {
        folder.run(line).exits(2);
    }
    folder.fails(
        "generate --per-cell 1000000",
        &["75,000,000 instances", "limit"],
    );
    folder.fails("generate --sizes 10000 --draws 1000000", &["limit"]);
    assert!(folder.listing().is_empty());
    folder
        .run("generate --sizes 10000 --per-cell 1 --draws 1 --dry-run")
        .exits(0)
        .says(&["25 instances"]);
}

#[test]
fn a_finished_study_in_a_read_only_folder_still_reports() {
    let folder = Folder::new();
    let expected = folder.ok(&format!("reproduce {SMALL}"));
    folder.shell("chmod 444 tracker.db && chmod 555 .").exits(0);
    let run = |line: &str| finished(folder.start_as_guest(line));
    let report = run("report");
    let verify = run("verify");
    let write = run("run --resume");
    folder.shell("chmod 755 .");
    assert_eq!(report.exits(0).stdout, expected);
    verify.exits(0);
    write.exits(1).says(&["writable"]);
}

#[test]
fn a_value_of_the_wrong_type_is_described_in_plain_words() {
    let folder = Folder::new();
    for (text, words) in [
        (
            "seed = 1.5",
            "expected an integer, but found the number `1.5`",
        ),
        (
            "seed = '7'",
            "expected an integer, but found the text \"7\"",
        ),
        (
            "[[instances]]\nsizes = 40",
            "expected a list in [square brackets]",
        ),
        ("[[instances]]\nper_cell = [1]", "but found a list"),
        ("[[instances]]\ntf = ['low']", "expected a number"),
        ("[[instances]]\nfiles = [1]", "expected a path in quotes"),
        ("[instances]\nsizes = [4]", "but found a table"),
        ("noise = [1]", "expected a table of keys"),
        (
            "[[solvers]]\nkind = 'robust'\nbound = 'no'",
            "expected true or false",
        ),
        ("[[solvers]]\nkind = 'ap'\nc = 'high'", "expected a number"),
        (
            "[[solvers]]\nkind = 'ap'\nrepeats = 1.5",
            "expected an integer",
        ),
    ] {
        folder.write("study.toml", text);
        folder.fails("generate study.toml", &["study.toml, line", words]);
    }
}

#[test]
fn benchmark_files_of_other_problems_are_refused_by_name() {
    let folder = Folder::new();
    let jobs: String = (1..=10)
        .map(|job| format!("  {} {job} {}\n", 2 * job, 16 - job))
        .collect();
    folder.write("sch10.txt", format!(" 2\n 10\n{jobs} 10\n{jobs}"));
    folder.write(
        "tai4_4.txt",
        "number of jobs, number of machines, time seed\n2 2 7\nprocessing times :\n1 2\n3 4\nmachines :\n1 2\n2 1\n",
    );

    folder.fails("generate --from sch10.txt", &["common-due-date"]);
    folder.fails("solve tai4_4.txt", &["open shops"]);
}
