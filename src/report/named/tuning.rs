//! The `tuning` report: each tuning's winner, and how it performs on instances that the tuning did not use.

use std::cmp::Ordering;

use anyhow::Result;
use engine::stats::friedman::SIGNIFICANCE_LEVEL;
use engine::stats::signed_rank::signed_rank;
use engine::text::count;
use serde::Deserialize;
use serde_json::Value;

use super::definition::Report;
use super::layout::fill_intervals;
use crate::definition::{Dimension, Setting, Space, grid_label};
use crate::report::measure::Measure;
use crate::report::rows::{decode, fill_column, json_array, refs, text_or_empty};
use crate::report::selection::Selection;
use crate::report::table::{Table, TableBuilder, TableCell};
use crate::store::Rows;

/// The fewest instances on which the two-sided signed-rank test can reach 5%.
const FEWEST_FOR_SIGNIFICANCE: i64 = 6;

/// The number of configurations, those with the most runs, from which a parameter's good values are taken.
const GOOD_CONFIGURATIONS: usize = 10;
/// The number of the configuration that has the solver's default parameters.
const DEFAULTS: i64 = 1;

pub(in crate::report) static REPORT: Report = Report {
    name: "tuning",
    about: "what each tuning found, and its winner against the defaults on other instances",
    sql: include_str!("../../../queries/tuning.sql"),
    takes_measure: false,
    complete,
    tables: |rows, _| {
        let tables: Result<Vec<_>> = decode::<Row>(rows)?.iter().map(Row::tables).collect();
        Ok(tables?.concat())
    },
    needs: "it needs a solver with a `space`, and `tracker tune`",
};

#[derive(Deserialize)]
pub(in crate::report) struct RaceBest {
    pub race: i64,
    pub runs: i64,
    configuration: i64,
    pub excess: Option<f64>,
}

#[derive(Deserialize)]
struct Survivor {
    configuration: i64,
    parameters: Setting,
    runs: i64,
    mean: Option<f64>,
}

#[derive(Deserialize)]
pub(in crate::report) struct TriedSetting {
    pub parameters: Setting,
    pub runs: i64,
}

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    pub tuning: String,
    solver: String,
    winner: Option<String>,
    measure: String,
    noise: Option<String>,
    #[serde(deserialize_with = "json_array")]
    tuned_sets: Vec<String>,
    budget: i64,
    runs: i64,
    failed: i64,
    configurations: i64,
    configuration: Option<i64>,
    parameters: Option<String>,
    defaults: String,
    held_out: i64,
    failures: i64,
    instances: i64,
    default_mean: Option<f64>,
    winner_mean: Option<f64>,
    mean_difference: Option<f64>,
    ci_low: Option<f64>,
    ci_high: Option<f64>,
    p_value: Option<f64>,
    #[serde(deserialize_with = "text_or_empty")]
    verdict: String,
    space: String,
    #[serde(deserialize_with = "json_array")]
    pub progress: Vec<RaceBest>,
    #[serde(deserialize_with = "json_array")]
    survivors: Vec<Survivor>,
    #[serde(deserialize_with = "json_array")]
    pub tried: Vec<TriedSetting>,
    same_code: i64,
    tuned_version: Option<String>,
}

/// Fills in each tuning's interval, p-value and verdict. "Better" or "worse" needs the interval and test to agree.
fn complete(rows: &mut Rows, selection: &Selection) -> Result<()> {
    let differences = fill_intervals(rows, "by_instance", selection.study.seed)?;
    let tests: Vec<_> = differences.iter().map(|it| signed_rank(it)).collect();

    let results: Vec<Row> = decode(rows)?;
    let verdicts = results.iter().zip(&tests).map(|(row, test)| {
        let significant = test.filter(|it| it.p < SIGNIFICANCE_LEVEL);
        let direction = significant.map(|it| it.direction);
        match (direction, row.ci_low.zip(row.ci_high)) {
            _ if row.failures > 0 => "fails",
            _ if row.instances == 0 => "not judged",
            (Some(Ordering::Less), Some((_, high))) if high < 0.0 => "better",
            (Some(Ordering::Greater), Some((low, _))) if low > 0.0 => "worse",
            _ => "no gain",
        }
    });
    fill_column(rows, "verdict", verdicts)?;
    fill_column(rows, "p_value", tests.iter().map(|it| Some((*it)?.p)))
}

