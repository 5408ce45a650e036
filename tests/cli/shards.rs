//! `split`, `merge`, and `run --slurm` as far as it goes without a cluster.

use std::time::Duration;

use rustix::process::Signal;

use crate::support::*;

const ALL: &str = "s/shard-0001.db s/shard-0002.db s/shard-0003.db";

fn split_and_run(folder: &Folder) {
    assert_eq!(folder.ok("split --shards 3 --into s").lines().count(), 3);
    ALL.split(' ')
        .for_each(|shard| _ = folder.run(&format!("--db {shard} run --resume")));
}

fn local(flags: &str) -> String {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {flags}"));
    folder.contents()
}

#[test]
fn shards_of_a_begun_study_merge_into_a_grown_one_and_twice_changes_nothing() {
    let folder = Folder::new();
    folder.ok("reproduce --sizes 8 --per-cell 1 --draws 2 --solvers ad");
    folder.ok(&format!("generate {SMALL} --solvers ap"));
    split_and_run(&folder);
    folder.fails("split --shards 2 --into s", &["already holds"]);
    folder.fails("--db s/shard-0001.db generate --draws 9", &["shard"]);
    folder.ok("generate --draws 8 --solvers dp --sizes 5");
    folder.ok(&format!("merge {ALL}"));
    let once = folder.bytes("tracker.db");
    folder
        .run(&format!("merge {ALL}"))
        .exits(0)
        .says(&["0 new runs and 0 new draw results"]);
    assert!(folder.bytes("tracker.db") == once);
    assert_eq!(folder.number("SELECT count(*) FROM provenance"), 4.0);
    folder.ok("run --resume");
    assert!(folder.contents() == local("--sizes 5,8,12 --per-cell 1 --draws 8 --solvers ad,ap,dp"));
    folder.ok(&format!("merge --remove {ALL}"));
    assert_eq!(folder.file("s").read_dir().unwrap().count(), 0);
    folder
        .run("split --shards 2 --into t")
        .exits(0)
        .says(&["Nothing is pending"]);
}

#[test]
fn shards_are_balanced_by_cost() {
    let folder = Folder::new();
    folder.ok("generate --sizes 10,100 --per-cell 1 --draws 2");
    folder.ok("split --shards 5 --into s");
    for shard in 1..=5 {
        assert_eq!(
            folder.json(&format!(
                "--db s/shard-000{shard}.db sql 'SELECT sum(n = 100) AS large FROM instances'"
            ))[0]["large"],
            5
        );
    }
}

#[test]
fn a_killed_task_and_a_killed_merge_lose_nothing() {
    let folder = Folder::new();
    let flags = "--sizes 40 --per-cell 1 --draws 200 --solvers ad,edd";
    folder.ok(&format!("generate {flags}"));
    folder.ok("split --shards 1 --into s");
    let task = folder.start("--db s/shard-0001.db run --threads 1");
    wait_until("the task has results", || {
        folder.json("--db s/shard-0001.db status")[0]["draws_scored"].as_i64() > Some(0)
    });
    signalled(task, Signal::KILL);
    folder.ok("merge s/shard-0001.db");
    let partial = folder.number("SELECT count(*) FROM errors");
    assert!(partial > 0.0);
    folder.ok("--db s/shard-0001.db run --resume");
    for attempt in 0.. {
        let merge = folder.start("merge s/shard-0001.db");
        std::thread::sleep(Duration::from_millis(5 * attempt + attempt * attempt));
        if signalled(merge, Signal::KILL).code == Some(0) {
            break;
        }
        assert!([partial, 30_000.0].contains(&folder.number("SELECT count(*) FROM errors")));
    }
    assert!(folder.contents() == local(flags));
}

