//! The page of a history: its ratios, and whether the chances drawn from it come true.

use anyhow::Result;
use engine::uncertainty::History;
use plotters::prelude::*;

use super::Backtest;
use super::report::{Calibration, bands_table, models_table, summary_table};
use crate::host::printable;
use crate::report::page::chart::{ChartAxis, GREY, Series, with_legend};
use crate::report::page::document::{Figure, Page, TableStyle};
use crate::report::page::marks::Marks;
use crate::report::page::plots::{CurveStep, steps};

/// The radius is in pixels.
const DOT_RADIUS: u32 = 4;
const DASH: u32 = 5;

/// A bar reaches so many standard errors each way.
const BAR_IN_ERRORS: f64 = 2.0;

/// The axis of ratios shows this share of the records, and always reaches `LEAST_RATIO_SHOWN`.
const SHARE_SHOWN: f64 = 0.98;
const LEAST_RATIO_SHOWN: f64 = 2.0;

fn reliability(backtest: &Backtest) -> Result<Figure> {
    let title = "Do the stated chances come true?";
    let x = ChartAxis::numeric("stated chance of being late, %", 0.0..100.0);
    let y = ChartAxis::numeric("jobs that were late, %", 0.0..100.0);
    let verdicts = backtest.verdicts.iter().enumerate();
    let all: Vec<Series<'_>> = verdicts
        .map(|(place, verdict)| Series {
            place: Some(place),
            name: verdict.model.name(),
        })
        .collect();

    let svg = with_legend(title, &all, &x, &y, |chart| {
        let diagonal = [(0.0, 0.0), (100.0, 100.0)];
        chart.draw_series(DashedLineSeries::new(diagonal, DASH, DASH, GREY.into()))?;

        for (series, verdict) in all.iter().zip(&backtest.verdicts) {
            let points = verdict
                .bands
                .iter()
                .map(|band| (100.0 * band.stated, 100.0 * band.observed));
            chart.draw_series(LineSeries::new(points.clone(), series.style()))?;

            for ((x, y), band) in points.zip(&verdict.bands) {
                let reach = 100.0 * BAR_IN_ERRORS * band.standard_error;
                chart.draw_series([PathElement::new(
                    [(x, y - reach), (x, y + reach)],
                    series.colour(),
                )])?;
                chart.draw_series([Circle::new((x, y), DOT_RADIUS, series.style())])?;
            }
        }
        Ok(())
    })?;

    Ok(Figure {
data: None,
marks: Default::default(),
        name: "calibration".into(),
        svg,
        title: title.into(),
        caption: "True chances lie on the dashed line, and a point above it is false comfort. Bars reach two standard errors.".into(),
    })
}

fn ratios(history: &History) -> Result<Figure> {
    let all = history.all();
    let mut pools = vec![("all records".to_owned(), &all.whole)];
    if let [smallest, .., largest] = &all.by_size[..] {
        pools.push(("smallest estimates".into(), &smallest.pool));
        pools.push(("largest estimates".into(), &largest.pool));
    }

    let mut curves = Vec::new();
    for (name, pool) in &pools {
        let count = pool.ratios().len() as f64;
        let ranked = pool.ratios().iter().zip(1u32..);
        curves.extend(
            ranked.map(|(&ratio, rank)| CurveStep::new(name, ratio, f64::from(rank) / count)),
        );
    }

    let title = "How long the work really took";
    let names: Vec<String> = pools.iter().map(|(name, _)| name.clone()).collect();
    let x = ChartAxis::numeric(
        "actual ÷ estimated time",
        0.0..all.whole.quantile(SHARE_SHOWN).max(LEAST_RATIO_SHOWN),
    );
    let y = ChartAxis::numeric("share of records at or below", 0.0..1.0);
    Ok(Figure {
        data: None,
        marks: Default::default(),
        name: "ratios".into(),
        svg: steps(
            title,
            &curves,
            &names,
            [&x, &y],
            Some(0.0),
            &mut Marks::default(),
        )?,
        title: title.into(),
        caption: "What a curve lacks at the right edge lies beyond it.".into(),
    })
}

pub(crate) fn calibration_page(calibration: &Calibration) -> Result<Page> {
    let title = format!("Calibration: {}", printable(&calibration.name));
    let warnings = calibration.warnings.iter().map(|it| printable(it));
    let mut page = Page::new(title, warnings.collect());
    if let Some(backtest) = &calibration.backtest {
        page.add_heading("Back-test");
        page.add_figures(vec![reliability(backtest)?]);
        let tables = [bands_table(backtest), models_table(backtest)];
        page.add_tables(tables, TableStyle::Plain);
    }

    page.add_heading("The history");
    page.add_figures(vec![ratios(&calibration.history)?]);
    page.add_tables([summary_table(calibration)], TableStyle::Plain);
    Ok(page)
}
