//! Gathers a page's plots, and says which solvers they show and in which colours.

use std::ops::Range;

use anyhow::Result;
use serde_json::json;

use crate::report::page::chart::ChartAxis;
use crate::report::page::document::{Figure, Section};
use crate::report::page::marks::Marks;
use crate::report::page::plots::{self, CurveStep};
use crate::report::rows::{grouped, rows_of};
use crate::report::selection::Selection;
use crate::store::Rows;

const MAX_FILE_NAME_CHARACTERS: usize = 80;
pub(super) const SHARES: Range<f64> = 0.0..1.0;

/// A legend has room for this many solvers. Of more, the plots show only the best few.
const MAX_PLOTTED: usize = 16;
const BEST_PLOTTED: usize = 8;

/// The solvers in the order of the means of their values, the least first.
pub(in crate::report) fn best_solvers<R>(
    rows: &[R],
    solver: fn(&R) -> &str,
    value: fn(&R) -> Option<f64>,
) -> Vec<String> {
    let mut means = Vec::new();
    for own in grouped(rows, solver) {
        let values: Vec<f64> = own.rows.iter().filter_map(|row| value(row)).collect();
        if !values.is_empty() {
            means.push((own.key, values.iter().sum::<f64>() / values.len() as f64));
        }
    }
    means.sort_by(|(_, one), (_, other)| one.total_cmp(other));
    means.into_iter().map(|(name, _)| name.into()).collect()
}

pub(in crate::report) struct Gallery<'a> {
    pub(super) selection: &'a Selection,
    /// The solvers that the curves and the heat maps show.
    pub(super) solvers: Vec<String>,
    /// All the study's solvers. A solver's place here gives its colour, whatever else is chosen.
    pub(super) palette: Vec<String>,
    /// Those of the plot that is being drawn.
    pub(super) marks: Marks,
    figures: Vec<Figure>,
}

impl<'a> Gallery<'a> {
    /// `leaders` has the best solvers first.
    pub fn new(selection: &'a Selection, best_solvers: Vec<String>) -> Self {
        let mut solvers = selection.solvers();
        if solvers.len() > MAX_PLOTTED && !best_solvers.is_empty() {
            solvers = best_solvers.into_iter().take(BEST_PLOTTED).collect();
        }
        solvers.truncate(MAX_PLOTTED);

        let all = selection.study.solvers.iter();
        Self {
            selection,
            solvers,
            palette: all.map(|it| it.name.clone()).collect(),
            marks: Marks::default(),
            figures: Vec::new(),
        }
    }

    /// `order` says how the leaders were chosen, as in "mean rank".
    pub fn into_section(self, order: &str) -> Section {
        let mut points = Vec::new();
        let chosen = self.selection.solvers().len();
        if self.figures.is_empty() {
            points.push("There are no results to plot yet.".into());
        } else if self.solvers.len() < chosen && !order.is_empty() {
            points.push(format!(
                "The curves and the heat maps show the first {} of the {chosen} solvers by {order}; \
                 choose others with --solver.",
                self.solvers.len()
            ));
        }

        Section {
            heading: "Plots",
            points,
            figures: self.figures,
            ..Section::default()
        }
    }

    pub(super) fn add(
        &mut self,
        name: &str,
        title: String,
        caption: &str,
        svg: String,
        data: Rows,
    ) {
        let safe = |c: char| {
            if c.is_ascii_alphanumeric() || c == '.' {
                c
            } else {
                '-'
            }
        };
        let name: String = name
            .chars()
            .take(MAX_FILE_NAME_CHARACTERS)
            .map(safe)
            .collect();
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
            marks: std::mem::take(&mut self.marks),
        });
    }

    pub(super) fn draw_steps(
        &mut self,
        title: &str,
        steps: &[CurveStep<'_>],
        axes: [&ChartAxis<'_>; 2],
        initial: Option<f64>,
    ) -> Result<String> {
        let plotted = self.plotted(steps);
        plots::steps(
            title,
            &plotted,
            &self.palette,
            axes,
            initial,
            &mut self.marks,
        )
    }

    pub(super) fn data_of_steps(&self, [x, y]: [&str; 2], steps: &[CurveStep<'_>]) -> Rows {
        rows_of(&["solver", x, y], self.plotted(steps), |step| {
            json!([step.solver, step.x, step.y])
        })
    }

    fn plotted<'s>(&self, steps: &[CurveStep<'s>]) -> Vec<CurveStep<'s>> {
        let is_plotted = |step: &CurveStep<'_>| self.solvers.iter().any(|it| it == step.solver);
        steps.iter().copied().filter(is_plotted).collect()
    }
}
