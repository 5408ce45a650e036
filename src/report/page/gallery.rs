//! The plots of a study's page, with their titles and captions.

use std::ops::Range;

use anyhow::Result;
use serde::Deserialize;
use serde_json::json;

use super::chart::{ChartAxis, label};
use super::critical_difference::critical_difference;
use super::document::{Figure, Section};
use super::heat_map::heat_map;
use super::plots::{self, CurveStep};
use super::points::{PlotPoint, curves};
use super::primal_gap::{self, primal_gap};
use super::risk::risk_plot;
use crate::host::count;
use crate::report::named::layout::{overall, without_repeats};
use crate::report::named::{cells, parameters, ranks, risk, stability, sweep};
use crate::report::ranking::{Standing, contenders};
use crate::report::rows::{decode, grouped, having, rows_of};
use crate::report::selection::Selection;
use crate::store::{Rows, Store};

const LONGEST_FILE_NAME: usize = 80;
/// So many characters of a parameter's value fit under an axis.
const LONGEST_VALUE: usize = 14;

/// The ranges that `distribution.sql` and `profile.sql` put into bins.
const ERRORS: Range<f64> = -0.5..3.0;
const RATIOS: Range<f64> = 1.0..2.0;
const SHARES: Range<f64> = 0.0..1.0;

/// A trace's axes reach a little past its values, and never show fewer iterations than this.
const FEWEST_ITERATIONS: f64 = 5.0;
const ITERATIONS_STRETCH: f64 = 1.02;
const OBJECTIVE_MARGIN: f64 = 0.05;

#[derive(Deserialize)]
struct ErrorRow {
    noise: String,
    solver: String,
    error: f64,
    share: f64,
}

#[derive(Deserialize)]
struct RatioRow {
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

pub(super) struct Gallery<'a> {
    selection: &'a Selection,
    /// A solver's place here gives its colour in every plot.
    solvers: Vec<String>,
    errors: Vec<ErrorRow>,
    ratios: Vec<RatioRow>,
    figures: Vec<Figure>,
}

impl<'a> Gallery<'a> {
    pub fn new(store: &mut Store, selection: &'a Selection, solvers: Vec<String>) -> Result<Self> {
        let errors = selection.rows(store, include_str!("../../../queries/distribution.sql"))?;
        let ratios = selection.rows(store, include_str!("../../../queries/profile.sql"))?;

        Ok(Self {
            selection,
            solvers,
            errors: decode(&errors)?,
            ratios: decode(&ratios)?,
            figures: Vec::new(),
        })
    }

    pub fn into_section(self) -> Section {
        let excuse = self
            .figures
            .is_empty()
            .then(|| "There are no results to plot yet.".into());
        Section {
            heading: "Plots",
            points: excuse.into_iter().collect(),
            figures: self.figures,
            ..Section::default()
        }
    }

    pub fn add(&mut self, name: &str, title: String, caption: &str, svg: String, data: Rows) {
        let safe = |c: char| {
            if c.is_ascii_alphanumeric() || c == '.' {
                c
            } else {
                '-'
            }
        };
        let name: String = name.chars().take(LONGEST_FILE_NAME).map(safe).collect();
        self.figures.push(Figure {
            name: format!(
                "{:02}-{}",
                self.figures.len() + 1,
                name.trim_end_matches('-')
            ),
            svg,
            title,
            caption: caption.into(),
            data: Some(data),
        });
    }

    pub fn plot_noise(
        &mut self,
        noise: &str,
        stability: &[&stability::Row],
        cells: &[&cells::Row],
    ) -> Result<()> {
        if self.errors.iter().any(|row| row.noise == noise) {
            self.plot_sizes(noise, stability)?;
        }
        for solver in self.solvers.clone() {
            self.plot_cells(noise, &solver, cells)?;
        }
        self.plot_errors(noise)?;
        self.plot_profile(noise)
    }

