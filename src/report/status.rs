//! The status of a study: the work that is done, pending and failed.

use anyhow::{Context, Result};
use engine::text::{count, quote};
use serde::Deserialize;

use super::drill::{DrillTarget, RunKey};
use super::output::Output;
use super::rows::{decode, json_list, refs};
use super::table::{Table, TableBuilder, TableCell};
use crate::definition::{Part, StudyDefinition, Work};
use crate::host::duration;
use crate::store::{Failures, Pending, Rows, Status, Store};

/// The most characters of stderr's last line that are shown with the cause of a failure.
const QUOTED_CHARACTERS: usize = 200;

#[derive(Deserialize)]
struct SolverStatusRow {
    solver: String,
    kind: String,
    planned: i64,
    done: i64,
    pending: i64,
    failed: i64,
    draws_scored: i64,
    draws_planned: i64,
    seconds_left: Option<f64>,
}

/// Returns each solver's progress from 0 to 1, given the rows of [`status`]. Runs and draws each count for half.
pub(crate) fn progress_fractions(rows: &Rows) -> Result<Vec<f64>> {
    let share = |part: i64, whole: i64| part as f64 / whole as f64;
    let of_solver = |row: SolverStatusRow| match (row.planned, row.draws_planned) {
        (0, _) => 1.0,
        (runs, 0) => share(runs - row.pending, runs),
        (runs, draws) => share(runs - row.pending, runs).midpoint(share(row.draws_scored, draws)),
    };
    Ok(decode(rows)?.into_iter().map(of_solver).collect())
}

/// Builds the output of `tracker status`. The remaining time is estimated for `threads` threads.
pub(crate) fn status(store: &mut Store, threads: usize) -> Result<Output> {
    let rows = store.rows(include_str!("../../queries/status.sql"), &[])?;
    let solvers: Vec<SolverStatusRow> = decode(&rows)?;
    let items = refs(&solvers);
    let mut table = TableBuilder::new(title(store)?, 1, &items);
    table.text("solver", |row| &row.solver);
    table.text("kind", |row| &row.kind);
    table.count("runs", |row| row.planned);
    table.count("done", |row| row.done);
    table.count("pending", |row| row.pending);
    table.count("failed", |row| row.failed);
    table.count("draws scored", |row| row.draws_scored);
    table.count("of", |row| row.draws_planned);

    let mut tables = vec![table.finish()];
    tables.extend(failures(store, &Part::default())?.map(|causes| causes.table));
    let study = store.definition()?;
    let completeness = completeness(store)?;
    let mut warnings = vec![completeness.describe()];
    if completeness.pending > 0 {
        warnings.push(time_left(store, &study, &solvers, threads)?);
    }
    for tuning in store.tunings()?.iter().filter(|tuning| !tuning.is_finished) {
        warnings.push(format!(
            "The tuning {} has not spent its budget of {}; `tracker tune` continues it.",
            tuning.name,
            count(tuning.budget, "run")
        ));
    }
    let kept = study
        .solvers
        .iter()
        .filter(|solver| solver.is_kept())
        .count();
    if kept > 0 {
        warnings.push(format!(
            "`tracker versions` also lists {}.",
            count(kept, "kept version")
        ));
    }
    warnings.extend(mixed_revisions(store, &[])?);
    warnings.extend(remarks(store, &Part::default())?);
    Ok(Output {
        rows,
        tables,
        warnings,
    })
}

