//! Drives the real binary in a folder of its own.
#![allow(dead_code, reason = "each test binary uses a part")]

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal};
use serde_json::Value;
mod client;
pub mod served;
pub use client::Client;

pub const TRACKER: &str = env!("CARGO_BIN_EXE_tracker");
/// 50 instances: done in a moment.
pub const SMALL: &str = "--sizes 8,12 --per-cell 1 --draws 6";
/// Prints the order 1, 2, …, 6, and so suits the instances of [`command_study`].
pub const ANSWER: &str = r#"echo '{"sequence": [1, 2, 3, 4, 5, 6]}'"#;

pub struct Folder {
    temporary: tempfile::TempDir,
    pub path: PathBuf,
}

pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let ran = Self {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        };
        assert!(!ran.stderr.contains("panicked"), "{}", ran.stderr);
        ran
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(
            self.code,
            Some(code),
            "stdout: {}\nstderr: {}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// The shell command that an error advises, in backticks after `words`.
    #[track_caller]
    pub fn command_after(&self, words: &str) -> &str {
        let (_, rest) = self.stderr.split_once(words).unwrap();
        rest.split('`').nth(1).unwrap()
    }

    /// Looks in both streams, across wrapped lines.
    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        let all = format!("{} {}", self.stdout, self.stderr)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        assert!(
            words.iter().all(|word| all.contains(word)),
            "{words:?} are not all in: {all}"
        );
        self
    }
}

pub fn example(name: &str) -> String {
    format!("'{}/examples/{name}'", env!("CARGO_MANIFEST_DIR"))
}

/// A study of four instances of six jobs, with one `command` solver "mine" that runs `solver.sh`.
pub fn command_study(extra_keys: &str) -> String {
    format!(
        "[[instances]]\nsizes = [6]\ntf = [0.4, 0.6]\nrdd = [0.4]\nper_cell = 2\n[[noise]]\ndraws = 3\n\
         [[solvers]]\nkind = 'dp'\n[[solvers]]\nname = 'mine'\ncommand = ['sh', 'solver.sh']\nfiles = ['solver.sh']\n{extra_keys}\n"
    )
}

/// Makes a solver's script work in the test's folder, and not in its run's private one.
pub fn observed(script: &str) -> String {
    format!("cd \"$TEST_FOLDER\"\n{script}")
}

impl Folder {
    /// Its name has a space and a quote, as users' do.
    pub fn new() -> Self {
        let temporary = tempfile::tempdir().unwrap();
        let path = temporary.path().join("Ann's study #1");
        fs::create_dir(&path).unwrap();
        Self { temporary, path }
    }

    pub fn with_solver(script: &str, extra_keys: &str) -> Self {
        let folder = Self::new();
        folder.write("solver.sh", script);
        folder.write("study.toml", command_study(extra_keys));
        folder
    }

