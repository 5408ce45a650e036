use std::io::IsTerminal;

use anyhow::{Result, ensure};
use clap::ArgGroup;

use super::common::console::Console;
use crate::definition::Part;
use crate::host::say;
use crate::store::{Store, Wait};
use crate::study::Removal;
use crate::study::cluster::Submission;

/// Remove a solver's results, or remove instances or a noise together with their results
#[derive(clap::Args)]
#[command(group = ArgGroup::new("what").required(true).multiple(true))]
#[command(after_help = "Examples:
  tracker forget mine                      after changing the program
  tracker forget mine --size 100           only its runs on those instances
  tracker forget 'AP(c=0.6)' --drop --yes  remove the solver altogether
  tracker forget 'mine@*'                  remove its kept versions
  tracker forget --size 2000               remove those instances from the study
  tracker forget --noise wide")]
pub(super) struct Arguments {
    /// The solver whose runs become pending again, or a pattern. A kept version goes altogether
    #[arg(group = "what")]
    solver: Option<String>,
    /// Also remove the solver from the study, which frees its name
    #[arg(long, requires = "solver", conflicts_with_all = ["sets", "sizes"])]
    drop: bool,
    /// The instances of this set; repeat the flag for several
    #[arg(
        long = "set",
        visible_alias = "instance-set",
        value_name = "NAME",
        group = "what"
    )]
    sets: Vec<String>,
    /// The instances with these numbers of jobs; with --set, only in that set
    #[arg(
        long = "size",
        visible_alias = "sizes",
        value_delimiter = ',',
        value_name = "N,..."
    )]
    #[arg(group = "what")]
    sizes: Vec<usize>,
    /// This noise; repeat the flag for several
    #[arg(long = "noise", value_name = "NAME", group = "what")]
    #[arg(conflicts_with_all = ["solver", "sets", "sizes", "drop"])]
    noises: Vec<String>,
    /// This tuning's trials; its winner stays
    #[arg(long, value_name = "NAME", group = "what")]
    #[arg(conflicts_with_all = ["solver", "sets", "sizes", "drop", "noises"])]
    tuning: Option<String>,
    /// Do not ask first
    #[arg(long, short)]
    yes: bool,
}

pub(super) fn execute(arguments: &Arguments, console: &Console) -> Result<()> {
    let changes_inputs = arguments.solver.is_none() && arguments.tuning.is_none();
    let mut store = Store::write(&console.db, Wait::No)?;
    let part = store.known_part(&Part {
        solvers: Vec::new(),
        sets: arguments.sets.clone(),
        sizes: arguments.sizes.clone(),
    })?;
    ensure!(
        !changes_inputs || Submission::open(store.path())?.is_empty(),
        "shards of a Slurm submission are still out, and could not be merged afterwards; wait for \
         them, or collect them with `tracker merge --remove`"
    );

    let removal = match (&arguments.solver, &arguments.tuning) {
        (Some(name), _) => Removal::of_runs(&mut store, name, &part, arguments.drop)?,
        (_, Some(name)) => Removal::of_tuning(&mut store, name)?,
        _ if part.is_whole() => Removal::of_noises(&mut store, &arguments.noises)?,
        _ => Removal::of_instances(&mut store, &part)?,
    };
    if !arguments.yes {
        confirm_removal(&removal.description)?;
    }

    removal.apply(&mut store)?;
    say(format!("Removed {}.", removal.description));
    if changes_inputs {
        say("If a study file still asks for that, correct it before you generate again.");
    }
    store.finish()
}

fn confirm_removal(what: &str) -> Result<()> {
    ensure!(
        std::io::stdin().is_terminal(),
        "this would remove {what} for good; add --yes to confirm"
    );
    say(format!("Remove {what} for good? [y/N]"));

    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    let agrees = matches!(answer.trim().to_lowercase().as_str(), "y" | "yes");
    ensure!(agrees, "nothing was removed");
    Ok(())
}
