use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{Console, Outcome, if_interrupted, slurm};
use crate::cluster::{self, MAX_SHARDS};
use crate::host::{count, quote, say};
use crate::report::{Format, status, write_tables};
use crate::runner::{self, Options};
use crate::store::{Failures, Store, Wait};

/// Compute the study's pending runs, costs and references
#[derive(clap::Args)]
#[command(after_help = "Ctrl-C keeps what has finished.

Examples:
  tracker run --resume
  tracker run --retry-failed --threads 4
  tracker run --resume --slurm 32 -- --partition=short --time=2:00:00 --cpus-per-task=8")]
pub(super) struct Arguments {
    /// Continue a study that already has results
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    threads: Threads,
    /// Also run failed, timed-out and invalid runs again (implies --resume)
    #[arg(long)]
    retry_failed: bool,
    /// Start `command` solvers here, and not in the study file's folder
    #[arg(long, value_name = "DIR")]
    solver_dir: Option<PathBuf>,
    /// Split the work into this many shards, and submit them to Slurm
    #[arg(long, value_name = "SHARDS", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_SHARDS)))]
    slurm: Option<u32>,
    /// Print the Slurm scripts, and submit nothing
    #[arg(long, requires = "slurm")]
    dry_run: bool,
    /// Arguments for sbatch
    #[arg(last = true, requires = "slurm", value_name = "SBATCH_ARGS")]
    sbatch: Vec<String>,
}

#[derive(clap::Args)]
pub(super) struct Threads {
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub fn get(&self) -> usize {
        self.threads.map_or_else(
            || std::thread::available_parallelism().map_or(1, usize::from),
            usize::from,
        )
    }
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console<'_>) -> Result<Outcome> {
    let (retry_failed, solver_dir) = (arguments.retry_failed, arguments.solver_dir.clone());
    let failures = Failures::retried_if(retry_failed);
    let mut store = if arguments.dry_run {
        Store::read(console.db)
    } else {
        Store::write(console.db, Wait::No)
    }?;
    ensure!(
        arguments.resume || retry_failed || !store.has_results()?,
        "{} already has results; add --resume to keep them and do the rest",
        console.db.display()
    );
    let Some(shards) = arguments.slurm else {
        return run_here(
            &mut store,
            &Options {
                threads: arguments.threads.get(),
                failures,
                solver_dir,
            },
            console,
        );
    };
    let (threads, sbatch_arguments) = (
        arguments.threads.threads.map(usize::from),
        arguments.sbatch.clone(),
    );
    let request = cluster::Request {
        shards: shards as usize,
        failures,
        threads,
        solver_dir,
        sbatch_arguments,
    };
    if arguments.dry_run {
        slurm::preview(&mut store, &request, console)
    } else {
        slurm::submit(&mut store, &request, console)
    }
}

pub(super) fn run_here(
    store: &mut Store,
    options: &Options,
    console: &Console<'_>,
) -> Result<Outcome> {
    slurm::collect(store, slurm::Unreachable::Ignore)?;
    let mut again = String::from(if options.failures == Failures::Retry {
        "run --resume --retry-failed"
    } else {
        "run --resume"
    });
    again.extend(
        options
            .solver_dir
            .iter()
            .map(|folder| format!(" --solver-dir {}", quote(&folder.to_string_lossy()))),
    );
    let again = format!(
        "Interrupted; what had finished is stored. Continue with: {}",
        console.suggest(&again)
    );
    let summary = console
        .signals
        .gracefully(|stop| runner::run(store, options, stop))
        .map_err(|error| if_interrupted(error, again))?;
    say(match summary.stored {
        0 if summary.obstacle.is_none() => "Nothing is pending.".into(),
        stored => format!(
            "Stored {} in {:.1} s.",
            count(stored, "result"),
            summary.seconds
        ),
    });
    summary.obstacle.iter().for_each(|why| {
        say(format!(
            "error: some optimum references stay pending, as on {why}"
        ))
    });
    let outcome = report_failures(store, console)?;
    Ok(if summary.obstacle.is_some() {
        Outcome::Flawed
    } else {
        outcome
    })
}

pub(super) fn report_failures(store: &mut Store, console: &Console<'_>) -> Result<Outcome> {
    let Some(causes) = status::failures(store)? else {
        return Ok(Outcome::Done);
    };
    let failed: i64 = store.tallies()?.all_failed();
    let advice = format!(
        "{} failed. Try again with: {}",
        count(failed, "run"),
        console.suggest("run --retry-failed")
    );
    let mut text = Vec::new();
    write_tables(&mut text, Format::Table, &[causes], &[advice])?;
    say(String::from_utf8_lossy(&text).trim_end());
    Ok(Outcome::Flawed)
}
