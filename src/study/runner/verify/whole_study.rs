//! Verifying a whole study, reading a page of instances at a time and checking each page on all cores.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};
use engine::model::NamedInstance;
use engine::model::generator::Dimensions;
use rayon::prelude::*;

use super::draws::StoredBlock;
use super::runs::{self, CheckedRuns};
use super::sample::{Coverage, Sample};
use super::verifier::{CheckCounts, Verifier};
use crate::definition::{InstanceId, InstanceSet, StudyDefinition};
use crate::store::{Store, StoredInstance};
use crate::study::growth::design::Point;
use crate::study::runner::batches::{draw_blocks, page_size};

/// The total size, counted in jobs, of the results that are read before they are checked: a few tens of
/// megabytes.
const BATCH_JOBS: usize = 2_000_000;
/// The memory overhead of one result apart from its schedule, in the equivalent number of jobs.
const JOBS_PER_RESULT: usize = 50;

/// Verifies the study, calls `report` with each mismatch, and returns the counts of what was checked.
pub(crate) fn verify(
    store: &mut Store,
    coverage: Coverage,
    report: &(dyn Fn(String) + Sync),
) -> Result<CheckCounts> {
    let study = store.definition()?;
    let listed = store.list_instances()?;
    let verifier = Verifier {
        sample: Sample::new(coverage, &study, listed.len() as i64),
        study,
        counts: CheckCounts::default(),
        report,
    };

    for fault in store.structural_faults()? {
        verifier.mismatch(format!("the file: {fault}"));
    }

    for sum in store.wrong_sums()? {
        verifier.mismatch(format!("the kept sums of {sum} are not those of its draws"));
    }

    let mut versions = HashSet::new();
    for solver in verifier
        .study
        .solvers
        .iter()
        .filter(|it| versions.insert(it.files_key()))
    {
        for file in store
            .files_of(solver)?
            .iter()
            .filter(|file| file.is_damaged())
        {
            verifier.mismatch(format!(
                "solver {}: the kept file {} is not what its hash says",
                solver.name, file.path
            ));
        }
    }

    for page in listed.chunks(page_size(&verifier.study)) {
        // One at a time, so that a damaged instance hides no other.
        let mut instances = Vec::new();
        for listed in page {
            match store.instances(&[listed.id]) {
                Ok(found) => instances.extend(found),
                Err(error) => verifier.mismatch(format!("{error:#}")),
            }
        }

        instances.par_iter().for_each(|stored| {
            let place = || format!("instance {}", stored.named.name);
            verifier.check(place, check_generated(&verifier.study, stored));
        });
        let runs = check_runs(&verifier, store, &instances)?;
        check_draws(&verifier, store, &instances, &runs)?;
    }
    Ok(verifier.counts)
}

fn check_generated(study: &StudyDefinition, stored: &StoredInstance) -> Result<()> {
    let set = study.sets.iter().find(|set| set.id == stored.set_id);
    let Some(design) = set.and_then(InstanceSet::design) else {
        return Ok(());
    };

    let named = &stored.named;
    ensure!(
        named.cell.is_some() || design.tf.is_empty(),
        "it has lost its TF and RDD"
    );
    let dimensions = Dimensions {
        n: named.instance.n(),
        machines: named.instance.machines(),
        cell: named.cell,
    };
    let name = named.name.clone();
    let again = Point { name, dimensions }.generate(design, study.seed)?;
    ensure!(
        again.instance == named.instance,
        "its jobs are not those that the seed gives"
    );
    Ok(())
}

fn check_runs(
    verifier: &Verifier<'_>,
    store: &mut Store,
    instances: &[StoredInstance],
) -> Result<CheckedRuns> {
    let by_id: HashMap<InstanceId, &NamedInstance> = instances
        .iter()
        .map(|stored| (stored.id, &stored.named))
        .collect();
    let ids: Vec<InstanceId> = by_id.keys().copied().collect();

    let mut stored = store.runs(&ids)?;
    for run in stored.iter_mut().filter(|run| verifier.sample.has_run(run)) {
        if let Ok(success) = &mut run.outcome.result {
            success.trace = store.trace(run.id)?;
        }
    }

    // The few sampled runs take nearly all the time, so each run is a task of its own.
    let checked = stored.par_iter().with_max_len(1).filter_map(|run| {
        Some((
            run.id,
            runs::check(verifier, run, by_id.get(&run.instance_id)?)?,
        ))
    });
    Ok(checked.collect())
}

fn check_draws(
    verifier: &Verifier<'_>,
    store: &mut Store,
    instances: &[StoredInstance],
    runs: &CheckedRuns,
) -> Result<()> {
    let study = &verifier.study;
    let check_all = |batch: &[StoredBlock<'_>]| {
        batch
            .par_iter()
            .for_each(|block| block.check(verifier, runs));
    };

    let mut batch = Vec::new();
    let mut batch_jobs = 0;
    for stored in instances {
        for block in draw_blocks(study, stored, study.runs_per_instance()) {
            let block = StoredBlock::read(store, study, &stored.named, block)?;
            let steps = stored.named.instance.routing().step_count();
            batch_jobs += (steps + JOBS_PER_RESULT) * (block.results() + 1);
            batch.push(block);

            if batch_jobs > BATCH_JOBS {
                check_all(&batch);
                batch.clear();
                batch_jobs = 0;
            }
        }
    }
    check_all(&batch);
    Ok(())
}
