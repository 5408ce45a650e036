//! Collects a page's plots, and chooses which solvers they show and in which colours.

use std::ops::Range;

use anyhow::Result;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::report::page::chart::ChartAxis;
use crate::report::page::document::Figure;
use crate::report::page::marks::Marks;
use crate::report::page::plots::{self, CurveStep};
use crate::report::page::points::{PlotPoint, curves};
use crate::report::rows::{decode, grouped, rows_of};
use crate::report::selection::{Selection, solver_names};
use crate::store::{Rows, Store};

const MAX_FILE_NAME_CHARACTERS: usize = 80;
pub(super) const SHARES: Range<f64> = 0.0..1.0;

/// The most solvers that fit in a legend. If there are more, the plots show only the `BEST_PLOTTED` best.
const MAX_PLOTTED: usize = 16;
const BEST_PLOTTED: usize = 8;

/// The figures of a page, with a note on what they leave out.
pub(crate) struct Plots {
    pub figures: Vec<Figure>,
    pub notes: Vec<String>,
}

/// Collects the plots of one page. Its `plot_*` methods each add the plots of one kind.
pub(in crate::report) struct Gallery<'a> {
    pub(super) selection: &'a Selection,
    /// The solvers that the curves and the heat maps show.
    pub(super) solvers: Vec<String>,
    /// The criterion by which `solvers` were chosen, such as "mean rank". It is empty if there was none.
    criterion: &'static str,
    /// All the study's solvers. A solver's index here decides its colour, whatever the filter.
    palette: Vec<String>,
    figures: Vec<Figure>,
}

impl<'a> Gallery<'a> {
    pub fn new(selection: &'a Selection) -> Self {
        let mut solvers = selection.solvers();
        solvers.truncate(MAX_PLOTTED);
        Self {
            selection,
            solvers,
            criterion: "",
            palette: solver_names(&selection.study),
            figures: Vec::new(),
        }
    }

    /// Keeps only the solvers with the lowest mean of `value`, if there are too many to plot them all.
    pub fn keep_best<R>(
        &mut self,
        criterion: &'static str,
        rows: &[R],
        solver: fn(&R) -> &str,
        value: fn(&R) -> Option<f64>,
    ) {
        let mut means = Vec::new();
        for own in grouped(rows, solver) {
            let values: Vec<f64> = own.rows.iter().filter_map(|row| value(row)).collect();
            if !values.is_empty() {
                means.push((own.key, values.iter().sum::<f64>() / values.len() as f64));
            }
        }
        means.sort_by(|(_, one), (_, other)| one.total_cmp(other));
        self.keep_first(criterion, means.into_iter().map(|(name, _)| name).collect());
    }

    /// Keeps only the first few of the `ranked` solvers, if there are too many to plot them all.
    pub fn keep_first(&mut self, criterion: &'static str, ranked: Vec<&str>) {
        self.criterion = criterion;
        if self.selection.solvers().len() > MAX_PLOTTED && !ranked.is_empty() {
            self.solvers = ranked
                .into_iter()
                .take(BEST_PLOTTED)
                .map(String::from)
                .collect();
        }
    }

    pub fn finish(self) -> Plots {
        let mut notes = Vec::new();
        let chosen = self.selection.solvers().len();
        if self.figures.is_empty() {
            notes.push("There are no results to plot yet.".into());
        } else if self.solvers.len() < chosen && !self.criterion.is_empty() {
            notes.push(format!(
                "The curves and the heat maps show the first {} of the {chosen} solvers by {}; \
                 choose others with --solver.",
                self.solvers.len(),
                self.criterion
            ));
        }
        let figures = self.figures;
        Plots { figures, notes }
    }

    /// Runs a report's query for the plotted solvers only.
    pub(super) fn read<R: DeserializeOwned>(
        &self,
        store: &mut Store,
        sql: &'static str,
    ) -> Result<Vec<R>> {
        let reference = Some(self.selection.reference);
        decode(
            &self
                .selection
                .query(store, sql, reference, Some(&self.solvers))?,
        )
    }

    /// Numbers the figure and adds it with its data. `draw` makes its SVG from its title and the palette.
    pub(super) fn add(
        &mut self,
        mut figure: Figure,
        data: Rows,
        draw: impl FnOnce(&str, &[String], &mut Marks) -> Result<String>,
    ) -> Result<()> {
        let is_unsafe = |c: char| !c.is_ascii_alphanumeric() && c != '.';
        let mut name = figure.name.replace(is_unsafe, "-");
        name.truncate(MAX_FILE_NAME_CHARACTERS);
        let number = self.figures.len() + 1;

        figure.name = format!("{number:02}-{}", name.trim_end_matches('-'));
        figure.svg = draw(&figure.title, &self.palette, &mut figure.marks)?;
        figure.data = Some(data);
        self.figures.push(figure);
        Ok(())
    }

    /// Adds a plot that joins each solver's points. `names` label the x positions 0, 1, 2, …, if there are any.
    pub(super) fn add_curves(
        &mut self,
        figure: Figure,
        data: Rows,
        points: &[PlotPoint<'_>],
        axes: [&str; 2],
        names: &[String],
    ) -> Result<()> {
        self.add(figure, data, |title, palette, marks| {
            curves(title, points, palette, axes, names, marks)
        })
    }

    /// Adds a plot of a step function for each plotted solver. `x` and `y` name the columns of its data.
    pub(super) fn add_steps(
        &mut self,
        figure: Figure,
        [x, y]: [&str; 2],
        mut steps: Vec<CurveStep<'_>>,
        axes: [&ChartAxis<'_>; 2],
        initial: Option<f64>,
    ) -> Result<()> {
        steps.retain(|step| self.solvers.iter().any(|it| it == step.solver));
        let data = rows_of(&["solver", x, y], &steps, |it| {
            json!([it.solver, it.x, it.y])
        });
        self.add(figure, data, |title, palette, marks| {
            plots::steps(title, &steps, palette, axes, initial, marks)
        })
    }
}
