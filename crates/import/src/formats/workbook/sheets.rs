//! Choosing the sheets of a workbook that are read.

use std::io::Cursor;

use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{Ods, Reader, SheetVisible, Xlsx};

use super::archive::{Archive, damaged, is_damage};
use super::marks::Visible;
use super::{ods, xlsx};
use crate::config::Config;
use crate::findings::{Findings, listed, quoted};
use crate::formats::foreign::UNKNOWN_LAYOUT;
use crate::grid::Grid;
use crate::table::{Likeness, has_header, likeness};

/// A machine's sheet in a plan's workbook begins with this. It only repeats the plan.
pub const WORK_SHEET_TITLE: &str = "Work sheet for ";

pub struct Sheet {
    pub name: String,
    pub grid: Grid,
    /// The names of the other visible sheets that have a header. Empty if the user chose the sheet.
    pub other_tables: Vec<String>,
}

/// Loads a sheet by its index and its name.
type LoadSheet<'a> = dyn FnMut(usize, &str) -> Result<Visible> + 'a;

/// A workbook whose sheets are loaded when they are needed.
struct Workbook<'a> {
    sheets: Vec<calamine::Sheet>,
    load: Box<LoadSheet<'a>>,
}

/// Reads the sheet that the config names, or else the one that holds the jobs.
pub fn read(bytes: &[u8], config: &Config, findings: &mut Findings) -> Result<Sheet> {
    let mut book = Workbook::open(bytes)?;
    let (index, visible, other_tables) = match &config.sheet {
        Some(wanted) => {
            let index = book.named(wanted)?;
            (index, book.sheet(index)?, Vec::new())
        }
        None => book.with_jobs(config, findings)?,
    };
    Ok(Sheet {
        name: book.sheets[index].name.clone(),
        grid: into_grid(visible, findings),
        other_tables,
    })
}

/// Reads each sheet that `is_wanted` by its name, unless it is empty.
pub fn read_named(
    bytes: &[u8],
    is_wanted: impl Fn(&str) -> bool,
    findings: &mut Findings,
) -> Result<Vec<(String, Grid)>> {
    let mut book = Workbook::open(bytes)?;
    let mut grids = Vec::new();
    for index in 0..book.sheets.len() {
        let name = book.sheets[index].name.clone();
        if is_wanted(&name) {
            grids.push((name, into_grid(book.sheet(index)?, findings)));
        }
    }
    grids.retain(|(_, grid)| !grid.rows.is_empty());
    Ok(grids)
}

fn into_grid(visible: Visible, findings: &mut Findings) -> Grid {
    if !visible.hidden_rows.is_empty() {
        findings.note(format!(
            "left out the hidden row {}",
            listed(&visible.hidden_rows)
        ));
    }
    visible.grid
}

impl<'a> Workbook<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut archive = Archive::open(bytes)?;
        if archive.has(ods::CONTENT) {
            let marks = ods::scan(&mut archive)?;
            let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
            let sheets = book.sheets_metadata().to_vec();
            let load = Box::new(move |index: usize, name: &str| {
                let marks = marks
                    .get(index)
                    .ok_or_else(|| damaged("a sheet is missing"))?;
                ods::sheet(&mut book, name, marks)
            });
            return Ok(Self { sheets, load });
        }
        let is_office = archive.has("[Content_Types].xml") || archive.has("xl/workbook.xml");
        ensure!(
            is_office,
            "it is a zip archive but no workbook, and {UNKNOWN_LAYOUT}"
        );
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let parts = xlsx::Index::read(&mut archive)?;
        let sheets = book.sheets_metadata().to_vec();
        let load = Box::new(move |_, name: &str| parts.sheet(&mut book, &mut archive, name));
        Ok(Self { sheets, load })
    }

    fn sheet(&mut self, index: usize) -> Result<Visible> {
        let name = &self.sheets[index].name;
        (self.load)(index, name).with_context(|| format!("sheet {name:?}"))
    }

    /// Finds a sheet by its name or its number.
    fn named(&self, wanted: &str) -> Result<usize> {
        let names: Vec<&str> = self.sheets.iter().map(|it| it.name.as_str()).collect();
        let by_name = names
            .iter()
            .position(|it| it.to_lowercase() == wanted.to_lowercase());
        let by_number = wanted
            .parse::<usize>()
            .ok()
            .and_then(|it| it.checked_sub(1));
        let index = by_name.or(by_number.filter(|&index| index < names.len()));
        index
            .with_context(|| format!("there is no sheet {wanted:?}; give --sheet one of {names:?}"))
    }

    /// Finds the one sheet with a whole header, or else the first with any header, or else the first that is filled.
    fn with_jobs(
        &mut self,
        config: &Config,
        findings: &mut Findings,
    ) -> Result<(usize, Visible, Vec<String>)> {
        let is_shown = |&index: &usize| self.sheets[index].visible == SheetVisible::Visible;
        let (shown, hidden): (Vec<usize>, Vec<usize>) = (0..self.sheets.len()).partition(is_shown);
        if !hidden.is_empty() {
            let names = listed(hidden.iter().map(|&index| quoted(&self.sheets[index].name)));
            findings.note(format!(
                "left out the hidden sheet {names}; --sheet reads one"
            ));
        }
        let mut best: Option<(usize, Visible)> = None;
        let mut best_rank = Likeness::None;
        let mut tables = Vec::new();
        let mut damage = None;
        for &index in &shown {
            let sheet = match self.sheet(index) {
                Ok(sheet) => sheet,
                Err(error) if is_damage(&error) => {
                    damage = damage.or(best.is_none().then_some(error));
                    continue;
                }
                Err(error) if shown.len() == 1 => return Err(error),
                // A sheet too large to look at might be the one that is meant.
                Err(error) => return Err(anyhow!("{error:#}, or choose another with --sheet")),
            };
            let title = sheet.grid.rows.first().map(|row| row.first().shown());
            if title.is_none_or(|title| best.is_some() && title.starts_with(WORK_SHEET_TITLE)) {
                continue;
            }
            let rank = match likeness(&sheet.grid, config) {
                whole if whole.is_whole() => whole,
                _ if has_header(&sheet.grid, config) => Likeness::Partial,
                _ => Likeness::None,
            };
            tables.extend((rank > Likeness::None).then(|| (self.sheets[index].name.clone(), rank)));
            if best.is_none() || rank > best_rank {
                best = Some((index, sheet));
                best_rank = rank;
            }
        }
        if let Some(error) = damage.filter(|_| !best_rank.is_whole()) {
            return Err(error);
        }
        let (index, sheet) =
            best.context("the visible sheets are empty; one needs a header row and a row a job")?;
        let name = &self.sheets[index].name;
        tables.retain(|(other, _)| other != name);
        if let Some((rival, _)) = tables
            .iter()
            .find(|it| it.1 == best_rank && it.1.is_whole())
        {
            bail!("sheets {name:?} and {rival:?} both hold jobs; choose one with --sheet");
        }
        Ok((index, sheet, tables.into_iter().map(|it| it.0).collect()))
    }
}
