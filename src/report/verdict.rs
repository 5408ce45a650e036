//! The verdict of `tracker diff`: whether one solver is better than another, and the instances that changed most.

use anyhow::Result;
use engine::text::count;
use serde::Deserialize;

use super::named::compare;
use super::output::Output;
use super::rows::{ComputedColumn, column_index, decode, insert_column, text_or_empty};
use super::selection::Selection;
use super::table::{Table, TableBuilder, TableCell};
use crate::store::{Store, Value};

/// The most instances that are named when the new solver fails where the old one succeeded.
const MAX_NAMED_FAILURES: usize = 5;

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Fails,
    Better,
    Worse,
    Same,
    Unknown,
}

impl Verdict {
    /// Judges `pair.solver` against `pair.other`. Better or worse needs the mean's interval and the rank test to agree.
    fn of(pair: &compare::Row, failures: &Failures) -> Self {
        let is_tied = pair.instances > 0 && pair.wins + pair.losses == 0;
        match pair.ci_low.zip(pair.ci_high) {
            _ if !failures.new.is_empty() => Self::Fails,
            _ if is_tied && failures.fixed.is_empty() && pair.hides_losses.is_none() => Self::Same,
            Some((_, high)) if high < 0.0 && pair.winner() == Some(&pair.solver) => Self::Better,
            Some((low, _)) if low > 0.0 && pair.winner() == Some(&pair.other) => Self::Worse,
            _ => Self::Unknown,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Fails => "fails",
            Self::Better => "better",
            Self::Worse => "worse",
            Self::Same => "same",
            Self::Unknown => "not yet known",
        }
    }
}

/// The instances on which two solvers fail at different rates, which a comparison of their values cannot show.
#[derive(Default)]
struct Failures {
    /// The instances on which the new solver fails more often than the old one.
    new: Vec<String>,
    /// The instances on which the new solver fails less often than the old one.
    fixed: Vec<String>,
}

impl Failures {
    fn read(store: &mut Store, selection: &Selection) -> Result<Self> {
        let rows = selection.rows(store, include_str!("../../queries/regressions.sql"))?;
        let mut failures = Self::default();
        for (_solver, instance, is_regression) in decode::<(String, String, i64)>(&rows)? {
            match is_regression {
                0 => failures.fixed.push(instance),
                _ => failures.new.push(instance),
            }
        }
        Ok(failures)
    }

    fn first_new(&self) -> String {
        match self.new.split_at_checked(MAX_NAMED_FAILURES) {
            Some((named, [_, ..])) => format!("{}, …", named.join(", ")),
            _ => self.new.join(", "),
        }
    }
}

#[derive(Deserialize)]
struct MovedRow {
    #[serde(deserialize_with = "text_or_empty")]
    noise: String,
    instance: String,
    before: Option<f64>,
    after: Option<f64>,
    difference: Option<f64>,
}

/// Builds the verdict under each noise. `selection` must have only the new solver, with the old one as its
/// baseline. The rows are those of the `compare` report, with a column `verdict`.
pub(crate) fn verdicts(store: &mut Store, selection: &Selection) -> Result<Output> {
    let mut output = compare::REPORT.run(store, selection)?;
    let pairs: Vec<compare::Row> = decode(&output.rows)?;
    let moved: Vec<MovedRow> =
        decode(&selection.rows(store, include_str!("../../queries/moved.sql"))?)?;

    let failures = Failures::read(store, selection)?;

    let values = pairs
        .iter()
        .map(|pair| Value::Text(Verdict::of(pair, &failures).name().into()));
    let values = values.collect();
    let index = column_index(&output.rows, "hides_losses")?;
    insert_column(
        &mut output.rows,
        index,
        ComputedColumn {
            name: "verdict",
            values,
        },
    );

    output.tables.clear();
    for pair in &pairs {
        let own: Vec<&MovedRow> = moved.iter().filter(|row| row.noise == pair.noise).collect();
        output.tables.push(table(pair, &failures, &own, selection));
    }
    Ok(output)
}

