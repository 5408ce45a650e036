//! The page of a whole study: its findings, tables, plots, definition and provenance.

use std::collections::HashSet;

use anyhow::Result;
use serde::de::DeserializeOwned;

use super::document::{Content, Page, TableStyle};
use super::findings::{self, NoiseResults};
use super::gallery::{Gallery, Plots};
use super::provenance::provenance;
use crate::host::printable;
use crate::report::measure::Measure;
use crate::report::named::{
    REPORTS, Report, cells, compare, instances, maxima, parameters, ranks, risk, stability, sweep,
    tuning,
};
use crate::report::output::Output;
use crate::report::overview::stability_table;
use crate::report::rows::{decode, grouped, having};
use crate::report::selection::Selection;
use crate::report::table::Table;
use crate::store::Store;

/// The most solver pairs, those of eight solvers, shown in full. With more, only the best solver's pairs are shown.
const MAX_PAIRS_SHOWN: usize = 28;

/// The most solvers for which the dashboard's summary also runs the `compare`, `maxima` and `risk` reports.
const MAX_DETAILED: usize = 8;
const DIGEST_PLOTS: usize = 2;

/// The output of each report that was run, with the report's name.
type Outputs = Vec<(&'static str, Output)>;

/// Decodes a report's rows. A report that was not run has none.
fn rows_of<R: DeserializeOwned>(outputs: &Outputs, report: &Report) -> Result<Vec<R>> {
    let found = outputs.iter().find(|(name, _)| *name == report.name);
    found.map_or(Ok(Vec::new()), |(_, output)| decode(&output.rows))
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
}

impl Results {
    fn new(outputs: &Outputs) -> Result<Self> {
        Ok(Self {
            stabilities: rows_of(outputs, &stability::REPORT)?,
            pairs: rows_of(outputs, &compare::REPORT)?,
            ranks: rows_of(outputs, &ranks::REPORT)?,
            maxima: rows_of(outputs, &maxima::REPORT)?,
            cells: rows_of(outputs, &cells::REPORT)?,
            risks: rows_of(outputs, &risk::REPORT)?,
            sweeps: rows_of(outputs, &sweep::REPORT)?,
            parameters: rows_of(outputs, &parameters::REPORT)?,
            tunings: rows_of(outputs, &tuning::REPORT)?,
        })
    }

    fn findings(&self, selection: &Selection) -> Vec<String> {
        let mut findings: Vec<String> = self.tunings.iter().map(tuning::Row::finding).collect();

        // One finding on a whole sweep replaces the findings on each of its levels.
        let mut summarised = HashSet::new();
        for curve in grouped(&self.sweeps, sweep::Row::curve) {
            let noises: HashSet<&str> = curve.rows.iter().map(|row| &*row.noise).collect();
            let finding = findings::sweep_finding(&curve.rows, &curve.rows[0].title(selection));
            if let Some(finding) = finding.filter(|_| noises.len() > 1) {
                findings.push(finding);
                summarised.extend(noises);
            }
        }

        for group in grouped(&self.stabilities, |row| row.noise.as_str()) {
            let noise = group.key;
            if summarised.contains(noise) {
                continue;
            }
            // Pairs by another measure say nothing of S.
            let is_by_delta = selection.measure == Measure::Delta;
            let pairs = self
                .pairs
                .iter()
                .filter(|row| is_by_delta && row.noise == noise);
            let maxima = self.maxima.iter().filter(|row| row.noise == noise);
            let evidence = NoiseResults {
                noise,
                stability: &group.rows,
                pairs: &pairs.collect::<Vec<_>>(),
                maxima: &maxima.collect::<Vec<_>>(),
            };
            findings.extend(evidence.findings());
        }

        for group in grouped(&self.risks, |row| row.noise.as_str()) {
            let stabilities = self.stabilities.iter().filter(|row| row.noise == group.key);
            findings.extend(findings::measures_finding(
                group.key,
                &stabilities.collect::<Vec<_>>(),
                &group.rows,
            ));
        }

        for group in grouped(&self.ranks, |row| row.noise.as_str()) {
            if summarised.contains(group.key) {
                continue;
            }
            let mut by = selection.describe_measure(group.key);
            if selection.measure == Measure::Delta {
                by = format!("by Δ, {by}");
            }
            findings.extend(findings::ranks_finding(&group.rows, &by));
            findings.extend(ranks::left_out(&group.rows));
        }

        let mut terms = format!("The cost is {}.", selection.study.objective.description());
        if selection.study.has_errors() {
            terms += &format!(
                " An error is (cost − reference) / reference on one draw, here against the {} \
                 reference. S is its mean, and lower is better.",
                selection.reference.label()
            );
        }
        findings.push(terms);
        findings
    }

    fn tables(&self, mut outputs: Outputs, selection: &Selection) -> Vec<Table> {
        let noises = grouped(&self.pairs, |row| row.noise.as_str());
        if selection.baseline().is_none()
            && noises
                .iter()
                .any(|noise| noise.rows.len() > MAX_PAIRS_SHOWN)
        {
            let shorter = noises
                .iter()
                .map(|noise| self.pairs_of_best(noise.key, &noise.rows, selection));
            let mut all = outputs.iter_mut();
            if let Some((_, pairs)) = all.find(|(name, _)| *name == compare::REPORT.name) {
                pairs.tables = shorter.collect();
            }
        }

        let mut tables = Vec::new();
        for noise in grouped(&self.stabilities, |row| row.noise.as_str()) {
            tables.push(stability_table(noise.key, &noise.rows, selection));
        }
        tables.extend(outputs.into_iter().flat_map(|(_, output)| output.tables));
        tables
    }

    /// Builds the comparison table for the best-ranked solver's pairs only. Its p-values stay corrected for all
    /// pairs, since that solver was chosen from the results.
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

    fn gallery<'a>(&self, selection: &'a Selection) -> Gallery<'a> {
        let ranked = grouped(&self.ranks, |row| row.solver.as_str());
        let mut gallery = Gallery::new(selection);
        gallery.keep_first("mean rank", ranked.iter().map(|it| it.key).collect());
        gallery
    }

    fn plots(&self, store: &mut Store, selection: &Selection) -> Result<Plots> {
        let mut gallery = self.gallery(selection);
        let errors = gallery.read_errors(store)?;
        let ratios = gallery.read_ratios(store)?;

        gallery.plot_sweeps(&self.sweeps)?;
        for noise in grouped(&self.stabilities, |row| row.noise.as_str()) {
            let cells = self.cells.iter().filter(|row| row.noise == noise.key);
            gallery.plot_sizes(noise.key, &noise.rows)?;
            gallery.plot_cells(noise.key, &cells.collect::<Vec<_>>())?;
            gallery.plot_errors(noise.key, &errors)?;
            gallery.plot_profile(noise.key, &ratios)?;
        }
        gallery.plot_convergence(store)?;
        gallery.plot_risks(&self.risks)?;
        gallery.plot_ranks(&self.ranks)?;
        gallery.plot_quality_against_time(store)?;
        gallery.plot_trade_offs(&self.risks)?;
        gallery.plot_parameters(&self.parameters)?;
        gallery.plot_tunings(&self.tunings)?;
        Ok(gallery.finish())
    }

    fn digest_plots(&self, store: &mut Store, selection: &Selection) -> Result<Plots> {
        let mut gallery = self.gallery(selection);
        gallery.plot_sweeps(&self.sweeps)?;
        if let Some(noise) = grouped(&self.stabilities, |row| row.noise.as_str()).first() {
            gallery.plot_sizes(noise.key, &noise.rows)?;
        }
        gallery.plot_ranks(&self.ranks)?;
        if self.stabilities.is_empty() {
            gallery.plot_quality_against_time(store)?;
        }

        let mut plots = gallery.finish();
        plots.figures.truncate(DIGEST_PLOTS);
        Ok(plots)
    }
}