    /// Like [`Self::with_solver`], but the script first changes to this folder, where the test sees its files.
    pub fn with_observed_solver(script: &str, extra_keys: &str) -> Self {
        Self::with_solver(&observed(script), extra_keys)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.file(name).parent().unwrap()).unwrap();
        fs::write(self.file(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.file(name)).unwrap_or_default()
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.file(name)).unwrap()
    }

    pub fn listing(&self) -> Vec<String> {
        let mut names: Vec<_> = self
            .path
            .read_dir()
            .unwrap()
            .map(|it| it.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .current_dir(&self.path)
            .env_remove("TRACKER_DB")
            .env("TEST_FOLDER", &self.path)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());

        // Under `nohup`, or in a shell's background, the tests would pass on ignored signals.
        // SAFETY: `signal` is safe to call between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGHUP, libc::SIG_DFL);
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        command
    }

    /// `line` is split as a shell would split it.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(TRACKER);
        command.args(shlex::split(line).unwrap());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    pub fn start(&self, line: &str) -> Child {
        self.command(line).spawn().unwrap()
    }

    /// A shell script, in which `$TRACKER` is the binary.
    pub fn start_shell(&self, script: &str) -> Child {
        let mut shell = self.program("sh");
        shell
            .args(["-c", script])
            .env("TRACKER", TRACKER)
            .spawn()
            .unwrap()
    }

    pub fn shell(&self, script: &str) -> Ran {
        finished(self.start_shell(script))
    }

    /// As a user whom permissions bind, which root is not.
    pub fn start_as_guest(&self, line: &str) -> Child {
        const NOBODY: u32 = 65534;
        let copy = self.temporary.path().join("program");
        if !copy.exists() {
            self.shell("cp \"$TRACKER\" ../program && chmod 755 .. ../program")
                .exits(0);
        }

        let mut command = self.program(copy);
        if rustix::process::geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command.args(shlex::split(line).unwrap()).spawn().unwrap()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.run(line).exits(0).stdout
    }

    #[track_caller]
    pub fn fails(&self, line: &str, words: &[&str]) -> Ran {
        self.run(line).exits(1).says(words)
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --format json"))).unwrap()
    }

    #[track_caller]
    pub fn rows(&self, sql: &str) -> Vec<Value> {
        serde_json::from_value(self.json(&format!("sql {}", shlex::try_quote(sql).unwrap())))
            .unwrap()
    }

    #[track_caller]
    pub fn number(&self, sql: &str) -> f64 {
        self.rows(sql)[0]
            .as_object()
            .unwrap()
            .values()
            .next()
            .unwrap()
            .as_f64()
            .unwrap()
    }

    /// Every input and result, without ids and timings.
    #[track_caller]
    pub fn contents(&self) -> String {
        let queries = [
            "SELECT instance_set, instance, tf, rdd, job, p, w, d, name FROM jobs JOIN instances USING (instance_id) ORDER BY 2, 5",
            "SELECT instance, noise, draw, durations FROM perturbations JOIN instances USING (instance_id) JOIN noises USING (noise_id) ORDER BY 1, 2, 3",
            "SELECT instance, solver, repeat, status, sequence, cost, expected_cost, sd_cost, lower_bound FROM runs ORDER BY 1, 2, 3",
            "SELECT instance, solver, repeat, iteration, objective FROM runs JOIN traces USING (run_id) ORDER BY 1, 2, 3, 4",
            "SELECT instance, solver, repeat, noise, draw, reference, cost, reference_cost FROM errors ORDER BY 1, 2, 3, 4, 5, 6",
            "SELECT i.instance, noise, draw, reference, solver, repeat, x.sequence FROM reference_runs x
             JOIN instances i USING (instance_id) LEFT JOIN runs USING (run_id) ORDER BY 1, 2, 3, 4, 5, 6",
        ];
        queries
            .iter()
            .map(|sql| self.ok(&format!("sql --format csv \"{sql}\"")))
            .collect()
    }

    /// Changes a file behind tracker's back.
    pub fn edit(&self, name: &str, sql: &str) {
        self.connect(name).execute(sql);
    }

    pub fn connect(&self, name: &str) -> Client {
        Client::writing(&self.file(name))
    }

    pub fn connect_read_only(&self, name: &str) -> Client {
        Client::reading(&self.file(name))
    }

    /// Whether the file's header says that it needs a write-ahead log. Opening it here would drop
    /// the locks of this process's clients.
    pub fn is_in_wal_mode(&self, name: &str) -> bool {
        let version = self.shell(&format!("od -An -tu1 -j18 -N1 {name}"));
        version.exits(0).stdout.trim() == "2"
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(
            began.elapsed() < Duration::from_secs(120),
            "gave up waiting until {what}"
        );
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn finished(child: Child) -> Ran {
    child.wait_with_output().unwrap().into()
}

pub fn signal(child: &Child, signal: Signal) {
    rustix::process::kill_process(Pid::from_child(child), signal).unwrap();
}

pub fn signalled(child: Child, sent: Signal) -> Ran {
    signal(&child, sent);
    finished(child)
}

/// Also true once the process has ended.
pub fn has_open(child: &Child, name: &str) -> bool {
    let Ok(files) = fs::read_dir(format!("/proc/{}/fd", child.id())) else {
        return true;
    };
    let mut targets = files
        .flatten()
        .filter_map(|file| fs::read_link(file.path()).ok());
    targets.any(|target| target.ends_with(name)) || !is_alive(&child.id().to_string())
}

/// A zombie counts as dead: reaping it is its new parent's business.
pub fn is_alive(pid: &str) -> bool {
    let output = Command::new("ps")
        .args(["-o", "stat=", "-p", pid.trim()])
        .output()
        .unwrap();
    output.stdout.first().is_some_and(|&state| state != b'Z')
}

#[track_caller]
pub fn assert_close(found: &Value, expected: f64) {
    assert!(
        found
            .as_f64()
            .is_some_and(|found| (found - expected).abs() < 1e-9),
        "{found} is not {expected}"
    );
}

/// A file that the release of this format wrote.
pub fn released_file(format: u32, name: &str) -> Vec<u8> {
    let root = env!("CARGO_MANIFEST_DIR");
    std::fs::read(format!("{root}/tests/fixtures/format{format}/{name}")).unwrap()
}

/// The rows of `solve`'s answer, from the first to start.
pub fn by_start(plan: &Value) -> Vec<&Value> {
    let mut rows: Vec<&Value> = plan["jobs"].as_array().unwrap().iter().collect();
    let start = |row: &Value| row["start"].as_f64().unwrap();
    rows.sort_by(|one, other| start(one).total_cmp(&start(other)));
    rows
}
