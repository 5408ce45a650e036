//! A validated instance of any kind of shop.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::data::{Conversion, InstanceData, JobData, MachineTime};
use super::job::{Job, MAX_MAGNITUDE, NominalJob};
use super::routing::{Operation, Routing};
use super::shop::Shop;
use super::single_machine::{MAX_JOBS, MAX_TICKS, SingleMachine};
use super::workplace::{SetupRule, Workplace};
use crate::model::numbers::decimal::Decimal;
use crate::model::numbers::scales::{Extent, MAX_NOMINAL_TICKS, Scales};
use crate::model::numbers::units::{Cost, Scale, Time};
use crate::model::scenario::outages::{Outage, Outages};
use crate::model::scenario::times::{Execution, NEVER, Scenario};

/// The multiple of the horizon that one-machine solvers use as the due date of a job that has none.
const FAR_FACTOR: i64 = 1000;

/// A scheduling problem's jobs and machines. Numbers are integer ticks, small enough that sums cannot overflow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "InTicks", into = "InTicks")]
pub struct Instance {
    shop: Shop,
    machines: usize,
    totals: SingleMachine,
    routing: Routing,
    nominal: Scenario,
    horizon: i64,
    /// How set-up times are indexed. Only a [`Workplace`] changes the default, and [`Self::data`] leaves it out.
    setup_rule: SetupRule,
}

/// The form in which an instance is sent to another process.
#[derive(Serialize, Deserialize)]
struct InTicks {
    data: InstanceData<i64>,
    scales: Scales,
}

impl From<Instance> for InTicks {
    fn from(instance: Instance) -> Self {
        Self {
            data: instance.data(),
            scales: instance.scales(),
        }
    }
}

impl TryFrom<InTicks> for Instance {
    type Error = anyhow::Error;

    fn try_from(sent: InTicks) -> Result<Self> {
        Self::from_ticks(&sent.data, sent.scales)
    }
}

impl Instance {
    /// Validates the data and converts it to ticks, at scales that represent it exactly if possible.
    pub fn new(data: &InstanceData<Decimal>) -> Result<Self> {
        Self::in_workplace(data, &Workplace::default())
    }

    /// Creates an instance with a workplace's constraints. Its set-ups replace the data's, and its outages become
    /// part of the nominal scenario.
    pub fn in_workplace(
        data: &InstanceData<Decimal>,
        workplace: &Workplace<Decimal>,
    ) -> Result<Self> {
        ensure!(!data.jobs.is_empty(), "there are no jobs");
        data.check_shape()?;
        data.check_values()?;

        let mut extent = extent(data);
        workplace.times().for_each(|time| extent.note_time(time));
        let longest_setup = workplace
            .setups
            .iter()
            .copied()
            .fold(Decimal::ZERO, Decimal::max);
        extent.add_work(longest_setup.saturating_mul(data.steps().count() as i64));

        let mut instance = Self::rounded(data, Scales::fitting(&extent, MAX_JOBS)?)?;
        instance.apply_workplace(workplace)?;
        Ok(instance)
    }

    fn apply_workplace(&mut self, workplace: &Workplace<Decimal>) -> Result<()> {
        let places = self.time_scale().places;
        let ticks = |time: &Decimal| i64::try_from(time.floor(places)).unwrap_or(i64::MAX);
        let longest = |times: &[Decimal]| times.iter().map(ticks).max().unwrap_or(0);

        if !workplace.setups.is_empty() {
            self.setup_rule = workplace.setup_rule.clone();
            self.nominal.setups = workplace.setups.iter().map(ticks).collect();
        }
        self.nominal.step_releases = workplace.step_releases.iter().map(ticks).collect();

        let in_ticks = |outage: &Outage<Decimal>| Outage {
            start: ticks(&outage.start),
            finish: ticks(&outage.finish),
        };
        let machines = workplace.outages.iter();
        let outages: Vec<Vec<Outage>> = machines
            .map(|own| own.iter().map(in_ticks).collect())
            .collect();
        let last_outage = outages.iter().flatten().map(|it| it.finish).max();
        self.nominal.outages = last_outage.map(|_| Arc::new(Outages(outages)));

        self.horizon = longest(&workplace.setups)
            .saturating_mul(self.routing.step_count() as i64)
            .saturating_add(longest(&workplace.step_releases))
            .saturating_add(last_outage.unwrap_or(0))
            .saturating_add(self.horizon);
        ensure!(
            self.horizon <= MAX_TICKS,
            "its changeovers, release dates or outages are out of range"
        );
        Ok(())
    }

