//! The user's own draws: rows of durations, and how they fit an instance.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use engine::model::{Decimal, MAX_MAGNITUDE, NamedInstance, Shop, step_name};

use super::cells::units::{DayLength, Span, Unit};
use super::findings::{Findings, quoted};

pub(super) struct ScenarioRow {
    /// Such as "row 12".
    pub place: String,
    pub draw: usize,
    /// The job's name or its number.
    pub job: String,
    pub step: Option<usize>,
    pub machine: Option<usize>,
    pub p: Decimal,
}

pub struct ScenarioTable {
    pub(super) file: String,
    /// The rows of each instance. A table that names none has the one key `None`.
    instances: BTreeMap<Option<String>, Vec<ScenarioRow>>,
    first_draw: usize,
    pub draws: usize,
    /// The unit of the durations, if the table or its keys state one.
    pub unit: Option<Unit>,
    pub(super) day: DayLength,
}

impl ScenarioTable {
    /// Draws count from 1 or from 0, with no gaps.
    pub(super) fn new(
        instances: BTreeMap<Option<String>, Vec<ScenarioRow>>,
        findings: &mut Findings,
    ) -> Result<Self> {
        let mut rows: Vec<&ScenarioRow> = instances.values().flatten().collect();
        rows.sort_by_key(|row| row.draw);
        rows.dedup_by_key(|row| row.draw);

        let first_draw = rows.first().map_or(1, |row| row.draw.min(1));
        if let Some((row, missing)) = rows
            .iter()
            .zip(first_draw..)
            .find(|(row, draw)| row.draw != *draw)
        {
            bail!(
                "{} has draw {}, but no row has draw {missing}; number the draws without gaps",
                row.place,
                row.draw
            );
        }
        if first_draw == 0 {
            findings
                .note("its draws count from 0, so each has the next number in the study".into());
        }

        Ok(Self {
            file: String::new(),
            first_draw,
            unit: None,
            day: DayLength::default(),
            draws: rows.len(),
            instances,
        })
    }

    /// Refuses rows of instances that are not among these.
    pub fn check_instances(&self, names: &[&str]) -> Result<()> {
        let known: std::collections::HashSet<&str> = names.iter().copied().collect();
        for (name, rows) in &self.instances {
            match name {
                Some(name) => ensure!(
                    known.contains(&**name),
                    "{}: {}: the study has no instance {}; its names are such as {:?}",
                    self.file,
                    rows[0].place,
                    quoted(name),
                    names.first().unwrap_or(&"")
                ),
                None => ensure!(
                    names.len() == 1,
                    "{}: the study has several instances, so the table needs a column `instance`",
                    self.file
                ),
            }
        }
        Ok(())
    }

    /// Returns the ticks in each slot, for each draw, converted to the instance's `unit` if both units are known.
    /// Returns `None` if the table has no row of the instance.
    pub fn draws_of(
        &self,
        named: &NamedInstance,
        unit: Option<Unit>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Vec<Vec<i64>>>> {
        let own = self.instances.get(&Some(named.name.clone()));
        let Some(rows) = own.or(self.instances.get(&None)) else {
            return Ok(None);
        };
        let jobs = JobKeys::new(named, rows);
        if jobs.is_ambiguous {
            warnings.push(format!(
                "warning: {}: the jobs of {} have numbers for names, and `job` is read as the name, \
                 not as the job's place in the list",
                self.file, named.name
            ));
        }

        let mut by_draw = vec![Vec::new(); self.draws];
        for row in rows {
            by_draw[row.draw - self.first_draw].push(row);
        }
        let convert = |p: Decimal| match self.unit.zip(unit) {
            Some((own, unit)) => Span::of(p, own)
                .in_unit(unit, self.day)
                .unwrap_or(MAX_MAGNITUDE),
            None => p,
        };
        let draw = |(index, own): (usize, &Vec<&ScenarioRow>)| {
            let first = own.first().map_or(&rows[0].place, |row| &row.place);
            let whole = format!(
                "{first}: draw {} of {}",
                index + self.first_draw,
                named.name
            );
            durations(named, &jobs, own, &convert, &whole).context(self.file.clone())
        };
        by_draw
            .iter()
            .enumerate()
            .map(draw)
            .collect::<Result<_>>()
            .map(Some)
    }
}

/// How the rows of one instance name its jobs: all by name where they can, and otherwise by number.
struct JobKeys<'a> {
    by_name: Option<HashMap<&'a str, usize>>,
    /// Whether they could also be numbers, which would mean other jobs.
    is_ambiguous: bool,
}

