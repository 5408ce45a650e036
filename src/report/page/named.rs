//! The plots and the static page of one named report.

use anyhow::Result;

use super::document::{Page, TableStyle};
use super::gallery::{Gallery, Plots};
use crate::report::named::{Report, cells, quality, risk, stability, sweep};
use crate::report::rows::{decode, grouped};
use crate::report::selection::Selection;
use crate::store::{Rows, Store};

/// Draws the plots of a named report from the report's `rows`.
pub(crate) fn plots_of(
    report: &Report,
    rows: &Rows,
    store: &mut Store,
    selection: &Selection,
) -> Result<Plots> {
    let mut gallery = Gallery::new(selection);
    match report.name {
        "stability" => {
            let rows: Vec<stability::Row> = decode(rows)?;
            gallery.keep_best("S", &rows, |it| &it.solver, |it| it.stability);
            for noise in grouped(&rows, |row| row.noise.as_str()) {
                gallery.plot_sizes(noise.key, &noise.rows)?;
            }
        }
        "cells" => {
            let rows: Vec<cells::Row> = decode(rows)?;
            gallery.keep_best("S", &rows, |it| &it.solver, |it| it.stability);
            for noise in grouped(&rows, |row| row.noise.as_str()) {
                gallery.plot_cells(noise.key, &noise.rows)?;
            }
        }
        "quality" => {
            let rows: Vec<quality::Row> = decode(rows)?;
            gallery.keep_best("nominal cost", &rows, |it| &it.solver, |it| it.cost);
            let ratios = gallery.read_ratios(store)?;
            for noise in &selection.study.noises {
                gallery.plot_profile(&noise.name, &ratios)?;
            }
            gallery.plot_quality_against_time(store)?;
            gallery.plot_convergence(store)?;
        }
        "risk" => {
            let rows: Vec<risk::Row> = decode(rows)?;
            gallery.keep_best("realised cost", &rows, |it| &it.solver, |it| it.mean);
            gallery.plot_risks(&rows)?;
            gallery.plot_trade_offs(&rows)?;
        }
        "sweep" => {
            let rows: Vec<sweep::Row> = decode(rows)?;
            let criterion = "the mean over the levels";
            gallery.keep_best(criterion, &rows, |it| &it.solver, |it| it.mean);
            gallery.plot_sweeps(&rows)?;
        }
        "maxima" => gallery.plot_maxima(&decode(rows)?)?,
        "compare" => gallery.plot_pairs(&decode(rows)?)?,
        "ranks" => gallery.plot_ranks(&decode(rows)?)?,
        "parameters" => gallery.plot_parameters(&decode(rows)?)?,
        "tuning" => gallery.plot_tunings(&decode(rows)?)?,
        "timing" => gallery.plot_times(&decode(rows)?)?,
        "metrics" => gallery.plot_metrics(&decode(rows)?)?,
        _ => gallery.plot_instances(&decode(rows)?)?,
    }
    Ok(gallery.finish())
}

/// Builds the static page of one named report.
pub(crate) fn report_page(
    report: &Report,
    store: &mut Store,
    selection: &Selection,
) -> Result<Page> {
    let output = report.run(store, selection)?;
    let plots = plots_of(report, &output.rows, store, selection)?;

    let mut page = Page::new(format!("Report: {}", report.name), output.warnings);
    page.add_heading("Plots");
    page.add_points(plots.notes);
    page.add_figures(plots.figures);
    page.add_heading("Tables");
    page.add_tables(output.tables, TableStyle::Plain);
    Ok(page)
}
