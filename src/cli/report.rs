use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use engine::text::count;

use super::common::console::Console;
use super::common::output::OutputFiles;
use crate::host::say;
use crate::report::page::chart::without_title;
use crate::report::page::pdf::PdfWriter;
use crate::report::page::{Page, report_page, study_page};
use crate::report::{Filter, Format, REPORTS, Report, RowWriter, Selection, overview};
use crate::store::Store;
use crate::study::{self, Data};

/// Print Table 1 or a named report, or write a page of plots
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker report
  tracker report stability --reference optimum --format latex
  tracker report compare --baseline AP
  tracker report ranks --by cost
  tracker report instances --solver AD --size 100
  tracker report --html study.html --plots figures
  tracker report sweep --by realised-cost
  tracker report --plots figures --plot-format pdf --no-titles")]
pub(super) struct Arguments {
    /// A report [default: Table 1, the maxima, and S under each reference]
    #[arg(value_parser = PossibleValuesParser::new(REPORTS.map(|report| report.name)))]
    name: Option<String>,
    /// List the reports
    #[arg(long)]
    list: bool,
    #[command(flatten)]
    filter: Filter,
    #[arg(long, value_enum, default_value_t, conflicts_with_all = ["html", "plots"])]
    format: Format,
    /// Write one self-contained page with every table and plot, or with those of the named report
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write each of the page's plots to this folder, with its data as CSV
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,
    /// The kind of file that --plots writes
    #[arg(long, value_enum, default_value_t, requires = "plots")]
    plot_format: PlotFormat,
    /// Leave the titles out of the plots' files, for a paper that has its own captions
    #[arg(long, requires = "plots")]
    no_titles: bool,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum PlotFormat {
    #[default]
    Svg,
    Pdf,
}

pub(super) fn execute(arguments: Arguments, console: &mut Console) -> Result<()> {
    if arguments.list {
        for report in REPORTS {
            writeln!(console.out, "{:<10} {}", report.name, report.about)?;
        }
        return Ok(());
    }

    let is_page = arguments.html.is_some() || arguments.plots.is_some();
    let filter = arguments.filter;
    let report = arguments.name.as_deref().and_then(Report::named);
    if !is_page || report.is_some() {
        Report::check_filter(report, &filter)?;
    }
    if !is_page {
        return print(report, &filter, arguments.format, console);
    }

    let page = Store::inspect_for_sharing(&console.db, |store, aliases| {
        let filter = Filter {
            solvers: aliases.solvers(&filter.solvers, filter.all_versions)?,
            baseline: filter.baseline.as_deref().map(|it| aliases.solver(it)),
            ..filter.clone()
        };
        let selection = Selection::new(store, &filter)?;
        if let Some(report) = report {
            return report_page(report, store, &selection);
        }
        let definition = study::export(store, Data::Omitted, None)?;
        study_page(store, &selection, definition)
    })?;
    let mut files = OutputFiles::new(&console.db);
    if let Some(file) = arguments.html {
        files.add(&file, page.html()?)?;
    }
    let Some(folder) = arguments.plots else {
        return files.publish();
    };
    add_plots(
        &mut files,
        &page,
        &folder,
        arguments.plot_format,
        arguments.no_titles,
    )?;
    files.publish()?;
    say(format!(
        "Wrote {} to {}, each with its data as CSV.",
        count(page.figures().count(), "plot"),
        folder.display()
    ));
    Ok(())
}

fn print(
    report: Option<&Report>,
    filter: &Filter,
    format: Format,
    console: &mut Console,
) -> Result<()> {
    let output = Store::inspect(&console.db, |store| {
        let selection = Selection::new(store, filter)?;
        match report {
            Some(report) => report.run(store, &selection),
            None => overview(store, &selection, format),
        }
    })?;
    output.write(&mut console.out, format)
}

fn add_plots(
    files: &mut OutputFiles,
    page: &Page,
    folder: &Path,
    format: PlotFormat,
    is_untitled: bool,
) -> Result<()> {
    let shown = folder.display();
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create the folder {shown}"))?;

    let pdf = (format == PlotFormat::Pdf).then(PdfWriter::new);
    for figure in page.figures() {
        let file = |extension: &str| folder.join(format!("{}.{extension}", figure.name));
        let untitled = is_untitled.then(|| without_title(&figure.svg)).flatten();
        let svg = untitled.as_ref().unwrap_or(&figure.svg);
        match &pdf {
            Some(pdf) => files.add_silently(&file("pdf"), pdf.convert(svg)?)?,
            None => files.add_silently(&file("svg"), svg)?,
        }

        let Some(data) = &figure.data else { continue };
        let mut csv = Vec::new();
        let mut writer = RowWriter::new(&mut csv, Format::Csv, data.columns.clone())?;
        data.rows
            .iter()
            .try_for_each(|row| writer.write(row.clone()))?;
        writer.finish()?;
        files.add_silently(&file("csv"), csv)?;
    }
    Ok(())
}
