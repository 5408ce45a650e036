//! The command line, with one file for each subcommand.

mod calibrate;
mod checkout;
mod common;
mod completions;
mod diff;
mod export;
mod forget;
mod generate;
mod logs;
mod merge;
mod record;
mod rename;
mod report;
mod reproduce;
mod run;
mod serve;
mod show;
mod slurm;
mod solve;
mod split;
mod sql;
mod status;
mod trial;
mod tune;
mod verify;
mod versions;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use common::console::{Console, DEFAULT_DB, is_interruption};

use crate::host::{printable, say};
use crate::program::{SUPERVISOR_COMMAND, supervise};
use crate::serve::{WORKER_COMMAND, work};
use crate::store::explain;

/// Track studies of how stable a schedule is when job durations are random
#[derive(Parser)]
#[command(
    name = "tracker",
    version,
    max_term_width = 100,
    after_help = "Examples:
  tracker reproduce                  run the paper's study and print its Table 1
  tracker reproduce --shop flow      ask the same question of flow shops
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
    Tune(tune::Arguments),
    Try(trial::Arguments),
    Status(status::Arguments),
    Logs(logs::Arguments),
    Report(report::Arguments),
    Show(show::Arguments),
    Serve(serve::Arguments),
    Versions(versions::Arguments),
    Diff(diff::Arguments),
    Checkout(checkout::Arguments),
    Rename(rename::Arguments),
    Record(record::Arguments),
    Sql(sql::Arguments),
    Verify(verify::Arguments),
    Export(export::Arguments),
    Forget(forget::Arguments),
    Solve(Box<solve::Arguments>),
    Calibrate(calibrate::Arguments),
    Split(split::Arguments),
    Merge(merge::Arguments),
    Completions(completions::Arguments),
}

fn dispatch(command: Command, console: &mut Console) -> Result<()> {
    match command {
        Command::Reproduce(arguments) => reproduce::execute(arguments, console),
        Command::Generate(arguments) => generate::execute(arguments, console),
        Command::Run(arguments) => run::execute(arguments, console),
        Command::Status(arguments) => status::execute(&arguments, console),
        Command::Try(arguments) => trial::execute(&arguments, console),
        Command::Logs(arguments) => logs::execute(&arguments, console),
        Command::Report(arguments) => report::execute(arguments, console),
        Command::Show(arguments) => show::execute(&arguments, console),
        Command::Serve(arguments) => serve::execute(&arguments, console),
        Command::Sql(arguments) => sql::execute(arguments, console),
        Command::Verify(arguments) => verify::execute(&arguments, console),
        Command::Export(arguments) => export::execute(&arguments, console),
        Command::Tune(arguments) => tune::execute(arguments, console),
        Command::Versions(arguments) => versions::execute(&arguments, console),
        Command::Diff(arguments) => diff::execute(&arguments, console),
        Command::Checkout(arguments) => checkout::execute(&arguments, console),
        Command::Rename(arguments) => rename::execute(&arguments, console),
        Command::Record(arguments) => record::execute(&arguments, console),
        Command::Forget(arguments) => forget::execute(&arguments, console),
        Command::Solve(arguments) => solve::execute(*arguments, console),
        Command::Calibrate(arguments) => calibrate::execute(arguments, console),
        Command::Split(arguments) => split::execute(&arguments, console),
        Command::Merge(arguments) => merge::execute(&arguments, console),
        Command::Completions(arguments) => {
            completions::execute(&arguments, Cli::command(), console)
        }
    }?;
    Ok(console.out.flush()?)
}

/// Runs the `tracker` command with this process's arguments, and returns its exit status.
///
/// It installs signal handlers and may start this executable again, so call it first thing in
/// `main`.
pub fn main() -> ExitCode {
    let role = std::env::args_os().nth(1).unwrap_or_default();
    if role == SUPERVISOR_COMMAND {
        return supervise().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
    }
    if role == WORKER_COMMAND {
        return work().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
    }

    let Cli { db, command } = Cli::parse();
    let mut console = Console::new(db);
    match dispatch(command, &mut console) {
        Err(error) if is_interruption(&error) => {
            say(error.to_string());
            ExitCode::from(console.signals.exit_status())
        }
        Err(error) if error.is::<import::Stopped>() => {
            say(format!("error: {error:#}"));
            ExitCode::FAILURE
        }
        // A reader that has gone is no fault.
        Err(error) if !console.out.is_closed() => {
            let line = explain(&error, &console.db).replace('\n', " ");
            say(format!("error: {}", printable(&line)));
            ExitCode::FAILURE
        }
        _ if console.has_failures => ExitCode::FAILURE,
        _ => ExitCode::SUCCESS,
    }
}
