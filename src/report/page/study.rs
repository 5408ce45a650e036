//! The page of a study: findings, tables, plots, definition and provenance.

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;

use super::document::{Page, Section};
use super::findings::Evidence;
use super::gallery::{Gallery, MOST_PLOTTED};
use super::provenance::provenance;
use crate::host::printable;
use crate::report::named::{REPORTS, Report, cells, compare, maxima, risk, stability, timing};
use crate::report::output::Output;
use crate::report::overview::table_one;
use crate::report::rows::{decode, grouped};
use crate::report::selection::Selection;
use crate::store::Store;

/// The output of each of [`REPORTS`].
struct Outputs(Vec<Output>);

impl Outputs {
    fn rows_of<R: DeserializeOwned>(&self, wanted: &Report) -> Result<Vec<R>> {
        let index = REPORTS.iter().position(|report| report.name == wanted.name);
        decode(&self.0[index.context("a report is not listed")?].rows)
    }
}

pub(crate) fn study_page(
    store: &mut Store,
    selection: &Selection,
    definition: String,
) -> Result<Page> {
    let outputs = REPORTS.iter().map(|report| report.run(store, selection));
    let outputs = Outputs(outputs.collect::<Result<_>>()?);
    let stabilities: Vec<stability::Row> = outputs.rows_of(&stability::REPORT)?;
    let pairs: Vec<compare::Row> = outputs.rows_of(&compare::REPORT)?;
    let maxima: Vec<maxima::Row> = outputs.rows_of(&maxima::REPORT)?;
    let cells: Vec<cells::Row> = outputs.rows_of(&cells::REPORT)?;
    let timings: Vec<timing::Row> = outputs.rows_of(&timing::REPORT)?;

    let mut warnings = selection.warnings.clone();
    let solvers: Vec<String> = grouped(&timings, |row| row.solver.clone())
        .into_iter()
        .map(|solver| solver.key)
        .collect();
    if solvers.len() > MOST_PLOTTED {
        warnings.push(format!(
            "The plots show the first {MOST_PLOTTED} solvers; choose others with --solver."
        ));
    }

    let mut gallery = Gallery::new(store, selection, solvers)?;
    let mut findings = Vec::new();
    let mut tables = Vec::new();
    for group in grouped(&stabilities, |row| row.noise.as_str()) {
        let noise = group.key;
        let evidence = Evidence {
            noise,
            stability: &group.rows,
            pairs: &pairs
                .iter()
                .filter(|row| row.noise == noise)
                .collect::<Vec<_>>(),
            maxima: &maxima
                .iter()
                .filter(|row| row.noise == noise)
                .collect::<Vec<_>>(),
        };
        findings.extend(evidence.findings());
        tables.push(table_one(noise, &group.rows, selection));

        let cells: Vec<_> = cells.iter().filter(|row| row.noise == noise).collect();
        gallery.plot_noise(noise, &group.rows, &cells)?;
    }
    gallery.plot_convergence(store)?;
    gallery.plot_risks(&outputs.rows_of(&risk::REPORT)?)?;

    findings.push(format!(
        "The cost is {}. An error is (cost − reference) / reference on one draw, here against \
         the {} reference. S is its mean, and lower is better.",
        selection.plan.objective.description(),
        selection.reference.label()
    ));
    tables.extend(outputs.0.into_iter().flat_map(|output| output.tables));

    let sections = vec![
        Section {
            heading: "Findings",
            points: findings,
            ..Section::default()
        },
        Section {
            heading: "Tables",
            tables,
            ..Section::default()
        },
        gallery.into_section(),
        Section {
            heading: "Definition",
            listing: definition,
            ..Section::default()
        },
        Section {
            heading: "Provenance",
            tables: vec![provenance(store)?],
            ..Section::default()
        },
    ];
    let name = store.path().file_name().unwrap_or_default().display();
    Ok(Page {
        title: printable(&format!("Stability study: {name}")),
        warnings,
        sections,
    })
}