    /// Creates an instance at the given scales, or fails if they cannot represent the data exactly.
    pub fn with_scales(data: &InstanceData<Decimal>, scales: Scales) -> Result<Self> {
        data.check_shape()?;
        data.check_values()?;
        let instance = Self::rounded(data, scales)
            .ok()
            .filter(|instance| instance.totals.total_duration().0 <= MAX_NOMINAL_TICKS)
            .context("its numbers do not fit in so many decimals, or so few")?;
        ensure!(
            instance.holds_exactly(data),
            "its numbers have more decimals than that"
        );
        Ok(instance)
    }

    /// Converts the data to ticks. Durations round down and due dates up, so that three jobs of 2/3 finish by 2.
    fn rounded(data: &InstanceData<Decimal>, scales: Scales) -> Result<Self> {
        let narrow = |ticks: i128| i64::try_from(ticks).unwrap_or(i64::MAX);
        let in_ticks = data.convert(&Conversion {
            time: &|time: Decimal| narrow(time.floor(scales.time.places)),
            due: &|due: Decimal| narrow(due.ceil(scales.time.places)),
            weight: &|weight: Decimal| narrow(weight.round(scales.weight.places)),
        });
        Self::from_ticks(&in_ticks, scales)
    }

    /// Returns whether the instance's scales represent every number in `data` without rounding.
    pub fn holds_exactly(&self, data: &InstanceData<Decimal>) -> bool {
        let Scales { time, weight } = self.scales();
        let is_time = |value: Decimal| value.places() <= time.places;
        let is_exact = |job: &JobData<Decimal>| {
            job.weight.places() <= weight.places
                && job.due.is_none_or(is_time)
                && job.steps.iter().flatten().all(|choice| is_time(choice.p))
        };
        data.jobs.iter().all(is_exact) && data.setups.iter().copied().all(is_time)
    }

    pub fn from_ticks(data: &InstanceData<i64>, scales: Scales) -> Result<Self> {
        data.check_shape()?;
        let (routing, durations) = Routing::new(data);
        let releases: Arc<[i64]> = data.jobs.iter().map(|job| job.release).collect();

        let longest_setup = data.setups.iter().copied().max().unwrap_or(0);
        let last_release = releases.iter().copied().max().unwrap_or(0);
        let horizon = longest_work(&routing, &durations)
            .saturating_add(longest_setup.saturating_mul(routing.step_count() as i64))
            .saturating_add(last_release);

        let latest = MAX_MAGNITUDE
            .floor(scales.time.places)
            .min(MAX_NOMINAL_TICKS.into());
        let far = horizon
            .saturating_mul(FAR_FACTOR)
            .min((latest as i64).max(horizon));
        let total = |(index, job): (usize, &JobData<i64>)| Job {
            p: Time(least_work(&routing, &durations, index)),
            w: Cost(job.weight),
            d: Time(job.due.unwrap_or(far)),
        };
        let totals = data.jobs.iter().enumerate().map(total).collect();
        let totals = SingleMachine::from_ticks(totals, scales.time, scales.weight)?;

        let mut times = durations.iter().chain(&*releases).chain(&data.setups);
        ensure!(
            horizon <= MAX_TICKS && times.all(|&time| time >= 0),
            "its times are out of range"
        );

        let due = data.jobs.iter().map(|job| job.due.unwrap_or(NEVER));
        Ok(Self {
            shop: data.shop,
            machines: data.machines,
            totals,
            routing,
            nominal: Scenario {
                durations,
                releases,
                due: due.collect(),
                step_releases: Arc::new([]),
                setups: data.setups[..].into(),
                outages: None,
                execution: Execution::Early,
            },
            horizon,
            setup_rule: SetupRule::ByJob,
        })
    }

    /// Returns the instance as plain lists, in ticks.
    pub fn data(&self) -> InstanceData<i64> {
        InstanceData {
            shop: self.shop,
            machines: self.machines,
            jobs: (0..self.n()).map(|job| self.job_data(job)).collect(),
            setups: self.nominal.setups.to_vec(),
        }
    }

    fn job_data(&self, job: usize) -> JobData<i64> {
        let choice = |operation: &Operation| MachineTime {
            machine: operation.machine as usize,
            p: self.nominal.durations[operation.slot as usize],
        };
        let choices = |step: usize| self.routing.operations(step).iter().map(choice).collect();

        JobData {
            weight: self.jobs()[job].w.0,
            due: self.has_due_date(job).then(|| self.nominal.due[job]),
            release: self.nominal.releases[job],
            steps: self.routing.steps_of(job).map(choices).collect(),
        }
    }

