//! What a named report is made of.

use anyhow::Result;

use crate::report::output::Output;
use crate::report::selection::Selection;
use crate::report::table::Table;
use crate::store::{Rows, Store};

pub(super) const NEEDS_ERRORS: &str = "it needs a solver, a noise and a reference with results";

pub(crate) struct Report {
    pub name: &'static str,
    pub about: &'static str,
    pub(in crate::report) sql: &'static str,
    /// Whether `--by` applies to the report.
    pub takes_measure: bool,
    /// Adds the columns that need a distribution function or random numbers.
    pub(super) complete: fn(&mut Rows, &Selection) -> Result<()>,
    pub(super) tables: fn(&Rows, &Selection) -> Result<Vec<Table>>,
    /// Why there might be nothing to show in a finished study.
    pub(super) needs: &'static str,
}

impl Report {
    /// Whether its figures depend on the reference, which is a query's first parameter.
    pub fn takes_reference(&self) -> bool {
        let mut code = self.sql.lines().filter(|line| !line.starts_with("--"));
        code.any(|line| line.contains("?1"))
    }

    pub fn run(&self, store: &mut Store, selection: &Selection) -> Result<Output> {
        self.finish(selection.rows(store, self.sql)?, selection)
    }

    /// Each report's statistics and tables are made on other threads, while SQLite goes on to the next query.
    pub fn run_all(
        reports: &[&Self],
        store: &mut Store,
        selection: &Selection,
    ) -> Result<Vec<(&'static str, Output)>> {
        let mut outputs: Vec<Option<Result<Output>>> = reports.iter().map(|_| None).collect();
        rayon::in_place_scope(|scope| {
            for (report, output) in reports.iter().zip(&mut outputs) {
                let rows = selection.rows(store, report.sql)?;
                scope.spawn(move |_| *output = Some(report.finish(rows, selection)));
            }
            anyhow::Ok(())
        })?;
        let outputs = reports.iter().zip(outputs.into_iter().flatten());
        outputs
            .map(|(report, output)| Ok((report.name, output?)))
            .collect()
    }

    fn finish(&self, mut rows: Rows, selection: &Selection) -> Result<Output> {
        (self.complete)(&mut rows, selection)?;
        let tables = (self.tables)(&rows, selection)?;

        let mut warnings = selection.warnings.clone();
        if rows.rows.is_empty() {
            warnings.push(format!(
                "The {} report has no rows yet: {}.",
                self.name, self.needs
            ));
        }
        Ok(Output {
            rows,
            tables,
            warnings,
        })
    }
}