/// The short summary of a study that the dashboard's first page shows.
pub(crate) struct Digest {
    pub findings: Vec<String>,
    pub plots: Plots,
    /// A stability table, like the paper's Table 1, for each noise. It is empty if the study has no errors.
    pub tables: Vec<Table>,
}

pub(crate) fn digest(store: &mut Store, selection: &Selection) -> Result<Digest> {
    let mut reports = vec![
        &stability::REPORT,
        &ranks::REPORT,
        &sweep::REPORT,
        &tuning::REPORT,
    ];
    if selection.solvers().len() <= MAX_DETAILED {
        reports.extend([&compare::REPORT, &maxima::REPORT, &risk::REPORT]);
    }
    let results = Results::new(&Report::run_all(&reports, store, selection)?)?;

    Ok(Digest {
        findings: results.findings(selection),
        plots: results.digest_plots(store, selection)?,
        tables: results.tables(Vec::new(), selection),
    })
}

pub(crate) fn study_page(
    store: &mut Store,
    selection: &Selection,
    definition: String,
) -> Result<Page> {
    // A row for each instance would be longer than all the rest.
    let mut reports = REPORTS.to_vec();
    reports.retain(|report| report.name != instances::REPORT.name);
    let outputs = Report::run_all(&reports, store, selection)?;
    let results = Results::new(&outputs)?;

    let plots = results.plots(store, selection)?;

    let name = store.path().file_name().unwrap_or_default().display();
    let kind = if selection.study.has_errors() {
        "Stability study"
    } else {
        "Benchmark"
    };
    let title = printable(&format!("{kind}: {name}"));

    let mut page = Page::new(title, selection.warnings.clone());
    page.add_heading("Findings");
    page.add_points(results.findings(selection));
    page.add_heading("Tables");
    page.add_tables(results.tables(outputs, selection), TableStyle::Folded);
    page.add_heading("Plots");
    page.add_points(plots.notes);
    page.add_figures(plots.figures);
    page.add_heading("Definition");
    page.contents.push(Content::Listing(definition));
    page.add_heading("Provenance");
    page.add_tables([provenance(store)?], TableStyle::Folded);
    Ok(page)
}
