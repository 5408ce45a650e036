//! A sheet's rows, each a step or a whole job, as one instance.

use anyhow::{Result, bail, ensure};
use engine::model::{
    Decimal, InstanceData, JobData, MachineTime, SetupRule, Shop, Traits, Workplace,
};

use crate::details::{Due, ListDetails, Machine, StepDetails, StepSource, machines_by_row};
use crate::findings::{Findings, listed, quoted};
use crate::jobs::JobList;
use crate::machine_name::{key_of, stem};
use crate::options::Assumption;

/// A row as the table's stages have read it.
pub struct StepRow {
    /// How a message names the row.
    pub place: String,
    /// The jobs count from 0, as they first appear.
    pub job: usize,
    pub name: String,
    /// It rises along the job, and rows that share one are choices. `None` stands for the next step.
    pub step: Option<Decimal>,
    pub label: Option<String>,
    pub p: Decimal,
    pub release: Decimal,
    pub due_form: Due,
    /// These five are `None` where the cell is blank.
    pub weight: Option<Decimal>,
    pub due: Option<Decimal>,
    pub cv: Option<f64>,
    pub group: Option<String>,
    pub family: Option<String>,
    /// The set-up that it pays first and on a change of family.
    pub changeover: Decimal,
    pub is_under_way: bool,
}

/// The indices of each job's rows, from top to bottom.
pub fn rows_by_job(rows: &[StepRow]) -> Vec<Vec<usize>> {
    let mut jobs: Vec<Vec<usize>> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        jobs.resize(jobs.len().max(row.job + 1), Vec::new());
        jobs[row.job].push(index);
    }
    jobs
}

pub fn total_duration(rows: &[StepRow]) -> Decimal {
    rows.iter()
        .map(|row| row.p)
        .fold(Decimal::ZERO, Decimal::saturating_add)
}

pub struct StepSheet<'a> {
    pub rows: &'a [StepRow],
    /// There are none where all the work is on one machine with no name.
    pub machines: &'a [Machine],
    /// `None` stands for the simplest that holds the routes.
    pub shop: Option<Shop>,
    /// Whether each row is a whole job on one machine, with no family. The machines then keep the sheet's order.
    pub is_plain: bool,
}

/// A value that a job has once, though each of its rows may give it.
#[derive(Clone, Copy)]
struct JobField {
    meaning: &'static str,
    of_row: fn(&StepRow) -> Option<Decimal>,
}

const WEIGHT: JobField = JobField {
    meaning: "weight",
    of_row: |row| row.weight,
};
const DUE: JobField = JobField {
    meaning: "due date",
    of_row: |row| row.due,
};

