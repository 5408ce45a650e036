//! The instances that a design stands for.

use anyhow::Result;

use crate::model::{DesignCell, NamedInstance, Stream, gcd, generator};
use crate::plan::Design;

/// Consecutive instances lie about 7 cells in 25 apart, so that both TF and RDD change each time.
const STRIDE_CELLS: usize = 7;
const STRIDE_OF: usize = 25;

/// One instance of a design, before its jobs are drawn.
pub(super) struct Point {
    pub name: String,
    pub n: usize,
    cell: DesignCell,
}

impl Point {
    pub fn generate(self, design: &Design, seed: i64) -> Result<NamedInstance> {
        let mut random = Stream::Instance {
            instance: &self.name,
        }
        .random(seed);
        let instance = generator::generate(self.n, self.cell, design.due_dates, &mut random)?;
        Ok(NamedInstance {
            cell: Some(self.cell),
            ..NamedInstance::new(self.name, instance)
        })
    }
}

/// Instances are stored and run in this order. It mixes the sizes and cells, so that an unfinished
/// study is a fair sample of the whole and a run keeps a steady pace.
pub(crate) fn points<'a>(set: &'a str, design: &'a Design) -> impl Iterator<Item = Point> + 'a {
    (1..=design.per_cell).flat_map(move |index| {
        mixed_cells(design).flat_map(move |cell| {
            design.sizes.iter().map(move |&n| Point {
                name: format!("{set}-n{n}-tf{}-rdd{}-{index}", cell.tf, cell.rdd),
                n,
                cell,
            })
        })
    })
}

/// Every cell once, by a stride that has no factor in common with their number.
fn mixed_cells(design: &Design) -> impl Iterator<Item = DesignCell> + '_ {
    let count = design.tf.len() * design.rdd.len();
    let stride = (count * STRIDE_CELLS / STRIDE_OF..)
        .find(|&stride| gcd([stride as i64, count as i64]) == 1)
        .unwrap_or(1);

    (0..count).map(move |step| {
        let cell = step * stride % count;
        DesignCell {
            tf: design.tf[cell / design.rdd.len()],
            rdd: design.rdd[cell % design.rdd.len()],
        }
    })
}