impl<'a> JobKeys<'a> {
    fn new(named: &'a NamedInstance, rows: &[ScenarioRow]) -> Self {
        let n = named.instance.n();
        let names: HashMap<&str, usize> = named
            .job_names
            .iter()
            .map(String::as_str)
            .zip(0..)
            .collect();
        let is_number = |row: &ScenarioRow| {
            row.job
                .parse()
                .is_ok_and(|job: usize| (1..=n).contains(&job))
        };
        let are_numbers = rows.iter().all(is_number);
        let are_names = names.len() == n
            && (!are_numbers || rows.iter().all(|row| names.contains_key(&*row.job)));

        let is_in_place = |(name, number): (&String, usize)| name.parse() == Ok(number);
        Self {
            is_ambiguous: are_names
                && are_numbers
                && !named.job_names.iter().zip(1..).all(is_in_place),
            by_name: are_names.then_some(names),
        }
    }

    fn job(&self, text: &str, n: usize) -> Option<usize> {
        match &self.by_name {
            Some(names) => names.get(text).copied(),
            None => text
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&job| job < n),
        }
    }
}

/// One draw from its rows. `whole` names the draw in a message.
fn durations(
    named: &NamedInstance,
    jobs: &JobKeys<'_>,
    rows: &[&ScenarioRow],
    convert: &dyn Fn(Decimal) -> Decimal,
    whole: &str,
) -> Result<Vec<i64>> {
    let instance = &named.instance;
    let routing = instance.routing();
    let mut sources: Vec<Option<&ScenarioRow>> = vec![None; instance.nominal().durations.len()];
    let mut seen = HashMap::new();

    for &row in rows {
        let (step, slots) = slots_of(named, jobs, row).context(row.place.clone())?;
        let name = || step_name(instance, step, 1);
        let twin = seen.insert((step, row.machine), row);
        let rival = sources[slots.clone()].iter().flatten().next().copied();
        let is_other_machine =
            |other: &&ScenarioRow| other.machine.is_some() && row.machine.is_some();

        if let Some(earlier) = twin.or(rival.filter(|other| !is_other_machine(other))) {
            bail!(
                "{}: {} is given twice in this draw, also in {}; remove one",
                row.place,
                name(),
                earlier.place
            );
        }
        if let Some(earlier) = rival.filter(|other| other.p != row.p) {
            bail!(
                "{}: the machines are identical, so {} has one duration in a draw, and {} gives another",
                row.place,
                name(),
                earlier.place
            );
        }
        ensure!(
            row.p > Decimal::ZERO || instance.shop() != Shop::Single,
            "{}: on one machine every job takes some time; give {} a duration above 0",
            row.place,
            name()
        );
        sources[slots].fill(Some(row));
    }

    let mut ticks = Vec::new();
    for step in 0..routing.step_count() {
        for slot in routing.slots(step) {
            let row = sources[slot].with_context(|| {
                let on = routing
                    .operations(step)
                    .iter()
                    .find(|it| it.slot as usize == slot);
                let on = on.filter(|_| routing.slots(step).len() > 1);
                let on = on.map_or(String::new(), |it| {
                    format!(" on machine {}", it.machine + 1)
                });
                format!(
                    "{whole} lacks {}{on}; add its row",
                    step_name(instance, step, 1)
                )
            })?;
            let rounded = convert(row.p)
                .round(instance.time_scale().places())
                .max((row.p > Decimal::ZERO).into());
            ticks.push(i64::try_from(rounded).unwrap_or(i64::MAX));
        }
    }
    let scenario = instance.with_durations(ticks);
    Ok(scenario
        .with_context(|| format!("{whole} is far too long; use the instance's unit"))?
        .durations)
}

/// The step that a row is about, and the slots that it fills.
fn slots_of(
    named: &NamedInstance,
    jobs: &JobKeys<'_>,
    row: &ScenarioRow,
) -> Result<(usize, Range<usize>)> {
    let instance = &named.instance;
    let routing = instance.routing();
    let job = jobs.job(&row.job, instance.n()).with_context(|| {
        format!(
            "{} has no job {}; give each job's name, or each job's number from 1 to {}",
            named.name,
            quoted(&row.job),
            instance.n()
        )
    })?;

    let slot_on = |step: usize, machine: usize| routing.slot_on(step, machine.checked_sub(1)?);
    let fits = |&step: &usize| {
        row.step
            .is_none_or(|number| number == routing.place_in_job(step) + 1)
            && row
                .machine
                .is_none_or(|machine| slot_on(step, machine).is_some())
    };
    let mut steps = routing.steps_of(job).filter(fits);
    let step = steps.next().with_context(|| {
        format!(
            "job {} has no such step on such a machine; both count from 1",
            row.job
        )
    })?;
    ensure!(
        steps.next().is_none(),
        "job {} has several steps; say which in a column `step`",
        row.job
    );

    let Some(slot) = row.machine.and_then(|machine| slot_on(step, machine)) else {
        let slots = routing.slots(step);
        let nominal = &instance.nominal().durations[slots.clone()];
        ensure!(
            nominal.iter().all(|&p| p == nominal[0]),
            "the duration of {} depends on its machine; say which in a column `machine`",
            step_name(instance, step, 1)
        );
        return Ok((step, slots));
    };
    Ok((step, slot..slot + 1))
}