/// Describes the estimated time left. Runs are extrapolated from their times so far, and draws from their sizes.
fn time_left(
    store: &mut Store,
    study: &StudyDefinition,
    solvers: &[SolverStatusRow],
    threads: usize,
) -> Result<String> {
    let study = &study.clone().without_kept();
    let of_draws = |pending: &Pending| {
        study.estimated_seconds(
            Work {
                runs: 0,
                ..pending.work
            },
            pending.size,
        )
    };
    let mut seconds: f64 = store
        .pending(study, &Part::default(), Failures::Keep)?
        .iter()
        .map(of_draws)
        .sum();

    let mut untimed = Vec::new();
    for row in solvers {
        let cores = study
            .solver_named(&row.solver)
            .map_or(1, |it| it.method.threads().min(threads));
        match row.seconds_left {
            Some(left) => seconds += left * cores as f64,
            None => untimed.push(&*row.solver),
        }
    }
    if untimed.len() == solvers.len() && !untimed.is_empty() {
        return Ok("The time left is not known until some runs have ended.".into());
    }

    let left = format!(
        "About {} left on {}",
        duration(seconds / threads as f64),
        count(threads, "thread")
    );
    Ok(match untimed[..] {
        [] => format!("{left}, to judge by the runs so far."),
        [only] => format!("{left}, and the runs of {only}, none of which has ended yet."),
        _ => format!(
            "{left}, and the runs of {}, none of which has ended yet.",
            count(untimed.len(), "solver")
        ),
    })
}

fn title(store: &mut Store) -> Result<String> {
    let study = store.definition()?;
    let instances = count(store.instance_count()?, "instance");
    let name = store.path().file_name().unwrap_or_default().display();
    let shard = study
        .shard
        .map_or(String::new(), |label| format!(" (shard {label})"));

    let sets = list(study.sets.into_iter().map(|set| set.name));
    let references = list(study.references.iter().map(ToString::to_string));
    let noises = study.noises.iter();
    let noises =
        list(noises.map(|noise| format!("{} ({})", noise.name, count(noise.draws, "draw"))));

    Ok(format!(
        "Study {name}{shard}: objective {}; seed {}; {instances} in {sets}; noise {noises}; \
         references {references}",
        study.objective, study.seed
    ))
}

fn list(items: impl Iterator<Item = String>) -> String {
    items
        .reduce(|list, item| list + ", " + &item)
        .unwrap_or_else(|| "none".into())
}

#[derive(Deserialize)]
pub(crate) struct Completeness {
    /// The number of results that are pending.
    pub pending: i64,
    /// The number of runs that failed.
    pub failed: i64,
}

impl Completeness {
    fn describe(&self) -> String {
        if self.pending > 0 {
            format!(
                "The study is incomplete, with {} pending.",
                count(self.pending, "result")
            )
        } else if self.failed > 0 {
            format!(
                "Nothing is pending, but {} failed; `tracker run --retry-failed` runs failures again.",
                count(self.failed, "run")
            )
        } else {
            "The study is complete.".into()
        }
    }
}

pub(crate) fn completeness(store: &mut Store) -> Result<Completeness> {
    let rows = store.rows(include_str!("../../queries/completeness.sql"), &[])?;
    let row = decode(&rows).ok().and_then(|mut rows| rows.pop());
    row.context("the study has no instances")
}

/// Returns a warning for each of `solvers` (all, if empty) whose runs come from several revisions of its algorithm.
pub(super) fn mixed_revisions(store: &mut Store, solvers: &[String]) -> Result<Vec<String>> {
    let rows = store.rows(include_str!("../../queries/revisions.sql"), &[])?;
    let sentence = |(solver, oldest, newest): (String, i64, i64)| {
        format!(
            "The runs of {solver} come from revisions {oldest} to {newest} of its algorithm. For \
             one revision, use `tracker forget {}` and run again.",
            quote(&solver)
        )
    };
    let mut rows: Vec<(String, i64, i64)> = decode(&rows)?;
    rows.retain(|(solver, ..)| solvers.is_empty() || solvers.contains(solver));
    Ok(rows.into_iter().map(sentence).collect())
}

#[derive(Deserialize)]
struct FailureRow {
    solver: String,
    status: Status,
    runs: i64,
    message: Option<String>,
    instance: String,
    stderr: Option<String>,
    of_status: i64,
    all_failed: i64,
}

impl FailureRow {
    fn cause(&self) -> String {
        let message = self.message.as_deref().unwrap_or_default();
        let stderr = match self.stderr.as_deref().and_then(|text| text.lines().last()) {
            Some(line) => {
                let quoted: String = line.chars().take(QUOTED_CHARACTERS).collect();
                format!("; stderr ends: {quoted}")
            }
            None => String::new(),
        };
        format!("{message} (as on {}{stderr})", self.instance)
    }
}

