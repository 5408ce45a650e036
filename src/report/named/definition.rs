//! The definition of a named report, and how one is run.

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
    /// Fills in the columns that SQL cannot compute, such as p-values and bootstrap intervals.
    pub(super) complete: fn(&mut Rows, &Selection) -> Result<()>,
    pub(super) tables: fn(&Rows, &Selection) -> Result<Vec<Table>>,
    /// What a study must contain for the report to have rows. It is shown when the report is empty.
    pub(super) needs: &'static str,
}

impl Report {
    /// Returns whether the report depends on the chosen reference, which is its query's first parameter.
    pub fn takes_reference(&self) -> bool {
        let mut code = self.sql.lines().filter(|line| !line.starts_with("--"));
        code.any(|line| line.contains("?1"))
    }

    pub fn run(&self, store: &mut Store, selection: &Selection) -> Result<Output> {
        self.finish(selection.rows(store, self.sql)?, selection)
    }

    /// Runs the reports in order. Their statistics and tables are computed on other threads during the next query.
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
