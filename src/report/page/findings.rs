//! The findings at the top of a study's page: sentences generated from the reports' rows.

use engine::stats::friedman::SIGNIFICANCE_LEVEL;
use engine::text::count;

use crate::report::named::layout::overall;
use crate::report::named::ranks::{self, RANK_PLACES};
use crate::report::named::stability::Row;
use crate::report::named::{compare, maxima, risk, sweep};
use crate::report::ranking::{Aggregation, SolverRow, comparable_rows, reversal, winners};
use crate::report::rows::{grouped, having};
use crate::report::table::{ERROR_PLACES, TableCell, fixed};

/// The most solvers that a sentence names. A longer list is replaced by its count.
const MAX_NAMED: usize = 5;

/// The rows of the `stability`, `compare` and `maxima` reports for one noise.
pub(super) struct NoiseResults<'a> {
    pub noise: &'a str,
    pub stability: &'a [&'a Row],
    pub pairs: &'a [&'a compare::Row],
    pub maxima: &'a [&'a maxima::Row],
}

fn s(row: &Row) -> f64 {
    row.stability.unwrap_or(0.0)
}

/// Describes a solver as in "AP (S = 0.142, 95% interval [0.080, 0.210])".
fn describe_stability(row: &Row) -> String {
    let interval = match row.ci_low {
        Some(_) => format!(
            ", 95% interval {}",
            TableCell::interval(row.ci_low, row.ci_high, ERROR_PLACES).text
        ),
        None => String::new(),
    };
    format!(
        "{} (S = {}{interval})",
        row.solver,
        fixed(s(row), ERROR_PLACES)
    )
}

impl NoiseResults<'_> {
    pub fn findings(&self) -> Vec<String> {
        let noise = self.noise;
        let all = overall(self.stability);
        let most_coverage = all.iter().map(|row| row.coverage).fold(0.0, f64::max);
        let mut ranked = having(&all, |row| {
            row.coverage == most_coverage && row.stability.is_some()
        });
        ranked.sort_by(|a, b| s(a).total_cmp(&s(b)));

        let mut points = match ranked[..] {
            [] => {
                return vec![format!(
                    "Under {noise} noise there is no defined error yet."
                )];
            }
            [only] => vec![format!(
                "Under {noise} noise the only solver to rank is {}.",
                describe_stability(only)
            )],
            [first, second, ..] => {
                let pair = self.pair(first, second);
                let mut points = vec![self.headline(&all, &ranked, pair)];
                points.extend(pair.and_then(verdict));
                points
            }
        };

        points.extend(published(&ranked));
        points.extend(ranked.last().and_then(|worst| self.worst_instance(worst)));
        points.extend(unranked(&having(&all, |row| row.coverage < most_coverage)));
        points
    }

    fn pair(&self, one: &Row, other: &Row) -> Option<&compare::Row> {
        let is_one_of = |name: &String| *name == one.solver || *name == other.solver;
        self.pairs
            .iter()
            .copied()
            .find(|pair| is_one_of(&pair.solver) && is_one_of(&pair.other))
    }

    /// Says which solver is the most stable. `ranked` has two or more rows sorted by S, and `pair` compares its first two.
    fn headline(&self, all: &[&Row], ranked: &[&Row], pair: Option<&compare::Row>) -> String {
        let best = ranked[0];
        let worst = ranked[ranked.len() - 1];
        let winners = winners(all, |row| row.stability, Aggregation::MeanDelta);
        let favoured = pair.and_then(|pair| pair.favours.as_deref());

        let finding = if comparable_rows(all).is_empty() {
            "no solver is ranked, since they lack different results".into()
        } else if let Some(reversal) = reversal(all) {
            format!(
                "no solver is ranked: {} has the least S, but that leaves out {} on which the \
                 reference costs 0 and it costs more. With every draw counted, {} has the least \
                 pooled error",
                reversal.by_stability.solver,
                count(reversal.by_stability.undefined, "draw"),
                reversal.by_pooled_error.solver
            )
        } else if winners.is_empty() {
            "no solver is ranked, since the least S depends on instances where some have no \
             defined error"
                .into()
        } else if winners.len() == ranked.len() {
            let tie = format!("the solvers tie, at S = {}", fixed(s(best), ERROR_PLACES));
            match ranked.iter().map(|row| row.undefined).sum::<i64>() {
                0 => tie,
                draws => format!(
                    "{tie}, but that leaves out {} on which the reference costs 0 and a solver \
                     costs more",
                    count(draws, "draw")
                ),
            }
        } else if winners.len() > 1 {
            let least = fixed(s(best), ERROR_PLACES);
            format!("{} tie for the least S, {least}", winners.join(" and "))
        } else if favoured.is_some_and(|favoured| favoured != best.solver()) {
            format!(
                "the means and the ranks disagree on the most stable solver: {} has the least S, \
                 ahead of {}",
                describe_stability(best),
                describe_stability(ranked[1])
            )
        } else {
            format!(
                "the most stable solver is {}, and the least is {}",
                describe_stability(best),
                describe_stability(worst)
            )
        };
        format!("Under {} noise {finding}.", self.noise)
    }

    /// Returns a sentence that compares the solver's error on its median instance and on its worst.
    fn worst_instance(&self, row: &Row) -> Option<String> {
        let maxima = overall(self.maxima);
        let extreme = maxima
            .iter()
            .find(|extreme| extreme.solver == row.solver && s(row) > 0.0)?;
        Some(format!(
            "For {} the median instance has a mean error of {}, and the worst, {}, has {}. \
             Undefined and left out: {}.",
            row.solver,
            TableCell::fixed(row.median, ERROR_PLACES).text,
            extreme.worst_instance.as_deref()?,
            TableCell::fixed(extreme.max_instance_error, ERROR_PLACES).text,
            count(row.undefined, "draw")
        ))
    }
}

