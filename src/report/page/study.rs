//! The page of a study: findings, tables, plots, definition and provenance.

use std::collections::HashSet;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;

use super::document::{Page, Section};
use super::findings::{self, NoiseEvidence};
use super::gallery::Gallery;
use super::provenance::provenance;
use super::tuning::plot_tuning;
use crate::host::printable;
use crate::report::measure::Measure;
use crate::report::named::{
    REPORTS, Report, cells, compare, maxima, parameters, ranks, risk, stability, sweep, timing,
    tuning,
};
use crate::report::output::Output;
use crate::report::overview::table_one;
use crate::report::rows::{decode, grouped, having};
use crate::report::selection::Selection;
use crate::report::table::Table;
use crate::store::Store;

/// The plots have eight colours, solid and dashed. Past both, they show only the best solvers.
const MOST_PLOTTED: usize = 16;
const BEST_PLOTTED: usize = 8;
/// Eight solvers have this many pairs. Of more, the page shows only the pairs of the best.
const MOST_PAIRS_SHOWN: usize = 28;

/// The output of each of [`REPORTS`].
struct Outputs(Vec<Output>);

impl Outputs {
    fn index_of(wanted: &Report) -> Result<usize> {
        let index = REPORTS.iter().position(|report| report.name == wanted.name);
        index.context("a report is not listed")
    }

    fn rows_of<R: DeserializeOwned>(&self, wanted: &Report) -> Result<Vec<R>> {
        decode(&self.0[Self::index_of(wanted)?].rows)
    }
}

/// The reports' rows that the findings and the plots are made from.
struct Results {
    stabilities: Vec<stability::Row>,
    pairs: Vec<compare::Row>,
    ranks: Vec<ranks::Row>,
    maxima: Vec<maxima::Row>,
    cells: Vec<cells::Row>,
    risks: Vec<risk::Row>,
    sweeps: Vec<sweep::Row>,
    parameters: Vec<parameters::Row>,
    tunings: Vec<tuning::Row>,
    /// The solvers are in the plan's order.
    solvers: Vec<String>,
}

impl Results {
    fn new(outputs: &Outputs) -> Result<Self> {
        let timings: Vec<timing::Row> = outputs.rows_of(&timing::REPORT)?;
        let solvers = grouped(&timings, |row| row.solver.clone());

        Ok(Self {
            stabilities: outputs.rows_of(&stability::REPORT)?,
            pairs: outputs.rows_of(&compare::REPORT)?,
            ranks: outputs.rows_of(&ranks::REPORT)?,
            maxima: outputs.rows_of(&maxima::REPORT)?,
            cells: outputs.rows_of(&cells::REPORT)?,
            risks: outputs.rows_of(&risk::REPORT)?,
            sweeps: outputs.rows_of(&sweep::REPORT)?,
            parameters: outputs.rows_of(&parameters::REPORT)?,
            tunings: outputs.rows_of(&tuning::REPORT)?,
            solvers: solvers.into_iter().map(|solver| solver.key).collect(),
        })
    }

    fn findings(&self, selection: &Selection) -> Vec<String> {
        let mut findings: Vec<String> = self.tunings.iter().map(tuning::Row::finding).collect();

        // One sentence on a curve stands for those on each of its levels.
        let mut summed_up = HashSet::new();
        for curve in grouped(&self.sweeps, sweep::Row::curve) {
            let noises: HashSet<&str> = curve.rows.iter().map(|row| &*row.noise).collect();
            let finding = findings::of_sweep(&curve.rows, &curve.rows[0].title(selection));
            if let Some(finding) = finding.filter(|_| noises.len() > 1) {
                findings.push(finding);
                summed_up.extend(noises);
            }
        }

        for group in grouped(&self.stabilities, |row| row.noise.as_str()) {
            let noise = group.key;
            if summed_up.contains(noise) {
                continue;
            }
            // Pairs by another measure say nothing of S.
            let is_by_delta = selection.measure == Measure::Delta;
            let pairs = self
                .pairs
                .iter()
                .filter(|row| is_by_delta && row.noise == noise);
            let maxima = self.maxima.iter().filter(|row| row.noise == noise);
            let evidence = NoiseEvidence {
                noise,
                stability: &group.rows,
                pairs: &pairs.collect::<Vec<_>>(),
                maxima: &maxima.collect::<Vec<_>>(),
            };
            findings.extend(evidence.findings());
        }

        for group in grouped(&self.risks, |row| row.noise.as_str()) {
            let stabilities = self.stabilities.iter().filter(|row| row.noise == group.key);
            findings.extend(findings::of_measures(
                group.key,
                &stabilities.collect::<Vec<_>>(),
                &group.rows,
            ));
        }

        for group in grouped(&self.ranks, |row| row.noise.as_str()) {
            if summed_up.contains(group.key) {
                continue;
            }
            let mut by = selection.describe_measure(group.key);
            if selection.measure == Measure::Delta {
                by = format!("by Δ, {by}");
            }
            findings.extend(findings::of_ranks(&group.rows, &by));
            findings.extend(ranks::left_out(&group.rows));
        }

        let mut terms = format!("The cost is {}.", selection.plan.objective.description());
        if selection.plan.has_errors() {
            terms += &format!(
                " An error is (cost − reference) / reference on one draw, here against the {} \
                 reference. S is its mean, and lower is better.",
                selection.reference.label()
            );
        }
        findings.push(terms);
        findings
    }