fn failure_rows(store: &mut Store, part: &Part) -> Result<Vec<FailureRow>> {
    let filters = [
        json_list(&part.solvers),
        json_list(&part.sets),
        json_list(&part.sizes),
    ];
    decode(&store.rows(include_str!("../../queries/failures.sql"), &filters)?)
}

/// Returns warnings about successful runs: output that was ignored, and metric patterns that never matched.
pub(crate) fn remarks(store: &mut Store, part: &Part) -> Result<Vec<String>> {
    let of_output = |row: &FailureRow| {
        let message = row.message.as_deref().unwrap_or_default();
        let problem = if message.contains("did not count") {
            "also gave invalid answers"
        } else {
            "printed something that was not read whole"
        };
        format!(
            "warning: {} {problem}, in {}. On {}, {message}.",
            row.solver,
            count(row.of_status, "successful run"),
            row.instance,
        )
    };
    let of_metric = |(solver, name): (String, String)| {
        format!(
            "warning: the pattern of metric {name} has matched in no run of {solver}; `tracker try \
             {}` shows what it prints.",
            quote(&solver)
        )
    };

    let rows = failure_rows(store, part)?;
    let successful = rows.iter().filter(|row| row.status == Status::Ok);
    let sql = include_str!("../../queries/unmatched.sql");
    let unmatched = decode(&store.rows(sql, &[json_list(&part.solvers)])?)?;
    Ok(successful
        .map(of_output)
        .chain(unmatched.into_iter().map(of_metric))
        .collect())
}

pub(crate) struct FailureCauses {
    pub table: Table,
    /// The number of runs that failed.
    pub runs: i64,
}

/// Returns a table of the most common causes of failed runs, or `None` if no run failed.
pub(crate) fn failures(store: &mut Store, part: &Part) -> Result<Option<FailureCauses>> {
    let mut rows = failure_rows(store, part)?;
    rows.retain(|row| row.status != Status::Ok);
    let Some(runs) = rows.first().map(|row| row.all_failed) else {
        return Ok(None);
    };

    let rows = refs(&rows);
    let mut table = TableBuilder::new("Causes of failed runs", 1, &rows);
    table.text("solver", |row| &row.solver);
    table.text("status", |row| row.status.name());
    table.count("runs", |row| row.runs);
    table.text("cause", FailureRow::cause);
    table.add_note("`tracker logs SOLVER --instance NAME` shows one run's command and output.");
    let table = table.finish();
    Ok(Some(FailureCauses { table, runs }))
}

#[derive(Deserialize)]
struct FailedRunRow {
    solver: String,
    instance: String,
    repeat: i64,
    status: Status,
    message: Option<String>,
}

/// Returns a table of at most `most` failed runs of `solvers` (all, if empty), latest first. `None` if none failed.
pub(crate) fn failed_runs(
    store: &mut Store,
    solvers: &[String],
    most: usize,
) -> Result<Option<Table>> {
    let sql = include_str!("../../queries/failed_runs.sql");
    let rows: Vec<FailedRunRow> = decode(&store.rows(sql, &[json_list(solvers)])?)?;

    let headers = ["solver", "instance", "repeat", "status", "message"];
    let mut table = Table::new("Failed runs, the latest first", 3, &headers);
    if rows.len() > most {
        table.add_note(format!(
            "These are {most} of {}.",
            count(rows.len(), "failed run")
        ));
    }
    for row in rows.into_iter().take(most) {
        let log = DrillTarget::Run(RunKey {
            instance: row.instance.clone(),
            solver: row.solver.clone(),
            repeat: row.repeat,
        });
        table.rows.push(vec![
            TableCell::text(row.solver),
            TableCell::instance(&row.instance),
            TableCell::count(row.repeat),
            TableCell::text(row.status.name()).link_to(log.clone()),
            TableCell::text(row.message.unwrap_or_default()).link_to(log),
        ]);
    }
    Ok((!table.rows.is_empty()).then_some(table))
}
