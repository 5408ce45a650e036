use std::path::PathBuf;

use anyhow::Result;
use engine::model::{DueCost, Within};
use engine::text::count;
use engine::uncertainty::MAX_RECORDS;
use import::{Config, DayLength, DecimalMark, Finding, Role, RowFilter, Spelt, Unit};

use super::common::console::Console;
use super::common::flags::history_column;
use super::common::output::save;
use super::common::spinner::with_spinner;
use crate::host::say;
use crate::planner::backtest::report::{self, Calibration};
use crate::planner::backtest::{BacktestSize, backtest};
use crate::planner::calibration_page;
use crate::report::Format;
use crate::study::Seed;

/// Summarise past estimates and actual times, and test whether chances drawn from them come true
#[derive(clap::Args)]
#[command(
    after_help = "The file needs an actual time for each record, and an estimate or a group.

Examples:
  tracker calibrate past.csv
  tracker calibrate past.xlsx --column actual=Spent --html calibration.html"
)]
pub(super) struct Arguments {
    /// A CSV, xlsx, ods, JSON or Markdown file, or - for stdin
    file: PathBuf,

    /// How many job lists to sample from the held-out records and plan
    #[arg(long, value_name = "N", default_value = "200")]
    lists: Within<1, 10_000>,

    /// The jobs in each list
    #[arg(long, value_name = "N", default_value = "15")]
    jobs: Within<1, 200>,

    /// How many records serve as the history [default: what the lists leave, and at least half]
    #[arg(long, value_name = "N")]
    history_size: Option<Within<1, { MAX_RECORDS as i64 }>>,

    /// Only summarise the records
    #[arg(long, conflicts_with_all = ["lists", "jobs", "history_size"])]
    summary: bool,

    /// What an order costs
    #[arg(long, value_enum, default_value_t)]
    objective: DueCost,

    /// The seed of the lists and the plans
    #[arg(long, value_name = "N", default_value = "1")]
    seed: Seed,

    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Also write a page that draws it
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    #[command(flatten)]
    reading: HistoryFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the file")]
struct HistoryFlags {
    /// The column of estimate, actual, group or status, or none to ignore it
    #[arg(long = "column", visible_alias = "history-column", value_name = "KEY=HEADER", value_parser = history_column)]
    columns: Vec<(Role, String)>,

    /// The workbook's sheet, by name or number
    #[arg(long)]
    sheet: Option<String>,

    /// The decimal mark, for numbers such as 1,200 that could be read two ways
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,

    /// The text's encoding, such as windows-1250 [default: detected]
    #[arg(long)]
    encoding: Option<String>,

    /// Keep only the rows with this value; repeat it for more values or columns
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    filters: Vec<Spelt<RowFilter>>,

    /// The unit of times that state none: ms, s, min, h, d or wk
    #[arg(long)]
    unit: Option<Unit>,

    /// The length of a day of work [default: 8h]
    #[arg(long, value_name = "LENGTH")]
    day: Option<Spelt<DayLength>>,
}

impl HistoryFlags {
    fn into_config(self) -> Config {
        Config {
            columns: self.columns.into_iter().collect(),
            sheet: self.sheet,
            decimal: self.decimal,
            encoding: self.encoding,
            filters: self.filters,
            unit: self.unit,
            day: self.day,
            ..Config::default()
        }
    }
}

pub(super) fn execute(arguments: Arguments, console: &mut Console) -> Result<()> {
    let file = &arguments.file;
    let past = import::read_history(file, &arguments.reading.into_config())?;
    for finding in &past.findings {
        say(finding.to_string());
    }

    let warnings = past.findings.into_iter().filter(Finding::is_warning);
    let mut calibration = Calibration {
        name: import::stem(file),
        history: past.log.history()?,
        backtest: None,
        warnings: warnings.map(|warning| warning.text).collect(),
    };

    if !arguments.summary {
        let design = BacktestSize {
            lists: arguments.lists.count(),
            jobs: arguments.jobs.count(),
            history_size: arguments.history_size.map(Within::count),
            seed: arguments.seed.get(),
        };
        let doing = format!("Planning {}", count(design.lists, "list"));
        calibration.backtest = Some(with_spinner(&doing, || {
            backtest(&past.log, design, arguments.objective)
        })?);
    }

    if let Some(path) = arguments.html {
        save(&path, calibration_page(&calibration)?.html()?, file)?;
    }
    report::write(&mut console.out, &calibration, arguments.format)
}
