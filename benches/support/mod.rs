//! Running and measuring the release binary, alone or beside the one that `TRACKER_BASELINE` names.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Instant;

/// The binary that is being measured.
static BINARY: Mutex<Option<PathBuf>> = Mutex::new(None);
/// The label and the CPU seconds of each command that has been shown since the group began.
static SHOWN: Mutex<Vec<(String, f64)>> = Mutex::new(Vec::new());

/// A group of benchmarks: its name, and a function that runs it in an empty folder.
pub type Group = (&'static str, fn(&Path));

pub struct Usage {
    pub wall: f64,
    pub cpu: f64,
    pub megabytes: f64,
}

pub fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(BINARY.lock().unwrap().as_ref().unwrap());
    command
        .args(shlex::split(line).unwrap())
        .current_dir(folder)
        .env_remove("TRACKER_DB");
    command
}

#[expect(
    clippy::zombie_processes,
    reason = "wait4 reaps it, to get its resource usage"
)]
pub fn measure(folder: &Path, line: &str, expected_code: i32) -> Usage {
    let began = Instant::now();
    let mut status = 0;
    let child = command(folder, line)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    // SAFETY: `rusage` is plain integers, for which zero is valid, and both pointers are to live locals.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &raw mut status, 0, &raw mut usage);
        usage
    };
    assert_eq!(status, expected_code << 8, "tracker {line}");
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let cpu = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    Usage {
        wall: began.elapsed().as_secs_f64(),
        cpu,
        megabytes: usage.ru_maxrss as f64 / 1024.0,
    }
}

pub fn show_exiting(folder: &Path, line: &str, expected_code: i32) -> Usage {
    let usage = measure(folder, line, expected_code);
    let label: String = line.chars().take(66).collect();
    println!(
        "{label:<66} {:>7.2} s {:>7.2} CPU s {:>4.0} MB",
        usage.wall, usage.cpu, usage.megabytes
    );
    SHOWN.lock().unwrap().push((label, usage.cpu));
    usage
}

pub fn show(folder: &Path, line: &str) -> Usage {
    show_exiting(folder, line, 0)
}

pub fn number(folder: &Path, db: &str, sql: &str) -> f64 {
    let output = command(folder, &format!("--db {db} sql --format csv \"{sql}\""))
        .output()
        .unwrap();
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .nth(1)
        .and_then(|line| line.parse().ok())
        .unwrap_or(0.0)
}

fn run_group(name: &str, group: fn(&Path), binary: PathBuf) -> Vec<(String, f64)> {
    println!("\n# {name}: {}", binary.display());
    *BINARY.lock().unwrap() = Some(binary);
    group(tempfile::tempdir().unwrap().path());
    std::mem::take(&mut SHOWN.lock().unwrap())
}

/// Runs the groups that the arguments name, or else all of them.
pub fn run_groups(groups: &[Group]) {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    for (name, group) in groups
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|it| it == name))
    {
        let own = run_group(name, *group, env!("CARGO_BIN_EXE_tracker").into());
        if let Some(baseline) = std::env::var_os("TRACKER_BASELINE") {
            let baseline = run_group(name, *group, std::path::absolute(baseline).unwrap());
            println!("\n# {name}: CPU time as a multiple of the baseline's");
            for ((label, own), (_, baseline)) in own.iter().zip(baseline) {
                println!("{label:<66} {:>7.2}", own / baseline);
            }
        }
    }
}
