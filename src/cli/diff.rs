use std::collections::HashSet;
use std::io::Write;

use anyhow::{Context, Result, ensure};

use super::common::console::Console;
use crate::host::printable;
use crate::plan::{Plan, Reference, Solver};
use crate::report::verdict::verdicts;
use crate::report::{Filter, Format, Measure, Output, Selection};
use crate::store::Store;
use crate::study::versions::changes;

/// Show what has changed between two versions or solvers, and whether the second is better
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker diff mine                  against the version before it
  tracker diff mine@1 mine --by cost
  tracker diff SA                    each member of a grid against its version before")]
pub(super) struct Arguments {
    /// The older solver; given alone, the newer one, a grid or a pattern
    old: String,
    /// The newer solver
    new: Option<String>,
    #[arg(long, value_name = "MEASURE", help = format!(
        "What to judge by: one of {} [default: delta, or cost in a study with no errors]",
        Measure::NAMES
    ))]
    by: Option<Measure>,
    /// What errors are measured against [default: cold, if the study has it]
    #[arg(long, value_name = "R")]
    reference: Option<Reference>,
    /// Only this instance set; repeat the flag for several
    #[arg(long = "set", value_name = "NAME")]
    sets: Vec<String>,
    /// Only this noise; repeat the flag for several
    #[arg(long = "noise", value_name = "NAME")]
    noises: Vec<String>,
    /// All but a table give the comparison alone
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// Each pair is the older solver and the newer one.
fn pairs<'a>(plan: &'a Plan, arguments: &Arguments) -> Result<Vec<[&'a Solver; 2]>> {
    let Arguments { old, new, .. } = arguments;
    if let Some(new) = new {
        ensure!(
            new != old,
            "the two names are the same; name another version"
        );
        return Ok(vec![[plan.known_solver(old)?, plan.known_solver(new)?]]);
    }

    let mut names = plan.grid_members(old);
    if names.is_empty() || plan.solver_named(old).is_some() {
        names = plan.known_solvers(std::slice::from_ref(old))?;
    }
    let solvers = names.iter().filter_map(|name| plan.solver_named(name));
    let pairs: Vec<_> = solvers
        .filter_map(|solver| with_other_version(plan, solver))
        .collect();
    ensure!(
        !pairs.is_empty(),
        "{old} has no other version; name a second solver, or keep a version with `generate --new-version`"
    );
    Ok(pairs)
}

/// A kept version is held against the present one, and that against the latest kept one.
fn with_other_version<'a>(plan: &'a Plan, solver: &'a Solver) -> Option<[&'a Solver; 2]> {
    if solver.is_kept() {
        return Some([solver, plan.solver_named(solver.line())?]);
    }
    let kept = plan
        .solvers
        .iter()
        .filter(|it| it.is_kept() && it.line() == solver.name);
    Some([kept.max_by_key(|it| it.lineage.number)?, solver])
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let (lines, output) = Store::inspect(&console.db, |store| {
        let plan = store.plan()?;
        let mut lines = Vec::new();
        let mut files_shown = HashSet::new();
        let mut outputs = Vec::new();
        let pairs = pairs(&plan, arguments)?;
        for &[old, new] in &pairs {
            if pairs.len() > 1 {
                lines.push(format!("{} -> {}", old.name, new.name));
            }
            lines.extend(changes::of_settings(old, new)?);
            // A grid's members share their files, whose changes are then shown once.
            if files_shown.insert([old, new].map(|it| &it.version.files_hash)) {
                lines.extend(changes::of_files(store, old, new)?);
            }

            let filter = Filter {
                reference: arguments.reference,
                sets: arguments.sets.clone(),
                noises: arguments.noises.clone(),
                solvers: vec![new.name.clone()],
                measure: arguments.by.clone(),
                baseline: Some(old.name.clone()),
                all_versions: false,
            };
            let selection = Selection::new(store, &filter)?;
            outputs.push(verdicts(store, &selection)?);
        }
        let output = outputs.into_iter().reduce(Output::followed_by);
        Ok((lines, output.context("there is nothing to compare")?))
    })?;

    if arguments.format == Format::Table {
        for line in lines {
            let cells: Vec<String> = line.split('\t').map(printable).collect();
            writeln!(console.out, "{}", cells.join("\t"))?;
        }
        writeln!(console.out)?;
    }
    output.write(&mut console.out, arguments.format)
}
