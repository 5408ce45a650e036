use std::io::IsTerminal;

use anyhow::{Context, Result, ensure};

use super::Console;
use crate::host::{count, say};
use crate::store::{Store, Wait};

/// Remove one solver's results, so that its runs are pending again
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker forget mine                      after changing the program
  tracker forget 'AP(c=0.6)' --drop --yes  remove the solver altogether")]
pub(super) struct Arguments {
    /// The solver's name
    solver: String,
    /// Also remove the solver from the plan, which frees its name
    #[arg(long)]
    drop: bool,
    /// Do not ask first
    #[arg(long, short)]
    yes: bool,
}

pub(super) fn execute(arguments: &Arguments, console: &Console<'_>) -> Result<()> {
    let (mut store, name) = (Store::write(console.db, Wait::No)?, &arguments.solver);
    let solvers = store.plan()?.solvers;
    let names: Vec<&String> = solvers.iter().map(|solver| &solver.name).collect();
    let solver = solvers.iter().find(|solver| solver.name == *name);
    let solver = solver
        .with_context(|| format!("the study has no solver {name:?}; choose from {names:?}"))?;
    let runs = count(
        store
            .tallies()?
            .get(&solver.id)
            .map_or(0, |tally| tally.ok + tally.failed),
        "run",
    );
    let what = if arguments.drop {
        format!("the solver {name} and its {runs}")
    } else {
        format!("{runs} of {name}")
    };
    if !arguments.yes {
        ensure!(
            std::io::stdin().is_terminal(),
            "this would remove {what} for good; add --yes to confirm"
        );
        say(format!("Remove {what} for good? [y/N]"));
        let mut answer = String::new();
        std::io::stdin().read_line(&mut answer)?;
        ensure!(
            matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"),
            "nothing was removed"
        );
    }
    store.forget(solver, arguments.drop)?;
    say(format!("Removed {what}."));
    Ok(())
}
