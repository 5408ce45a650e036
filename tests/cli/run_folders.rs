//! A run sees its version's files and nothing else, and a kept version runs exactly as it did.

use crate::support::*;

const FORWARDS: &str = "[1,2,3,4,5,6]";
const BACKWARDS: &str = "[6,5,4,3,2,1]";

fn answer(sequence: &str) -> String {
    format!("echo '{{\"sequence\": {sequence}}}'\n")
}

/// Four instances of six jobs, and a solver "mine" with these keys.
fn study(keys: &str) -> String {
    format!(
        "noise = []\n[[instances]]\nsizes = [6]\ntf = [0.4]\nrdd = [0.4]\nper_cell = 4\n\
         [[solvers]]\nname = 'mine'\n{keys}\n"
    )
}

fn runs_with(folder: &Folder, solver: &str, sequence: &str) -> f64 {
    folder.number(&format!(
        "SELECT count(*) FROM runs WHERE solver = '{solver}' AND sequence = '{sequence}'"
    ))
}

#[test]
fn runs_at_the_same_time_do_not_share_the_file_that_they_write() {
    let folder = Folder::new();
    // No run reads its file back until two have written theirs.
    let script = r#"echo "{\"sequence\": [1,2,3,4,5,6], \"metrics\": {\"seed\": $1}}" >out.txt
        echo >>"$WRITTEN"; until [ $(wc -l <"$WRITTEN") -ge 2 ]; do sleep 0.01; done; cat out.txt"#;
    folder.write("a.sh", script);
    folder.write(
        "study.toml",
        study("command = ['sh', 'a.sh']\narguments = ['{seed}']"),
    );
    folder
        .shell(r#"WRITTEN="$PWD/written" "$TRACKER" reproduce study.toml --threads 2"#)
        .exits(0);
    assert_eq!(
        folder.number("SELECT count(DISTINCT value) FROM metrics"),
        4.0
    );
    assert!(!folder.file("out.txt").exists());
}

#[test]
fn what_a_run_does_to_its_folder_reaches_neither_the_next_run_nor_the_originals() {
    for damage in [
        "echo more >>lib/data",
        "printf bbbb >lib/data",
        "cp -p lib/data old; printf bbbb >lib/data; touch -r old lib/data",
        "chmod +x lib/data",
        "rm -r lib",
        "mv lib/data lib/other",
        "mkdir -p lib/new/deep; touch new ../new; chmod 0 lib/new lib",
        "rm -r lib; ln -s \"$ORIGINAL\" lib",
        "rm lib/data; ln -s \"$ORIGINAL/data\" lib/data",
        "rm -r \"$PWD\"",
    ] {
        let folder = Folder::new();
        let check = r#"[ "$(echo $(ls -A . lib) $(cat lib/data))" = ".: a.sh lib lib: data aaaa" ] || exit 3
            [ ! -x lib/data ] && [ ! -L lib ] && [ ! -L lib/data ] && [ ! -e ../new ] || exit 4"#;
        folder.write("a.sh", format!("{check}\n{}{damage}", answer(FORWARDS)));
        folder.write("lib/data", "aaaa");
        folder.write("lib/.hidden", "");
        folder.write(
            "study.toml",
            study("command = ['sh', 'a.sh']\nfiles = ['lib']"),
        );
        let line = r#"mkdir tmp; ORIGINAL="$PWD/lib" TMPDIR=tmp "$TRACKER" reproduce study.toml --threads 1"#;
        folder.shell(line).exits(0);

        assert_eq!(runs_with(&folder, "mine", FORWARDS), 4.0, "{damage}");
        assert_eq!(folder.read("lib/data"), "aaaa", "{damage}");
        assert_eq!(
            folder.shell("ls -A tmp; ls -A lib | wc -l").stdout.trim(),
            "2"
        );
    }
}

#[test]
fn a_file_that_no_run_changes_is_copied_once_for_a_worker() {
    let folder = Folder::new();
    folder.write(
        "a.sh",
        format!("stat -c '%i %z' a.sh >&2; touch new; {ANSWER}"),
    );
    folder.write("study.toml", study("command = ['sh', 'a.sh']"));
    folder.ok("reproduce study.toml --threads 1");
    assert_eq!(
        folder.number("SELECT count(DISTINCT stderr) FROM runs"),
        1.0
    );
}

#[test]
fn an_undeclared_file_fails_loudly_until_it_is_declared_and_then_never_mixes() {
    let folder = Folder::new();
    // Python too looks for its modules beside the real path of its script.
    folder.write(
        "main.sh",
        r#". "$(dirname "$(readlink -f "$0")")/helper.sh""#,
    );
    folder.write("helper.sh", answer(FORWARDS));
    let keys = "command = ['sh', 'main.sh']";
    folder.write("study.toml", study(keys));
    for line in ["try mine study.toml", "reproduce study.toml"] {
        folder.fails(line, &["helper.sh", "add that to `files`"]);
    }

    folder.write(
        "study.toml",
        study(&format!("{keys}\nfiles = ['helper.sh']")),
    );
    folder.ok("reproduce study.toml");
    folder.write("helper.sh", answer(BACKWARDS));
    folder.fails("reproduce study.toml --per-cell 5", &["--new-version"]);
    folder.ok("reproduce study.toml --per-cell 5 --new-version");
    assert_eq!(runs_with(&folder, "mine@1", FORWARDS), 4.0);
    assert_eq!(runs_with(&folder, "mine", BACKWARDS), 5.0);
}

#[test]
fn a_kept_version_runs_its_own_code_however_the_command_names_it() {
    for (script, keys) in [
        ("sub/a.sh", "command = ['sh', 'a.sh']"),
        ("sub/a", "command = ['./a']"),
        ("sub/a", "command = ['sh', '-e', 'a']"),
        ("sub/a", "command = ['sh', '-c', 'exec ./a']"),
        (
            "sub/a.sh",
            "command = ['timeout', '60', 'sh']\narguments = ['a.sh']",
        ),
        ("a.sh", "command = ['sh', '../a.sh']"),
        ("a", "command = ['../a']"),
        ("sub/a.sh", "command = ['sh', \"ROOT/sub/a.sh\"]"),
        ("sub/a.sh", "command = ['sh', \"ROOT/alias/a.sh\"]"),
        ("far/a.sh", "command = ['sh', \"ROOT/far/a.sh\"]"),
        ("sub/a.sh", "command = ['.venv/bin/python', 'a.sh']"),
        (
            "sub/a.sh",
            "command = ['sh', '-c', '.venv/bin/python a.sh']",
        ),
        ("sub/tools/a", "command = ['a']"),
        (
            "sub/lib/a",
            "command = ['sh', '-c', '. \"$LIB/a\"']\nfiles = ['lib']\nenv = { LIB = \"ROOT/sub/lib\" }",
        ),
        (
            "sub/a.sh",
            "command = ['sh', \"ROOT/sub/a.sh\"]\nscratch = false",
        ),
    ] {
        let folder = Folder::new();
        let tracker = |line: &str| {
            let path = r#"PATH="$PWD/sub/tools:$PATH""#;
            folder
                .shell(&format!(r#"{path} "$TRACKER" {line}"#))
                .exits(0)
                .stdout
        };
        let write_script = |sequence| {
            folder.write(script, format!("#!/bin/sh\n{}", answer(sequence)));
            folder.shell(&format!("chmod +x {script}")).exits(0);
        };
        // Like Python, this interpreter needs a file beside its own folder.
        let interpreter = "#!/bin/sh\ntest -e \"${0%/*}/../pyvenv.cfg\" && exec sh \"$@\"";
        folder.write("sub/.venv/bin/python", interpreter);
        folder.write("sub/.venv/pyvenv.cfg", "");
        folder
            .shell("chmod +x sub/.venv/bin/python; ln -s sub alias")
            .exits(0);
        let keys = keys.replace("ROOT", folder.path.to_str().unwrap());
        folder.write("sub/study.toml", study(&keys));

        write_script(FORWARDS);
        tracker("reproduce sub/study.toml");
        write_script(BACKWARDS);
        tracker("reproduce sub/study.toml --new-version");
        assert_eq!(runs_with(&folder, "mine@1", FORWARDS), 4.0, "{keys}");
        assert_eq!(runs_with(&folder, "mine", BACKWARDS), 4.0, "{keys}");

        let tried = tracker("try mine@1");
        assert!(
            tried.contains(FORWARDS) && !tried.contains(BACKWARDS),
            "{keys}: {tried}"
        );
        tracker("checkout mine@1 old");
        folder.write("old/study.toml", tracker("export --solver mine@1"));
        std::fs::remove_file(folder.file("tracker.db")).unwrap();
        tracker("reproduce old/study.toml");
        assert_eq!(runs_with(&folder, "mine", FORWARDS), 4.0, "{keys}");
    }
}

#[test]
fn a_path_in_a_shell_line_leads_to_the_copy_whatever_tmpdir_is_called() {
    let code = tempfile::tempdir().unwrap();
    let script = code.path().join("a.sh");
    std::fs::write(&script, format!("[ \"$0\" != {script:?} ] && {ANSWER}")).unwrap();
    let folder = Folder::new();
    let command = format!("command = ['sh', '-c', 'sh {}']", script.display());
    folder.write("study.toml", study(&command));
    let line = r#"mkdir tmp; TMPDIR="$PWD/tmp" "$TRACKER" reproduce study.toml"#;
    folder.shell(line).exits(0);
    assert_eq!(runs_with(&folder, "mine", FORWARDS), 4.0);
}

#[test]
fn a_file_that_the_command_writes_is_no_part_of_its_version() {
    let folder = Folder::new();
    folder.write("a.sh", format!("echo run >>\"$1\"; {ANSWER}"));
    folder.write("log.txt", "");
    let log = folder.file("log.txt");
    folder.write(
        "study.toml",
        study(&format!("command = ['sh', 'a.sh', {log:?}]")),
    );
    folder.ok("reproduce study.toml");
    folder.ok("reproduce study.toml --per-cell 5");
    assert_eq!(folder.read("log.txt"), "run\n".repeat(5));
}

#[test]
fn a_solver_of_release_3_resumes_in_its_own_folder_and_its_next_version_does_not() {
    let folder = Folder::new();
    folder.write("tracker.db", released_file(3, "own.db"));
    for name in ["own.toml", "solver.sh", "helper.sh"] {
        folder.write(name, released_file(3, name));
    }
    folder.ok("reproduce own.toml --per-cell 5");
    folder
        .run("reproduce own.toml --new-version")
        .exits(0)
        .says(&["no new version"]);
    assert_eq!(runs_with(&folder, "mine", FORWARDS), 5.0);

    let grid = folder
        .read("own.toml")
        .replace("{ first = 1 }", "{ first = [1] }");
    folder.write("own.toml", grid.split("space =").next().unwrap());
    folder.ok("reproduce own.toml");
    assert_eq!(runs_with(&folder, "mine(first=1)", FORWARDS), 5.0);

    folder.write("solver.sh", folder.read("solver.sh") + "# edited");
    folder.fails("reproduce own.toml --new-version", &["add that to `files`"]);
}

#[test]
fn a_large_file_of_a_kept_version_is_tried_only_while_it_is_unchanged() {
    let folder = Folder::new();
    let weights = std::fs::File::create(folder.file("weights")).unwrap();
    weights.set_len(50_000_001).unwrap();
    folder.write(
        "a.sh",
        format!("test -s weights && echo >weights && {}", answer(FORWARDS)),
    );
    folder.write(
        "study.toml",
        study("command = ['sh', 'a.sh']\nfiles = ['weights']"),
    );
    folder.ok("generate study.toml");
    folder.write("a.sh", answer(BACKWARDS));
    folder.ok("generate study.toml --new-version");

    assert!(folder.ok("try mine@1").contains(FORWARDS));
    assert_eq!(weights.metadata().unwrap().len(), 50_000_001);
    weights.set_len(1).unwrap();
    folder.fails("try mine@1", &["weights of mine@1 was too large to keep"]);
}

#[test]
fn a_commit_is_dirty_while_git_does_not_track_a_file_of_the_solver() {
    let folder = Folder::new();
    folder.write("a.sh", ANSWER);
    folder.write("lib/tracked", "");
    folder.write("lib/new", "");
    folder.write(
        "study.toml",
        study("command = ['sh', 'a.sh']\nfiles = ['lib']"),
    );
    for (added, dirty) in [
        ("study.toml lib/tracked", 1.0),
        ("a.sh", 1.0),
        ("lib/new", 0.0),
    ] {
        let commit = "git -c user.name=a -c user.email=a@example.com commit -qm a";
        folder
            .shell(&format!(
                "rm -f tracker.db; git init -q && git add {added} && {commit}"
            ))
            .exits(0);
        folder.ok("reproduce study.toml");
        for table in ["version_stamps", "provenance"] {
            assert_eq!(
                folder.number(&format!("SELECT git_dirty FROM {table}")),
                dirty,
                "{added}"
            );
        }
    }
}

#[test]
fn diff_shows_lines_that_are_not_utf_8_and_names_a_change_of_line_ends() {
    let folder = Folder::with_solver(ANSWER, "");
    folder.write(
        "study.toml",
        study("command = ['sh', 'solver.sh']\nfiles = ['notes']"),
    );
    let diff_after = |notes: &[u8]| {
        folder.write("notes", notes);
        folder.ok("reproduce study.toml --new-version");
        folder.run("diff mine")
    };
    diff_after(b"caf\xe9\nheat = 1\n");
    diff_after(b"caf\xe9\nheat = 2\n").says(&["-heat = 1 +heat = 2"]);
    diff_after(b"caf\xe8\nheat = 2\n").says(&[r"-caf\xe9 +caf\xe8"]);
    diff_after(b"caf\xe8\r\nheat = 2\r\n").says(&["notes: only the line ends differ"]);
    diff_after(b"caf\xe8\nheat = 3\n").says(&[r"@@ caf\xe8 -heat = 2 +heat = 3"]);
}

#[test]
fn python_is_told_not_to_buffer_unless_env_says_otherwise() {
    for (keys, expected) in [("", "is 1."), ("env = { PYTHONUNBUFFERED = '' }", "is .")] {
        let folder = Folder::with_solver(&format!("echo is $PYTHONUNBUFFERED.; {ANSWER}"), keys);
        let line = r#"unset PYTHONUNBUFFERED; "$TRACKER" try mine study.toml"#;
        folder.shell(line).exits(0).says(&[expected]);
    }
}

#[test]
fn a_layout_that_drops_what_the_objective_needs_is_refused() {
    let solver = "[[solvers]]\ncommand = ['true']\narguments = ['{instance_file}']";
    for (objective, instances, layout, lost) in [
        (
            "tardiness",
            "shop = 'job'\nmachines = 2",
            "benchmark",
            "due dates",
        ),
        (
            "makespan",
            "shop = 'job'\nmachines = 2",
            "rows",
            "machines and steps",
        ),
        ("late", "releases = 0.5", "csv", "release dates"),
        ("makespan", "shop = 'job'\nmachines = 2", "benchmark", ""),
        ("tardiness", "", "benchmark", ""),
    ] {
        let head = format!("objective = '{objective}'\nnoise = []");
        let instances = format!("[[instances]]\nsizes = [4]\nper_cell = 1\n{instances}");
        let folder = Folder::new();
        folder.write("empty.toml", format!("{head}\nsolvers = []\n{instances}"));
        folder.write(
            "study.toml",
            format!("{head}\n{instances}\n{solver}\nlayout = '{layout}'"),
        );
        folder.ok("--db stored.db generate empty.toml");
        for db in ["new.db", "stored.db"] {
            let ran = folder.run(&format!("--db {db} generate study.toml"));
            ran.exits(i32::from(!lost.is_empty())).says(&[lost]);
        }
    }
}

#[test]
fn a_search_path_in_env_leads_to_the_kept_files() {
    let folder = Folder::new();
    folder.write("a.sh", r#". "$CODEPATH/helper.sh""#);
    folder.write("lib/helper.sh", answer(FORWARDS));
    let keys = format!(
        "command = ['sh', 'a.sh']\nfiles = ['lib/helper.sh']\nenv = {{ CODEPATH = {:?} }}",
        folder.file("lib")
    );
    folder.write("study.toml", study(&keys));
    folder.ok("reproduce study.toml");
    folder.write("lib/helper.sh", answer(BACKWARDS));
    folder.ok("reproduce study.toml --new-version");
    folder.run("try mine@1").exits(0).says(&[FORWARDS]);
    folder.run("try mine").exits(0).says(&[BACKWARDS]);
}

#[test]
fn a_stored_solver_that_lacks_its_script_is_warned_of_until_it_has_a_new_version() {
    let folder = Folder::new();
    folder.write("a.sh", answer(FORWARDS));
    folder.write("study.toml", study("command = ['sh', 'a.sh']"));
    folder.ok("reproduce study.toml");
    // Release 3 stored such a solver with no files and no `scratch`.
    folder.edit(
        "tracker.db",
        "UPDATE solvers SET files_hash = NULL,
             definition = json_remove(json_set(definition, '$.files', json('[]')), '$.scratch')",
    );
    folder
        .run("generate study.toml")
        .exits(0)
        .says(&["without a.sh", "Nothing to add"]);

    folder.write("a.sh", answer(BACKWARDS));
    folder.ok("reproduce study.toml --new-version");
    assert_eq!(runs_with(&folder, "mine@1", FORWARDS), 4.0);
    assert_eq!(runs_with(&folder, "mine", BACKWARDS), 4.0);
    assert!(!folder.run("generate study.toml").stderr.contains("warning"));
}

#[test]
fn a_dry_run_refuses_files_that_would_hold_the_study() {
    let folder = Folder::new();
    folder.write("a.sh", answer(FORWARDS));
    folder.write(
        "study.toml",
        study("command = ['sh', 'a.sh']\nfiles = ['.']"),
    );
    folder.fails("generate study.toml --dry-run", &["holds the study"]);
}
