//! The dashboard's links from table cells and plot marks to the details behind them.

use std::collections::HashMap;

use super::address::Address;
use crate::report::TableCell;
use crate::report::drill::{DrillTarget, InstanceSubset, RunKey};
use crate::report::page::chart::solver_colour;
use crate::report::page::document::Links;
use crate::report::rows::SizeLabel;

/// The headers of the columns in which a solver's name links to the solver's page.
const SOLVER_COLUMNS: [&str; 3] = ["solver", "other", "favours"];
/// The filters that a link from a mean to its instances keeps.
const INHERITED_FILTERS: [&str; 7] = ["reference", "set", "size", "tf", "rdd", "noise", "by"];

/// Builds the links of one page.
#[derive(Clone, Default)]
pub(super) struct PageLinks {
    /// The page's own address.
    pub address: Address,
    /// Each solver's index in the study, by its name.
    pub solvers: HashMap<String, usize>,
    /// Whether some instance has several machines, so that sizes are written like `20x5`.
    pub has_shops: bool,
}

impl Links for PageLinks {
    fn target_href(&self, target: &DrillTarget) -> String {
        self.address_of(target).to_string()
    }

    fn cell_href(&self, cell: &TableCell, header: &str) -> Option<String> {
        if let Some(target) = &cell.target {
            return Some(self.target_href(target));
        }
        self.solver_index(cell, header)?;
        Some(solver_address(&cell.text).to_string())
    }

    fn solver_colour(&self, cell: &TableCell, header: &str) -> Option<String> {
        let colour = solver_colour(self.solver_index(cell, header)?);
        Some(format!("#{:02X}{:02X}{:02X}", colour.0, colour.1, colour.2))
    }

    fn download_href(&self, item: usize) -> String {
        let page = self.address.clone().without(&["download"]);
        format!("{}&download=", page.with("item", item))
    }
}

impl PageLinks {
    fn solver_index(&self, cell: &TableCell, header: &str) -> Option<usize> {
        let index = self.solvers.get(&cell.text).copied();
        index.filter(|_| SOLVER_COLUMNS.contains(&header))
    }

    fn address_of(&self, target: &DrillTarget) -> Address {
        match target {
            DrillTarget::Instances(subset) => self.instances_address(subset),
            DrillTarget::Instance(name) => self
                .address
                .copy_to("/instance", &["reference"])
                .and("name", name),
            DrillTarget::Run(run) => self.run_address("/run", run),
            DrillTarget::Draw(run, noise, draw) => self
                .run_address("/draw", run)
                .and("noise", noise)
                .and("draw", draw),
        }
    }

    fn run_address(&self, path: &str, run: &RunKey) -> Address {
        self.address
            .copy_to(path, &["reference"])
            .and("instance", &run.instance)
            .and("solver", &run.solver)
            .and("repeat", run.repeat)
    }

    fn instances_address(&self, subset: &InstanceSubset) -> Address {
        let mut address = self
            .address
            .copy_to("/reports/instances", &INHERITED_FILTERS);
        for solver in &subset.solvers {
            address = address.and("solver", solver);
        }

        let instances = match &subset.size {
            None | Some(SizeLabel::All) => ("size", None),
            Some(SizeLabel::Jobs(n)) if self.has_shops => ("size", Some(format!("{n}x1"))),
            Some(SizeLabel::Jobs(n)) => ("size", Some(n.to_string())),
            Some(SizeLabel::Group(label)) => match label.strip_prefix("set ") {
                Some(set) => ("set", Some(set.into())),
                None => ("size", Some(label.replace(" × ", "x"))),
            },
        };
        for (key, value) in [
            instances,
            ("baseline", subset.baseline.clone()),
            (
                "noise",
                Some(subset.noise.clone()).filter(|it| !it.is_empty()),
            ),
            ("tf", subset.tf.map(|it| it.to_string())),
            ("rdd", subset.rdd.map(|it| it.to_string())),
            ("by", subset.measure.as_ref().map(|it| it.flag())),
        ] {
            if let Some(value) = value {
                address = address.with(key, value);
            }
        }
        address
    }
}

pub(super) fn solver_address(name: &str) -> Address {
    Address::new("/solver").and("name", name)
}