#[test]
fn damaged_foreign_and_conflicting_shards_are_refused_by_name() {
    let folder = Folder::new();
    folder.ok(&format!("generate {SMALL}"));
    split_and_run(&folder);
    folder.ok("merge s/shard-0001.db");
    folder.ok(&format!("--db foreign.db reproduce {SMALL}"));
    let merged = folder.bytes("s/shard-0001.db");
    let mut fresh = folder.bytes("s/shard-0002.db");
    folder.write("short.db", &fresh[..fresh.len() - 9000]);
    let end = fresh.len();
    fresh[end - 30_000..].fill(0xAA);
    folder.write("damaged.db", fresh);
    folder.write("text.db", "notes");
    for (name, edit) in [
        (
            "run.db",
            "UPDATE run_records SET sequence = json_set(sequence, '$[0]', sequence -> 1, '$[1]', sequence -> 0)",
        ),
        ("cost.db", "UPDATE draw_costs SET cost = cost + 1"),
        (
            "reference.db",
            "UPDATE shared_references SET cost = cost + 1",
        ),
        (
            "draw.db",
            "UPDATE perturbations SET durations = json_set(durations, '$[0]', 5)",
        ),
    ] {
        folder.write(name, &merged);
        folder.edit(name, edit);
    }
    let before = folder.bytes("tracker.db");
    for (name, cause) in [
        ("foreign.db", "another study"),
        ("short.db", "truncated"),
        ("damaged.db", "damaged"),
        ("text.db", "not a SQLite"),
        ("absent.db", "no such file"),
        ("tracker.db", "itself"),
        ("run.db", "the run of"),
        ("cost.db", "the cost of"),
        ("reference.db", "reference of"),
        ("draw.db", "differs"),
    ] {
        folder.fails(&format!("merge --remove {name}"), &[name, cause]);
        assert!(
            folder.bytes("tracker.db") == before
                && folder.file(name).exists() == (name != "absent.db"),
            "{name}"
        );
    }
    folder.fails(&format!("merge damaged.db {ALL}"), &["damaged.db"]);
    assert!(folder.contents() == local(SMALL));
}

#[test]
fn a_success_replaces_a_failure_and_never_the_reverse() {
    let folder = Folder::with_observed_solver(&format!("test -e mended && {ANSWER}"), "");
    folder.ok("generate study.toml");
    split_and_run(&folder);
    folder.ok(&format!("merge {ALL}"));
    assert_eq!(folder.json("status")[1]["failed"], 4);
    folder.write("mended", "");
    folder.ok("split --shards 1 --into again --retry-failed");
    folder.ok("--db again/shard-0001.db run --resume");
    folder.ok(&format!("merge again/shard-0001.db {ALL}"));
    assert_eq!(
        (
            &folder.json("status")[1]["done"],
            folder.number("SELECT count(*) FROM errors")
        ),
        (&4.into(), 72.0)
    );
    folder.ok("verify");
}