/// Returns a sentence on the solvers that are not ranked because they lack results, if `rows` has any.
fn unranked(rows: &[&Row]) -> Option<String> {
    let most = rows.iter().map(|row| row.coverage).reduce(f64::max)?;
    let most = TableCell::coverage(most).text;
    let names: Vec<&str> = rows.iter().map(|row| row.solver.as_str()).collect();

    let subject = match &names[..] {
        [only] => {
            return Some(format!(
                "{only} is not ranked: it has only {most} of its planned results."
            ));
        }
        [first @ .., last] if names.len() <= MAX_NAMED => {
            format!("{} and {last}", first.join(", "))
        }
        _ => count(names.len(), "solver"),
    };
    Some(format!(
        "{subject} are not ranked: each has at most {most} of its planned results."
    ))
}

/// Returns a sentence on which solver of the pair the signed-rank test favours, and whether significantly.
fn verdict(pair: &compare::Row) -> Option<String> {
    let favoured = pair.favours.as_ref()?;
    if pair.favours_hidden_losses() {
        return None;
    }
    let significance = if pair.is_significant() {
        "significant"
    } else {
        "not significant"
    };
    let is_first = *favoured == pair.solver;
    let rival = if is_first { &pair.other } else { &pair.solver };
    let wins = if is_first { pair.wins } else { pair.losses };
    let losses = pair.wins + pair.losses - wins;

    let mut text = format!(
        "The signed ranks favour {favoured} over {rival}: it wins on {wins} of the {} that they \
         share, and loses on {losses}. That is {significance} at the 5% level, with Holm's \
         correction.",
        count(pair.instances, "instance")
    );
    if let Some(by_mean) = pair.favoured_by_mean_alone() {
        text += &format!(" The mean points the other way, to {by_mean}.");
    }
    Some(text)
}

fn published(ranked: &[&Row]) -> Option<String> {
    let beside_ours = |row: &&Row| {
        let ours = fixed(s(row), ERROR_PLACES);
        Some(format!(
            "{} for {} (here {ours})",
            row.published?, row.solver
        ))
    };
    let figures: Vec<String> = ranked.iter().filter_map(beside_ours).collect();
    (!figures.is_empty()).then(|| format!("The paper publishes S = {}.", figures.join(" and ")))
}

