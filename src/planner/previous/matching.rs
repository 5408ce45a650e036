//! Which row of an earlier plan is which of a list's steps.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use engine::model::Decimal;
use engine::text::count;
use import::calendar::Moment;
use import::{Due, EarlierPlan, EarlierStep, JobList, PlannedTime, key_of, listed, quoted};

/// Two counts are one time if they differ by less than this share, which is more than any file rounds them by.
const SAME_COUNT: f64 = 1e-6;

/// A step's row in the earlier plan.
#[derive(Clone, Copy)]
pub(super) struct MatchedRow<'a> {
    pub row: &'a EarlierStep,
    /// It rises along a machine.
    pub rank: usize,
    /// `None` where the step can no longer run on the row's machine.
    pub machine: Option<usize>,
}

struct Matcher<'a> {
    list: &'a JobList,
    machines: HashMap<String, usize>,
}

/// There is an entry for each step, which is `None` for a new one.
pub(super) fn matched_rows<'a>(
    list: &JobList,
    earlier: &'a EarlierPlan,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<MatchedRow<'a>>>> {
    let instance = &list.named.instance;
    let routing = instance.routing();
    ensure!(
        !list.named.job_names.is_empty(),
        "the jobs have no names by which {} could know them; give the list a column of names",
        earlier.file
    );
    let names = (0..instance.machines()).map(|machine| key_of(&list.details.machine_name(machine)));
    let matcher = Matcher {
        list,
        machines: names.zip(0..).collect(),
    };

    let mut steps_by_name: HashMap<String, Vec<usize>> = HashMap::new();
    for (job, name) in list.named.job_names.iter().enumerate() {
        steps_by_name
            .entry(key_of(name))
            .or_default()
            .extend(routing.steps_of(job));
    }

    // Done steps drop out from the front, so steps that only their order tells apart are matched from the back.
    let mut rows: Vec<(usize, &EarlierStep)> = earlier.steps.iter().enumerate().collect();
    rows.sort_by_key(|(_, row)| row.label.as_deref().and_then(Decimal::parse));
    let mut matched = vec![None; routing.step_count()];
    for is_strict in [true, false] {
        rows.reverse();
        rows.retain(|&(rank, row)| {
            let own = steps_by_name
                .get(&key_of(&row.job))
                .into_iter()
                .flatten()
                .copied();
            let free =
                own.filter(|&step| matched[step].is_none() && matcher.may_be(row, step, is_strict));
            let Some(step) = free.max_by_key(|&step| matcher.likeness(row, step)) else {
                return true;
            };
            let machine = matcher.machine(row, step);
            matched[step] = Some(MatchedRow { row, rank, machine });
            false
        });
        rows.reverse();
    }

    ensure!(
        matched.iter().any(Option::is_some),
        "{} has none of the list's jobs; check the file, or leave out --previous",
        earlier.file
    );
    matcher.check_repeats(earlier, &matched, &rows)?;
    matcher.check_machines(earlier, &matched, warnings)?;
    Ok(matched)
}

fn are_same_labels(one: &str, other: &str) -> bool {
    key_of(one) == key_of(other)
        || Decimal::parse(one).is_some_and(|number| Decimal::parse(other) == Some(number))
}

pub(super) fn are_same_counts(one: f64, other: f64) -> bool {
    (one - other).abs() <= SAME_COUNT * one.abs().max(1.0)
}

/// Whether a job is due when the earlier plan says.
pub(super) fn is_due_at(list: &JobList, job: usize, earlier: Option<PlannedTime>) -> bool {
    let instance = &list.named.instance;
    let count = instance.time_scale().to_f64(instance.jobs()[job].d.0);
    let date = match list.details.due(job) {
        _ if !instance.has_due_date(job) => return earlier.is_none(),
        Due::Never => return earlier.is_none(),
        Due::On(date) => Some(date),
        Due::Counted => list
            .details
            .timeline
            .as_ref()
            .and_then(|it| it.finish_at(count))
            .map(Moment::At),
    };
    match earlier {
        Some(PlannedTime::On(earlier)) => {
            date.map(Moment::last_minute) == Some(earlier.last_minute())
        }
        Some(PlannedTime::After(earlier)) => are_same_counts(earlier, count),
        None => false,
    }
}

/// Whether a step takes as long on the machine as the earlier plan says.
pub(super) fn takes(list: &JobList, step: usize, machine: usize, earlier: Decimal) -> bool {
    let instance = &list.named.instance;
    let slot = instance.routing().slot_on(step, machine);
    let duration = slot.map(|slot| {
        instance
            .time_scale()
            .to_f64(instance.nominal().durations[slot])
    });
    duration.is_some_and(|duration| are_same_counts(duration, earlier.to_f64()))
}

