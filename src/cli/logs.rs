use anyhow::{Context, Result};

use super::common::console::Console;
use crate::plan::{Plan, RunId};
use crate::report::RunWriter;
use crate::store::{Run, RunQuery, Store, StoredInstance, resolve};
use crate::study::runner::Assignment;
use crate::study::runner::folders::relocated;

/// Show one stored run: its command, status and output
#[derive(clap::Args)]
#[command(
    after_help = "Of the runs that fit, it shows the latest that failed, or else the latest.

Examples:
  tracker logs mine
  tracker logs mine --instance wt40-007 --repeat 2
  tracker logs 1234"
)]
pub(super) struct Arguments {
    /// A solver's name, or a run_id [default: any solver]
    #[arg(value_name = "SOLVER|RUN")]
    which: Option<String>,
    /// The instance's name
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
    /// The repeat, from 1
    #[arg(long, value_name = "K")]
    repeat: Option<i64>,
}

struct FoundRun {
    plan: Plan,
    instance: StoredInstance,
    run: Run,
}

fn find(store: &mut Store, arguments: &Arguments) -> Result<FoundRun> {
    let plan = store.plan()?;
    let mut query = RunQuery {
        repeat: arguments.repeat,
        ..RunQuery::default()
    };
    if let Some(which) = &arguments.which {
        match which.parse() {
            Ok(id) if plan.solver_named(which).is_none() => query.id = Some(RunId(id)),
            _ => query.solver_id = Some(plan.known_solver(which)?.id),
        }
    }
    if let Some(name) = &arguments.instance {
        query.instance_id = Some(store.instance_named(Some(name))?.id);
    }

    let run = store.find_run(&query)?;
    let run = run.context("no such run is stored; `tracker status` shows what is pending")?;
    let instance = store.instances(&[run.instance_id])?.pop();
    let instance = instance.context("the run has lost its instance; restore a backup")?;
    Ok(FoundRun {
        plan,
        instance,
        run,
    })
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let FoundRun {
        plan,
        instance,
        run,
    } = Store::inspect(&console.db, |store| find(store, arguments))?;
    let solver = plan.solvers.iter().find(|it| it.id == run.solver_id);
    let solver = solver.context("the run has lost its solver; restore a backup")?;

    let assignment = Assignment {
        plan: &plan,
        named: &instance.named,
        solver: &relocated(solver, &resolve(&console.db)?),
        repeat: run.repeat,
    };
    let mut writer = RunWriter {
        out: &mut console.out,
        is_brief: false,
    };

    writer.heading(&format!("Run {}: {assignment}", run.id))?;
    if let Some(call) = assignment.call()? {
        writer.command(&call)?;
        writer.output(&run.outcome.transcript)?;
    }
    writer.outcome(&run.outcome)
}