impl Row {
    pub fn measure(&self) -> Measure {
        self.measure.parse().unwrap_or(Measure::Cost)
    }

    pub fn space(&self) -> Result<Space> {
        Ok(serde_json::from_str(&self.space)?)
    }

    /// Describes the tuning's outcome in a few sentences.
    pub fn finding(&self) -> String {
        let Self { tuning, solver, .. } = self;
        if self.configuration.is_none() {
            return format!(
                "The tuning {tuning} has made {} of its {}, and has no winner yet; `tracker tune` continues it.",
                self.runs,
                count(self.budget, "run")
            );
        }
        let Some(winner) = &self.winner else {
            return format!(
                "The winner of the tuning {tuning} has been removed; `tracker tune` adds it again."
            );
        };
        if self.configuration == Some(DEFAULTS) {
            return format!("Tuning gained nothing: no setting beat the defaults of {solver}.");
        }
        if self.held_out == 0 {
            return format!(
                "There are no other instances, so {winner} cannot be judged: it looks better than it is on the \
                 instances that chose it."
            );
        }
        if self.same_code == 0 {
            return format!(
                "{winner} is not judged: it and {solver} are of different versions of the code. Run both on one, with \
                 `tracker generate --new-version` and `tracker run --resume`."
            );
        }

        let unseen = format!("{} that it did not see", count(self.instances, "instance"));
        let mut text = match &*self.verdict {
            "fails" => format!(
                "{winner} failed in {} on instances that it did not see.",
                count(self.failures, "run")
            ),
            "not judged" => {
                return format!(
                    "{winner} is not judged yet: it and {solver} need runs on the other instances, from `tracker run --resume`."
                );
            }
            "better" => format!("{winner} is better than the defaults of {solver}, on {unseen}."),
            "worse" => format!(
                "Tuning gained nothing: {winner} is worse than the defaults of {solver}, on {unseen}."
            ),
            _ => format!(
                "Tuning gained nothing that can be shown: {winner} does not clearly differ from the defaults of {solver}, on {unseen}."
            ),
        };
        if self.instances < FEWEST_FOR_SIGNIFICANCE {
            text += " The test needs at least six instances to show any difference, so add some.";
        }
        if self.instances < self.held_out {
            text += &format!(
                " On {} more, one of the two failed or has no result yet.",
                self.held_out - self.instances
            );
        }
        if let Some(version) = &self.tuned_version {
            text += &format!(" It was tuned on the code of {version}, and both ran on later code.");
        }
        text
    }

    fn tables(&self) -> Result<Vec<Table>> {
        let space = self.space()?;
        Ok(vec![
            self.verdict_table(),
            self.good_values(&space)?,
            self.last_survivors(&space),
            self.best_so_far(),
        ])
    }

    fn verdict_table(&self) -> Table {
        let measure = self.measure();
        let places = measure.places();
        let noise = self
            .noise
            .as_ref()
            .map_or(String::new(), |noise| format!(" under the noise {noise}"));
        let title = format!(
            "Tuning {}: {} on {}, by {}{noise}. {}",
            self.tuning,
            self.solver,
            self.tuned_sets.join(", "),
            measure.label(),
            self.finding()
        );

        let rows = [self];
        let mut table = TableBuilder::new(title, 1, &rows);
        if self.instances > 0 {
            table.count("unseen instances", |row| row.instances);
            table.fixed("defaults", places, |row| row.default_mean);
            table.fixed("winner", places, |row| row.winner_mean);
            table.fixed("mean difference", places, |row| row.mean_difference);
            table.column("95% interval", |row| {
                TableCell::interval(row.ci_low, row.ci_high, places)
            });
            table.column("p", |row| TableCell::p_value(row.p_value));
        }
        let failed = match self.failed {
            0 => String::new(),
            failed => format!(", and {failed} of those failed"),
        };
        table.add_note(format!(
            "It tried {} in {}{failed}.",
            count(self.configurations, "setting"),
            count(self.runs, "run")
        ));
        table.finish()
    }