impl Matcher<'_> {
    /// A machine that a file does not name has its number.
    fn known_machine(&self, name: &str) -> Option<usize> {
        let numbered = || self.machines.get(&key_of(&format!("machine {name}")));
        self.machines.get(&key_of(name)).or_else(numbered).copied()
    }

    fn machine(&self, row: &EarlierStep, step: usize) -> Option<usize> {
        let routing = self.list.named.instance.routing();
        match (&row.machine, routing.operations(step)) {
            (Some(name), _)
                if !self.list.details.machine_names.is_empty() || self.machines.len() > 1 =>
            {
                self.known_machine(name)
                    .filter(|&machine| routing.slot_on(step, machine).is_some())
            }
            (_, [only]) => Some(only.machine as usize),
            _ => None,
        }
    }

    /// A strict match keeps its machine. Without labels, a job of several steps has no other way to tell them apart.
    fn may_be(&self, row: &EarlierStep, step: usize, is_strict: bool) -> bool {
        let routing = self.list.named.instance.routing();
        let keeps_machine = self.machine(row, step).is_some();
        match row.label.as_deref().zip(self.list.details.label(step)) {
            Some((earlier, own)) => are_same_labels(earlier, own) && (keeps_machine || !is_strict),
            None => {
                keeps_machine || (!is_strict && routing.steps_of(routing.job_of(step)).len() == 1)
            }
        }
    }

    /// It tells apart jobs that share a name.
    fn likeness(&self, row: &EarlierStep, step: usize) -> usize {
        let instance = &self.list.named.instance;
        let job = instance.routing().job_of(step);
        if instance.routing().steps_of(job).len() > 1 {
            return 0;
        }

        let duration = self.machine(row, step).zip(row.duration);
        let alike = [
            duration.is_some_and(|(machine, duration)| takes(self.list, step, machine, duration)),
            is_due_at(self.list, job, row.due),
            row.weight
                == Some(
                    instance
                        .scales()
                        .weight
                        .to_decimal(instance.jobs()[job].w.0),
                ),
        ];
        alike.into_iter().filter(|&is_alike| is_alike).count()
    }

    /// A row that was copied and not moved leaves a numbered step in two places.
    fn check_repeats(
        &self,
        earlier: &EarlierPlan,
        matched: &[Option<MatchedRow<'_>>],
        left: &[(usize, &EarlierStep)],
    ) -> Result<()> {
        let key = |row: &EarlierStep| Some((key_of(&row.job), key_of(row.label.as_ref()?)));
        let labelled = matched
            .iter()
            .enumerate()
            .filter(|&(step, _)| self.list.details.label(step).is_some());
        let places: HashMap<_, _> = labelled
            .filter_map(|(_, &it)| Some((key(it?.row)?, &it?.row.place)))
            .collect();

        for (_, row) in left {
            if let Some(other) = key(row).and_then(|key| places.get(&key)) {
                anyhow::bail!(
                    "{}: {} and {other} are the same step of {}; keep one",
                    earlier.file,
                    row.place,
                    quoted(&row.job)
                );
            }
        }
        Ok(())
    }

    /// A machine that is on one row alone is a slip of the pen. One with several may have left the shop.
    fn check_machines(
        &self,
        earlier: &EarlierPlan,
        matched: &[Option<MatchedRow<'_>>],
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let displaced: Vec<&EarlierStep> = matched
            .iter()
            .flatten()
            .filter(|it| it.machine.is_none())
            .map(|it| it.row)
            .collect();
        for row in &displaced {
            if let Some(name) = row
                .machine
                .as_ref()
                .filter(|name| self.known_machine(name).is_none())
            {
                let mut own = earlier.steps.iter().filter(|it| it.machine == row.machine);
                ensure!(
                    own.nth(1).is_some(),
                    "{}, {}: there is no machine {}; correct it, or remove the row to have its \
                     job planned anew",
                    earlier.file,
                    row.place,
                    quoted(name)
                );
            }
        }

        if !displaced.is_empty() {
            warnings.push(format!(
                "{} has {} on no machine that the list allows, which must therefore move: {}",
                earlier.file,
                count(displaced.len(), "row"),
                listed(
                    displaced
                        .iter()
                        .map(|row| format!("{} ({})", quoted(&row.job), row.place))
                )
            ));
        }
        Ok(())
    }
}
