//! The command line: one file a command, with flags in and output out.

mod export;
mod flags;
mod forget;
mod generate;

mod merge;
mod output;
mod report;
mod reproduce;
mod run;
mod signals;
mod slurm;
mod solve;
mod split;
mod sql;
mod status;
mod verify;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use output::Stdout;
use signals::Signals;

use crate::host::{quote, say};
use crate::problem::Halt;
use crate::solvers::command::{GUARD_COMMAND, keep_guard};

const DEFAULT_DB: &str = "tracker.db";

/// Track studies of how stable a schedule is when job durations are random
#[derive(Parser)]
#[command(
    name = "tracker",
    version,
    max_term_width = 100,
    after_help = "Examples:
  tracker reproduce                  run the paper's study and print its Table 1
  tracker reproduce study.toml       run a study of your own
  tracker solve jobs.xlsx --cv 0.2   order one list of jobs, with no study"
)]
struct Cli {
    /// The study's SQLite file
    #[arg(long, global = true, env = "TRACKER_DB", default_value = DEFAULT_DB, value_name = "PATH")]
    db: PathBuf,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Reproduce(reproduce::Arguments),
    Generate(generate::Arguments),
    Run(run::Arguments),
    Status(status::Arguments),
    Report(report::Arguments),
    Sql(sql::Arguments),
    Verify(verify::Arguments),
    Export(export::Arguments),
    Forget(forget::Arguments),
    Solve(solve::Arguments),
    Split(split::Arguments),
    Merge(merge::Arguments),
    /// Print a completion script for your shell
    #[command(after_help = "Examples:
  tracker completions bash > ~/.local/share/bash-completion/completions/tracker
  tracker completions fish > ~/.config/fish/completions/tracker.fish")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// What every command works with.
struct Console<'a> {
    db: &'a Path,
    out: Stdout,
    signals: Signals,
}

/// How a command ended, short of an error.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Done,
    /// Some runs failed or some check did, and the command has said so.
    Flawed,
}

impl Console<'_> {
    /// A command to suggest, for the same study.
    fn suggest(&self, words: &str) -> String {
        let is_default =
            self.db == Path::new(DEFAULT_DB) && std::env::var_os("TRACKER_DB").is_none();
        if is_default {
            format!("tracker {words}")
        } else {
            format!("tracker --db {} {words}", quote(&self.db.to_string_lossy()))
        }
    }
}

fn dispatch(command: Command, console: &mut Console<'_>) -> Result<Outcome> {
    let done = |result: Result<()>| result.map(|()| Outcome::Done);
    let outcome = match command {
        Command::Reproduce(arguments) => reproduce::execute(arguments, console),
        Command::Generate(arguments) => done(generate::execute(arguments, console)),
        Command::Run(arguments) => run::execute(&arguments, console),
        Command::Status(arguments) => done(status::execute(&arguments, console)),
        Command::Report(arguments) => done(report::execute(arguments, console)),
        Command::Sql(arguments) => done(sql::execute(arguments, console)),
        Command::Verify(arguments) => verify::execute(&arguments, console),
        Command::Export(_) => done(export::execute(console)),
        Command::Forget(arguments) => done(forget::execute(&arguments, console)),
        Command::Solve(arguments) => done(solve::execute(arguments, console)),
        Command::Split(arguments) => done(split::execute(&arguments, console)),
        Command::Merge(arguments) => merge::execute(&arguments, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tracker", &mut script);
            done(Ok(console.out.write_all(&script)?))
        }
    }?;
    console.out.flush()?;
    Ok(outcome)
}

/// Runs the `tracker` command with this process's arguments, and returns its exit status.
///
/// It installs signal handlers and may start this executable again, so call it first thing in `main`.
pub fn main() -> ExitCode {
    if std::env::args_os()
        .nth(1)
        .is_some_and(|word| word == GUARD_COMMAND)
    {
        keep_guard();
        return ExitCode::SUCCESS;
    }
    let Cli { db, command } = Cli::parse();
    let mut console = Console {
        db: &db,
        out: Stdout::new(),
        signals: Signals::install(),
    };
    match dispatch(command, &mut console) {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::Flawed) => ExitCode::FAILURE,
        Err(_) if console.out.is_closed() => ExitCode::SUCCESS,
        Err(error) if error.downcast_ref() == Some(&Halt::Stopped) => {
            say(error.to_string());
            ExitCode::from(console.signals.exit_status())
        }
        Err(error) => {
            say(format!(
                "error: {}",
                crate::host::printable(&crate::store::explain(&error, &db).replace('\n', " "))
            ));
            ExitCode::FAILURE
        }
    }
}

/// Gives an interruption its message, and leaves other errors as they are.
fn if_interrupted(error: anyhow::Error, message: String) -> anyhow::Error {
    if error.downcast_ref() == Some(&Halt::Stopped) {
        error.context(message)
    } else {
        error
    }
}
