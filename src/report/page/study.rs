//! The page of a study: findings, tables, plots, definition and provenance.

use anyhow::Result;

use super::chart::Axis;
use super::findings::findings;
use super::heat_map::heat_map;
use super::{Figure, Page, Section, plots};
use crate::report::named::without_repeats;
use crate::report::overview::table_one;
use crate::report::records::{Record, grouped, having, records};
use crate::report::table::Cell;
use crate::report::{REPORTS, Selection, Table};
use crate::store::Store;

/// Eight colours, solid and dashed.
const MOST_PLOTTED: usize = 16;

struct Gallery {
    figures: Vec<Figure>,
    solvers: Vec<String>,
}

impl Gallery {
    /// Nothing is drawn of no records.
    fn add(
        &mut self,
        name: &str,
        title: String,
        caption: &str,
        records: &[Record<'_>],
        draw: impl FnOnce(&str, &[Record<'_>], &[String]) -> Result<String>,
    ) -> Result<()> {
        if !records.is_empty() {
            let safe: String = name
                .chars()
                .take(80)
                .map(|c| {
                    if c.is_ascii_alphanumeric() || c == '.' {
                        c
                    } else {
                        '-'
                    }
                })
                .collect();
            let name = format!(
                "{:02}-{}",
                self.figures.len() + 1,
                safe.trim_end_matches('-')
            );
            self.figures.push(Figure {
                name,
                svg: draw(&title, records, &self.solvers)?,
                title,
                caption: caption.into(),
            });
        }
        Ok(())
    }
}

pub(crate) fn study_page(
    store: &mut Store,
    selection: &Selection,
    definition: String,
) -> Result<Page> {
    let outputs = REPORTS
        .iter()
        .map(|report| report.run(store, selection))
        .collect::<Result<Vec<_>>>()?;
    let rows_of = |name: &str| {
        REPORTS
            .iter()
            .zip(&outputs)
            .filter(|it| it.0.name == name)
            .flat_map(|it| records(&it.1.rows))
            .collect::<Vec<_>>()
    };
    let mut query = |sql: &'static str| selection.rows(store, sql, Some(selection.reference));
    let distribution = query(include_str!("../../../queries/distribution.sql"))?;
    let profile = query(include_str!("../../../queries/profile.sql"))?;
    let convergence = query(include_str!("../../../queries/convergence.sql"))?;

    let mut warnings = selection.warnings.clone();
    let mut solvers: Vec<String> = grouped(&rows_of("timing"), "solver")
        .into_iter()
        .map(|(name, _)| name)
        .collect();
    if solvers.len() > MOST_PLOTTED {
        warnings.push(format!(
            "The plots show the first {MOST_PLOTTED} solvers; choose others with --solver."
        ));
        solvers.truncate(MOST_PLOTTED);
    }
    let (mut gallery, mut points, mut tables) = (
        Gallery {
            figures: Vec::new(),
            solvers,
        },
        Vec::new(),
        Vec::new(),
    );
    for (noise, stability) in grouped(&rows_of("stability"), "noise") {
        let [compare, maxima, cells] =
            ["compare", "maxima", "cells"].map(|name| having(&rows_of(name), "noise", &noise));
        points.extend(findings(&noise, &stability, &compare, &maxima));
        tables.push(table_one(&noise, &stability, selection));
        let [errors, ratios] =
            [&distribution, &profile].map(|rows| having(&records(rows), "noise", &noise));
        plot_noise(
            &mut gallery,
            &noise,
            selection,
            [&stability, &cells, &errors, &ratios],
        )?;
    }
    plot_convergence(&mut gallery, &records(&convergence))?;
    points.push(format!(
        "An error is (cost − reference) / reference on one draw, here against the {} reference. S is its mean, and lower is better.",
        selection.reference
    ));
    tables.extend(outputs.iter().flat_map(|output| output.tables.clone()));
    let no_plots = gallery
        .figures
        .is_empty()
        .then(|| "There are no results to plot yet.".to_owned());
    let sections = vec![
        Section {
            heading: "Findings",
            points,
            ..Section::default()
        },
        Section {
            heading: "Tables",
            tables,
            ..Section::default()
        },
        Section {
            heading: "Plots",
            points: no_plots.into_iter().collect(),
            figures: gallery.figures,
            ..Section::default()
        },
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
    let title = format!(
        "Stability study: {}",
        store.path().file_name().unwrap_or_default().display()
    );
    Ok(Page {
        title: crate::host::printable(&title),
        warnings,
        sections,
    })
}

fn plot_noise(
    gallery: &mut Gallery,
    noise: &str,
    selection: &Selection,
    [stability, cells, errors, ratios]: [&[Record<'_>]; 4],
) -> Result<()> {
    let about = selection.describe(noise);
    let sizes = if errors.is_empty() {
        Vec::new()
    } else {
        without_repeats(stability)
    };
    let caption = "Dots are S, bars its 95% interval, and crosses the published values where the study has the paper's design.";
    gallery.add(
        &format!("stability-{noise}"),
        format!("Stability by size: {about}"),
        caption,
        &sizes,
        plots::stability_by_size,
    )?;
    for solver in gallery.solvers.clone() {
        let own = having(cells, "solver", &solver);
        let caption = format!(
            "Under {noise} noise{}",
            if own.iter().all(Record::is_complete) {
                ""
            } else {
                "; * lacks results"
            }
        );
        gallery.add(
            &format!("cells-{noise}-{solver}"),
            format!("S of {solver}"),
            &caption,
            &own,
            |title, own, _| heat_map(title, own, cells),
        )?;
    }
    let caption =
        "A curve that rises sooner is better. What it lacks at the right edge lies beyond it.";
    gallery.add(
        &format!("errors-{noise}"),
        format!("Distribution of errors: {about}"),
        caption,
        errors,
        |title, records, solvers| {
            let axes = [
                (
                    "error",
                    Axis::numeric("relative error on one draw", -0.5..3.0),
                ),
                (
                    "share",
                    Axis::numeric("share of draws at or below", 0.0..1.0),
                ),
            ];
            plots::steps(title, records, solvers, axes, Some(0.0))
        },
    )?;
    let caption = "At 1 a curve shows how often the solver is the best. An instance that it failed on counts against it.";
    gallery.add(
        &format!("profile-{noise}"),
        format!("Performance profile: noise {noise}"),
        caption,
        ratios,
        |title, records, solvers| {
            let x = Axis::numeric(
                "mean cost over the draws, as a multiple of the best solver's",
                1.0..2.0,
            );
            plots::steps(
                title,
                records,
                solvers,
                [
                    ("ratio", x),
                    (
                        "share",
                        Axis::numeric("share of instances within", 0.0..1.0),
                    ),
                ],
                Some(0.0),
            )
        },
    )
}

fn plot_convergence(gallery: &mut Gallery, traces: &[Record<'_>]) -> Result<()> {
    let extreme = |column: &str, pick: fn(f64, f64) -> f64| {
        traces
            .iter()
            .filter_map(|it| it.real(column))
            .reduce(pick)
            .unwrap_or(0.0)
    };
    let (low, high) = (
        extreme("objective", f64::min),
        extreme("objective", f64::max),
    );
    let title = format!(
        "Convergence on the instances of {} jobs",
        extreme("n", f64::max)
    );
    let caption = "Each search on its own objective: F for AD, and W for AP and robust, which counts the sequences that it has scored.";
    gallery.add(
        "convergence",
        title,
        caption,
        traces,
        |title, records, solvers| {
            let x = Axis::numeric(
                "iteration",
                0.0..extreme("iteration", f64::max).max(5.0) * 1.02,
            );
            let y = Axis::numeric(
                "mean best objective so far",
                low - 0.05 * (high - low)..high + 0.05 * (high - low),
            );
            plots::steps(
                title,
                records,
                solvers,
                [("iteration", x), ("objective", y)],
                None,
            )
        },
    )
}

fn provenance(store: &mut Store) -> Result<Table> {
    let rows = store.rows(include_str!("../../../queries/provenance.sql"), &[])?;
    let mut table = Table::new(
        "Invocations of run",
        1,
        &[
            "started",
            "finished",
            "tracker",
            "machine",
            "git commit",
            "command",
            "runs",
        ],
    );
    for it in records(&rows) {
        let moment = |column: &str| {
            it.text(column)
                .replace('T', " ")
                .chars()
                .take(19)
                .collect::<String>()
        };
        let machine = format!(
            "{}, {}, {}",
            it.text("host"),
            it.text("cpu"),
            crate::host::count(it.count("threads"), "thread")
        );
        let commit = it.text("git_commit").chars().take(12).collect::<String>()
            + if it.count("git_dirty") == 1 {
                " (dirty)"
            } else {
                ""
            };
        let texts = [
            moment("started_at"),
            moment("finished_at"),
            it.text("tracker_version"),
            machine,
            commit,
            it.text("command_line"),
        ];
        table.rows.push(
            texts
                .iter()
                .map(|text| Cell::text(crate::host::printable(text)))
                .chain([Cell::count(it.count("runs"))])
                .collect(),
        );
    }
    table.notes.push("Times are UTC.".into());
    Ok(table)
}
