use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use engine::model::{Instance, Objective};
use engine::solvers::Algorithm;
use engine::text::count;
use import::{Config, Finding, JobList};

use super::common::console::Console;
use super::common::flags::ImportFlags;
use super::common::output::{OutputFiles, ensure_apart, save};
use super::common::settings::{SettingFlags, Settings};
use super::common::shop::ShopFlags;
use super::common::spinner::with_spinner;
use crate::host::say;
use crate::planner::{PlanProgress, PlanningTask, Spread, output, schedule, schedule_page};
use crate::report::Format;
use crate::study::Size;

/// Order a list of jobs so that it loses least when durations slip
#[derive(clap::Args)]
#[command(
    after_help = "The file needs a duration for each job. Due dates, names, weights, release dates, machines, steps and an sd \
column are optional. Where a column could be read in two ways, solve stops and names the flag that settles it.

Examples:
  tracker solve week.xlsx --start \"2026-12-21 08:00\" --history past.csv --output plan.xlsx
  tracker solve week.xlsx --hours \"Mon-Fri 08:00-12:00,13:00-17:00\" --closed 2026-12-25 --cv 0.2
  tracker solve orders.csv --machines \"Oven 1,Oven 2\" --changeovers colours.csv --column family=Colour
  tracker solve week.xlsx --previous monday.xlsx --freeze 8h --output tuesday.xlsx
  tracker solve orders.xlsx --write-config shop.toml
  tracker solve orders.xlsx --config shop.toml
  tracker solve ta001.txt --shop flow --solver search
  tracker solve jobs.csv --format csv > order.csv
  tracker solve plan.ods --column p=Czas --column d=Termin --html plan.html"
)]
pub(super) struct Arguments {
    /// A CSV, xlsx, ods, JSON or Markdown file, a file of numbers, or - for stdin
    file: PathBuf,
    /// A TOML file with these flags as keys. Nothing about the sheet is then guessed
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Write a draft of such a file, with a # CHECK comment on each doubt, and plan nothing
    #[arg(long, value_name = "FILE")]
    write_config: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also write a page with a Gantt chart, which prints as a work sheet
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write the plan as an xlsx workbook, with the sheet's other columns
    #[arg(long, value_name = "FILE", value_parser = workbook_path)]
    output: Option<PathBuf>,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    shop: ShopFlags,

