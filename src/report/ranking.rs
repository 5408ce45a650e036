//! Decides which solver a table may mark as the best. Means over different instances are never compared.

use std::collections::HashSet;
use std::hash::Hash;

use serde::{Deserialize, Deserializer};

use super::rows::{SizeLabel, grouped, having, json_array};
use super::table::{TableBuilder, TableCell};

/// The column in which a query lists each row's results by instance. It is removed from the output.
pub(super) const INSTANCE_RESULTS_COLUMN: &str = "by_instance";

/// The tolerance within which two values tie. Such differences come only from the order in which SQL summed them.
const TIE: f64 = 1e-12;

/// One solver's results on one instance. The query gives them as a JSON array of these fields.
#[derive(Deserialize)]
pub(super) struct InstanceResult {
    instance_id: i64,
    results: i64,
    /// The instance's mean error Δ. `None` if it is undefined, or if the report is not about errors.
    #[serde(default)]
    delta: Option<f64>,
    /// A second statistic of the instance, which depends on the report, such as its largest error.
    #[serde(default)]
    other: Option<f64>,
}

/// The results by instance that a report's row summarises, sorted by the instance's id.
pub(super) struct InstanceResults(Vec<InstanceResult>);

impl<'de> Deserialize<'de> for InstanceResults {
    fn deserialize<D: Deserializer<'de>>(column: D) -> Result<Self, D::Error> {
        let mut instances: Vec<InstanceResult> = json_array(column)?;
        instances.sort_by_key(|on| on.instance_id);
        Ok(Self(instances))
    }
}

impl InstanceResults {
    /// Returns whether both cover the same instances in the same proportions. The number of repeats may differ.
    fn has_same_results(&self, other: &Self) -> bool {
        let total = |results: &Self| {
            results
                .0
                .iter()
                .map(|on| i128::from(on.results))
                .sum::<i128>()
        };
        let own_total = total(self);
        let other_total = total(other);

        let is_alike = |(own, other): (&InstanceResult, &InstanceResult)| {
            own.instance_id == other.instance_id
                && i128::from(own.results) * other_total == i128::from(other.results) * own_total
        };
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(is_alike)
    }
}

/// A row's mean error S, which omits draws with an undefined error, and its pooled error, which includes them.
#[derive(Clone, Copy)]
pub(super) struct Errors {
    pub stability: f64,
    pub pooled: f64,
    pub undefined: i64,
}

/// A report's row that summarises one solver's results.
pub(super) trait SolverRow {
    fn solver(&self) -> &str;
    fn size(&self) -> &SizeLabel;
    /// Returns the fraction of the row's planned results that are stored.
    fn coverage(&self) -> f64;
    fn results(&self) -> &InstanceResults;

    /// Returns the row's error statistics, or `None` if it has none.
    fn errors(&self) -> Option<Errors> {
        None
    }

    fn is_complete(&self) -> bool {
        self.coverage() >= 1.0
    }
}

/// Implements `SolverRow` for a struct with the fields `solver`, `n`, `coverage` and `by_instance`. With
/// `errors`, the struct must also have `stability`, `pooled_error` and `undefined`.
macro_rules! solver_row {
    ($row:ty, errors) => {
        solver_row!(
            $row,
            fn errors(&self) -> Option<$crate::report::ranking::Errors> {
                Some($crate::report::ranking::Errors {
                    stability: self.stability?,
                    pooled: self.pooled_error?,
                    undefined: self.undefined,
                })
            }
        );
    };
    ($row:ty $(, $method:item)?) => {
        impl $crate::report::ranking::SolverRow for $row {
            $($method)?

            fn solver(&self) -> &str {
                &self.solver
            }

            fn size(&self) -> &$crate::report::rows::SizeLabel {
                &self.n
            }

            fn coverage(&self) -> f64 {
                self.coverage
            }

            fn results(&self) -> &$crate::report::ranking::InstanceResults {
                &self.by_instance
            }
        }
    };
}
pub(crate) use solver_row;

/// How a statistic is aggregated from the instances, so that it can be recomputed on a subset of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aggregation {
    /// The statistic includes every instance, so it never needs recomputing.
    Whole,
    MeanDelta,
    MedianDelta,
    MaxDelta,
    MeanOther,
    MaxOther,
}

impl Aggregation {
    fn of(self, results: &InstanceResults, left_out: &HashSet<i64>) -> Option<f64> {
        let kept = results
            .0
            .iter()
            .filter(|on| !left_out.contains(&on.instance_id));
        let mut values: Vec<f64> = match self {
            Self::MeanOther | Self::MaxOther => kept.filter_map(|on| on.other).collect(),
            _ => kept.filter_map(|on| on.delta).collect(),
        };
        values.sort_by(f64::total_cmp);

        let count = values.len();
        let largest = *values.last()?;
        Some(match self {
            Self::MaxDelta | Self::MaxOther => largest,
            Self::MedianDelta => (values[(count - 1) / 2] + values[count / 2]) / 2.0,
            _ => values.iter().sum::<f64>() / count as f64,
        })
    }
}

/// Returns the rows with the highest coverage, provided that they cover the same instances. A lone row with more
/// coverage than its rivals is not returned, so a solver gains nothing from its own failures or from those of
/// others.
pub(super) fn comparable_rows<'a, R: SolverRow>(rivals: &[&'a R]) -> Vec<&'a R> {
    let most = rivals.iter().map(|row| row.coverage()).fold(0.0, f64::max);
    let best_solvers = having(rivals, |row| row.coverage() == most);

    let is_alone = best_solvers.len() == 1 && rivals.len() > 1;
    let are_alike = best_solvers
        .iter()
        .all(|row| row.results().has_same_results(best_solvers[0].results()));
    if are_alike && !is_alone {
        best_solvers
    } else {
        Vec::new()
    }
}

