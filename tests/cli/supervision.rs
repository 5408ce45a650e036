//! A run's times are the solver's own: all of its processes, and none of a suspension.

use std::process::Child;
use std::time::Duration;

use rustix::process::Signal;

use crate::support::*;

/// One run of `script`.
fn one_run(script: &str, keys: &str) -> Folder {
    let folder = Folder::with_solver(script, keys);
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
    std::thread::sleep(Duration::from_millis(200));
    folder.write("go", "");

    finished(run).exits(0);
    assert!(folder.number("SELECT seconds FROM runs WHERE solver = 'mine'") < 3.0);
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
    folder.write("study.toml", "noise = []\n[[solvers]]\nkind = 'ap'");
    folder.ok("generate study.toml --sizes 100 --per-cell 2");

    let run = folder.start("run --threads 1");
    wait_until("it is under way", || {
        folder.number("SELECT count(*) FROM runs") > 0.0
    });
    signal(&run, Signal::STOP);
    std::thread::sleep(PAUSE);
    signal(&run, Signal::CONT);
    finished(run).exits(0);

    assert!(folder.number("SELECT max(seconds - cpu_seconds) FROM runs") < PAUSE.as_secs_f64());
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
