//! Iterative beam search that builds the order from both ends (Libralesso and others 2022).
//!
//! A beam keeps the most promising partial orders of each length, and prunes those that cannot beat the incumbent.
//! If it never has to discard any other, the incumbent is optimal.

use fearless_simd::dispatch;

use super::partial::{Cutoff, Extender, Extension, PartialOrders};
use crate::model::{Halt, Sequence};
use crate::simd::MAX_LANES as LANES;
use crate::solvers::shop::task::SearchTask;

/// The weights of idle time in the guide function. Successive beams cycle through them, as the best one varies.
const IDLE_WEIGHTS: [f32; 3] = [1.0, 0.2, 2.5];
/// The limit on a beam's width times the size of a partial order, which keeps it within about 60 MB.
const MAX_CELLS: usize = 12_000_000;
/// The memory that each machine takes in a partial order, relative to one job.
const CELLS_PER_MACHINE: usize = 8;
/// The fixed work for each partial order, as a number of extra job groups. `OVERHEAD_STEPS` adds extra steps.
const OVERHEAD_GROUPS: usize = 2;
const OVERHEAD_STEPS: usize = 40;

/// The work that is counted for ranking one extension.
const WORK_PER_RANKED: f64 = 3.0;

pub(super) struct Beams {
    pub best: Sequence,
    pub work: f64,
    /// Whether the last beam discarded no order that could be better, which proves `best` optimal.
    pub is_complete: bool,
}

/// An extension and its guide value, packed into an integer whose order breaks ties deterministically.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RankedExtension(u64);

impl RankedExtension {
    /// Packs an extension. `guide` must not be negative, so that its bits sort as the float does.
    fn new(extension: Extension, guide: f32, jobs: usize) -> Self {
        let link =
            (extension.parent * jobs + extension.job) * 2 + usize::from(extension.is_at_back);
        Self(u64::from(guide.to_bits()) << u32::BITS | link as u64)
    }

    fn guide(self) -> f32 {
        f32::from_bits((self.0 >> u32::BITS) as u32)
    }

    fn link(self) -> u32 {
        self.0 as u32
    }
}

fn extension_of(link: u32, jobs: usize) -> Extension {
    Extension {
        parent: (link / 2 / jobs as u32) as usize,
        job: (link / 2 % jobs as u32) as usize,
        is_at_back: link % 2 == 1,
    }
}

/// Runs beam searches of doubling width until the budget is spent or the best order is proved optimal.
pub(super) fn search(
    task: &mut SearchTask<'_>,
    start: &Sequence,
    budget: f64,
) -> Result<Beams, Halt> {
    let n = task.instance.n();
    let m = task.instance.machines();
    let work_per_order = ((n.div_ceil(LANES) + OVERHEAD_GROUPS) * m + OVERHEAD_STEPS) as f64;
    let widest = MAX_CELLS / (n + CELLS_PER_MACHINE * m);

    let mut extender = Extender::new(&task.scenario.durations, m);
    let mut least = task.cost(&start.clone().into());
    let mut beams = Beams {
        best: start.clone(),
        work: 0.0,
        is_complete: false,
    };

    let mut width = 0;
    for idle_weight in IDLE_WEIGHTS.into_iter().cycle() {
        let affordable = ((budget - beams.work) / work_per_order) as usize / n;
        if beams.is_complete || least <= task.floor || affordable <= width / 2 {
            break;
        }
        width = (2 * width).clamp(1, affordable.min(widest));

        let unit = i128::from(extender.unit);
        let makespan = (least + unit - 1) / unit;
        let before = task.iterations;
        let cutoff = Cutoff {
            makespan: makespan as i32,
            guide: f32::MAX,
            idle_weight,
        };
        let found = one_beam(task, &mut extender, width, cutoff)?;
        beams.work += (task.iterations - before) as f64 * work_per_order;
        beams.work += found.ranked as f64 * WORK_PER_RANKED;
        beams.is_complete = found.is_complete;

        if let Some(sequence) = found.order.map(Sequence::from_order) {
            let cost = task.cost(&sequence.clone().into());
            task.record(cost as f64);
            if cost < least {
                least = cost;
                beams.best = sequence;
            }
        }
        if found.is_complete {
            task.floor = task.floor.max(i128::from(found.makespan) * unit);
        }
    }
    Ok(beams)
}

struct BeamResult {
    /// An order that beats the given makespan, if one was found. `makespan` is the best known, in scaled units.
    order: Option<Vec<usize>>,
    makespan: i32,
    is_complete: bool,
    /// The number of extensions that passed the cutoff and were ranked.
    ranked: usize,
}

fn one_beam(
    task: &mut SearchTask<'_>,
    extender: &mut Extender,
    width: usize,
    first_cutoff: Cutoff,
) -> Result<BeamResult, Halt> {
    let n = task.instance.n();
    let mut orders = extender.root();
    let mut longer = PartialOrders::default();
    let mut links: Vec<Vec<u32>> = Vec::new();
    let mut kept: Vec<RankedExtension> = Vec::new();
    let mut is_complete = true;

    let mut ranked = 0;

    for _ in 0..n {
        let count = links.last().map_or(1, Vec::len);
        let mut cutoff = first_cutoff;
        kept.clear();
        task.iterations += count;

        dispatch!(task.level, simd => for parent in (0..count).take_while(|_| !task.stop.requested()) {
            is_complete &= !extender.visit(simd, &orders, parent, cutoff, |extension, guide| {
                kept.push(RankedExtension::new(extension, guide, n));
                ranked += 1;
            });
            if kept.len() > 2 * width {
                cutoff.guide = kept.select_nth_unstable(width).1.guide();
                kept.truncate(width + 1);
            }
        });
        task.stop.check()?;
        is_complete &= kept.len() <= width;
        if kept.len() > width {
            kept.select_nth_unstable(width);
            kept.truncate(width);
        }
        kept.sort_unstable();

        longer.clear();
        for ranked in &kept {
            extender.extend(&orders, extension_of(ranked.link(), n), &mut longer);
        }
        std::mem::swap(&mut orders, &mut longer);
        links.push(kept.iter().map(|ranked| ranked.link()).collect());
    }

    let best = (0..kept.len()).min_by_key(|&index| extender.makespan(&orders, index));
    Ok(BeamResult {
        order: best.map(|index| order_of(&links, index)),
        makespan: best.map_or(first_cutoff.makespan, |index| {
            extender.makespan(&orders, index)
        }),
        ranked,
        is_complete,
    })
}

/// Reconstructs a complete order by following the parent links back from entry `index` of the last level.
fn order_of(links: &[Vec<u32>], mut index: usize) -> Vec<usize> {
    let mut front = Vec::new();
    let mut back = Vec::new();
    for level in links.iter().rev() {
        let extension = extension_of(level[index], links.len());
        match extension.is_at_back {
            true => back.push(extension.job),
            false => front.push(extension.job),
        }
        index = extension.parent;
    }
    front.into_iter().rev().chain(back).collect()
}