    fn tables(&self, mut outputs: Outputs, selection: &Selection) -> Result<Vec<Table>> {
        let noises = grouped(&self.pairs, |row| row.noise.as_str());
        if selection.baseline().is_none()
            && noises
                .iter()
                .any(|noise| noise.rows.len() > MOST_PAIRS_SHOWN)
        {
            let shorter = noises
                .iter()
                .map(|noise| self.pairs_of_best(noise.key, &noise.rows, selection));
            outputs.0[Outputs::index_of(&compare::REPORT)?].tables = shorter.collect();
        }

        let mut tables = Vec::new();
        for noise in grouped(&self.stabilities, |row| row.noise.as_str()) {
            tables.push(table_one(noise.key, &noise.rows, selection));
        }
        tables.extend(outputs.0.into_iter().flat_map(|output| output.tables));
        Ok(tables)
    }

    /// The best was chosen after the fact, so p stays corrected for all the pairs.
    fn pairs_of_best(&self, noise: &str, pairs: &[&compare::Row], selection: &Selection) -> Table {
        let best = self.ranks.iter().find(|row| row.noise == noise);
        let best = best.map_or("", |row| &row.solver);
        let own = having(pairs, |row| row.solver == best || row.other == best);

        let mut table = compare::table(noise, &own, selection);
        table.add_note(format!(
            "These are the pairs of {best} alone, with p corrected for all {}.",
            pairs.len()
        ));
        table
    }

    fn plotted(&self) -> Vec<String> {
        if self.solvers.len() <= MOST_PLOTTED || self.ranks.is_empty() {
            return self.solvers.iter().take(MOST_PLOTTED).cloned().collect();
        }
        let best = self.ranks.iter().take(BEST_PLOTTED);
        best.map(|row| row.solver.clone()).collect()
    }

    fn plots(&self, store: &mut Store, selection: &Selection) -> Result<Section> {
        let plotted = self.plotted();
        let mut gallery = Gallery::new(store, selection, plotted.clone())?;
        gallery.plot_sweeps(&self.sweeps)?;
        for noise in grouped(&self.stabilities, |row| row.noise.as_str()) {
            let cells = self.cells.iter().filter(|row| row.noise == noise.key);
            gallery.plot_noise(noise.key, &noise.rows, &cells.collect::<Vec<_>>())?;
        }
        gallery.plot_convergence(store)?;
        gallery.plot_risks(&self.risks)?;
        gallery.plot_ranks(&self.ranks)?;
        gallery.plot_quality_against_time(store)?;
        gallery.plot_trade_offs(&self.risks)?;
        gallery.plot_parameters(&self.parameters)?;
        for row in &self.tunings {
            plot_tuning(&mut gallery, row)?;
        }

        let mut section = gallery.into_section();
        if plotted.len() < self.solvers.len() {
            section.points.push(format!(
                "The curves and the heat maps show the first {} of the {} solvers by mean rank; \
                 choose others with --solver.",
                plotted.len(),
                self.solvers.len()
            ));
        }
        Ok(section)
    }
}

pub(crate) fn study_page(
    store: &mut Store,
    selection: &Selection,
    definition: String,
) -> Result<Page> {
    let outputs = REPORTS.iter().map(|report| report.run(store, selection));
    let outputs = Outputs(outputs.collect::<Result<_>>()?);
    let results = Results::new(&outputs)?;

    let sections = vec![
        Section {
            heading: "Findings",
            points: results.findings(selection),
            ..Section::default()
        },
        Section {
            heading: "Tables",
            tables: results.tables(outputs, selection)?,
            folds_long_tables: true,
            ..Section::default()
        },
        results.plots(store, selection)?,
        Section {
            heading: "Definition",
            listing: definition,
            ..Section::default()
        },
        Section {
            heading: "Provenance",
            tables: vec![provenance(store, selection)?],
            folds_long_tables: true,
            ..Section::default()
        },
    ];

    let name = store.path().file_name().unwrap_or_default().display();
    let kind = if selection.plan.has_errors() {
        "Stability study"
    } else {
        "Benchmark"
    };
    Ok(Page {
        title: printable(&format!("{kind}: {name}")),
        warnings: selection
            .warnings
            .iter()
            .map(|text| selection.public(text.clone()))
            .collect(),
        sections,
    })
}