/// Returns a sentence on the best solver by each measure under one noise, unless one solver wins by all of them.
pub(super) fn measures_finding(
    noise: &str,
    stability: &[&Row],
    risks: &[&risk::Row],
) -> Option<String> {
    let risks = overall(risks);
    let best = |figure: fn(&risk::Row) -> Option<f64>| winners(&risks, figure, Aggregation::Whole);
    let mut groups = vec![
        (
            "S",
            winners(
                &overall(stability),
                |row| row.stability,
                Aggregation::MeanDelta,
            ),
        ),
        ("realised cost", best(|row| row.mean)),
        ("p95", best(|row| row.p95)),
        ("cvar95", best(|row| row.cvar95)),
        ("start deviation", best(|row| row.start_deviation)),
    ];
    groups.retain(|(_, winners)| !winners.is_empty());

    let wins_all = |solver: &&str| groups.iter().all(|(_, winners)| winners.contains(solver));
    if groups.first()?.1.iter().any(wins_all) {
        return None;
    }

    let named = |winners: &[&str]| match winners.len() {
        ..=MAX_NAMED => winners.join(" and "),
        many => count(many, "solver"),
    };
    let clauses = grouped(&groups, |(_, winners)| winners)
        .into_iter()
        .map(|group| {
            let measures: Vec<&str> = group.rows.iter().map(|(measure, _)| *measure).collect();
            format!("{} by {}", named(group.key), measures.join(", "))
        });
    Some(format!(
        "Under {noise} noise the winner depends on the measure: {}. `report compare --by` tests each.",
        clauses.collect::<Vec<_>>().join("; ")
    ))
}

/// Returns a sentence on the best mean rank. `rows` are one noise's, best first, and `by` names the measure.
pub(super) fn ranks_finding(rows: &[&ranks::Row], by: &str) -> Option<String> {
    let first = rows.first()?;
    let best = first.mean_rank?;
    let difference = first.critical_difference?;
    let lead = format!("Ranked on {} ({by})", count(first.instances, "instance"));

    if first.p_value.is_none_or(|p| p >= SIGNIFICANCE_LEVEL) {
        return Some(format!(
            "{lead}, the solvers do not differ by Friedman's test at the 5% level."
        ));
    }

    if first.hides_losses > 0 {
        return Some(format!(
            "{lead}, no solver is the best: {} has the best mean rank, but it has undefined draws, \
             and another has a smaller pooled error.",
            first.solver
        ));
    }

    let is_close = |row: &ranks::Row| row.mean_rank.is_some_and(|rank| rank - best <= difference);
    let close = having(&rows[1..], is_close);
    let names: Vec<&str> = close.iter().map(|row| row.solver.as_str()).collect();
    let rivals = match names.len() {
        0 => "Nemenyi's test puts it ahead of every other".into(),
        1..=MAX_NAMED => format!("Nemenyi's test does not tell it from {}", names.join(", ")),
        many => format!("Nemenyi's test does not tell it from the next {many}"),
    };
    Some(format!(
        "{lead}, no solver has a better mean rank than {}, with {}. At the 5% level {rivals}.",
        first.solver,
        fixed(best, RANK_PLACES)
    ))
}

/// Returns a sentence on which solver has the lowest mean at each level of noise, among those that finished the
/// level. Returns `None` if a lead may be due to draws with undefined errors, which each level's own findings
/// explain.
pub(super) fn sweep_finding(curve: &[&sweep::Row], title: &str) -> Option<String> {
    let mut leads = Vec::new();
    for level in grouped(curve, |row| row.level.to_string()) {
        let finished = having(&level.rows, |row| row.coverage == 1.0);
        let least = finished
            .iter()
            .filter_map(|row| row.mean)
            .reduce(f64::min)?;
        let best_solvers = having(&finished, |row| row.mean == Some(least));
        if best_solvers.iter().any(|row| row.hides_losses > 0) {
            return None;
        }
        let names: Vec<&str> = best_solvers.iter().map(|row| &*row.solver).collect();
        leads.push((names.join(" and "), level.key));
    }

    let clauses: Vec<String> = match &grouped(&leads, |(names, _)| names.as_str())[..] {
        [only] => vec![format!("{} at every level", only.key)],
        several => several
            .iter()
            .map(|own| {
                let levels: Vec<&str> = own.rows.iter().map(|(_, level)| &**level).collect();
                format!("{} at {}", own.key, levels.join(", "))
            })
            .collect(),
    };
    Some(format!(
        "{title}. The least mean is that of {}. The tables have each level's intervals and tests.",
        clauses.join("; and of ")
    ))
}
