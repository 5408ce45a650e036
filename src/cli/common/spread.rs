//! The flags that say how `solve`'s durations slip.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow};
use engine::uncertainty::{Family, History};
use import::{Config, Finding, Role, RowFilter, Spelt, Subject, Unit};

use super::flags::history_column;
use crate::planner::StatedSpread;

/// The group of flags by which a history can be given.
pub(crate) const HAS_HISTORY: &str = "has_history";
/// The importer's messages name these, which for the history start with `--history-`.
const OWN_FLAGS: [&str; 4] = ["column", "sheet", "encoding", "where"];

#[derive(clap::Args)]
#[command(next_help_heading = "How durations slip")]
pub(crate) struct SpreadFlags {
    /// Past records of estimated and actual times, whose overruns each job may repeat
    #[arg(long, value_name = "FILE", conflicts_with_all = ["cv", "distribution"])]
    history: Option<PathBuf>,

    /// Draw each job's overruns from past records of a similar estimate
    #[arg(long, requires = HAS_HISTORY)]
    similar_sizes: bool,

    /// Each duration's standard deviation as a share of it, such as 0.2
    #[arg(long, allow_negative_numbers = true)]
    cv: Option<f64>,

    /// The shape of the spread that --cv or an sd column states [default: gamma]
    #[arg(long)]
    distribution: Option<Family>,

    /// Multiply every real duration by this, as in 1.2 for 20% longer [default: 1]
    #[arg(long, allow_negative_numbers = true)]
    bias: Option<f64>,

    /// How much the durations slip together, from 0 to below 1 [default: 0]
    #[arg(long, allow_negative_numbers = true)]
    correlation: Option<f64>,

    /// Which column of the history file holds KEY (estimate, actual, group or status); KEY=none ignores it
    #[arg(long, value_name = "KEY=HEADER", value_parser = history_column, requires = HAS_HISTORY)]
    history_column: Vec<(Role, String)>,

    /// The history's sheet, by name or number
    #[arg(long, value_name = "SHEET", requires = HAS_HISTORY)]
    history_sheet: Option<String>,

    /// The history's encoding [default: detected]
    #[arg(long, value_name = "ENCODING", requires = HAS_HISTORY)]
    history_encoding: Option<String>,

    /// Keep only the history's rows with this value
    #[arg(long, value_name = "COLUMN=VALUE", requires = HAS_HISTORY)]
    history_where: Vec<Spelt<RowFilter>>,
}

impl SpreadFlags {
    pub fn history(&self) -> Option<&Path> {
        self.history.as_deref()
    }

    /// Whether an `sd` column would be the only source of the spread.
    pub fn needs_every_sd(&self) -> bool {
        self.cv.is_none() && self.history.is_none()
    }

    /// `of_jobs` is the config that the jobs were read with, and `unit` is that of their times.
    pub fn stated(
        &self,
        of_jobs: &Config,
        unit: Option<Unit>,
        findings: &mut Vec<Finding>,
    ) -> Result<StatedSpread> {
        let history = self
            .history()
            .map(|path| self.read_history(path, of_jobs, unit, findings));
        Ok(StatedSpread {
            family: self.distribution,
            cv: self.cv,
            history: history.transpose()?.map(Arc::new),
            similar_sizes: self.similar_sizes,
            bias: self.bias,
            correlation: self.correlation,
        })
    }

    fn read_history(
        &self,
        path: &Path,
        of_jobs: &Config,
        unit: Option<Unit>,
        findings: &mut Vec<Finding>,
    ) -> Result<History> {
        let config = Config {
            columns: self.history_column.iter().cloned().collect(),
            sheet: self.history_sheet.clone(),
            encoding: self.history_encoding.clone(),
            filters: self.history_where.clone(),
            unit: of_jobs.unit,
            ..of_jobs.for_other_file(Subject::History)
        };
        let mut past = import::read_history(path, &config)
            .map_err(|error| anyhow!(with_own_flags(format!("{error:#}"))))?;
        for mut finding in past.findings {
            finding.text = with_own_flags(finding.text);
            findings.push(finding);
        }

        if self.similar_sizes && past.log.unit.is_some() != unit.is_some() {
            findings.push(Finding::warning(
                "only one of the two files states its unit, and --similar-sizes takes it for the \
                 other's too; name the other's with --unit"
                    .into(),
            ));
        }
        past.log.convert(unit, of_jobs.day());
        past.log.history()
    }
}

fn with_own_flags(text: String) -> String {
    OWN_FLAGS.iter().fold(text, |text, flag| {
        text.replace(&format!("--{flag}"), &format!("--history-{flag}"))
    })
}