    /// Returns the instance as plain lists, in the user's units.
    pub fn nominal_data(&self) -> InstanceData<Decimal> {
        let time = |ticks: i64| self.time_scale().to_decimal(ticks);
        self.data().convert(&Conversion {
            time: &time,
            due: &time,
            weight: &|ticks| self.scales().weight.to_decimal(ticks),
        })
    }

    /// Returns a one-machine instance of just these single-step jobs, at the same scales.
    pub fn of_jobs(&self, jobs: &[usize]) -> Result<Self> {
        let alone = |&job: &usize| JobData {
            steps: vec![vec![MachineTime {
                machine: 0,
                p: self.jobs()[job].p.0,
            }]],
            ..self.job_data(job)
        };
        let data = InstanceData {
            shop: Shop::Single,
            machines: 1,
            jobs: jobs.iter().map(alone).collect(),
            setups: Vec::new(),
        };
        Self::from_ticks(&data, self.scales())
    }

    /// Returns the instance as a [`SingleMachine`], if it has one machine and no release dates or set-ups.
    pub fn as_single_machine(&self) -> Option<&SingleMachine> {
        let is_plain = self.shop == Shop::Single && !self.has_releases() && !self.has_setups();
        (is_plain && !self.has_workplace()).then_some(&self.totals)
    }

    /// Returns the one-machine problem with a scenario's durations and due dates. Outages are subtracted from the
    /// due dates, so the same jobs are late as in the scenario, but not by the same amounts.
    pub fn single_machine_in(&self, scenario: &Scenario) -> Option<SingleMachine> {
        let nominal = self.as_single_machine()?;
        let in_uptime = |due: i64| {
            scenario
                .outages
                .as_ref()
                .map_or(due, |it| it.uptime(0, due))
        };

        let drawn = |(index, job): (usize, &Job)| Job {
            p: Time(scenario.durations[index]),
            d: match scenario.due[index] {
                NEVER => job.d,
                due => Time(in_uptime(due)),
            },
            ..*job
        };
        let jobs = nominal.jobs().iter().enumerate().map(drawn).collect();
        nominal.with_jobs(jobs).ok()
    }

    /// Returns a one-machine view in which each job's duration is the sum of its steps' shortest durations.
    pub fn totals(&self) -> &SingleMachine {
        &self.totals
    }

    /// Returns the nominal scenario, which has the instance's own times and no disturbances.
    pub fn nominal(&self) -> &Scenario {
        &self.nominal
    }

    /// Returns the nominal scenario with these durations, one for each slot, or an error if they are out of range.
    pub fn with_durations(&self, durations: Vec<i64>) -> Result<Scenario> {
        let nominal = &self.nominal.durations;
        ensure!(
            durations.len() == nominal.len(),
            "it has {} durations, and the instance has {}",
            durations.len(),
            nominal.len()
        );

        // The solvers of one machine need every job to take some time.
        let shortest = i64::from(self.shop == Shop::Single);
        ensure!(
            durations.iter().all(|&p| p >= shortest)
                && longest_work(&self.routing, &durations) <= MAX_TICKS,
            "a duration is out of range"
        );
        Ok(self.nominal.with_durations(durations))
    }

    /// Checks that a scenario's dates, set-ups and outages are valid for this instance.
    pub fn check(&self, scenario: &Scenario) -> Result<()> {
        let nominal = &self.nominal;
        let stretch = self.longest_stretch();
        let fits = |drawn: &[i64], nominal: &[i64]| {
            let is_near =
                |(&drawn, &nominal): (&i64, &i64)| (0..=nominal * stretch).contains(&drawn);
            std::ptr::eq(drawn, nominal)
                || (drawn.len() == nominal.len() && drawn.iter().zip(nominal).all(is_near))
        };
        ensure!(
            fits(&scenario.releases, &nominal.releases) && fits(&scenario.setups, &nominal.setups),
            "its release dates or set-ups are out of range"
        );

        let is_date = |&due: &i64| due == NEVER || (-MAX_TICKS..=MAX_TICKS).contains(&due);
        ensure!(
            scenario.due.len() == self.n() && scenario.due.iter().all(is_date),
            "its due dates are out of range"
        );

        let is_in_order = |own: &Vec<Outage>| {
            let times = own.iter().flat_map(|outage| [outage.start, outage.finish]);
            [0].into_iter().chain(times).chain([MAX_TICKS]).is_sorted()
        };
        let are_valid =
            |Outages(all): &Outages| all.len() == self.machines && all.iter().all(is_in_order);
        ensure!(
            scenario.outages.as_deref().is_none_or(are_valid),
            "its outages are out of order"
        );
        Ok(())
    }

    /// Returns an upper bound on the makespan of any schedule at nominal durations.
    pub fn horizon(&self) -> i64 {
        self.horizon
    }

