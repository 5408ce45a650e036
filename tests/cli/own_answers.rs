//! A program's answer is its own, and whole, however it prints and wherever it writes.

use crate::support::*;

const ORDER: &str = "answer = 'order: (.*)'";
const BACKWARDS: &str =
    "SELECT count(*) FROM runs WHERE solver = 'mine' AND sequence = '[6,5,4,3,2,1]'";

fn bash_study(script: &str, keys: &str) -> Folder {
    let folder = Folder::with_solver(script, keys);
    folder.write(
        "study.toml",
        folder.read("study.toml").replace("['sh',", "['bash',"),
    );
    folder
}

fn metric(folder: &Folder, name: &str) -> serde_json::Value {
    let rows = folder.rows(&format!(
        "SELECT DISTINCT value FROM metrics WHERE name = '{name}'"
    ));
    assert_eq!(rows.len(), 1, "{name}");
    rows[0]["value"].clone()
}

#[test]
fn output_that_is_still_on_its_way_is_read() {
    for filter in ["tee /dev/null", "sleep 0.1; cat", "sed s/x/y/ | sort -r"] {
        let script =
            format!("echo order: 1 2 3 4 5 6; exec > >({filter}); echo order: 6 5 4 3 2 1");
        let folder = bash_study(&script, &format!("{ORDER}\nrepeats = 3"));
        folder.ok("reproduce study.toml");
        assert_eq!(folder.number(BACKWARDS), 12.0, "{filter}");
    }
}

#[test]
fn a_child_that_keeps_stdout_open_neither_holds_nor_spoils_the_run() {
    for child in ["sleep 600", "while sleep 0.2; do echo tick; done"] {
        let folder = bash_study(&format!("({child}) & {ANSWER}"), "");
        folder.ok("reproduce study.toml --threads 4");
    }
}

#[test]
fn colours_and_progress_bars_are_not_read() {
    let json = r#"{"sequence": [6,5,4,3,2,1]}"#;
    let nodes = r"metrics = { nodes = 'nodes:\D*(\d+)' }";
    for (answer, keys) in [
        (r"order: \033[32m6 5 4 3 2 1\033[0m".to_owned(), ORDER),
        (format!(r"\033[1;32m{json}\033[0m"), ""),
        (format!(r"50%%\r100%%\r{json}"), ""),
        (format!(r"50%%\033[2K\033[1G{json}"), "anytime = true"),
    ] {
        let script = format!(r"printf 'nodes: \033[32m500\033[0m\n{answer}\n'");
        let folder = Folder::with_solver(&script, &format!("{keys}\n{nodes}"));
        folder.ok("reproduce study.toml");
        assert_eq!(folder.number(BACKWARDS), 4.0, "{answer}");
        assert_eq!(metric(&folder, "nodes"), 500.0);
    }
}