    fn plot_sizes(&mut self, noise: &str, rows: &[&stability::Row]) -> Result<()> {
        let title = format!("Stability by size: {}", self.selection.describe(noise));
        let caption = "Dots are S, bars its 95% interval, and crosses the published values where \
                       the study has the paper's design.";

        let rows = having(&without_repeats(rows), |row| {
            self.solvers.contains(&row.solver)
        });
        let svg = plots::stability_by_size(&title, &rows, &self.solvers)?;
        let columns = ["n", "solver", "stability", "ci_low", "ci_high", "published"];
        let data = rows_of(&columns, rows, |row| {
            json!([
                row.n.to_string(),
                row.solver,
                row.stability,
                row.ci_low,
                row.ci_high,
                row.published
            ])
        });
        self.add(&format!("stability-{noise}"), title, caption, svg, data);
        Ok(())
    }

    fn plot_cells(&mut self, noise: &str, solver: &str, all: &[&cells::Row]) -> Result<()> {
        let own = having(all, |row| row.solver == solver);
        if own.is_empty() {
            return Ok(());
        }

        let title = format!("S of {solver}");
        let mut caption = format!("Under {noise} noise");
        if !own.iter().all(|row| row.is_complete()) {
            caption += "; * lacks results";
        }
        let svg = heat_map(&title, &own, all)?;
        let data = rows_of(&["solver", "tf", "rdd", "stability"], own, |row| {
            json!([row.solver, row.tf, row.rdd, row.stability])
        });
        self.add(
            &format!("cells-{noise}-{solver}"),
            title,
            &caption,
            svg,
            data,
        );
        Ok(())
    }

    fn plot_errors(&mut self, noise: &str) -> Result<()> {
        let rows = self.errors.iter().filter(|row| row.noise == noise);
        let steps: Vec<CurveStep<'_>> = rows
            .map(|row| CurveStep::new(&row.solver, row.error, row.share))
            .collect();
        if steps.is_empty() {
            return Ok(());
        }

        let title = format!("Distribution of errors: {}", self.selection.describe(noise));
        let caption =
            "A curve that rises sooner is better. What it lacks at the right edge lies beyond it.";
        let x = ChartAxis::numeric("relative error on one draw", ERRORS);
        let y = ChartAxis::numeric("share of draws at or below", SHARES);
        let svg = plots::steps(&title, &steps, &self.solvers, &x, &y, Some(0.0))?;
        let data = self.data_of_steps(["error", "share"], &steps);
        self.add(&format!("errors-{noise}"), title, caption, svg, data);
        Ok(())
    }

    fn plot_profile(&mut self, noise: &str) -> Result<()> {
        let rows = self.ratios.iter().filter(|row| row.noise == noise);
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
        let svg = plots::steps(&title, &steps, &self.solvers, &x, &y, Some(0.0))?;
        let data = self.data_of_steps(["ratio", "share"], &steps);
        self.add(&format!("profile-{noise}"), title, &caption, svg, data);
        Ok(())
    }

