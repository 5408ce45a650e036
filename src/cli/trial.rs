//! The `try` command. The module has another name because `try` is a Rust keyword.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use engine::model::{Halt, NamedInstance};

use super::common::console::Console;
use super::common::spinner::with_spinner;
use crate::definition::{Method, StudyDefinition};
use crate::host::say;
use crate::program::Launcher;
use crate::report::RunWriter;
use crate::store::Store;
use crate::study::runner::folders::relocated;
use crate::study::runner::version_guard::VersionGuard;
use crate::study::runner::{RunSpec, SolverRunner, versions};
use crate::study::versions::checkout::restore_version;
use crate::study::{self, Flags, Repeats, Request};

/// Run a solver on one instance and store nothing, to see what is sent and how the reply is read
#[derive(clap::Args)]
#[command(after_help = "It exits with 1 unless the run is ok.

Examples:
  tracker try mine study.toml    before the study is generated, or after editing its file
  tracker try mine --instance wt40-007 --full")]
pub(super) struct Arguments {
    /// The solver's name
    solver: String,
    /// Take the solver and the instance from this study file, and not from the stored study
    #[arg(value_name = "STUDY.toml")]
    file: Option<PathBuf>,
    /// The instance's name [default: the first of the smallest]
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
    /// The repeat, whose seed the solver gets
    #[arg(long, value_name = "K", default_value = "1")]
    repeat: Repeats,
    /// Show the request and the output in full
    #[arg(long)]
    full: bool,
}

/// Returns the study and the instance to try, from the study file or the database. The files of a kept version are
/// written to `scratch`.
fn subject(
    arguments: &Arguments,
    console: &Console,
    scratch: &Path,
) -> Result<(StudyDefinition, NamedInstance)> {
    let instance = arguments.instance.as_deref();
    let Some(file) = &arguments.file else {
        return Store::inspect(&console.db, |store| {
            let mut study = store.definition()?;
            for solver in &mut study.solvers {
                *solver = relocated(solver, store.path());
                if solver.name != arguments.solver {
                    continue;
                }
                if !solver.is_kept() {
                    // The present version is tried as its files are now, even if they were edited.
                    let version = versions::current(&solver.method, solver.start_folder());
                    solver.version = version.with_context(|| format!("solver {}", solver.name))?;
                } else if solver.version.files_hash.is_some() {
                    *solver = restore_version(store, solver, scratch)?;
                }
            }
            Ok((study, store.instance_named(instance)?.named))
        });
    };

    let mut request = Request::new(Some(file), Flags::default())?;
    request.notes.iter().for_each(say);
    study::keep_earlier_readings(&mut request, None)?;
    study::prepare(None, &request)?.into_trial(instance)
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let scratch = tempfile::tempdir().context("cannot create a temporary folder; set TMPDIR")?;
    let (study, named) = subject(arguments, console, &scratch.path().canonicalize()?)?;
    let spec = RunSpec {
        study: &study,
        named: &named,
        solver: study.known_solver(&arguments.solver)?,
        repeat: arguments.repeat.get(),
    };
    ensure!(
        spec.solver.method != Method::Recorded,
        "{} was recorded from elsewhere, and cannot run here; `tracker logs` shows its runs",
        arguments.solver
    );
    let call = spec.call()?;
    let is_brief = !arguments.full;

    let mut writer = RunWriter {
        out: &mut console.out,
        is_brief,
    };
    writer.heading(&format!("Trying {spec}. Nothing is stored."))?;
    if let Some(call) = &call {
        writer.command(call)?;
        writer.input(call)?;
    }
    console.out.flush()?;

    let outcome = console.interruptible("Interrupted.", |stop| {
        let runner = SolverRunner::new(Launcher::for_showing(), stop)?;
        let guard = VersionGuard::new(spec.solver);
        let outcome = with_spinner("Running", || guard.run(|copy| runner.run(&spec, copy)))?;
        Ok(outcome.ok_or(Halt::Stopped)?)
    })?;
    console.has_failures = outcome.result.is_err();

    let mut writer = RunWriter {
        out: &mut console.out,
        is_brief,
    };
    if call.is_some() {
        writer.output(&outcome.transcript)?;
    }
    writer.outcome(&outcome)?;
    console.out.flush()?;

    let patterns = call.iter().flat_map(|call| call.settings.metric_names());
    let found = &outcome.transcript.metrics;
    for name in patterns.filter(|name| found.iter().all(|metric| metric.name != *name)) {
        say(format!(
            "warning: nothing on stdout matches the pattern of metric {name}."
        ));
    }
    if let Some(warning) = &outcome.transcript.warning {
        say(format!("warning: {warning}."));
    }
    Ok(())
}
