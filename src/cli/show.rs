use std::path::PathBuf;

use anyhow::Result;

use super::common::console::Console;
use super::common::output::save;
use crate::definition::Reference;
use crate::report::Format;
use crate::report::instance::InstanceReport;
use crate::store::Store;

/// Show one instance's runs and their worst draws, and draw each plan beside a draw and its reference
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker show ft06
  tracker show ft06 --solver ROBUST --draw 7 --html ft06.html")]
pub(super) struct Arguments {
    /// The instance's name
    instance: String,
    /// Only this solver; repeat the flag for several
    #[arg(long = "solver", value_name = "NAME")]
    solvers: Vec<String>,
    /// Also show the kept versions of solvers
    #[arg(long)]
    all_versions: bool,
    /// What errors are measured against [default: cold, if the study has it]
    #[arg(long, value_name = "R")]
    reference: Option<Reference>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also write a page with Gantt charts
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// The noise whose draw the page shows [default: the first]
    #[arg(long, value_name = "NAME", requires = "html")]
    noise: Option<String>,
    /// The draw that the page shows [default: each run's worst]
    #[arg(long, value_name = "K", requires = "html")]
    draw: Option<i64>,
}

/// Calls `make` with the report on the instance that the arguments name.
fn with_report<T>(
    store: &mut Store,
    arguments: &Arguments,
    solvers: &[String],
    make: impl FnOnce(&InstanceReport<'_>, &mut Store) -> Result<T>,
) -> Result<T> {
    let study = store.definition()?;
    let report = InstanceReport {
        study: &study,
        stored: &store.instance_named(Some(&arguments.instance))?,
        solvers: &study.reported_solvers(solvers, arguments.all_versions)?,
        reference: study.known_reference(arguments.reference)?,
    };
    make(&report, store)
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let output = Store::inspect(&console.db, |store| {
        with_report(store, arguments, &arguments.solvers, |report, store| {
            report.output(store)
        })
    })?;

    if let Some(path) = &arguments.html {
        let page = Store::inspect_for_sharing(&console.db, |store, aliases| {
            let solvers = aliases.solvers(&arguments.solvers, arguments.all_versions)?;
            with_report(store, arguments, &solvers, |report, store| {
                let study = report.study;
                let noise = match study.known_noises(arguments.noise.as_slice())?.first() {
                    Some(name) => study.noise_named(name),
                    None => study.noises.first(),
                };
                report.page(store, noise, arguments.draw)
            })
        })?;
        save(path, page.html()?, &console.db)?;
    }
    output.write(&mut console.out, arguments.format)
}