#[test]
fn a_commands_other_answer_is_set_aside() {
    let folder = Folder::with_solver("cat answer", "scratch = false");
    folder.write("answer", r#"{"sequence": [1, 2, 3, 4, 5, 6]}"#);
    folder.ok("generate study.toml");
    folder.ok("split --shards 1 --into s");
    folder.ok("run");
    let before = folder.contents();
    folder.write("far/solver.sh", "cat answer");
    folder.write("far/answer", r#"{"sequence": [6, 5, 4, 3, 2, 1]}"#);
    folder.ok("--db s/shard-0001.db run --solver-dir far");
    let answers = "sql \"SELECT DISTINCT sequence FROM runs WHERE solver = 'mine'\" --format csv";
    let far = folder.ok(&format!("--db s/shard-0001.db {answers}"));
    assert_eq!(far, "sequence\n\"[6,5,4,3,2,1]\"\n");
    folder
        .run("merge s/shard-0001.db")
        .exits(0)
        .says(&["4 runs", "kept its own"]);
    assert!(folder.contents() == before);
}

#[test]
fn a_shard_on_another_machine_finds_its_program_beside_it() {
    let home = Folder::with_solver("cat answer", "scratch = false");
    home.ok("generate study.toml");
    home.ok("split --shards 1 --into s");
    let away = Folder::new();
    away.write("shard.db", home.bytes("s/shard-0001.db"));
    away.write("solver.sh", home.bytes("solver.sh"));
    away.write("answer", r#"{"sequence": [6, 5, 4, 3, 2, 1]}"#);
    drop(home);

    away.ok("--db shard.db run");

    let reversed =
        "SELECT count(*) AS runs FROM runs WHERE solver = 'mine' AND sequence = '[6,5,4,3,2,1]'";
    assert_eq!(
        away.json(&format!("--db shard.db sql \"{reversed}\""))[0]["runs"],
        4
    );
}

#[test]
fn a_submission_that_fails_leaves_no_trace() {
    let folder = Folder::new();
    folder.ok(&format!("generate {SMALL}"));
    let scripts = folder
        .run("run --slurm 4 --dry-run -- --time=5")
        .exits(0)
        .says(&["--array=1-4", "--time=5", "afterany", "Ann's study"])
        .stdout;
    folder.write("scripts.sh", scripts);
    folder
        .shell("sh -n scripts.sh && rm scripts.sh && mkdir bin")
        .exits(0);
    let before = folder.bytes("tracker.db");
    let submit = "PATH=\"$PWD/bin\" \"$TRACKER\" run --slurm 4";
    folder.shell(submit).exits(1).says(&["cannot run `sbatch`"]);
    // This one takes the array and rejects the merge job.
    folder.write(
        "bin/sbatch",
        "#!/bin/sh\ncase \"$*\" in *--array*) echo 41 ;; *) echo 'sbatch: error: QOS limit' >&2; exit 1 ;; esac",
    );
    folder.write("bin/scancel", "#!/bin/sh\necho \"$@\" > bin/cancelled");
    folder
        .shell(&format!("chmod +x bin/*; {submit}"))
        .exits(1)
        .says(&["sbatch: error: QOS limit"]);
    assert_eq!(folder.read("bin/cancelled"), "41\n");
    assert!(folder.bytes("tracker.db") == before && folder.listing() == ["bin", "tracker.db"]);
}

/// The two commands that a submission with these options and variables would run.
fn sbatch_commands(folder: &Folder, variables: &str, options: &str) -> [String; 2] {
    let sbatch = "#!/bin/sh\necho \"$* $(env | grep ^SBATCH_ | sort | tr '\\n' ' ')\" >>bin/calls; echo '7;east'";
    folder.write("bin/sbatch", sbatch);
    folder.write("bin/calls", "");
    let submit =
        format!("PATH=\"$PWD/bin:$PATH\" {variables} \"$TRACKER\" run --slurm 2 -- {options}");
    folder
        .shell(&format!("chmod +x bin/sbatch; rm -rf *.slurm; {submit}"))
        .exits(0);

    let calls: Vec<String> = folder.read("bin/calls").lines().map(String::from).collect();
    calls.try_into().unwrap()
}

#[test]
fn each_sbatch_option_goes_to_the_jobs_that_it_is_for() {
    let folder = Folder::new();
    folder.ok(&format!("generate {SMALL}"));

    let options = "-p short --acc lab -t5 -HQ --exclusive --mem 64G -G2 --cpus-per-gpu=4 -c 8 \
                   -d afterok:3 --site-plugin x -M east,west -a 0-9%3 -o logs/%j.out -e all.err";
    let variables = "SBATCH_GRES=gpu:1 SBATCH_QOS=low SBATCH_ARRAY_INX=1-9";
    let [tasks, merge] = sbatch_commands(&folder, variables, options);

    let logs = format!(
        "--output={}/logs/%j.out",
        folder.path.canonicalize().unwrap().display()
    );
    for both in [
        "--partition=short",
        "--account=lab",
        "--time=5",
        "SBATCH_QOS=low",
        &logs,
    ] {
        assert!(
            tasks.contains(both) && merge.contains(both),
            "{both}: {tasks}\n{merge}"
        );
    }
    let tasks_only = "-H --exclusive --mem=64G -G2 --cpus-per-gpu=4 --cpus-per-task=8 -dafterok:3 --site-plugin=x \
                      --array=1-2%3 SBATCH_GRES=gpu:1";
    for word in tasks_only.split_whitespace() {
        let has = |call: &str| call.split(' ').any(|found| found == word);
        assert!(has(&tasks) && !has(&merge), "{word}: {tasks}\n{merge}");
    }
    assert!(tasks.contains("all.err") && !merge.contains("all.err") && !merge.contains("--array"));
    assert!(merge.contains("afterany:7 --clusters=east ") && folder.file("logs").is_dir());
    assert!(
        ![tasks, merge]
            .iter()
            .any(|call| call.contains("quiet") || call.contains("ARRAY_INX"))
    );
}

#[test]
fn options_that_would_queue_something_else_are_refused() {
    let folder = Folder::new();
    folder.ok(&format!("generate {SMALL}"));
    for option in [
        "--test-only",
        "--wrap=true",
        "mine.sh",
        "--hold mine.sh",
        "--array=1-2%x",
        "-V",
    ] {
        let named = option
            .split([' ', '='])
            .next_back()
            .unwrap()
            .replace("true", "--wrap")
            .replace("-V", "--version");
        folder.fails(&format!("run --slurm 2 -- {option}"), &[&named]);
        assert_eq!(folder.listing(), ["tracker.db"]);
    }
    folder
        .run("run --slurm 2 --dry-run -- -N 4 --array=1-9")
        .exits(0)
        .says(&["--nodes=4 is not passed on", "--array=%4"]);
}

#[test]
fn logs_and_task_counts_mean_the_same_however_they_are_given() {
    let folder = Folder::with_solver(ANSWER, "threads = 2");
    folder.ok("generate study.toml");

    let variables = "SBATCH_OUTPUT=logs/o-%j SBATCH_ERROR=errors/e-%j";
    let by_variables = sbatch_commands(&folder, variables, "--ntasks-per-node=8");
    assert!(folder.file("logs").is_dir() && folder.file("errors").is_dir());
    assert_eq!(
        by_variables,
        sbatch_commands(&folder, "", "-o logs/o-%j -e errors/e-%j")
    );

    let note = ["--ntasks-per-node=8 is not passed on", "--cpus-per-task"];
    folder
        .run("run --slurm 2 --dry-run -- --ntasks-per-node=8")
        .exits(0)
        .says(&note);

    // A task is given a node of 64 CPUs.
    for (options, threads) in [("--exclusive", "64\n"), ("--exclusive -c 2", "2\n")] {
        let scripts = folder.ok(&format!("run --slurm 2 --dry-run -- {options}"));
        let word = scripts
            .split("--threads ")
            .nth(1)
            .unwrap()
            .lines()
            .next()
            .unwrap();
        let task = format!("SLURM_CPUS_PER_TASK=2 SLURM_CPUS_ON_NODE=64; echo {word}");
        assert_eq!(folder.shell(&task).stdout, threads);
    }
}

#[test]
fn a_job_that_only_has_the_id_of_a_submission_is_not_its() {
    let folder = Folder::with_solver(ANSWER, "");
    folder.ok("generate study.toml");
    sbatch_commands(&folder, "", "");
    folder.write("bin/squeue", "#!/bin/sh\ncat listed");
    let user = rustix::process::getuid().as_raw();
    let script = folder
        .path
        .canonicalize()
        .unwrap()
        .join("tracker.db.slurm/1/tasks.sh");
    let script = script.display();

    for (listed, is_live) in [
        (format!("7|{user}|tracker|{script}"), true),
        (format!("7|{user}|tracker|/spool/copy"), true),
        (format!("7|{}|tracker|/spool/copy", user + 1), false),
        (format!("7|{user}|training|/home/a/train.sh"), false),
        (
            format!("7|{user}|tracker|/other.db.slurm/1/tasks.sh"),
            false,
        ),
    ] {
        folder.write("listed", &listed);
        let status = folder.shell("chmod +x bin/*; PATH=$PWD/bin:$PATH \"$TRACKER\" status");
        assert_eq!(
            status.exits(0).stdout.contains("queued or running"),
            is_live,
            "{listed}"
        );
    }
}
