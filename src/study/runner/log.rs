//! Printing a stored run as text: its command, its output and its result.

use std::io::Write;
use std::path::Path;

use anyhow::Result;

use super::folders::relocated;
use super::run_spec::RunSpec;
use crate::report::RunWriter;
use crate::report::run_details::RunDetails;

/// Writes a stored run's command, output and result. `db_path` is the study's resolved path.
pub(crate) fn write_log(out: &mut impl Write, found: &RunDetails, db_path: &Path) -> Result<()> {
    let run = &found.run;
    let spec = RunSpec {
        study: &found.study,
        named: &found.instance.named,
        solver: &relocated(&found.solver, db_path),
        repeat: run.repeat,
    };
    let mut writer = RunWriter {
        out,
        is_brief: false,
    };

    writer.heading(&format!("Run {}: {spec}", run.id))?;
    if let Some(call) = spec.call()? {
        writer.command(&call)?;
        writer.output(&run.outcome.transcript)?;
    }
    writer.outcome(&run.outcome)
}
