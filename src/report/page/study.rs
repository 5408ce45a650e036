//! The page of a study: findings, tables, plots, definition and provenance.

use std::collections::HashSet;

use anyhow::Result;
use serde::de::DeserializeOwned;

use super::document::{Page, Section};
use super::findings::{self, NoiseResults};
use super::gallery::Gallery;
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

/// Eight solvers have this many pairs. Of more, the page shows only the pairs of the best.
const MAX_PAIRS_SHOWN: usize = 28;

/// A digest of more solvers than this leaves out the reports that add only detail to its findings.
const MAX_DETAILED: usize = 8;
const DIGEST_PLOTS: usize = 2;

/// The output of some reports, each with its name.
struct Outputs(Vec<(&'static str, Output)>);

impl Outputs {
    fn new(reports: &[&'static Report], store: &mut Store, selection: &Selection) -> Result<Self> {
        let names = reports.iter().map(|report| report.name);
        Ok(Self(
            names
                .zip(Report::run_all(reports, store, selection)?)
                .collect(),
        ))
    }

    /// A report that was not run has no rows.
    fn rows_of<R: DeserializeOwned>(&self, wanted: &Report) -> Result<Vec<R>> {
        let found = self.0.iter().find(|(name, _)| *name == wanted.name);
        found.map_or(Ok(Vec::new()), |(_, output)| decode(&output.rows))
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
}

impl Results {
    fn new(outputs: &Outputs) -> Result<Self> {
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
        })
    }

    fn findings(&self, selection: &Selection) -> Vec<String> {
        let mut findings: Vec<String> = self.tunings.iter().map(tuning::Row::finding).collect();

        // One sentence on a curve stands for those on each of its levels.
        let mut summed_up = HashSet::new();
        for curve in grouped(&self.sweeps, sweep::Row::curve) {
            let noises: HashSet<&str> = curve.rows.iter().map(|row| &*row.noise).collect();
            let finding = findings::sweep_finding(&curve.rows, &curve.rows[0].title(selection));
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
            if summed_up.contains(group.key) {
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
            let mut all = outputs.0.iter_mut();
            if let Some((_, pairs)) = all.find(|(name, _)| *name == compare::REPORT.name) {
                pairs.tables = shorter.collect();
            }
        }

        let mut tables = Vec::new();
        for noise in grouped(&self.stabilities, |row| row.noise.as_str()) {
            tables.push(stability_table(noise.key, &noise.rows, selection));
        }
        tables.extend(outputs.0.into_iter().flat_map(|(_, output)| output.tables));
        tables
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

    fn gallery<'a>(&self, selection: &'a Selection) -> Gallery<'a> {
        let ranked = grouped(&self.ranks, |row| row.solver.clone());
        Gallery::new(selection, ranked.into_iter().map(|it| it.key).collect())
    }

    fn plots(&self, store: &mut Store, selection: &Selection) -> Result<Section> {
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
        Ok(gallery.into_section("mean rank"))
    }

    fn digest_plots(&self, store: &mut Store, selection: &Selection) -> Result<Section> {
        let mut gallery = self.gallery(selection);
        gallery.plot_sweeps(&self.sweeps)?;
        if let Some(noise) = grouped(&self.stabilities, |row| row.noise.as_str()).first() {
            gallery.plot_sizes(noise.key, &noise.rows)?;
        }
        gallery.plot_ranks(&self.ranks)?;
        if self.stabilities.is_empty() {
            gallery.plot_quality_against_time(store)?;
        }

        let mut section = gallery.into_section("mean rank");
        section.figures.truncate(DIGEST_PLOTS);
        Ok(section)
    }
}

/// What a study shows at a glance.
pub(crate) struct Digest {
    pub findings: Vec<String>,
    pub plots: Section,
    /// The paper's Table 1 under each noise, where the study has errors.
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
    let results = Results::new(&Outputs::new(&reports, store, selection)?)?;

    Ok(Digest {
        findings: results.findings(selection),
        plots: results.digest_plots(store, selection)?,
        tables: results.tables(Outputs(Vec::new()), selection),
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
    let outputs = Outputs::new(&reports, store, selection)?;
    let results = Results::new(&outputs)?;

    let sections = vec![
        Section {
            heading: "Findings",
            points: results.findings(selection),
            ..Section::default()
        },
        Section {
            heading: "Tables",
            tables: results.tables(outputs, selection),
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
            tables: vec![provenance(store)?],
            folds_long_tables: true,
            ..Section::default()
        },
    ];

    let name = store.path().file_name().unwrap_or_default().display();
    let kind = if selection.study.has_errors() {
        "Stability study"
    } else {
        "Benchmark"
    };
    Ok(Page {
        title: printable(&format!("{kind}: {name}")),
        warnings: selection.warnings.clone(),
        sections,
    })
}
