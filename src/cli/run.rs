use std::path::PathBuf;

use anyhow::{Result, ensure};
use engine::text::{count, quote};

use super::common::console::{Console, explain_interruption};
use super::common::failures::{report_failures, within};
use super::common::flags::{PartFlags, shard_count};
use super::slurm;
use crate::host::say;
use crate::program::MAX_THREADS;
use crate::store::{Failures, Store, Wait};
use crate::study::cluster::{self, Division, SbatchOptions};
use crate::study::runner::{self, RunOptions};

/// Compute the study's pending runs, costs and references
#[derive(clap::Args)]
#[command(after_help = "Ctrl-C keeps what has finished.

Examples:
  tracker run --resume
  tracker run --retry-failed --threads 4
  tracker run --solver mine --size 40
  tracker run --resume --slurm 32 -- --partition=short --time=2:00:00 --cpus-per-task=8")]
pub(super) struct Arguments {
    /// Continue a study that already has results; --solver, --set and --size imply it
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    threads: Threads,
    /// Also run failed, timed-out and invalid runs again (implies --resume)
    #[arg(long)]
    retry_failed: bool,
    /// Take the files of `command` solvers from this folder, and not from the study file's
    #[arg(long, value_name = "DIR")]
    solver_dir: Option<PathBuf>,
    /// Split the work into this many shards, and submit them to Slurm
    #[arg(long, value_name = "SHARDS", value_parser = shard_count())]
    slurm: Option<u32>,
    /// Print the Slurm scripts, and submit nothing
    #[arg(long, requires = "slurm")]
    dry_run: bool,
    /// Arguments for sbatch
    #[arg(last = true, requires = "slurm", value_name = "SBATCH_ARGS")]
    sbatch: Vec<String>,
    #[command(flatten)]
    part: PartFlags,
}

#[derive(clap::Args)]
pub(super) struct Threads {
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
}

impl Threads {
    pub fn get(&self) -> usize {
        match self.threads {
            Some(threads) => threads.into(),
            None => crate::host::all_cores(),
        }
    }
}

pub(super) fn execute(arguments: Arguments, console: &mut Console) -> Result<()> {
    let mut store = if arguments.dry_run {
        Store::read(&console.db)?
    } else {
        Store::write(&console.db, Wait::No)?
    };
    let part = arguments.part.known_in(&mut store)?;
    ensure!(
        arguments.resume || arguments.retry_failed || !part.is_whole() || !store.has_results()?,
        "{} already has results; add --resume to keep them and do the rest",
        console.db.display()
    );

    let failures = Failures::retried_if(arguments.retry_failed);
    let Some(shards) = arguments.slurm else {
        let options = RunOptions {
            threads: arguments.threads.get(),
            part,
            failures,
            solver_dir: arguments.solver_dir,
        };
        return run_here(&mut store, &options, console);
    };

    let request = cluster::SlurmRequest {
        least_cpus: part.narrow(store.definition()?).most_threads(),
        division: Division {
            shards: shards as usize,
            part,
            failures,
        },
        threads: arguments.threads.threads.map(usize::from),
        solver_dir: arguments.solver_dir,
        sbatch: SbatchOptions::new(&arguments.sbatch)?,
    };
    request.sbatch.notes.iter().for_each(say);
    if arguments.dry_run {
        slurm::preview(&mut store, &request, console)
    } else {
        slurm::submit(store, &request, console)
    }
}

pub(super) fn run_here(
    store: &mut Store,
    options: &RunOptions,
    console: &mut Console,
) -> Result<()> {
    slurm::collect(store, slurm::Unreachable::Ignore)?;

    let path_at_start = store.path().to_owned();
    let outcome = console.signals.gracefully(|stop| {
        let summary = runner::run(store, options, stop)?;
        store.finish().map(|()| summary)
    });
    if store.path() != path_at_start {
        console.db = store.path().to_owned();
    }
    let summary =
        outcome.map_err(|error| explain_interruption(error, &how_to_continue(options, console)))?;

    if summary.stored == 0 && summary.reference_error.is_none() {
        say(format!("Nothing is pending{}.", within(&options.part)));
    } else {
        let results = count(summary.stored, "result");
        say(format!("Stored {results} in {:.1} s.", summary.seconds));
    }
    if let Some(reference_error) = summary.reference_error {
        say(format!(
            "error: some optimum references stay pending, as on {reference_error}"
        ));
        console.has_failures = true;
    }
    report_failures(store, &options.part, console)
}

fn how_to_continue(options: &RunOptions, console: &Console) -> String {
    let mut words = format!("run --resume{}", options.part.flags());
    if options.failures == Failures::Retry {
        words += " --retry-failed";
    }
    if let Some(folder) = &options.solver_dir {
        words += &format!(" --solver-dir {}", quote(&folder.to_string_lossy()));
    }

    let command = console.suggest(&words);
    format!("Interrupted; what had finished is stored. Continue with: {command}")
}
