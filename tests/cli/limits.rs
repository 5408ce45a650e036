//! The memory and the cores that a program may use.

use crate::support::*;

/// Fills so many megabytes of a shell's memory, and a few times that on the way.
fn holding(megabytes: u32) -> String {
    format!("x=$(yes | head -c {megabytes}000000)")
}

fn one_instance(script: &str, keys: &str) -> Folder {
    let folder = Folder::with_observed_solver(script, keys);
    let study = folder.read("study.toml").replace("[0.4, 0.6]", "[0.4]");
    folder.write("study.toml", study.replace("per_cell = 2", "per_cell = 1"));
    folder
}

#[test]
fn a_grandchild_in_another_session_passes_the_memory_limit() {
    let folder = one_instance(
        "sh -c 'setsid sh hog.sh &'; sleep 600",
        "memory_limit = '50MB'",
    );
    folder.write(
        "hog.sh",
        format!("echo $$ >pid; {}; sleep 600", holding(80)),
    );
    folder.fails("reproduce study.toml", &["out_of_memory", "more than 50MB"]);

    assert!(folder.number("SELECT max(peak_memory) FROM runs") > 50e6);
    assert!(!is_alive(&folder.read("pid")));
    assert_eq!(folder.json("report timing")[1]["out_of_memory"], 1);
}

#[test]
fn processes_pass_the_limit_together() {
    let script = "for i in $(seq 12); do sh hog.sh & done; wait";
    let folder = one_instance(script, "memory_limit = '80MB'");
    folder.write("hog.sh", format!("{}; sleep 600", holding(10)));
    folder.fails("reproduce study.toml", &["out_of_memory"]);
}

#[test]
fn memory_that_forks_share_counts_once() {
    let script = format!(
        "{}; for i in $(seq 20); do (sleep 1; :) & done; wait; {ANSWER}",
        holding(20)
    );
    let folder = one_instance(&script, "memory_limit = '200MB'");
    folder.ok("reproduce study.toml");
    assert!(folder.number("SELECT max(peak_memory) FROM runs") > 20e6);
}

#[test]
fn a_run_with_several_threads_has_their_cores_to_itself() {
    let solver = |name: &str, threads: u32| {
        format!(
            "[[solvers]]\nname = '{name}'\ncommand = ['sh', 'solver.sh']\nfiles = ['solver.sh']\n\
             arguments = ['{{threads}}']\nthreads = {threads}\nrepeats = 2\n"
        )
    };
    let folder = Folder::with_observed_solver(
        &format!("echo ${{1:-1}} >>log; sleep 0.05; echo -${{1:-1}} >>log; {ANSWER}"),
        &(solver("wide", 3) + &solver("narrow", 1)),
    );
    folder.ok("reproduce study.toml --threads 4");

    let mut busy = 0;
    for change in folder.read("log").lines() {
        busy += change.parse::<i32>().unwrap();
        assert!(busy <= 4);
    }
    assert_eq!(folder.read("log").lines().count(), 40);

    folder.ok("forget wide --yes");
    let scripts = folder.ok("run --resume --slurm 2 --dry-run");
    assert!(scripts.contains("--cpus-per-task=3"));
    folder.fails(
        "run --resume --threads 2",
        &["wide has threads = 3", "--threads 3"],
    );
    assert_eq!(
        folder.number("SELECT count(*) FROM runs WHERE solver = 'wide'"),
        0.0
    );
    folder.ok("run --resume --threads 3");
    folder.ok("forget narrow --yes");
    folder.ok("run --resume --threads 2");
}

#[test]
fn memory_is_still_watched_after_the_main_thread_has_exited() {
    let folder =
        Folder::with_observed_solver("exec ./greedy", "memory_limit = '50MB'\ntime_limit = '60s'");
    let source = "#include <pthread.h>\n#include <stdlib.h>\n#include <string.h>\n#include <unistd.h>
        char *volatile kept;
        void *fill(void *none) { usleep(50000); kept = memset(malloc(1 << 27), 1, 1 << 27); sleep(600); return none; }
        int main(void) { pthread_t other; pthread_create(&other, 0, fill, 0); pthread_exit(0); }";
    folder.write("greedy.c", source);
    folder.shell("cc -pthread -o greedy greedy.c").exits(0);

    folder.fails("try mine study.toml", &["out_of_memory"]);
}