/// Two solvers that the mean error S and the pooled error rank in opposite orders.
pub(super) struct Reversal<'a, R> {
    /// A solver with the lowest S, which omits its draws with an undefined error.
    pub by_stability: &'a R,
    /// The solver with the least pooled error.
    pub by_pooled_error: &'a R,
}

/// Finds a solver that has the lowest S but not the lowest pooled error, and has draws that S omits as undefined.
pub(super) fn reversal<'a, R: SolverRow>(rivals: &[&'a R]) -> Option<Reversal<'a, R>> {
    let rows = comparable_rows(rivals);
    let by_stability = least(&rows, |row| Some(row.errors()?.stability));
    let by_pooled_error = least(&rows, |row| Some(row.errors()?.pooled));
    let hides_losses = |row: &&R| {
        by_stability.contains(&row.solver())
            && !by_pooled_error.contains(&row.solver())
            && row.errors().is_some_and(|errors| errors.undefined > 0)
    };
    Some(Reversal {
        by_stability: rows.iter().copied().find(hides_losses)?,
        by_pooled_error: rows
            .iter()
            .find(|row| by_pooled_error.contains(&row.solver()))?,
    })
}

/// Returns the comparable solvers with the lowest `figure`. If some instances have an undefined error for only
/// some solvers, the winners must also be the best without those instances, or none are returned.
pub(super) fn winners<'a, R: SolverRow>(
    rivals: &[&'a R],
    figure: impl Fn(&R) -> Option<f64>,
    summary: Aggregation,
) -> Vec<&'a str> {
    let comparable_rows = having(&comparable_rows(rivals), |row| figure(row).is_some());
    if comparable_rows.len() < 2 || reversal(rivals).is_some() {
        return Vec::new();
    }
    let as_shown = least(&comparable_rows, figure);

    let instances = comparable_rows.iter().flat_map(|row| &row.results().0);
    let undefined: HashSet<i64> = instances
        .filter(|on| on.delta.is_none())
        .map(|on| on.instance_id)
        .collect();
    if summary == Aggregation::Whole || undefined.is_empty() {
        return as_shown;
    }

    let on_shared = least(&comparable_rows, |row| {
        summary.of(row.results(), &undefined)
    });
    if on_shared == as_shown {
        as_shown
    } else {
        Vec::new()
    }
}

fn least<'a, R: SolverRow>(rows: &[&'a R], figure: impl Fn(&R) -> Option<f64>) -> Vec<&'a str> {
    let least = rows
        .iter()
        .filter_map(|row| figure(row))
        .fold(f64::INFINITY, f64::min);
    let tied = having(rows, |row| {
        figure(row).is_some_and(|value| value <= least + TIE)
    });
    tied.into_iter().map(SolverRow::solver).collect()
}

/// A table's rows, divided into groups within which the best solver is marked.
pub(super) struct RowGroups<'a, R> {
    rows: &'a [&'a R],
    /// The rows of each group. `group_of` gives each row's index in this list.
    rivals: Vec<Vec<&'a R>>,
    group_of: Vec<usize>,
}

impl<'a, R: SolverRow> RowGroups<'a, R> {
    pub fn by<K: Clone + Eq + Hash>(rows: &'a [&'a R], key_of: impl Fn(&'a R) -> K) -> Self {
        let groups = grouped(rows.iter().copied(), &key_of);
        let group_of = |row: &&'a R| groups.iter().position(|group| group.key == key_of(row));

        Self {
            rows,
            group_of: rows.iter().filter_map(group_of).collect(),
            rivals: groups.into_iter().map(|group| group.rows).collect(),
        }
    }

    /// Returns a note on why no best is marked, if S and the pooled error disagree in some group.
    pub fn reversal_note(&self) -> Option<String> {
        let first = self.rivals.iter().find_map(|rivals| reversal(rivals))?;
        Some(format!(
            "No best is marked where undefined draws may reverse the order: {} has the least S, \
             which leaves them out, but {} has the least pooled error, which counts them.",
            first.by_stability.solver(),
            first.by_pooled_error.solver()
        ))
    }

    /// Returns a cell with `figure` for each row, marked as the best if the row wins its group.
    pub fn cells(
        &self,
        places: usize,
        summary: Aggregation,
        figure: impl Fn(&R) -> Option<f64>,
    ) -> Vec<TableCell> {
        let winners: Vec<_> = self
            .rivals
            .iter()
            .map(|rivals| winners(rivals, &figure, summary))
            .collect();
        let cell = |(row, &group): (&&R, &usize)| TableCell {
            is_best: winners[group].contains(&row.solver()),
            ..TableCell::fixed(figure(row), places)
        };
        self.rows.iter().zip(&self.group_of).map(cell).collect()
    }
}

/// Adds a coverage column if any row lacks results, since a mean over only the easy instances looks too good.
pub(super) fn show_coverage<R: SolverRow>(table: &mut TableBuilder<'_, R>, rows: &[&R]) {
    if rows.iter().all(|row| row.is_complete()) {
        return;
    }
    table.column("coverage", |row| TableCell::coverage(row.coverage()));
    table.add_note(
        "Coverage is the share of the planned results behind a row. Rows that lack different \
         results are not comparable: `compare` uses the instances that two solvers share.",
    );
}
