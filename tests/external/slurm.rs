//! A real one-node cluster, which `.ci/with-slurm` starts.

use crate::support::*;

/// While the file `hold` exists, the first two runs finish and all others hang.
fn study() -> Folder {
    let script = format!(
        "echo >> calls; test ! -e hold || mkdir first || mkdir second || {{ echo >> held; exec sleep 600; }}; {ANSWER}"
    );
    let folder = Folder::with_observed_solver(&script, "repeats = 3");
    folder.ok("generate study.toml");
    folder
}

fn local() -> String {
    let folder = study();
    folder.ok("run");
    folder.contents()
}

/// Returns the ids of the array and of the merge job.
fn submit(folder: &Folder, line: &str) -> Vec<String> {
    let said = folder
        .run(line)
        .exits(0)
        .says(&["Logs:", "tracker.db.slurm"])
        .stdout;
    let id_after = |words: &str| {
        said.split(words)
            .nth(1)
            .unwrap()
            .chars()
            .take_while(char::is_ascii_digit)
            .collect()
    };
    vec![id_after("job array "), id_after("merge job ")]
}

fn await_jobs(folder: &Folder, ids: &[String]) {
    wait_until("the jobs end", || {
        std::thread::sleep(std::time::Duration::from_millis(300));
        let listed = folder
            .shell("squeue --noheader --format=%F")
            .exits(0)
            .stdout;
        !listed
            .lines()
            .any(|line| ids.iter().any(|id| line.trim() == id))
    });
}

#[test]
fn four_shards_give_the_results_of_a_local_run() {
    let folder = study();
    folder.fails(
        "run --slurm 4 -- --partition=nowhere",
        &["nvalid partition"],
    );
    assert_eq!(folder.listing(), ["solver.sh", "study.toml", "tracker.db"]);
    await_jobs(
        &folder,
        &submit(&folder, "run --slurm 4 -- --time=5 --cpus-per-task=2"),
    );
    assert!(folder.contents() == local());
    assert_eq!(
        (
            folder.read("calls").len(),
            folder.number("SELECT count(*) FROM provenance WHERE threads = 2")
        ),
        (12, 4.0)
    );
    folder
        .run("run --resume --slurm 4")
        .exits(0)
        .says(&["Nothing is pending"]);
}

#[test]
fn cancelled_tasks_keep_their_results_and_only_the_rest_is_resubmitted() {
    for also_the_merge_job in [false, true] {
        let folder = study();
        folder.write("hold", "");
        let ids = submit(&folder, "run --slurm 4");
        wait_until("every task hangs", || folder.read("held").len() == 4);
        folder.fails("run --resume --slurm 4", &["still queued or running"]);
        folder.fails("run --resume", &["scancel"]);
        folder
            .run("status")
            .exits(0)
            .says(&["queued or running", "started"]);
        let cancelled = if also_the_merge_job {
            format!("{} {}", ids[1], ids[0])
        } else {
            ids[0].clone()
        };
        folder.shell(&format!("scancel {cancelled}")).exits(0);
        await_jobs(&folder, &ids);
        folder.shell("rm hold calls").exits(0);

        let again = submit(&folder, "run --resume --slurm 4");
        await_jobs(&folder, &again);
        assert_eq!(folder.read("calls").len(), 10);
        assert!(folder.contents() == local());
    }
}

#[test]
fn waiting_returns_with_the_results_from_any_folder() {
    let expected = local();
    for name in ["100%j", "back\\slash"] {
        let folder = study();
        folder
            .shell(&format!("mkdir '{name}'; mv tracker.db solver.sh '{name}'"))
            .exits(0);
        let line = format!("--db '{name}/tracker.db' run --slurm 2 -- --wait --quiet --exclusive");
        folder.run(&line).exits(0).says(&["nothing is pending"]);

        assert!(
            folder
                .read(&format!("{name}/tracker.db.slurm/1/task-2.log"))
                .contains("Stored")
        );
        assert!(
            folder
                .read(&format!("{name}/tracker.db.slurm/1/merge.log"))
                .contains("Merged")
        );
        folder.shell(&format!("mv '{name}/tracker.db' .")).exits(0);
        assert!(folder.contents() == expected);
    }
}

#[test]
fn a_throttle_holds_and_logs_go_where_the_user_stands() {
    let script = format!("mkdir busy || echo >>overlaps; sleep 0.2; rmdir busy; {ANSWER}");
    let folder = Folder::with_observed_solver(&script, "");
    folder.ok("generate study.toml");
    folder.shell("mkdir 5%a").exits(0);

    let submit =
        "--db ../tracker.db run --slurm 4 --threads 1 -- -W --array=1-4%1 --output=logs/%j.out";
    folder
        .shell(&format!("cd 5%a; \"$TRACKER\" {submit}"))
        .exits(0);
    assert_eq!(folder.file("5%a/logs").read_dir().unwrap().count(), 5);
    assert_eq!(folder.read("overlaps"), "");
}

#[test]
fn a_suspended_task_does_not_time_out() {
    let script = format!(": >started; until [ -e go ]; do sleep 0.05; done; {ANSWER}");
    let folder = Folder::with_observed_solver(&script, "time_limit = '4s'");
    folder.ok("generate study.toml");
    let ids = submit(&folder, "run --slurm 1");
    wait_until("the solver has started", || folder.file("started").exists());

    let pause = format!(
        "scontrol suspend {0}; sleep 7; scontrol resume {0}; sleep 0.5; : >go",
        ids[0]
    );
    folder.shell(&format!("set -e; {pause}")).exits(0);
    await_jobs(&folder, &ids);
    assert_eq!(folder.json("status")[1]["done"], 4);
}

#[test]
fn a_part_of_the_study_runs_with_its_solvers_threads() {
    let folder = Folder::with_solver(ANSWER, "threads = 2\nanytime = true");
    folder.ok("generate study.toml --sizes 6,7");
    await_jobs(
        &folder,
        &submit(&folder, "run --solver mine --size 6 --slurm 2"),
    );

    let runs = "SELECT count(*) FROM runs JOIN provenance USING (provenance_id)
                WHERE solver = 'mine' AND n = 6 AND status = 'ok' AND threads = 2";
    assert_eq!(folder.number(runs), 4.0);
    assert_eq!(folder.number("SELECT count(*) FROM runs"), 4.0);
}