    /// Returns the largest factor by which a drawn time may exceed its nominal value without overflow: about 10 or
    /// more.
    pub fn longest_stretch(&self) -> i64 {
        (MAX_TICKS / self.horizon).max(1)
    }

    pub fn shop(&self) -> Shop {
        self.shop
    }

    pub fn machines(&self) -> usize {
        self.machines
    }

    pub fn routing(&self) -> &Routing {
        &self.routing
    }

    pub fn n(&self) -> usize {
        self.totals.n()
    }

    /// Returns each job's weight, due date and minimum total duration.
    pub fn jobs(&self) -> &[Job] {
        self.totals.jobs()
    }

    pub fn nominal_jobs(&self) -> impl Iterator<Item = NominalJob> {
        self.totals.nominal_jobs()
    }

    pub fn scales(&self) -> Scales {
        self.totals.scales()
    }

    pub fn time_scale(&self) -> Scale {
        self.totals.time_scale()
    }

    pub fn has_due_date(&self, job: usize) -> bool {
        self.nominal.due[job] != NEVER
    }

    pub fn has_due_dates(&self) -> bool {
        (0..self.n()).any(|job| self.has_due_date(job))
    }

    pub fn has_releases(&self) -> bool {
        self.nominal.releases.iter().any(|&release| release > 0)
    }

    pub fn has_setups(&self) -> bool {
        !self.nominal.setups.is_empty()
    }

    /// Returns whether the instance has any [`Workplace`] constraints, which only the general searches support.
    pub fn has_workplace(&self) -> bool {
        self.setup_rule != SetupRule::ByJob
            || self.nominal.outages.is_some()
            || !self.nominal.step_releases.is_empty()
    }

    /// Returns the index, among a scenario's set-up times, of the one for `step` after `previous` on a machine.
    #[inline(always)]
    pub fn setup_before(&self, machine: usize, previous: Option<usize>, step: usize) -> usize {
        match &self.setup_rule {
            SetupRule::ByJob => {
                let job_of = |step: usize| self.routing.job_of(step);
                self.setup_index(machine, previous.map(job_of), job_of(step))
            }
            SetupRule::ByFamily {
                families,
                count,
                is_by_machine,
            } => {
                let table = usize::from(*is_by_machine) * machine;
                let row = previous.map_or(0, |previous| families[previous] as usize + 1);
                (table * (count + 1) + row) * count + families[step] as usize
            }
            SetupRule::OnChange { families } => match previous {
                Some(previous) if families[previous] == families[step] => 0,
                _ => 1 + self.routing.operation_index(step, machine),
            },
        }
    }

    /// Returns the index of the set-up time for `job` after `previous` on a machine, under [`SetupRule::ByJob`].
    #[inline(always)]
    pub fn setup_index(&self, machine: usize, previous: Option<usize>, job: usize) -> usize {
        let n = self.n();
        (machine * (n + 1) + previous.map_or(0, |previous| previous + 1)) * n + job
    }
}

fn least_work(routing: &Routing, durations: &[i64], job: usize) -> i64 {
    let least = |step: usize| durations[routing.slots(step).start];
    routing
        .steps_of(job)
        .map(least)
        .fold(0, i64::saturating_add)
}

/// Returns the total duration of all steps, each on its slowest machine.
pub fn longest_work(routing: &Routing, durations: &[i64]) -> i64 {
    let longest = |step: usize| durations[routing.slots(step)].iter().copied().max();
    (0..routing.step_count())
        .filter_map(longest)
        .fold(0, i64::saturating_add)
}

fn extent(data: &InstanceData<Decimal>) -> Extent {
    let mut extent = Extent::default();
    let longest_setup = data.setups.iter().copied().max().unwrap_or(Decimal::ZERO);

    for step in data.steps() {
        let durations = || step.iter().map(|choice| choice.p);
        durations().for_each(|p| extent.note_duration(p));
        extent.add_work(durations().fold(Decimal::ZERO, Decimal::max));
        extent.add_work(longest_setup);
    }
    for job in &data.jobs {
        extent.add_weight(job.weight);
        extent.note_time(job.due.unwrap_or(Decimal::ZERO));
        extent.note_time(job.release);
    }
    for &setup in &data.setups {
        extent.note_time(setup);
    }
    extent
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_what_would_overflow() {
        let job = NominalJob {
            p: Decimal::from(10i64.pow(12)),
            w: 1.into(),
            d: 1.into(),
        };
        assert!(Instance::new(&InstanceData::single(&[job; 10])).is_ok());

        let refusal = Instance::new(&InstanceData::single(&[job; 11])).unwrap_err();
        assert!(refusal.to_string().contains("10^13"));
    }
}
