//! A sheet with a row for each step, as one instance of the shop that the user has named.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};

use crate::import::details::Machine;
use crate::import::findings::quoted;
use crate::model::{Decimal, InstanceData, JobData, MachineTime, Shop};

/// A row as the table's stages have read it.
pub(crate) struct StepRow {
    /// How a message names the row.
    pub place: String,
    pub job: String,
    pub step: Option<Decimal>,
    pub p: Decimal,
    /// These three are `None` where the cell is blank.
    pub weight: Option<Decimal>,
    pub due: Option<Decimal>,
    pub release: Option<Decimal>,
}

pub(crate) struct GatheredSteps {
    pub data: InstanceData<Decimal>,
    /// The index of each job's first row.
    pub first_rows: Vec<usize>,
    pub machine_names: Vec<String>,
}

/// Rows with one name are a job. Its rows with one step number are that step's choices, as are all
/// its rows on parallel machines. With no step column, its steps come in the order of its rows.
pub(crate) fn gather(rows: &[StepRow], machines: &[Machine], shop: Shop) -> Result<GatheredSteps> {
    let mut jobs: Vec<Vec<usize>> = Vec::new();
    let mut places = HashMap::new();
    for (index, row) in rows.iter().enumerate() {
        let place = *places.entry(row.job.to_lowercase()).or_insert(jobs.len());
        jobs.resize(jobs.len().max(place + 1), Vec::new());
        jobs[place].push(index);
    }
    let first_rows = jobs.iter().map(|own| own[0]).collect();
    for own in &mut jobs {
        own.sort_by_key(|&index| rows[index].step);
    }

    let machines = in_order(machines, &jobs[0], shop);
    let mut machine_of = vec![0; rows.len()];
    for (number, machine) in machines.iter().enumerate() {
        for &row in &machine.jobs {
            machine_of[row] = number;
        }
    }

    let job = |own: &Vec<usize>| job(rows, own, &machine_of, shop);
    let data = InstanceData {
        shop,
        machines: machines.len(),
        jobs: jobs.iter().map(job).collect::<Result<_>>()?,
        setups: Vec::new(),
    };
    Ok(GatheredSteps {
        data,
        first_rows,
        machine_names: machines
            .iter()
            .map(|machine| machine.name.clone())
            .collect(),
    })
}

/// A flow shop's machines are numbered along the route. Elsewhere names such as M2 and M10 are
/// sorted by their numbers, and other names stay as they first appear.
fn in_order<'a>(machines: &'a [Machine], first_job: &[usize], shop: Shop) -> Vec<&'a Machine> {
    let mut ordered: Vec<&Machine> = machines.iter().collect();
    let number = |machine: &Machine| {
        let digits = machine
            .name
            .trim_start_matches(|c: char| !c.is_ascii_digit());
        digits.parse::<u64>().ok()
    };

    if shop == Shop::Flow {
        let place = |machine: &Machine| first_job.iter().position(|row| machine.jobs.contains(row));
        ordered.sort_by_cached_key(|machine| place(machine).unwrap_or(usize::MAX));
    } else if machines.iter().all(|machine| number(machine).is_some()) {
        ordered.sort_by_key(|machine| number(machine));
    }
    ordered
}

fn job(
    rows: &[StepRow],
    own: &[usize],
    machine_of: &[usize],
    shop: Shop,
) -> Result<JobData<Decimal>> {
    let shared = |what: &str, value: fn(&StepRow) -> Option<Decimal>| {
        let mut filled = own
            .iter()
            .map(|&index| &rows[index])
            .filter(|row| value(row).is_some());
        let Some(first) = filled.next() else {
            return Ok(None);
        };
        if let Some(other) = filled.find(|other| value(other) != value(first)) {
            bail!(
                "{} gives job {} another {what} than {} does; a job has one, so make them agree",
                other.place,
                quoted(&other.job),
                first.place
            );
        }
        Ok(value(first))
    };

    let is_same_step = |&one: &usize, &next: &usize| match (rows[one].step, rows[next].step) {
        (Some(one), Some(next)) => one == next,
        _ => shop == Shop::Parallel,
    };
    let mut steps = Vec::new();
    for choices in own.chunk_by(is_same_step) {
        let mut step: Vec<MachineTime<Decimal>> = Vec::new();
        for &index in choices {
            let machine = machine_of[index];
            ensure!(
                step.iter().all(|choice| choice.machine != machine),
                "{} gives a step of job {} twice for one machine; remove it, or number it anew",
                rows[index].place,
                quoted(&rows[index].job)
            );
            step.push(MachineTime {
                machine,
                p: rows[index].p,
            });
        }
        steps.push(step);
    }

    Ok(JobData {
        weight: shared("weight", |row| row.weight)?.unwrap_or(1.into()),
        due: shared("due date", |row| row.due)?,
        release: shared("release date", |row| row.release)?.unwrap_or(Decimal::ZERO),
        steps,
    })
}