#[test]
fn metrics_are_read_whole_or_warned_of() {
    let script = r#"echo 'nodes=1,234,567 share=1,5'
        echo '{"sequence": [1,2,3,4,5,6], "metrics": {"lp": {"iters": 7}, "low": -Infinity}}'"#;
    let patterns = r"metrics = { all = 'nodes=([\d,]+)', cut = 'nodes=(\d+)', share = 'share=([\d,]+)', gap = 'gap=(\d+)' }";
    let folder = Folder::with_solver(script, patterns);
    let warnings = [
        "metric cut cuts a number short",
        "metric share is \"1,5\"",
        "metric gap",
    ];

    folder.run("try mine study.toml").exits(0).says(&warnings);
    folder.run("reproduce study.toml").exits(0).says(&warnings);
    assert_eq!(metric(&folder, "all"), 1_234_567.0);
    assert_eq!(metric(&folder, "lp.iters"), 7.0);
    assert!(metric(&folder, "share").is_null());
    let low = folder.ok("sql --format json \"SELECT value FROM metrics WHERE name = 'low'\"");
    assert!(low.contains("{\"value\":-1e999}"), "{low}");

    let listed = Folder::with_solver(r#"echo '{"sequence": [1,2,3,4,5,6], "metrics": [7]}'"#, "");
    listed
        .run("reproduce study.toml")
        .exits(0)
        .says(&["warning:", "`metrics` is not a table"]);
}

#[test]
fn runs_in_scratch_folders_do_not_share_files_and_find_their_own() {
    let folder = Folder::new();
    let script = "test ! -e out.txt || exit 1; . lib/order.sh; . ../shared.sh
                  echo $FIRST $REST >out.txt; cat out.txt";
    let study = command_study(ORDER);
    let files = "files = ['lib', '../shared.sh']";
    folder.write(
        "sub/study.toml",
        study.replace("files = ['solver.sh']", files),
    );
    folder.write("sub/solver.sh", script);
    folder.write("sub/lib/order.sh", "FIRST='order: 6 5'");
    folder.write("shared.sh", "REST='4 3 2 1'");
    folder.write("sub/out.txt", "order: 1 2 3 4 5 6");

    folder
        .shell("mkdir tmp; TMPDIR=tmp \"$TRACKER\" reproduce sub/study.toml --threads 2")
        .exits(0);
    assert_eq!(folder.number(BACKWARDS), 4.0);
    assert_eq!(folder.shell("ls -A tmp; ls sub/lib").stdout, "order.sh\n");
}

#[test]
fn temporary_files_go_however_the_run_ends() {
    let folder = Folder::new();
    let script = "mktemp >>\"$TEST_FOLDER/sub/made\" || exit 1; mkdir -p \"$TMPDIR/a/b\"; chmod 0 \"$TMPDIR/a\"; sleep 600";
    folder.write("sub/solver.sh", script);
    folder.write("sub/study.toml", command_study("time_limit = '3s'"));

    let run =
        folder.shell("mkdir tmp; TMPDIR=tmp \"$TRACKER\" reproduce sub/study.toml --threads 4");
    run.exits(1).says(&["timeout"]);
    assert_eq!(
        folder.read("sub/made").matches("/tmp/tracker-run-").count(),
        4
    );
    assert_eq!(folder.shell("ls -A tmp").stdout, "");

    folder.write("sub/solver.sh", "mktemp; kill -9 $PPID");
    folder
        .shell("TMPDIR=tmp \"$TRACKER\" run --retry-failed")
        .exits(1)
        .says(&["was killed"]);
    assert_eq!(folder.shell("ls -A tmp").stdout, "");
}

#[test]
fn pwd_is_the_folder_that_the_program_starts_in() {
    let folder = Folder::new();
    folder.write(
        "sub/study.toml",
        "[[solvers]]\nname = 'mine'\ncommand = ['printenv', 'PWD']\nscratch = false",
    );
    let tried = folder.shell("\"$TRACKER\" try mine sub/study.toml").stdout;
    let sub = folder.file("sub").canonicalize().unwrap();
    assert!(
        tried.contains(&format!("stdout:\n  {}\n", sub.display())),
        "{tried}"
    );
}

#[test]
fn the_files_in_a_declared_folder_are_part_of_the_version() {
    let folder = Folder::new();
    folder.write("solver.sh", ANSWER);
    folder.write("lib/deep/a.py", "1");
    let study = |files: &str| command_study("").replace("['solver.sh']", files);
    folder.write("study.toml", study("['solver.sh', 'lib']"));
    folder.ok("reproduce study.toml");

    folder.write("lib/__pycache__/a.pyc", "");
    folder.write("lib/.a.py.swp", "");
    folder.ok("generate study.toml");
    for (change, undo) in [
        ("echo 2 >lib/deep/a.py", "printf 1 >lib/deep/a.py"),
        ("touch lib/b.py", "rm lib/b.py"),
        ("mv lib/deep lib/other", "mv lib/other lib/deep"),
    ] {
        folder.shell(change).exits(0);
        folder.fails("generate study.toml", &["has changed"]);
        folder.shell(undo).exits(0);
        folder.ok("generate study.toml");
    }

    folder.write("all.toml", study("['.']"));
    folder.fails("--db all.db generate all.toml", &["holds the study itself"]);
}

#[test]
fn only_the_users_own_code_joins_the_files() {
    let folder = Folder::new();
    folder.write("bin/mysolver", ANSWER);
    for (keys, files) in [
        ("command = ['python3', '-m', 'x']", "[]"),
        ("command = ['java', '-cp', 'build', 'Main']", "[]"),
        ("command = ['mysolver']", r#"["bin/mysolver"]"#),
        ("command = ['mysolver']\nfiles = ['bin']", r#"["bin"]"#),
        ("command = ['python3', '-c', 'pass']", "[]"),
    ] {
        folder.write("study.toml", format!("[[solvers]]\n{keys}"));
        let script = format!(
            "rm -f tracker.db; PATH=$PWD/bin:$PATH \"$TRACKER\" generate study.toml {SMALL}"
        );
        folder.shell(&script).exits(0);
        folder.run("export").says(&[&format!("files = {files}")]);
    }
}

#[test]
fn no_value_of_env_reaches_the_page() {
    let keys =
        "env = [{ API_TOKEN = 's3cret-123', N = '1' }, { API_TOKEN = 's3cret-123', N = '2' }]";
    let folder = Folder::with_solver(ANSWER, keys);
    folder.ok("generate study.toml");
    folder.ok(r#"run --solver 'mine(env={"API_TOKEN":"s3cret-123","N":"1"})'"#);
    folder.ok("run --resume");

    folder.ok("report --html page.html --plots plots");
    assert!(folder.read("page.html").contains("API_TOKEN"));
    assert_eq!(
        folder
            .shell("grep -rl s3cret page.html plots; ls plots | grep s3cret")
            .stdout,
        ""
    );
    assert!(folder.ok("export").contains("s3cret-123"));
}

#[test]
fn an_export_knows_its_programs_version() {
    let folder = Folder::with_solver(ANSWER, "");
    folder.ok("reproduce study.toml");
    folder.write("again.toml", folder.ok("export"));
    folder.ok("--db same.db reproduce again.toml");

    folder.write("solver.sh", format!("{ANSWER} # better"));
    folder.fails(
        "--db new.db reproduce again.toml",
        &["have changed", "`files_hash`"],
    );
}

#[test]
fn a_new_directory_is_announced() {
    let folder = Folder::with_solver(ANSWER, "");
    folder.ok("reproduce study.toml");
    folder.write("v2/solver.sh", ANSWER);
    folder.write("study.toml", command_study("directory = 'v2'"));

    let ran = folder
        .run("generate study.toml")
        .exits(0)
        .says(&["mine now starts in", "/v2."]);
    assert!(!ran.stderr.contains("Nothing to add"));
    folder
        .run("generate study.toml")
        .exits(0)
        .says(&["Nothing to add"]);
}

#[test]
fn settings_that_could_not_be_read_back_are_refused() {
    let folder = Folder::new();
    let nested = |depth: usize| {
        format!(
            "[solvers.fixed_parameters{}]\nx = {}1{}",
            ".a".repeat(60),
            "[".repeat(depth),
            "]".repeat(depth)
        )
    };
    let grid = format!(
        "parameters = {{ k = {:?}, text = '{}' }}",
        Vec::from_iter(0..10_000),
        "x".repeat(1_000_000)
    );
    let ratios = format!("[[noise]]\nratios = [{}]", "1.5,".repeat(300_000));
    for (keys, limit) in [
        (nested(60), "limit of 100"),
        (grid, "32 MB"),
        (ratios, "250,000 values"),
    ] {
        folder.write(
            "study.toml",
            format!("[[solvers]]\ncommand = ['true']\n{keys}"),
        );
        folder.fails("generate study.toml", &["study.toml, line", limit]);
    }

    folder.write(
        "study.toml",
        format!("[[solvers]]\ncommand = ['true']\n{}", nested(39)),
    );
    folder.ok(&format!("generate study.toml {SMALL}"));
    folder.ok("status");
}
