use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use engine::model::{Instance, Objective};
use engine::solvers::{Algorithm, Blend, Effort, Kind};
use engine::text::count;
use import::{Finding, ImportOptions, JobList};

use super::common::console::Console;
use super::common::flags::{ImportFlags, built_in_kind};
use super::common::output::{OutputFiles, ensure_apart};
use super::common::shop::ShopFlags;
use super::common::spinner::with_spinner;
use super::common::spread::SpreadFlags;
use crate::host::say;
use crate::planner::{PlanProgress, PlanningTask, Spread, output, schedule, schedule_page};
use crate::report::Format;
use crate::study::{Seed, Size};

/// Order a list of jobs so that it loses least when durations slip
#[derive(clap::Args)]
#[command(
    after_help = "The file needs a duration and a due date for each job, as a calendar date or counted \
from the start. Names, weights, release dates, machines, steps and an sd column are optional.

Examples:
  tracker solve week.xlsx --start \"2026-12-21 08:00\" --history past.csv --output plan.xlsx
  tracker solve week.xlsx --hours \"Mon-Fri 08:00-12:00,13:00-17:00\" --closed 2026-12-25 --cv 0.2
  tracker solve orders.csv --machines \"Oven 1,Oven 2\" --changeovers colours.csv --column family=Colour
  tracker solve week.xlsx --previous monday.xlsx --freeze 8h --output tuesday.xlsx
  tracker solve ta001.txt --shop flow --solver search
  tracker solve jobs.csv --format csv > order.csv
  tracker solve plan.ods --column p=Czas --column d=Termin --html plan.html"
)]
pub(super) struct Arguments {
    /// A CSV, xlsx, ods, JSON or Markdown file, a file of numbers, or - for stdin
    file: PathBuf,
    /// What a schedule costs [default: late; with no due dates makespan]
    #[arg(long, value_enum)]
    objective: Option<Objective>,
    #[arg(long, value_name = "KIND", default_value = "robust", value_parser = built_in_kind(), ignore_case = true)]
    solver: Kind,
    /// Minimise c × the expected cost + (1 − c) × its standard deviation [default: 0.8; for
    /// tardiness 1]
    #[arg(long, value_parser = number::<Blend>, allow_negative_numbers = true)]
    c: Option<Blend>,
    /// How much robust, search or exact works, as a multiple of the usual [default: 1]
    #[arg(long, value_parser = number::<Effort>)]
    effort: Option<Effort>,
    /// Skip robust's lower bound
    #[arg(long)]
    no_bound: bool,
    /// The seed of the search and the scenarios
    #[arg(long, value_name = "N", default_value = "1")]
    seed: Seed,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also write a page with a Gantt chart, which prints as a work sheet
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write the plan as an xlsx workbook, with the sheet's other columns
    #[arg(long, value_name = "FILE", value_parser = workbook_path)]
    output: Option<PathBuf>,
    #[command(flatten)]
    spread: SpreadFlags,
    #[command(flatten)]
    shop: ShopFlags,

    #[command(flatten)]
    import: ImportFlags,
    /// Which of the file's instances, from 1
    #[arg(long, value_name = "K")]
    instance: Option<usize>,
    /// The number of jobs n in a file with no header
    #[arg(long, value_name = "N")]
    sizes: Option<Size>,
}

fn number<T: TryFrom<f64, Error = String>>(text: &str) -> Result<T, String> {
    text.parse::<f64>()
        .map_err(|_| "it is not a number".to_owned())?
        .try_into()
}

fn workbook_path(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    let is_xlsx = path
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("xlsx"));
    is_xlsx.then_some(path).ok_or_else(|| {
        "the name must end in .xlsx; for CSV or JSON use --format, and redirect the output".into()
    })
}

/// Before any work is done, so that a refusal leaves nothing written.
fn check_outputs(arguments: &Arguments) -> Result<()> {
    let file = match arguments.file.to_str() {
        Some("-") => Path::new("/dev/stdin"),
        _ => &arguments.file,
    };
    for output in arguments.html.iter().chain(&arguments.output) {
        for input in [file]
            .into_iter()
            .chain(arguments.spread.history())
            .chain(arguments.shop.files())
        {
            ensure_apart(output, input)?;
        }
    }

    if let Some((page, workbook)) = arguments.html.as_ref().zip(arguments.output.as_ref()) {
        ensure!(
            std::path::absolute(page)? != std::path::absolute(workbook)?,
            "--html and --output name the same file; give each its own"
        );
    }
    Ok(())
}

