//! The page's opening sentences, read off the reports' rows.

use crate::host::count;
use crate::report::records::{Record, having};
use crate::report::table::{Cell, fixed};

/// `stability`, `compare` and `maxima` hold one noise's rows.
pub(super) fn findings(
    noise: &str,
    stability: &[Record<'_>],
    compare: &[Record<'_>],
    maxima: &[Record<'_>],
) -> Vec<String> {
    let overall = having(stability, "n", "all");
    let most_covered = overall
        .iter()
        .filter_map(|it| it.real("coverage"))
        .fold(0.0, f64::max);
    let (mut ranked, partial): (Vec<_>, Vec<_>) = overall
        .into_iter()
        .partition(|it| it.real("coverage") == Some(most_covered));
    ranked.retain(|record| record.real("stability").is_some());
    let s = |record: &Record<'_>| record.real("stability").unwrap_or(0.0);
    ranked.sort_by(|a, b| s(a).total_cmp(&s(b)));
    let (Some(best), Some(worst)) = (ranked.first(), ranked.last()) else {
        return vec![format!(
            "Under {noise} noise there is no defined error yet."
        )];
    };
    let described = |it: &Record<'_>| {
        let interval = it.real("ci_low").map(|low| {
            format!(
                ", 95% interval {}",
                Cell::interval(Some(low), it.real("ci_high")).text
            )
        });
        format!(
            "{} (S = {}{})",
            it.text("solver"),
            fixed(s(it), 3),
            interval.unwrap_or_default()
        )
    };
    let mut points = vec![match ranked.len() {
        1 => format!(
            "Under {noise} noise the only solver to rank is {}.",
            described(best)
        ),
        _ if s(best) == s(worst) => format!(
            "Under {noise} noise the solvers tie, at S = {}.",
            fixed(s(best), 3)
        ),
        _ => format!(
            "Under {noise} noise the most stable solver is {}, and the least is {}.",
            described(best),
            described(worst)
        ),
    }];
    if let Some(second) = ranked.get(1) {
        let (first, second) = (best.text("solver"), second.text("solver"));
        let pairs = [
            ("solver", "other", "wins", "losses"),
            ("other", "solver", "losses", "wins"),
        ];
        for (own, other, wins, losses) in pairs {
            for pair in having(&having(compare, own, &first), other, &second) {
                let Some(p) = pair.real("p_holm") else {
                    continue;
                };
                let verdict = if p < 0.05 {
                    "significant"
                } else {
                    "not significant"
                };
                points.push(format!(
                    "{first} beats the runner-up, {second}, on {} of {} and loses on {}. That is {verdict} at the 5% level, by the \
                     signed-rank test with Holm's correction.",
                    pair.count(wins),
                    count(pair.count("instances"), "instance"),
                    pair.count(losses)
                ));
            }
        }
    }
    let published = ranked.iter().filter_map(|it| {
        Some(format!(
            "{} for {} (here {})",
            it.real("published")?,
            it.text("solver"),
            fixed(s(it), 3)
        ))
    });
    let published: Vec<String> = published.collect();
    points.extend(
        (!published.is_empty())
            .then(|| format!("The paper publishes S = {}.", published.join(" and "))),
    );
    for extreme in having(&having(maxima, "n", "all"), "solver", &worst.text("solver"))
        .iter()
        .filter(|_| s(worst) > 0.0)
    {
        points.push(format!(
            "For {} the median instance has a mean error of {}, and the worst, {}, has {}. Undefined and left out: {}.",
            worst.text("solver"),
            Cell::fixed(worst.real("median"), 3).text,
            extreme.text("worst_instance"),
            Cell::fixed(extreme.real("max_instance_error"), 3).text,
            count(worst.count("undefined"), "draw")
        ));
    }
    let unranked = |it: &Record<'_>| {
        format!(
            "{} is not ranked: it has only {} of its planned results.",
            it.text("solver"),
            Cell::coverage(it).text
        )
    };
    points.extend(partial.iter().map(unranked));
    points
}
