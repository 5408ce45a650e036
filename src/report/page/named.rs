//! One named report with its plots.

use anyhow::Result;

use super::document::{Page, Section};
use super::gallery::{Gallery, best_solvers};
use crate::report::named::{Report, cells, quality, risk, stability, sweep};
use crate::report::rows::{decode, grouped};
use crate::report::selection::Selection;
use crate::store::{Rows, Store};

/// `rows` are those of the report.
pub(crate) fn plots_of(
    report: &Report,
    rows: &Rows,
    store: &mut Store,
    selection: &Selection,
) -> Result<Section> {
    match report.name {
        "stability" => of_stability(decode(rows)?, selection),
        "cells" => of_cells(decode(rows)?, selection),
        "quality" => of_quality(decode(rows)?, store, selection),
        "risk" => of_risk(decode(rows)?, selection),
        "sweep" => of_sweeps(decode(rows)?, selection),
        name => {
            let mut gallery = Gallery::new(selection, Vec::new());
            match name {
                "maxima" => gallery.plot_maxima(&decode(rows)?),
                "compare" => gallery.plot_pairs(&decode(rows)?),
                "ranks" => gallery.plot_ranks(&decode(rows)?),
                "parameters" => gallery.plot_parameters(&decode(rows)?),
                "tuning" => gallery.plot_tunings(&decode(rows)?),
                "timing" => gallery.plot_times(&decode(rows)?),
                "metrics" => gallery.plot_metrics(&decode(rows)?),
                _ => gallery.plot_instances(&decode(rows)?),
            }?;
            Ok(gallery.into_section(""))
        }
    }
}

fn of_stability(rows: Vec<stability::Row>, selection: &Selection) -> Result<Section> {
    let mut gallery = Gallery::new(
        selection,
        best_solvers(&rows, |it| &it.solver, |it| it.stability),
    );
    for noise in grouped(&rows, |row| row.noise.as_str()) {
        gallery.plot_sizes(noise.key, &noise.rows)?;
    }
    Ok(gallery.into_section("S"))
}

fn of_cells(rows: Vec<cells::Row>, selection: &Selection) -> Result<Section> {
    let mut gallery = Gallery::new(
        selection,
        best_solvers(&rows, |it| &it.solver, |it| it.stability),
    );
    for noise in grouped(&rows, |row| row.noise.as_str()) {
        gallery.plot_cells(noise.key, &noise.rows)?;
    }
    Ok(gallery.into_section("S"))
}

fn of_quality(
    rows: Vec<quality::Row>,
    store: &mut Store,
    selection: &Selection,
) -> Result<Section> {
    let mut gallery = Gallery::new(
        selection,
        best_solvers(&rows, |it| &it.solver, |it| it.cost),
    );
    let ratios = gallery.read_ratios(store)?;
    for noise in &selection.study.noises {
        gallery.plot_profile(&noise.name, &ratios)?;
    }
    gallery.plot_quality_against_time(store)?;
    gallery.plot_convergence(store)?;
    Ok(gallery.into_section("nominal cost"))
}

fn of_risk(rows: Vec<risk::Row>, selection: &Selection) -> Result<Section> {
    let mut gallery = Gallery::new(
        selection,
        best_solvers(&rows, |it| &it.solver, |it| it.mean),
    );
    gallery.plot_risks(&rows)?;
    gallery.plot_trade_offs(&rows)?;
    Ok(gallery.into_section("realised cost"))
}

fn of_sweeps(rows: Vec<sweep::Row>, selection: &Selection) -> Result<Section> {
    let mut gallery = Gallery::new(
        selection,
        best_solvers(&rows, |it| &it.solver, |it| it.mean),
    );
    gallery.plot_sweeps(&rows)?;
    Ok(gallery.into_section("the mean over the levels"))
}

pub(crate) fn report_page(
    report: &Report,
    store: &mut Store,
    selection: &Selection,
) -> Result<Page> {
    let output = report.run(store, selection)?;
    let plots = plots_of(report, &output.rows, store, selection)?;
    let tables = Section {
        heading: "Tables",
        tables: output.tables,
        ..Section::default()
    };
    Ok(Page {
        title: format!("Report: {}", report.name),
        warnings: output.warnings,
        sections: vec![plots, tables],
    })
}