fn algorithm(arguments: &Arguments, objective: Objective) -> Result<Algorithm> {
    let mut algorithm = arguments.solver.with_defaults(objective);
    match (&mut algorithm, arguments.c) {
        (Algorithm::Robust(settings), c) => {
            settings.c = c.unwrap_or(settings.c);
            settings.effort = arguments.effort.unwrap_or(settings.effort);
            settings.bound = !arguments.no_bound;
        }
        (Algorithm::Exact(settings) | Algorithm::Search(settings), c) => {
            settings.effort = arguments.effort.unwrap_or(settings.effort);
            if c.is_some() {
                say(format!("{} does not use --c.", arguments.solver));
            }
        }
        _ if arguments.effort.is_some() => {
            bail!("--effort applies to robust, search and exact only; leave it out")
        }
        (Algorithm::Ap(settings), Some(c)) => settings.c = c,
        (other, Some(_)) => say(format!("{} does not use --c.", other.kind())),
        (_, None) => {}
    }
    Ok(algorithm)
}

fn chosen(lists: Vec<JobList>, number: Option<usize>, file: &Path) -> Result<JobList> {
    let total = lists.len();
    let choice = format!(
        "{} holds {}; choose one with --instance 1 to {total}",
        file.display(),
        count(total, "instance")
    );
    ensure!(total == 1 || number.is_some(), choice);

    let index = number.unwrap_or(1).wrapping_sub(1);
    lists.into_iter().nth(index).context(choice)
}

fn objective(stated: Option<Objective>, instance: &Instance) -> Result<Objective> {
    let has_due_dates = instance.has_due_dates();
    let usual = if has_due_dates {
        Objective::Late
    } else {
        Objective::Makespan
    };
    let objective = stated.unwrap_or(usual);
    ensure!(
        has_due_dates || !objective.needs_due_dates(),
        "the jobs have no due dates, which {objective} needs; use --objective makespan, completion \
         or flow-time"
    );
    Ok(objective)
}

fn import_options(arguments: &Arguments) -> Result<ImportOptions> {
    let mut plan = arguments.shop.plan_options();
    plan.needs_no_due_dates = arguments.objective.is_some_and(|it| !it.needs_due_dates());
    Ok(ImportOptions {
        sizes: arguments.sizes.into_iter().map(Size::count).collect(),
        needs_every_sd: arguments.spread.needs_every_sd(),
        ..arguments.import.clone().for_plan(plan)?
    })
}

pub(super) fn execute(arguments: Arguments, console: &mut Console) -> Result<()> {
    check_outputs(&arguments)?;
    let file = &arguments.file;
    let mut options = import_options(&arguments)?;
    let mut findings = Vec::new();
    arguments
        .shop
        .read_changeovers(&mut options, &mut findings)?;

    let imported = import::read(file, &options)?;
    for finding in &imported.findings {
        say(finding.to_string());
    }
    let mut list = chosen(imported.lists, arguments.instance, file)?;
    let objective = objective(arguments.objective, &list.named.instance)?;
    let algorithm = algorithm(&arguments, objective)?;

    let replanning = arguments
        .shop
        .replanning(&options, list.unit, &mut findings)?;
    let stated = arguments
        .spread
        .stated(&options, list.unit, &mut findings)?;
    let spread = Spread::new(stated, &mut list.named)?;
    findings.extend(spread.findings(&list.named));
    for finding in &findings {
        say(finding.to_string());
    }

    let doubts = imported
        .findings
        .into_iter()
        .chain(findings)
        .filter(Finding::is_doubt);
    let progress = PlanProgress::new(format!(
        "Ordering {}",
        count(list.named.instance.n(), "job")
    ));
    let task = PlanningTask {
        objective,
        algorithm: &algorithm,
        spread: &spread,
        seed: arguments.seed.get(),
        replanning: replanning.as_ref(),
        progress: &progress,
    };
    let mut found = with_spinner(&progress, || schedule(list, &task))?;
    for warning in &found.warnings {
        say(Finding::doubt(warning.clone()).to_string());
    }
    found.warnings.splice(..0, doubts.map(|doubt| doubt.text));

    let mut files = OutputFiles::new(file);
    if let Some(path) = arguments.html {
        files.add(&path, schedule_page(&found)?.html()?)?;
    }
    if let Some(path) = arguments.output {
        files.add(&path, output::workbook(&found)?)?;
    }
    files.publish()?;
    output::write(&mut console.out, &found, arguments.format)
}
