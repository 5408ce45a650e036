//! The flags by which `solve` is told of a shop, and of the plan that it had before.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use import::{Config, Downtime, Finding, ForMachine, Unit, WorkLength};

use super::flags::{CALENDAR, SHOP};
use crate::planner::Replanning;

pub(crate) const REPLANNING: &str = "Replanning";

#[derive(clap::Args)]
pub(crate) struct ShopFlags {
    /// The times between the families of --column family=HEADER: rows of from, to and time, or a matrix
    #[arg(long, value_name = "FILE", help_heading = SHOP)]
    changeovers: Option<PathBuf>,
    /// Their sheet, by name or number
    #[arg(long, value_name = "SHEET", help_heading = SHOP)]
    changeovers_sheet: Option<String>,
    /// An outage, as in "Oven 1=2027-01-05 08:00..2027-01-05 12:00"; repeat it for more
    #[arg(long, value_name = "MACHINE=TIMES", help_heading = CALENDAR)]
    down: Vec<ForMachine<Downtime>>,

    /// The last plan, as a workbook, CSV or JSON, which is kept where little is gained by changing it
    #[arg(long, value_name = "FILE", help_heading = REPLANNING)]
    previous: Option<PathBuf>,
    /// Keep whatever was to start within this much working time, such as 8h
    #[arg(long, value_name = "LENGTH", requires = "previous", help_heading = REPLANNING)]
    freeze: Option<WorkLength>,
}

impl ShopFlags {
    pub fn previous(&self) -> Option<&Path> {
        self.previous.as_deref()
    }

    pub fn add_to(&self, config: &mut Config) {
        config.changeovers = self.changeovers.clone();
        config.changeovers_sheet = self.changeovers_sheet.clone();
        config.context.downtimes = self.down.clone();
    }

    /// `unit` is that of the jobs' times.
    pub fn replanning(
        &self,
        of_jobs: &Config,
        unit: Option<Unit>,
        move_cost: Option<f64>,
        findings: &mut Vec<Finding>,
    ) -> Result<Option<Replanning>> {
        let Some(path) = &self.previous else {
            return Ok(None);
        };
        let (earlier, found) = import::read_earlier_plan(path, of_jobs)?;
        findings.extend(found);

        ensure!(
            unit.is_some() || !matches!(self.freeze, Some(WorkLength::Stated(_))),
            "--freeze states a unit, and the durations state none; give theirs, as in --unit h"
        );
        Ok(Some(Replanning {
            earlier,
            freeze: self
                .freeze
                .as_ref()
                .map_or(0.0, |it| it.in_unit(unit, of_jobs.day())),
            move_cost,
        }))
    }
}
