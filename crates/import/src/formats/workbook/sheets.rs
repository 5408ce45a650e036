//! Choosing the sheet that holds the jobs.

use std::io::Cursor;

use anyhow::{Context, Result, anyhow, bail};
use calamine::{Ods, Reader, SheetVisible, Xlsx};

use super::archive::{Archive, damaged, is_damage};
use super::marks::Visible;
use super::{ods, xlsx};
use crate::findings::{Findings, listed, quoted};
use crate::grid::Grid;
use crate::options::ImportOptions;
use crate::table::{Likeness, likeness};

/// A machine's sheet in a plan's workbook begins with this. It only repeats the plan.
pub const WORK_SHEET_TITLE: &str = "Work sheet for ";

pub struct Sheet {
    pub name: String,
    pub grid: Grid,
}

impl Sheet {
    pub fn place(&self) -> String {
        format!("sheet {:?}", self.name)
    }
}

struct Loaded<'a> {
    name: &'a str,
    visible: Visible,
}

pub fn read(bytes: &[u8], options: &ImportOptions, findings: &mut Findings) -> Result<Sheet> {
    let mut archive = Archive::open(bytes)?;
    if archive.has(ods::CONTENT) {
        let marks = ods::scan(&mut archive)?;
        let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
        let sheets = book.sheets_metadata().to_vec();
        choose(&sheets, options, findings, |index| {
            let marks = marks
                .get(index)
                .ok_or_else(|| damaged("a sheet is missing"))?;
            ods::sheet(&mut book, &sheets[index].name, marks)
        })
    } else {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let parts = xlsx::Index::read(&mut archive)?;
        let sheets = book.sheets_metadata().to_vec();
        choose(&sheets, options, findings, |index| {
            parts.sheet(&mut book, &mut archive, &sheets[index].name)
        })
    }
}

fn choose(
    sheets: &[calamine::Sheet],
    options: &ImportOptions,
    findings: &mut Findings,
    mut load: impl FnMut(usize) -> Result<Visible>,
) -> Result<Sheet> {
    let mut load = |index: usize| {
        let name = sheets[index].name.as_str();
        let visible = load(index).with_context(|| format!("sheet {name:?}"))?;
        Ok(Loaded { name, visible })
    };

    let Loaded { name, visible } = if let Some(wanted) = &options.sheet {
        load(named(sheets, wanted)?)?
    } else {
        let (shown, hidden): (Vec<usize>, Vec<usize>) =
            (0..sheets.len()).partition(|&index| sheets[index].visible == SheetVisible::Visible);
        if !hidden.is_empty() {
            let names = listed(hidden.iter().map(|&index| quoted(&sheets[index].name)));
            findings.skipped(format!(
                "left out the hidden sheet {names}; --sheet reads one"
            ));
        }
        with_jobs(&shown, options, load)?
    };

    if !visible.hidden_rows.is_empty() {
        findings.skipped(format!(
            "left out the hidden row {}",
            listed(&visible.hidden_rows)
        ));
    }
    Ok(Sheet {
        name: name.into(),
        grid: visible.grid,
    })
}

fn named(sheets: &[calamine::Sheet], wanted: &str) -> Result<usize> {
    let by_name = sheets
        .iter()
        .position(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
    let by_number = || {
        wanted
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
            .filter(|&index| index < sheets.len())
    };

    by_name.or_else(by_number).with_context(|| {
        let names: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
        format!("there is no sheet {wanted:?}; give --sheet one of {names:?}")
    })
}

/// The one sheet with a whole header, or else the first that has anything.
fn with_jobs<'a>(
    indices: &[usize],
    options: &ImportOptions,
    mut load: impl FnMut(usize) -> Result<Loaded<'a>>,
) -> Result<Loaded<'a>> {
    let mut best: Option<Result<Loaded<'a>>> = None;
    let mut best_likeness = Likeness::None;
    let mut rival = None;

    for &index in indices {
        match load(index) {
            Ok(sheet) if sheet.visible.grid.rows.is_empty() => {}
            Ok(sheet)
                if best.is_some()
                    && sheet.visible.grid.rows[0]
                        .first()
                        .shown()
                        .starts_with(WORK_SHEET_TITLE) => {}
            Ok(sheet) => {
                let likeness = likeness(&sheet.visible.grid, options);
                if best.is_none() || (likeness.is_whole() && likeness > best_likeness) {
                    best = Some(Ok(sheet));
                    best_likeness = likeness;
                    rival = None;
                } else if likeness.is_whole() && likeness == best_likeness {
                    rival = rival.or(Some(sheet.name));
                }
            }
            Err(error) if is_damage(&error) => best = best.or(Some(Err(error))),
            // A sheet too large to look at might be the one that is meant.
            Err(error) if indices.len() > 1 => {
                return Err(anyhow!("{error:#}, or choose another with --sheet"));
            }
            Err(error) => return Err(error),
        }
    }

    let best =
        best.context("the visible sheets are empty; one needs a header row and a row a job")??;
    if let Some(rival) = rival {
        bail!(
            "sheets {:?} and {rival:?} both hold jobs; choose one with --sheet",
            best.name
        );
    }
    Ok(best)
}