    fn good_values(&self, space: &Space) -> Result<Table> {
        let defaults: Setting = serde_json::from_str(&self.defaults)?;
        let winner: Setting = self
            .parameters
            .as_deref()
            .map(serde_json::from_str)
            .transpose()?
            .unwrap_or_default();
        let good = &self.tried[..self.tried.len().min(GOOD_CONFIGURATIONS)];
        let dimensions = refs(space.dimensions());

        let title = format!("Where the good values of {} lie", self.tuning);
        let mut table = TableBuilder::new(title, 1, &dimensions);
        table.text("parameter", |it| &it.name);
        table.text("searched", Dimension::describe);
        table.column("default", |it| value_cell(&defaults, it));
        table.column("winner", |it| value_cell(&winner, it));
        table.text("good values", |it| describe_values(it, good));
        table.add_note(format!(
            "The good values are those of the {} that lasted longest. A wide range means that the parameter \
             matters little, and one at an end that the space may be too small.",
            count(good.len(), "setting")
        ));
        Ok(table.finish())
    }

    fn last_survivors(&self, space: &Space) -> Table {
        let survivors = refs(&self.survivors);
        let measure = self.measure();

        let title = format!("The survivors of {}, the best first", self.tuning);
        let mut table = TableBuilder::new(title, 1, &survivors);
        table.count("configuration", |it| it.configuration);
        table.count("runs", |it| it.runs);
        let header = format!("mean {}", measure.label());
        table.fixed(&header, measure.places(), |it| it.mean);
        for dimension in space.dimensions() {
            table.column(&dimension.name, |it| value_cell(&it.parameters, dimension));
        }
        table.finish()
    }

    fn best_so_far(&self) -> Table {
        let mut changes = refs(&self.progress);
        changes.dedup_by_key(|best| best.configuration);
        let places = self.measure().places();

        let title = format!("The best of {} so far", self.tuning);
        let mut table = TableBuilder::new(title, 1, &changes);
        table.count("from run", |it| it.runs);
        table.count("race", |it| it.race);
        table.count("configuration", |it| it.configuration);
        table.fixed("above the last best", places, |it| it.excess);
        table.add_note(
            "Configuration 1 has the defaults. These are means on the instances and seeds of the tuning, which \
             flatter what they chose.",
);
        table.finish()
    }
}

fn value_cell(setting: &Setting, dimension: &Dimension) -> TableCell {
    let value = setting.get(&dimension.name);
    value.map_or_else(TableCell::missing, |value| {
        TableCell::text(grid_label(value))
    })
}

/// Describes a parameter's values in `good`: the range of a number, or the count of each choice.
fn describe_values(dimension: &Dimension, good: &[TriedSetting]) -> String {
    let values: Vec<&Value> = good
        .iter()
        .filter_map(|it| it.parameters.get(&dimension.name))
        .collect();
    if let Some(choices) = dimension.choices() {
        let counted = |choice: &Value| {
            let times = values.iter().filter(|value| **value == choice).count();
            (times > 0).then(|| format!("{} ({times})", grid_label(choice)))
        };
        return choices
            .iter()
            .filter_map(counted)
            .collect::<Vec<_>>()
            .join(", ");
    }

    let numbers = || values.iter().filter_map(|value| value.as_f64());
    let ends = numbers().reduce(f64::min).zip(numbers().reduce(f64::max));
    ends.map_or_else(String::new, |(least, most)| {
        Dimension::describe_range(least, most)
    })
}