    #[command(flatten)]
    import: ImportFlags,
    /// The number of jobs n in a file with no header
    #[arg(long, value_name = "N")]
    sizes: Option<Size>,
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
fn check_outputs(arguments: &Arguments, settings: &Settings, config: &mut Config) -> Result<()> {
    let file = match arguments.file.to_str() {
        Some("-") => Path::new("/dev/stdin"),
        _ => &arguments.file,
    };
    let mut inputs: Vec<&Path> = config.paths().map(|path| path.as_path()).collect();
    inputs.extend(
        [file]
            .into_iter()
            .chain(settings.spread.history())
            .chain(arguments.shop.previous()),
    );
    inputs.extend(arguments.config.as_deref());
    for output in [&arguments.html, &arguments.output, &arguments.write_config]
        .into_iter()
        .flatten()
    {
        for input in &inputs {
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

fn algorithm(settings: &Settings, objective: Objective) -> Result<Algorithm> {
    let mut algorithm = settings.solver.with_defaults(objective);
    match (&mut algorithm, settings.c) {
        (Algorithm::Robust(own), c) => {
            own.c = c.unwrap_or(own.c);
            own.effort = settings.effort.unwrap_or(own.effort);
            own.bound = !settings.no_bound;
        }
        (Algorithm::Exact(own) | Algorithm::Search(own), c) => {
            own.effort = settings.effort.unwrap_or(own.effort);
            if c.is_some() {
                say(format!("{} does not use --c.", settings.solver));
            }
        }
        _ if settings.effort.is_some() => {
            bail!("--effort applies to robust, search and exact only; leave it out")
        }
        (Algorithm::Ap(own), Some(c)) => own.c = c,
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

/// Lays the flags over any config file. Returns the reading keys, and the other keys.
fn keys(arguments: &Arguments) -> Result<(Config, toml::Table)> {
    let mut flags = arguments.import.clone().into_config();
    flags.sizes.extend(arguments.sizes.map(Size::count));
    flags.context.shows_calendar = true;
    arguments.shop.add_to(&mut flags);
    let path = arguments.config.as_deref();
    let (config, settings) = path
        .map(import::read_config)
        .transpose()?
        .unwrap_or_default();
    let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
    Ok((flags.or(config)?, arguments.settings.over(settings, folder)))
}

/// Writes the draft of a config file. It replaces an earlier draft, but never a file that the user has confirmed.
fn write_config(
    path: &Path,
    file: &Path,
    config: &Config,
    mut settings: toml::Table,
) -> Result<()> {
    let mut draft = import::propose(&import::read_bytes(file)?, file, config)?;
    // A config's paths start at its own folder.
    if path.parent().is_some_and(|folder| folder != Path::new("")) {
        for own in draft.config.paths() {
            *own = std::path::absolute(&*own)?;
        }
        if let Some(toml::Value::String(history)) = settings.get_mut("history") {
            *history = std::path::absolute(&*history)?.to_string_lossy().into();
        }
    }
    let text = draft.to_toml(settings)?;
    let is_confirmed = path.is_file() && import::read_config(path).is_ok();
    ensure!(
        !is_confirmed
            || import::read_text(path)? == text
            || import::read_text(path)?.trim().is_empty(),
        "{} is a config already, and may hold your edits; remove it, or choose another name",
        path.display()
    );
    say(import::column_table(&draft.columns));
    save(path, text, file)?;
    say(match draft.doubts.len() {
        0 => "Nothing is in doubt. Give the file with --config.".into(),
        doubts => format!(
            "It has {}. Act on each comment that starts with # CHECK and remove it, and then give the file with --config.",
            count(doubts, "doubt")
        ),
    });
    Ok(())
}

pub(super) fn execute(arguments: Arguments, console: &mut Console) -> Result<()> {
    let file = &arguments.file;
    let (mut config, setting_keys) = keys(&arguments)?;
    let source = arguments.config.as_deref().unwrap_or(file);
    let settings =
        Settings::from_keys(&setting_keys).with_context(|| source.display().to_string())?;
    config.context.needs_no_due_dates = settings.objective.is_some_and(|it| !it.needs_due_dates());
    config.context.needs_every_sd = settings.spread.needs_every_sd();
    check_outputs(&arguments, &settings, &mut config)?;
    if let Some(path) = &arguments.write_config {
        return write_config(path, file, &config, setting_keys);
    }

    let imported = import::read(&import::read_bytes(file)?, file, &config)?;
    if !imported.columns.is_empty() {
        say(import::column_table(&imported.columns).trim_start_matches('\n'));
    }
    for finding in &imported.findings {
        say(finding.to_string());
    }
    let mut list = chosen(imported.lists, settings.instance, file)?;
    let objective = objective(settings.objective, &list.named.instance)?;
    let algorithm = algorithm(&settings, objective)?;
    let mut findings = Vec::new();
    let replanning =
        arguments
            .shop
            .replanning(&config, list.unit, settings.move_cost, &mut findings)?;
    let stated = settings.spread.stated(&config, list.unit, &mut findings)?;
    let spread = Spread::new(stated, &mut list.named)?;
    findings.extend(spread.findings(&list.named));
    for finding in &findings {
        say(finding.to_string());
    }
    let warnings = imported
        .findings
        .into_iter()
        .chain(findings)
        .filter(Finding::is_warning);

    let progress = PlanProgress::new(format!(
        "Ordering {}",
        count(list.named.instance.n(), "job")
    ));
    let task = PlanningTask {
        objective,
        algorithm: &algorithm,
        spread: &spread,
        seed: settings.seed.get(),
        replanning: replanning.as_ref(),
        progress: &progress,
    };
    let mut found = with_spinner(&progress, || schedule(list, &task))?;
    for warning in &found.warnings {
        say(Finding::warning(warning.clone()).to_string());
    }
    found
        .warnings
        .splice(..0, warnings.map(|warning| warning.text));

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