    fn data_of_steps(&self, [x, y]: [&str; 2], steps: &[CurveStep<'_>]) -> Rows {
        let plotted = steps
            .iter()
            .filter(|step| self.solvers.iter().any(|it| it == step.solver));
        rows_of(&["solver", x, y], plotted, |step| {
            json!([step.solver, step.x, step.y])
        })
    }

    pub fn plot_sweeps(&mut self, rows: &[sweep::Row]) -> Result<()> {
        for curve in grouped(rows, sweep::Row::curve) {
            let rows = having(&curve.rows, |row| {
                row.mean.is_some() && self.solvers.contains(&row.solver)
            });
            let Some(first) = rows.first() else { continue };
            let points = rows.iter().map(|row| PlotPoint {
                solver: &row.solver,
                x: row.level,
                y: row.mean.unwrap_or_default(),
                interval: row.ci_low.zip(row.ci_high).map(Into::into),
            });

            let title = first.title(self.selection);
            let mut caption =
                "Dots are means over the instances, and bars their 95% intervals. Lower is better."
                    .to_owned();
            if rows.iter().any(|row| row.coverage < 1.0) {
                caption += " Some means lack instances; the table gives their coverage.";
            }
            let measure = format!("mean {}", self.selection.measure_of_sweeps().label());
            let svg = curves(
                &title,
                &points.collect::<Vec<_>>(),
                &self.solvers,
                [&first.parameter, &measure],
                &[],
            )?;
            let data = rows_of(
                &["solver", "level", "mean", "ci_low", "ci_high"],
                &rows,
                |row| json!([row.solver, row.level, row.mean, row.ci_low, row.ci_high]),
            );
            self.add(&format!("sweep-{}", curve.key), title, &caption, svg, data);
        }
        Ok(())
    }

    pub fn plot_parameters(&mut self, rows: &[parameters::Row]) -> Result<()> {
        for group in grouped(rows, |row| (&row.noise, &row.family, &row.parameter)) {
            let (noise, family, parameter) = group.key;
            let values: Vec<String> = group
                .rows
                .iter()
                .map(|row| label(&row.label(), LONGEST_VALUE))
                .collect();
            let points = group.rows.iter().zip(0..).map(|(row, place)| PlotPoint {
                solver: family,
                x: f64::from(place),
                y: row.mean,
                interval: row.ci_low.zip(row.ci_high).map(Into::into),
            });

            let title = format!(
                "{family} by {parameter}: {}",
                self.selection.describe_measure(noise)
            );
            let caption = "Dots are means over the instances and the grid's other parameters, and bars their 95% intervals.";
            let measure = format!("mean {}", self.selection.measure.label());
            let families = [family.clone()];
            let svg = curves(
                &title,
                &points.collect::<Vec<_>>(),
                &families,
                [parameter, &measure],
                &values,
            )?;
            let data = rows_of(
                &["value", "mean", "ci_low", "ci_high"],
                &group.rows,
                |row| json!([row.label(), row.mean, row.ci_low, row.ci_high]),
            );
            self.add(
                &format!("parameter-{family}-{parameter}-{noise}"),
                title,
                caption,
                svg,
                data,
            );
        }
        Ok(())
    }

    /// The two meanings of stability, for the solvers that have the same results.
    fn plot_trade_off(&mut self, noise: &str, rows: &[&risk::Row]) -> Result<()> {
        let point = |row: &&'_ risk::Row| row.start_deviation.zip(row.mean);
        let rows = having(&contenders(rows), |row| self.solvers.contains(&row.solver));
        let points: Vec<PlotPoint<'_>> = rows
            .iter()
            .filter_map(|row| {
                let (x, y) = point(row)?;
                Some(PlotPoint {
                    solver: &row.solver,
                    x,
                    y,
                    interval: None,
                })
            })
            .collect();
        if points.len() < 2 {
            return Ok(());
        }

        let title = format!(
            "Cost against start deviation: {}",
            self.selection.describe_noise(noise)
        );
        let caption = "Lower costs less, and further left keeps closer to the planned starts.";
        let svg = curves(
            &title,
            &points,
            &self.solvers,
            ["start deviation", "realised cost"],
            &[],
        )?;
        let data = rows_of(
            &["solver", "start_deviation", "realised_cost"],
            &points,
            |it| json!([it.solver, it.x, it.y]),
        );
        self.add(
            &format!("cost-and-deviation-{noise}"),
            title,
            caption,
            svg,
            data,
        );
        Ok(())
    }

    pub fn plot_risks(&mut self, rows: &[risk::Row]) -> Result<()> {
        for noise in grouped(rows, |row| row.noise.as_str()) {
            let rows = having(&overall(&noise.rows), |row| row.mean.is_some());
            if rows.is_empty() {
                continue;
            }

            let title = format!("Risk: {}", self.selection.describe_noise(noise.key));
            let caption = "From the mean cost over the draws to the worst; further left is better, and * lacks results.";
            let svg = risk_plot(&title, &rows)?;
            let data = rows_of(
                &["solver", "mean", "p95", "cvar95", "worst"],
                &rows,
                |row| json!([row.solver, row.mean, row.p95, row.cvar95, row.worst]),
            );
            self.add(&format!("risk-{}", noise.key), title, caption, svg, data);
        }
        Ok(())
    }

    pub fn plot_trade_offs(&mut self, rows: &[risk::Row]) -> Result<()> {
        let noises = grouped(rows, |row| row.noise.as_str());
        noises
            .iter()
            .try_for_each(|noise| self.plot_trade_off(noise.key, &overall(&noise.rows)))
    }

    pub fn plot_ranks(&mut self, rows: &[ranks::Row]) -> Result<()> {
        for noise in grouped(rows, |row| row.noise.as_str()) {
            let title = format!("Mean ranks: {}", self.selection.describe_measure(noise.key));
            let caption = "Further left is better. A bar joins solvers that are within the critical \
                           difference (CD), which Nemenyi's test does not tell apart at the 5% level.";
            if let Some(svg) = critical_difference(&title, &noise.rows)? {
                let data = rows_of(
                    &["solver", "mean_rank", "critical_difference"],
                    &noise.rows,
                    |row| json!([row.solver, row.mean_rank, row.critical_difference]),
                );
                self.add(&format!("ranks-{}", noise.key), title, caption, svg, data);
            }
        }
        Ok(())
    }

    pub fn plot_quality_against_time(&mut self, store: &mut Store) -> Result<()> {
        let sql = include_str!("../../../queries/primal_gap.sql");
        let mut rows: Vec<primal_gap::Row> = decode(&self.selection.rows(store, sql)?)?;
        rows.retain(|row| self.solvers.contains(&row.solver));
        if rows.is_empty() {
            return Ok(());
        }

        let title = "Quality against time".to_owned();
        let caption = "Lower and further left is better. A run's gap is (cost − best known) / cost, \
                       on nominal durations, and 100% while it has no answer or if it failed. Less \
                       than 0.01% is drawn as that.";
        let svg = primal_gap(&title, &rows, &self.solvers)?;
        let data = rows_of(&["solver", "seconds", "gap"], &rows, |row| {
            json!([row.solver, row.seconds, row.gap])
        });
        self.add("quality-against-time", title, caption, svg, data);
        Ok(())
    }

    pub fn plot_convergence(&mut self, store: &mut Store) -> Result<()> {
        let sql = include_str!("../../../queries/convergence.sql");
        let mut rows: Vec<ConvergenceRow> = decode(&self.selection.rows(store, sql)?)?;
        rows.retain(|row| self.solvers.contains(&row.solver));
        let Some(first) = rows.first() else {
            return Ok(());
        };
        let steps: Vec<CurveStep<'_>> = rows
            .iter()
            .map(|row| CurveStep::new(&row.solver, row.iteration, row.objective))
            .collect();

        let last = rows
            .iter()
            .map(|row| row.iteration)
            .fold(FEWEST_ITERATIONS, f64::max);
        let low = rows
            .iter()
            .map(|row| row.objective)
            .fold(first.objective, f64::min);
        let high = rows
            .iter()
            .map(|row| row.objective)
            .fold(first.objective, f64::max);
        let margin = OBJECTIVE_MARGIN * (high - low);
        let x = ChartAxis::numeric("iteration", 0.0..last * ITERATIONS_STRETCH);
        let y = ChartAxis::numeric("mean best objective so far", low - margin..high + margin);

        let title = format!("Convergence on the instances of {} jobs", first.n);
        let caption = "Each search on its own objective: F for AD and exact, and W for AP and \
                       robust. Exact and robust count the sequences that they have scored.";
        let svg = plots::steps(&title, &steps, &self.solvers, &x, &y, None)?;
        let data = self.data_of_steps(["iteration", "objective"], &steps);
        self.add("convergence", title, caption, svg, data);
        Ok(())
    }
}