impl StepSheet<'_> {
    /// Makes the instance, and adds its machines, steps and due dates to the `details`.
    pub fn gather(
        &self,
        name: &str,
        details: ListDetails,
        findings: &mut Findings,
    ) -> Result<JobList> {
        let mut jobs = rows_by_job(self.rows);
        let names = jobs
            .iter()
            .map(|own| self.rows[own[0]].name.clone())
            .collect();
        for own in &mut jobs {
            own.sort_by_key(|&index| self.rows[index].step);
        }

        let machines = self.machines_in_order(&jobs[0]);
        let mut machines_of = machines_by_row(machines.iter().copied(), self.rows.len());
        if machines.is_empty() {
            machines_of.fill(vec![0]);
        }

        let weight_rows = self.deciding_rows(&jobs, WEIGHT, findings)?;
        let due_rows = self.deciding_rows(&jobs, DUE, findings)?;
        let mut steps = Vec::new();
        let mut job_data = Vec::new();
        for (job, own) in jobs.iter().enumerate() {
            let route = self.route(own, &machines_of)?;
            let time = |it: &StepSource| MachineTime {
                machine: it.machine,
                p: self.rows[it.row].p,
            };
            let release = self.release_of(&route[0]);

            job_data.push(JobData {
                weight: self.rows[weight_rows[job]].weight.unwrap_or(1.into()),
                due: self.rows[due_rows[job]].due,
                release,
                steps: route
                    .iter()
                    .map(|step| step.sources.iter().map(time).collect())
                    .collect(),
            });
            steps.extend(route);
        }

        let machine_count = machines.len().max(1);
        let data = InstanceData {
            shop: self
                .shop
                .unwrap_or_else(|| simplest_shop(&job_data, machine_count)),
            machines: machine_count,
            jobs: job_data,
            setups: Vec::new(),
        };
        let mut list = JobList::of_data(name.into(), &data, findings)?;
        let first_sources = || steps.iter().map(|it| &self.rows[it.sources[0].row]);
        let cvs = first_sources().map(|row| row.cv).collect();
        let groups = first_sources().map(|row| row.group.clone()).collect();
        list.named.job_names = names;
        list.named.traits = Traits::new(cvs, groups);
        list.named.traits.are_by_step = !self.is_plain;
        list.workplace = self.workplace(&data, &steps);
        list.details = ListDetails {
            machine_names: machines.iter().map(|it| it.name.clone()).collect(),
            dues: due_rows
                .iter()
                .map(|&row| self.rows[row].due_form)
                .collect(),
            steps,
            ..details
        };
        Ok(list)
    }

    /// A flow shop's machines are numbered along the route. Elsewhere names such as M2 and M10 are sorted by their
    /// numbers, and a planner's other names by how early their steps come, so that they stay put from day to day.
    fn machines_in_order(&self, first_job: &[usize]) -> Vec<&Machine> {
        let mut ordered: Vec<&Machine> = self.machines.iter().collect();
        if self.is_plain {
            return ordered;
        }
        let is_one_kind = self
            .machines
            .windows(2)
            .all(|pair| stem(&pair[0].name) == stem(&pair[1].name));
        let are_numbered = self
            .machines
            .iter()
            .all(|machine| number_of(machine).is_some());

        if self.shop == Some(Shop::Flow) {
            let place =
                |machine: &Machine| first_job.iter().position(|row| machine.rows.contains(row));
            ordered.sort_by_cached_key(|machine| place(machine).unwrap_or(usize::MAX));
        } else if are_numbered && (is_one_kind || self.shop.is_some()) {
            ordered.sort_by_key(|machine| number_of(machine));
        } else if self.shop.is_none() {
            let first_step = |machine: &Machine| {
                machine
                    .rows
                    .iter()
                    .filter_map(|&row| self.rows[row].step)
                    .min()
            };
            ordered.sort_by_cached_key(|machine| first_step(machine));
        }
        ordered
    }

    /// A job's rows with one step number are that step's choices, as are all its rows on stated parallel machines.
    fn route(&self, own: &[usize], machines_of: &[Vec<usize>]) -> Result<Vec<StepDetails>> {
        let rows = self.rows;
        let is_same_step = |&one: &usize, &next: &usize| match (rows[one].step, rows[next].step) {
            (Some(one), Some(next)) => one == next,
            _ => self.shop == Some(Shop::Parallel),
        };

        let mut route = Vec::new();
        for choices in own.chunk_by(is_same_step) {
            // Work that has begun stays where it is.
            let begun: Vec<usize> = choices
                .iter()
                .copied()
                .filter(|&row| rows[row].is_under_way)
                .collect();
            let on_machines = |&row: &usize| {
                machines_of[row]
                    .iter()
                    .map(move |&machine| StepSource { machine, row })
            };
            let mut sources: Vec<StepSource> = choices.iter().flat_map(on_machines).collect();
            sources.sort_by_key(|it| it.machine);

            for pair in sources.windows(2) {
                let [first, again] = [pair[0], pair[1]].map(|it| &rows[it.row]);
                ensure!(
                    pair[0].machine != pair[1].machine,
                    "{} gives a step of job {} twice for one machine, after {}; remove it, or \
                     number it anew",
                    again.place,
                    quoted(&again.name),
                    first.place
                );
            }
            sources.retain(|it| begun.is_empty() || begun.contains(&it.row));

            route.push(StepDetails {
                label: rows[choices[0]].label.clone(),
                family: choices.iter().find_map(|&row| rows[row].family.clone()),
                is_under_way: route.is_empty() && !begun.is_empty(),
                sources,
            });
        }
        Ok(route)
    }

    /// For each job, the last row that gives the field.
    fn deciding_rows(
        &self,
        jobs: &[Vec<usize>],
        field: JobField,
        findings: &mut Findings,
    ) -> Result<Vec<usize>> {
        let deciding = jobs.iter().map(|own| self.deciding_row(own, field));
        let deciding: Vec<usize> = deciding.collect::<Result<_>>()?;

        let differs = |row: &&StepRow| {
            let own = (field.of_row)(row);
            own.is_some() && own != (field.of_row)(&self.rows[deciding[row.job]])
        };
        let mut differing: Vec<&StepRow> = self.rows.iter().filter(differs).collect();
        differing.dedup_by_key(|row| row.job);
        if !differing.is_empty() {
            findings.assume(
                Assumption::LastStep,
                format!(
                    "a job has the {} of its last step, so the plan ignores the other one on an \
                 earlier step of {}",
                    field.meaning,
                    listed(differing.iter().map(|row| format!(
                        "{} ({})",
                        quoted(&row.name),
                        row.place
                    )))
                ),
            );
        }
        Ok(deciding)
    }

    fn deciding_row(&self, own: &[usize], field: JobField) -> Result<usize> {
        let value = |index: usize| (field.of_row)(&self.rows[index]);
        let filled: Vec<usize> = own
            .iter()
            .copied()
            .filter(|&index| value(index).is_some())
            .collect();

        for pair in filled
            .windows(2)
            .filter(|pair| value(pair[0]) != value(pair[1]))
        {
            let [first, other] = [pair[0], pair[1]].map(|index| &self.rows[index]);
            if first.step.is_some() && first.step == other.step {
                bail!(
                    "{} gives job {} another {} than {} does; a job has one, so make them agree",
                    other.place,
                    quoted(&other.name),
                    field.meaning,
                    first.place
                );
            }
        }
        Ok(filled.last().copied().unwrap_or(own[0]))
    }

    fn release_of(&self, step: &StepDetails) -> Decimal {
        let releases = step.sources.iter().map(|it| self.rows[it.row].release);
        releases.max().unwrap_or(Decimal::ZERO)
    }

    fn workplace(&self, data: &InstanceData<Decimal>, steps: &[StepDetails]) -> Workplace<Decimal> {
        let mut workplace = Workplace::default();
        let releases: Vec<Decimal> = steps.iter().map(|step| self.release_of(step)).collect();
        let of_jobs = data
            .jobs
            .iter()
            .flat_map(|job| job.steps.iter().map(|_| job.release));
        if releases
            .iter()
            .zip(of_jobs)
            .any(|(&own, of_job)| own > of_job)
        {
            workplace.step_releases = releases;
        }

        if self.rows.iter().any(|row| row.changeover > Decimal::ZERO) {
            workplace.setup_rule = SetupRule::OnChange {
                families: family_numbers(steps),
            };
            workplace.setups.push(Decimal::ZERO);
            for step in steps {
                let setups = step.sources.iter().map(|it| self.rows[it.row].changeover);
                // A step that has begun is set up already.
                workplace
                    .setups
                    .extend(setups.map(|it| if step.is_under_way { Decimal::ZERO } else { it }));
            }
        }
        workplace
    }
}

/// A step with no family is in one of its own.
fn family_numbers(steps: &[StepDetails]) -> Vec<u32> {
    let mut first_steps = std::collections::HashMap::new();
    let number = |(step, own): (&StepDetails, u32)| match &step.family {
        Some(family) => *first_steps.entry(key_of(family)).or_insert(own),
        None => own,
    };
    steps.iter().zip(0..).map(number).collect()
}

/// A flow shop is never inferred, since its jobs cannot pass each other.
fn simplest_shop(jobs: &[JobData<Decimal>], machines: usize) -> Shop {
    let holds_all = |shop: &Shop| jobs.iter().all(|job| job.fits(*shop, machines));
    let mut shops = [Shop::Single, Shop::Parallel, Shop::Job].into_iter();
    shops.find(holds_all).unwrap_or(Shop::Flexible)
}

/// The number at the end of a name such as M10.
fn number_of(machine: &Machine) -> Option<u64> {
    let digits = machine
        .name
        .trim_start_matches(|c: char| !c.is_ascii_digit());
    digits.parse().ok()
}