/// States the verdict in words, as in "mine is better than mine@1 (by nominal cost). The mean difference is …".
fn sentences(pair: &compare::Row, failures: &Failures, selection: &Selection) -> String {
    let compare::Row { solver, other, .. } = pair;
    let by = selection.describe_measure(&pair.noise);
    let places = selection.measure.places();
    let verdict = Verdict::of(pair, failures);
    let mut text = match verdict {
        Verdict::Fails => format!(
            "{solver} fails on {} that {other} solved: {}. `tracker status` gives the causes.",
            count(failures.new.len(), "instance"),
            failures.first_new()
        ),
        Verdict::Better => format!("{solver} is better than {other} ({by})."),
        Verdict::Worse => format!("{solver} is worse than {other} ({by})."),
        Verdict::Same => format!(
            "{solver} gives the same as {other} on each of {} ({by}).",
            count(pair.instances, "instance")
        ),
        Verdict::Unknown => {
            format!("Whether {solver} differs from {other} is not yet known ({by}).")
        }
    };

    if pair.wins + pair.losses > 0 {
        let lead = match verdict {
            Verdict::Fails => format!("Where both have a result ({by}), the"),
            _ => "The".into(),
        };
        let interval = match pair.ci_low {
            Some(_) => format!(
                "with the 95% interval {}",
                TableCell::interval(pair.ci_low, pair.ci_high, places).text
            ),
            None => "on too few instances for an interval".into(),
        };
        text += &format!(
            " {lead} mean difference in {} is {}, {interval}. It wins on {} and loses on {} of {}, with a p of {}.",
            selection.measure.label(),
            TableCell::fixed(pair.mean_difference, places).text,
            pair.wins,
            pair.losses,
            count(pair.instances, "instance"),
            TableCell::p_value(pair.p_holm).text
        );
    }
    if verdict == Verdict::Unknown {
        if let Some(name) = &pair.hides_losses {
            text += &format!(
                " Δ leaves out undefined draws of {name}, which has the larger pooled error. `--by \
                 realised-cost` compares on every draw."
            );
        } else if pair.is_significant() {
            text +=
                " The instances mostly agree, but a few large differences leave the mean in doubt.";
        }
    }
    if !failures.fixed.is_empty() {
        text += &format!(
            " It solves {} on which {other} failed.",
            count(failures.fixed.len(), "instance")
        );
    }
    if pair.unfinished > 0 {
        text += &format!(
            " The comparison leaves out {} on which one of the two failed or has no result yet.",
            count(pair.unfinished, "instance")
        );
    }
    text
}

fn table(
    pair: &compare::Row,
    failures: &Failures,
    moved: &[&MovedRow],
    selection: &Selection,
) -> Table {
    let places = selection.measure.places();
    let mut table = TableBuilder::new(sentences(pair, failures, selection), 1, moved);
    if !moved.is_empty() {
        table.column("moved most", |row| TableCell::instance(&row.instance));
        table.fixed(&pair.other, places, |row| row.before);
        table.fixed(&pair.solver, places, |row| row.after);
        table.fixed("difference", places, |row| row.difference);
    }
    table.notes.extend(compare::undefined_note(&[pair]));
    table.finish()
}

#[cfg(test)]
mod tests {
    use engine::model::Stream;
    use rand::RngExt;
    use serde_json::json;

    use super::*;

    use crate::report::rows::rows_of;

    const STUDIES: usize = 1000;

    /// Returns the share of the studies, each given as its differences, that are judged better or worse.
    fn share_with_verdict(studies: &[Vec<i32>]) -> f64 {
        let columns: Vec<&str> = "noise solver other instances wins ties losses mean_difference \
             differences unfinished undefined_instances undefined_draws with_failures hides_losses \
            ci_low ci_high statistic p_value p_holm favours"
            .split(' ')
            .collect();
        // Each study stands as a noise of its own, so that Holm's correction does not join them.
        let mut rows = rows_of(&columns, studies.iter().enumerate(), |(index, study)| {
            let [wins, ties, losses] =
                [-1, 0, 1].map(|sign| study.iter().filter(|it| it.signum() == sign).count());
            let mean = f64::from(study.iter().sum::<i32>()) / study.len() as f64;
            let noise = index.to_string();
            let differences = json!(study).to_string();
            let count = study.len();
            json!([
                noise,
                "new",
                "old",
                count,
                wins,
                ties,
                losses,
                mean,
                differences,
                0,
                0,
                0,
                0,
                null,
                null,
                null,
                null,
                null,
                null,
                null
            ])
        });
        compare::complete(&mut rows, 1).unwrap();

        let pairs: Vec<compare::Row> = decode(&rows).unwrap();
        let verdicts = pairs
            .iter()
            .map(|pair| Verdict::of(pair, &Failures::default()));
        let given = verdicts.filter(|it| matches!(it, Verdict::Better | Verdict::Worse));
        given.count() as f64 / studies.len() as f64
    }

    #[test]
    fn identical_stochastic_solvers_seldom_get_a_verdict() {
        let mut random = Stream::Other { purpose: "test" }.random(1);
        for instances in [5, 8, 14, 20, 40] {
            // A run finds the optimum, or else misses it by at most `worst`.
            for (miss_rate, worst) in [(0.2, 1), (0.4, 5)] {
                let mut run =
                    || i32::from(random.random_bool(miss_rate)) * random.random_range(1..=worst);
                let studies: Vec<Vec<i32>> = (0..STUDIES)
                    .map(|_| (0..instances).map(|_| run() - run()).collect())
                    .collect();
                let share = share_with_verdict(&studies);
                assert!(
                    share <= 0.06,
                    "{instances} instances, miss rate {miss_rate}: {share}"
                );
            }
        }
    }

    #[test]
    fn six_wins_and_no_loss_get_a_verdict_however_uneven() {
        let uneven = vec![-1, -1, -2, -1, -3, -5000];
        let among_ties = [uneven.clone(), vec![0; 30]].concat();
        assert_eq!(share_with_verdict(&[uneven, among_ties]), 1.0);
    }
}
