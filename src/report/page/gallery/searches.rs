//! The plots of solution quality and speed: performance profiles (Dolan and Moré, 2002), gaps and convergence.

use std::ops::Range;

use anyhow::Result;
use engine::text::count;
use serde::Deserialize;
use serde_json::json;

use super::collection::{Gallery, SHARES};
use crate::report::page::chart::ChartAxis;
use crate::report::page::document::Figure;
use crate::report::page::plots::CurveStep;
use crate::report::page::primal_gap::{self, primal_gap};
use crate::report::rows::{decode, rows_of};
use crate::store::Store;

/// The range of cost ratios that `profile.sql` divides into bins.
const RATIOS: Range<f64> = 1.0..2.0;

/// The fewest iterations that the convergence plot spans. The next two constants pad its axes.
const MIN_ITERATIONS: f64 = 5.0;
const ITERATIONS_STRETCH: f64 = 1.02;
const OBJECTIVE_MARGIN: f64 = 0.05;

#[derive(Deserialize)]
pub(in crate::report) struct RatioRow {
    noise: String,
    solver: String,
    ratio: f64,
    share: f64,
    pending: i64,
}

#[derive(Deserialize)]
struct ConvergenceRow {
    solver: String,
    n: i64,
    iteration: f64,
    objective: f64,
}

impl Gallery<'_> {
    pub fn read_ratios(&self, store: &mut Store) -> Result<Vec<RatioRow>> {
        let sql = include_str!("../../../../queries/profile.sql");
        decode(&self.selection.rows(store, sql)?)
    }

    pub fn plot_profile(&mut self, noise: &str, ratios: &[RatioRow]) -> Result<()> {
        let rows = ratios.iter().filter(|row| row.noise == noise);
        let pending = rows.clone().next().map_or(0, |row| row.pending);
        let steps: Vec<CurveStep<'_>> = rows
            .map(|row| CurveStep::new(&row.solver, row.ratio, row.share))
            .collect();
        if steps.is_empty() {
            return Ok(());
        }

        let title = format!("Performance profile: noise {noise}");
        let mut caption = "At 1 a curve shows how often the solver is the best. An instance that \
                           it failed on counts against it."
            .to_owned();
        if pending > 0 {
            caption += &format!(
                " Left out for missing or pending runs: {}.",
                count(pending, "instance")
            );
        }
        let x = ChartAxis::numeric(
            "mean cost over the draws, as a multiple of the best solver's",
            RATIOS,
        );
        let y = ChartAxis::numeric("share of instances within", SHARES);
        let figure = Figure::new(format!("profile-{noise}"), title, caption);
        self.add_steps(figure, ["ratio", "share"], steps, [&x, &y], Some(0.0))
    }

    pub fn plot_quality_against_time(&mut self, store: &mut Store) -> Result<()> {
        let sql = include_str!("../../../../queries/primal_gap.sql");
        let rows: Vec<primal_gap::Row> = self.read(store, sql)?;
        if rows.is_empty() {
            return Ok(());
        }

        let caption = "Lower and further left is better. A run's gap is (cost − best found) / cost, \
                       on nominal durations, and 100% while it has no answer or if it failed. Less \
                       than 0.01% is drawn as that.";

        let data = rows_of(&["solver", "seconds", "gap"], &rows, |row| {
            json!([row.solver, row.seconds, row.gap])
        });
        let figure = Figure::new("quality-against-time", "Quality against time", caption);
        self.add(figure, data, |title, palette, marks| {
            primal_gap(title, &rows, palette, marks)
        })
    }

    pub fn plot_convergence(&mut self, store: &mut Store) -> Result<()> {
        let sql = include_str!("../../../../queries/convergence.sql");
        let rows: Vec<ConvergenceRow> = self.read(store, sql)?;
        let Some(first) = rows.first() else {
            return Ok(());
        };
        let steps: Vec<CurveStep<'_>> = rows
            .iter()
            .map(|row| CurveStep::new(&row.solver, row.iteration, row.objective))
            .collect();

        let last = steps.iter().map(|it| it.x).fold(MIN_ITERATIONS, f64::max);
        let low = steps.iter().map(|it| it.y).fold(f64::MAX, f64::min);
        let high = steps.iter().map(|it| it.y).fold(low, f64::max);
        let margin = OBJECTIVE_MARGIN * (high - low);
        let x = ChartAxis::numeric("iteration", 0.0..last * ITERATIONS_STRETCH);
        let y = ChartAxis::numeric("mean best objective so far", low - margin..high + margin);

        let title = format!("Convergence on the instances of {} jobs", first.n);
        let caption = "Each search on its own objective: F for AD and exact, and W for AP and \
                       robust. Exact and robust count the sequences that they have scored.";
        let figure = Figure::new("convergence", title, caption);
        self.add_steps(figure, ["iteration", "objective"], steps, [&x, &y], None)
    }
}
