use std::io::IsTerminal;

use anyhow::{Context, Result, ensure};

use super::console::Console;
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

pub(super) fn execute(arguments: &Arguments, console: &Console) -> Result<()> {
    let mut store = Store::write(&console.db, Wait::No)?;
    let plan = store.plan()?;
    let name = &arguments.solver;
    let solver = plan.solver_named(name).with_context(|| {
        let names: Vec<&String> = plan.solvers.iter().map(|solver| &solver.name).collect();
        format!("the study has no solver {name:?}; choose from {names:?}")
    })?;

    let runs = count(store.tallies()?.stored(solver.id), "run");
    let what = if arguments.drop {
        format!("the solver {name} and its {runs}")
    } else {
        format!("{runs} of {name}")
    };
    if !arguments.yes {
        confirm_removal(&what)?;
    }

    store.transaction(|store| {
        store.remove_runs(solver.id)?;
        if arguments.drop {
            store.remove_solver(solver.id)?;
        }
        Ok(())
    })?;
    say(format!("Removed {what}."));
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
