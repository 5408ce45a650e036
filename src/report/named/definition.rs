//! What a named report is made of.

use anyhow::Result;

use crate::report::measure::Measure;
use crate::report::output::Output;
use crate::report::selection::Selection;
use crate::report::table::Table;
use crate::store::{Rows, Store};

pub(super) const NEEDS_ERRORS: &str = "it needs a solver, a noise and a reference with results";

pub(crate) struct Report {
    pub name: &'static str,
    pub about: &'static str,
    pub(in crate::report) sql: &'static str,
    /// The measure that it judges by, if `--by` applies to it.
    pub measure: Option<fn(&Selection) -> Measure>,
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
        self.finish(self.query(store, selection)?, selection)
    }

    /// Each report's statistics and tables are made on other threads, while SQLite goes on to the next query.
    pub fn run_all(
        reports: &[&Self],
        store: &mut Store,
        selection: &Selection,
    ) -> Result<Vec<Output>> {
        let mut outputs: Vec<Option<Result<Output>>> = reports.iter().map(|_| None).collect();
        rayon::in_place_scope(|scope| {
            for (report, output) in reports.iter().zip(&mut outputs) {
                let rows = report.query(store, selection)?;
                scope.spawn(move |_| *output = Some(report.finish(rows, selection)));
            }
            anyhow::Ok(())
        })?;
        outputs.into_iter().flatten().collect()
    }

    fn query(&self, store: &mut Store, selection: &Selection) -> Result<Rows> {
        let measure = self
            .measure
            .map_or(selection.measure.clone(), |of| of(selection));
        selection.rows_by(store, self.sql, Some(selection.reference), &measure)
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
