use std::io::Write;

use anyhow::Result;
use engine::text::count;

use super::common::console::{Console, explain_interruption};
use super::run::Threads;
use crate::host::say;
use crate::report::Measure;
use crate::store::{Store, Wait};
use crate::study::solver_block;
use crate::study::tuning::request::TuningRequest;
use crate::study::tuning::{Tuned, tune};

/// The largest budget. A tuning holds every trial's value in memory, at about 100 bytes each.
const MOST_RUNS: i64 = 10_000_000;

/// Search a solver's `space` by racing, and add the winner to the study
#[derive(clap::Args)]
#[command(
    after_help = "The same command resumes after any stop, and a larger budget continues.

Examples:
  tracker tune SA --budget 1000
  tracker tune SA --set train --budget 1000 --by cvar95 --noise wide --name SA-safe
  tracker run --resume && tracker report tuning"
)]
pub(super) struct Arguments {
    /// A solver that has a `space`
    solver: String,
    /// Tune on this instance set, and leave the others for judging the winner; repeat the flag for several
    /// [default: all sets, with a third of their instances held out]
    #[arg(long = "set", visible_alias = "instance-set", value_name = "NAME")]
    sets: Vec<String>,
    /// How many runs to spend in all
    #[arg(long, value_name = "RUNS", default_value = "1000")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MOST_RUNS))]
    budget: u32,
    /// What to minimise: cost, time, metric:NAME, expected-cost, or under a noise realised-cost, p95, cvar95 or
    /// start-deviation [default: realised-cost for a solver with a `model`, and otherwise cost]
    #[arg(long, value_name = "MEASURE")]
    by: Option<Measure>,
    /// The noise of such a measure [default: the solver's `model`, or the study's only noise]
    #[arg(long, value_name = "NAME")]
    noise: Option<String>,
    /// The name of the tuning and of its winner [default: SOLVER-tuned]
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn execute(arguments: Arguments, console: &mut Console) -> Result<()> {
    let request = TuningRequest {
        solver: arguments.solver,
        sets: arguments.sets,
        budget: arguments.budget as usize,
        measure: arguments.by,
        noise: arguments.noise,
        name: arguments.name,
        threads: arguments.threads.get(),
    };
    let mut store = Store::write(&console.db, Wait::No)?;
    let outcome = console.signals.gracefully(|stop| {
        let tuned = tune(&mut store, &request, stop)?;
        store.finish().map(|()| tuned)
    });
    let interrupted = "Interrupted; what had finished is stored. The same command continues.";
    let tuned = outcome.map_err(|error| explain_interruption(error, interrupted))?;

    describe(&tuned);
    write!(
        console.out,
        "{}",
        solver_block(&tuned.winner, &tuned.study, store.path())?
    )?;
    console.out.flush()?;

    if tuned.unseen > 0 {
        let [run, report] = ["run --resume", "report tuning"].map(|words| console.suggest(words));
        say(format!(
            "To judge it on the {} that it did not see: {run} && {report}",
            count(tuned.unseen, "instance")
        ));
    } else {
        say(
            "warning: the tuning saw all of the solver's instances, so nothing can show whether the winner is \
             better on others. Add instances, and generate again.",
        );
    }
    Ok(())
}

fn describe(tuned: &Tuned) {
    let name = &tuned.winner.name;
    if let Some(message) = &tuned.first_failure {
        say(format!(
            "warning: {} failed, and lost their races. The first said: {message}",
            count(tuned.failures, "run")
        ));
    }
    if let Some(kept) = &tuned.kept {
        say(format!("The earlier winner is kept as {kept}."));
    }

    let runs = count(tuned.trials, "run");
    let by = tuned.measure.label();
    say(match tuned.is_defaults {
        true => {
            format!("In {runs} nothing beat the defaults by {by}. The study has them as {name}:")
        }
        false => format!("This won after {runs}, by {by}. The study has it as {name}:"),
    });
}
