//! The flags by which `solve` is told of a shop, and of the plan that it had before.

use std::path::{Path, PathBuf};

use anyhow::Result;
use import::{self, Downtime, Finding, ForMachine, ImportOptions, PlanOptions, Unit, WorkLength};

use super::flags::{CALENDAR, SHOP};
use crate::planner::Replanning;

const REPLANNING: &str = "Replanning";

#[derive(clap::Args)]
pub(crate) struct ShopFlags {
    /// The columns of durations that each job goes through, in order, as in "Cut,Weld,Paint"
    #[arg(long, value_delimiter = ',', value_name = "LIST", help_heading = SHOP)]
    steps: Vec<String>,
    /// The times between the families of --column family=HEADER: rows of from, to and time, or a matrix
    #[arg(long, value_name = "FILE", help_heading = SHOP)]
    changeovers: Option<PathBuf>,
    /// Their sheet, by name or number
    #[arg(long, value_name = "SHEET", requires = "changeovers", help_heading = SHOP)]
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
    /// What moving one job must gain [default: a tenth of a typical job's cost]
    #[arg(long, value_name = "COST", requires = "previous", value_parser = cost, help_heading = REPLANNING)]
    move_cost: Option<f64>,
}

fn cost(text: &str) -> Result<f64, String> {
    /// No job's weight and lateness come near this.
    const HIGHEST: f64 = 1e30;

    let cost = text
        .parse::<f64>()
        .ok()
        .filter(|cost| (0.0..=HIGHEST).contains(cost));
    cost.ok_or_else(|| "write a number of 0 or more".into())
}

impl ShopFlags {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.changeovers
            .iter()
            .chain(&self.previous)
            .map(PathBuf::as_path)
    }

    pub fn plan_options(&self) -> PlanOptions {
        PlanOptions {
            steps: self
                .steps
                .iter()
                .map(|step| step.trim().to_owned())
                .collect(),
            downtimes: self.down.clone(),
            ..PlanOptions::default()
        }
    }

    /// Reads the changeovers into the options of the jobs.
    pub fn read_changeovers(
        &self,
        of_jobs: &mut ImportOptions,
        findings: &mut Vec<Finding>,
    ) -> Result<()> {
        let Some(path) = &self.changeovers else {
            return Ok(());
        };
        let options = ImportOptions {
            sheet: self.changeovers_sheet.clone(),
            ..shared_with(of_jobs)
        };
        let read = import::read_changeovers(path, &options);
        let (table, found) = read.map_err(|error| {
            anyhow::anyhow!(format!("{error:#}").replace("--sheet", "--changeovers-sheet"))
        })?;

        of_jobs.plan.changeovers = Some(table);
        findings.extend(found);
        Ok(())
    }

    /// `unit` is that of the jobs' times.
    pub fn replanning(
        &self,
        of_jobs: &ImportOptions,
        unit: Option<Unit>,
        findings: &mut Vec<Finding>,
    ) -> Result<Option<Replanning>> {
        let Some(path) = &self.previous else {
            return Ok(None);
        };
        let (earlier, found) = import::read_earlier_plan(path, &shared_with(of_jobs))?;
        findings.extend(found);

        if unit.is_none() && matches!(self.freeze, Some(WorkLength::Stated(_))) {
            findings.push(Finding::doubt(
                "the durations state no unit, and --freeze takes them as hours; confirm it with \
                 --unit h, or give another"
                    .into(),
            ));
        }
        Ok(Some(Replanning {
            earlier,
            freeze: self
                .freeze
                .as_ref()
                .map_or(0.0, |it| it.in_unit(unit, of_jobs.day())),
            move_cost: self.move_cost,
        }))
    }
}

/// What holds for another file of the same planner.
fn shared_with(of_jobs: &ImportOptions) -> ImportOptions {
    ImportOptions {
        decimal: of_jobs.decimal,
        dates: of_jobs.dates,
        start: of_jobs.start,
        day: of_jobs.day,
        hours: of_jobs.hours.clone(),
        ..ImportOptions::default()
    }
}
