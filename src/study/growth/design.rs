//! Listing and generating the instances of an experimental design.

use anyhow::Result;
use engine::model::generator::Dimensions;
use engine::model::{DesignCell, NamedInstance, Shop, Stream, gcd};

use crate::definition::Design;

/// The step between the design cells of consecutive instances is about this many in every [`STRIDE_OF`] cells, so
/// that both the tardiness factor and the due date range change each time.
const STRIDE_CELLS: usize = 7;
const STRIDE_OF: usize = 25;

/// The name and the dimensions of one instance of a design, before its jobs are drawn.
pub(crate) struct Point {
    pub name: String,
    pub dimensions: Dimensions,
}

impl Point {
    pub fn generate(self, design: &Design, seed: i64) -> Result<NamedInstance> {
        let mut random = Stream::Instance {
            instance: &self.name,
        }
        .random(seed);
        let instance = design.recipe.generate(self.dimensions, &mut random)?;
        Ok(NamedInstance {
            cell: self.dimensions.cell,
            ..NamedInstance::new(self.name, instance)
        })
    }
}

/// Lists a design's instances in the order in which they are stored and run. The order mixes sizes and cells, so
/// that an unfinished study is a fair sample and a run keeps a steady pace.
pub(crate) fn points<'a>(set: &'a str, design: &'a Design) -> impl Iterator<Item = Point> + 'a {
    (1..=design.per_cell).flat_map(move |index| {
        mixed_cells(design).flat_map(move |cell| {
            design.sizes.iter().flat_map(move |&n| {
                design.machine_counts().iter().map(move |&machines| {
                    let dimensions = Dimensions { n, machines, cell };
                    Point {
                        name: name(set, design.recipe.shop, dimensions, index),
                        dimensions,
                    }
                })
            })
        })
    })
}

/// Returns the name of a generated instance. It seeds the instance and its draws, so its form must never change.
fn name(set: &str, shop: Shop, dimensions: Dimensions, index: usize) -> String {
    let mut name = format!("{set}-n{}", dimensions.n);
    if shop != Shop::Single {
        name += &format!("-m{}", dimensions.machines);
    }
    if let Some(DesignCell { tf, rdd }) = dimensions.cell {
        name += &format!("-tf{tf}-rdd{rdd}");
    }
    format!("{name}-{index}")
}

/// Lists every cell of the design once, stepping by a stride that is coprime to the number of cells.
fn mixed_cells(design: &Design) -> impl Iterator<Item = Option<DesignCell>> + '_ {
    let count = design.cell_count();
    let stride = (count * STRIDE_CELLS / STRIDE_OF..)
        .find(|&stride| gcd([stride as i64, count as i64]) == 1)
        .unwrap_or(1);

    (0..count).map(move |step| {
        let cell = step * stride % count;
        Some(DesignCell {
            tf: design.tf[cell.checked_div(design.rdd.len())?],
            rdd: design.rdd[cell % design.rdd.len()],
        })
    })
}
