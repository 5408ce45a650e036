//! A run's times are the solver's own: all of its processes, and none of a suspension.

use std::process::Child;
use std::time::Duration;

use rustix::process::Signal;

use crate::support::*;

/// One run of `script`.
fn one_run(script: &str, keys: &str) -> Folder {
    let folder = Folder::with_observed_solver(script, keys);
    let one_instance = command_study(keys)
        .replace("0.4, 0.6", "0.4")
        .replace("per_cell = 2", "per_cell = 1");
    folder.write("study.toml", one_instance);
    folder
}

/// It is suspended for longer than its limit, and needs almost no time once `go` exists.
fn suspended_run(suspend: impl Fn(&Folder, &Child), resume: impl Fn(&Folder, &Child)) {
    let script =
        format!("echo $PPID $$ >new; mv new pids; until [ -e go ]; do sleep 0.02; done; {ANSWER}");
    let folder = one_run(&script, "time_limit = '3s'");
    let run = folder.start("reproduce study.toml");
    wait_until("the solver has started", || folder.file("pids").exists());

    suspend(&folder, &run);
    std::thread::sleep(Duration::from_millis(3500));
    resume(&folder, &run);
    let state = || folder.shell("set -- $(cat pids); ps -o stat= -p $2").stdout;
    wait_until("the solver goes on", || !state().starts_with('T'));
    std::thread::sleep(Duration::from_millis(500));
    folder.write("go", "");

    finished(run).exits(0);
    // The clock must also have started again: the program ran on after it was resumed.
    let seconds = folder.number("SELECT seconds FROM runs WHERE solver = 'mine' AND status = 'ok'");
    assert!((0.3..3.0).contains(&seconds), "{seconds}");
}

#[test]
fn stopping_the_runner_stops_its_solver_and_the_clock() {
    let suspend = |folder: &Folder, run: &Child| {
        signal(run, Signal::STOP);
        let solver_state = || folder.shell("set -- $(cat pids); ps -o stat= -p $2").stdout;
        wait_until("the solver has stopped", || {
            solver_state().starts_with(['T', 'D'])
        });
    };
    suspended_run(suspend, |_, run| signal(run, Signal::CONT));
}

#[test]
fn a_suspension_of_every_process_is_not_counted() {
    for stop in ["STOP", "TSTP"] {
        let send = |folder: &Folder, name: &str| {
            _ = folder.shell(&format!("kill -{name} $(cat pids)")).exits(0)
        };
        suspended_run(
            |folder, _| send(folder, stop),
            |folder, _| send(folder, "CONT"),
        );
    }
}

#[test]
fn a_built_in_solvers_time_leaves_out_a_suspension() {
    const PAUSE: Duration = Duration::from_secs(2);
    let folder = Folder::new();
    let one = "[[instances]]\nsizes = [400]\ntf = [0.6]\nrdd = [1.0]\nper_cell = 1";
    folder.write(
        "study.toml",
        format!("noise = []\n{one}\n[[solvers]]\nkind = 'ap'"),
    );
    folder.ok("generate study.toml");

    // Nothing but the search uses this much CPU, so the one run is under way when it is stopped.
    let run = folder.start("run --threads 1");
    let cpu_ticks = || {
        let fields = folder.shell(&format!("cut -d' ' -f14 /proc/{}/stat", run.id()));
        fields.stdout.trim().parse::<u32>().unwrap()
    };
    wait_until("the search has begun", || cpu_ticks() >= 20);
    signal(&run, Signal::STOP);
    assert_eq!(folder.number("SELECT count(*) FROM runs"), 0.0);
    std::thread::sleep(PAUSE);
    signal(&run, Signal::CONT);
    finished(run).exits(0);

    let whole = "SELECT 86400 * (julianday(finished_at) - julianday(started_at)) FROM provenance";
    let left_out = folder.number(whole) - folder.number("SELECT seconds FROM runs");
    assert!(left_out > 0.9 * PAUSE.as_secs_f64(), "{left_out}");
}

#[test]
fn cpu_time_includes_a_child_that_was_never_waited_for() {
    // The child tells when it has used a second of CPU, by the signal that `ulimit` then sends.
    let child = "ulimit -S -t 1; trap ': >used' XCPU; while :; do :; done";
    let folder = one_run(
        &format!("({child}) & until [ -e used ]; do sleep 0.1; done; {ANSWER}"),
        "",
    );
    folder.ok("reproduce study.toml");
    assert!(folder.number("SELECT cpu_seconds FROM runs WHERE solver = 'mine'") > 0.9);
}

#[test]
fn a_solver_that_asks_the_terminal_fails_with_its_message() {
    let folder = one_run("read answer </dev/tty", "");
    // `script` gives tracker a terminal.
    let in_terminal = "SHELL=/bin/sh timeout -s KILL 60 script -qec '\"$TRACKER\" reproduce study.toml' /dev/null";
    folder
        .shell(in_terminal)
        .exits(1)
        .says(&["1 run failed", "/dev/tty"]);
}
