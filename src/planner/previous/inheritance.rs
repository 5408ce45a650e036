//! An earlier plan, carried over to today's list.

use anyhow::Result;
use engine::model::{Evaluator, Operation, Schedule};
use engine::solvers::shop::replanning::{Commitments, EarlierPlace, Pin};
use import::calendar::MINUTE;
use import::{JobList, PlannedTime, listed, quoted};

use super::matching::{MatchedRow, are_same_counts, is_due_at, matched_rows, takes};
use super::order::inherited_order;
use super::pins::pins_of_begun_work;
use crate::planner::task::Replanning;

/// A plan that is made again from "now" starts a little later, and is no other plan for that.
const SAME_TIME: i64 = 15 * MINUTE;

pub(in crate::planner) struct Inheritance {
    pub commitments: Commitments,
    /// The earlier order, with the new jobs at its end.
    pub schedule: Schedule,
    /// How many of the earlier plan's rows are no longer in the list.
    pub dropped: usize,
    /// Whether the jobs and their times are as they were, and the user has not asked for a search all the same.
    pub is_unchanged: bool,
    /// These two are by job. The times count from today's start.
    pub promised: Vec<Option<f64>>,
    pub late: Vec<Option<f64>>,
}

/// Each step's start and finish at nominal durations, in the list's unit.
type StepSpans = Vec<[f64; 2]>;

struct Heir<'a> {
    list: &'a JobList,
    rows: &'a [Option<MatchedRow<'a>>],
}

impl Inheritance {
    pub fn new(
        list: &JobList,
        replanning: &Replanning,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let instance = &list.named.instance;
        let routing = instance.routing();
        let rows = &matched_rows(list, &replanning.earlier, warnings)?;
        let heir = Heir { list, rows };

        let machines: Vec<Option<usize>> = rows
            .iter()
            .map(|row| row.and_then(|it| it.machine))
            .collect();
        let mut pins = pins_of_begun_work(list, &machines, warnings);
        pins.sort_by_key(|pin| rows[pin.step].map_or(usize::MAX, |it| it.rank));
        let places = heir.places(&pins);

        let mut operations: Vec<Operation> =
            (0..rows.len()).map(|step| heir.operation(step)).collect();
        pins.iter()
            .for_each(|pin| operations[pin.step] = pin.operation);
        let order = inherited_order(instance, &places);
        heir.warn_out_of_turn(&order.out_of_turn, &replanning.earlier.file, warnings);

        let begun = pins.iter().map(|pin| pin.step);
        let steps: Vec<usize> = begun
            .chain(
                order
                    .steps
                    .into_iter()
                    .filter(|&step| pins.iter().all(|pin| pin.step != step)),
            )
            .collect();
        let mut evaluator = Evaluator::empty(instance);
        steps
            .iter()
            .for_each(|&step| evaluator.place(step, operations[step]));
        let spans = heir.spans(&evaluator);

        let frozen = heir.frozen(
            &steps[pins.len()..],
            &pins,
            &spans,
            replanning.freeze,
            warnings,
        );
        pins.extend(frozen.into_iter().map(|step| Pin {
            step,
            operation: operations[step],
        }));

        let dropped = replanning.earlier.steps.len() - rows.iter().flatten().count();
        let last_rows =
            (0..instance.n()).map(|job| rows[routing.steps_of(job).end - 1].map(|it| it.row));
        let promise = |time: PlannedTime| {
            heir.count(time)
                .filter(|_| dropped == 0 || matches!(time, PlannedTime::On(_)))
        };
        Ok(Self {
            commitments: Commitments { pins, places },
            schedule: evaluator.schedule(),
            dropped,
            is_unchanged: dropped == 0
                && replanning.move_cost.is_none()
                && heir.is_as_planned(&spans),
            promised: last_rows
                .clone()
                .map(|row| promise(row?.promised?))
                .collect(),
            late: last_rows.map(|row| row?.late).collect(),
        })
    }
}

impl Heir<'_> {
    /// Work that has begun is at the front whatever the plan said, and has not moved for that.
    fn places(&self, begun: &[Pin]) -> Vec<Option<EarlierPlace>> {
        let place = |row: MatchedRow<'_>| EarlierPlace {
            machine: row
                .machine
                .map_or(EarlierPlace::LOST_MACHINE, |machine| machine as u32),
            rank: begun.len() + row.rank,
        };
        let mut places: Vec<Option<EarlierPlace>> =
            self.rows.iter().map(|row| row.map(place)).collect();

        for (rank, pin) in begun.iter().enumerate() {
            if let Some(place) = &mut places[pin.step] {
                place.machine = pin.operation.machine;
                place.rank = rank;
            }
        }
        places
    }

    /// A step that has no machine from the earlier plan takes its first.
    fn operation(&self, step: usize) -> Operation {
        let choices = self.list.named.instance.routing().operations(step);
        let machine = self.rows[step].and_then(|it| it.machine);
        *choices
            .iter()
            .find(|it| Some(it.machine as usize) == machine)
            .unwrap_or(&choices[0])
    }

    fn name_of(&self, step: usize) -> String {
        let named = &self.list.named;
        quoted(&named.job_name(named.instance.routing().job_of(step)))
    }

    fn warn_out_of_turn(&self, steps: &[usize], file: &str, warnings: &mut Vec<String>) {
        let rows = steps.iter().filter_map(|&step| {
            Some(format!(
                "{} ({})",
                self.name_of(step),
                self.rows[step]?.row.place
            ))
        });
        let rows = listed(rows);
        if !rows.is_empty() {
            warnings.push(format!(
                "the orders in {file} cannot all be kept, since steps would wait for each other, \
                 so {rows} comes sooner"
            ));
        }
    }

    fn spans(&self, evaluator: &Evaluator<'_>) -> StepSpans {
        let instance = &self.list.named.instance;
        let mut spans = vec![[0.0; 2]; self.rows.len()];
        for timed in evaluator.timetable(instance.nominal()).steps {
            let step = instance.routing().steps_of(timed.job).start + timed.step;
            spans[step] =
                [timed.start, timed.finish].map(|ticks| instance.time_scale().to_f64(ticks));
        }
        spans
    }

    /// A time of the earlier plan, counted from today's start. A count is taken to have the same start.
    fn count(&self, time: PlannedTime) -> Option<f64> {
        match time {
            PlannedTime::On(moment) => {
                Some(self.list.details.timeline.as_ref()?.due(moment).to_f64())
            }
            PlannedTime::After(count) => Some(count),
        }
    }

    /// Whether the earlier plan had the step start within the frozen time. Where that plan has no dates, the work that is
    /// done since has brought its steps forward.
    fn was_to_start(&self, step: usize, spans: &StepSpans, freeze: f64) -> bool {
        let Some(matched) = self.rows[step].filter(|_| freeze > 0.0) else {
            return false;
        };
        let start = match matched
            .row
            .start
            .and_then(|time| Some((time, self.count(time)?)))
        {
            Some((PlannedTime::On(_), count)) => count,
            Some((_, count)) => count.min(spans[step][0]),
            None => spans[step][0],
        };
        start < freeze && !are_same_counts(start, freeze)
    }

    /// Those of the steps that keep their places, in their order. One that waits for a step which may move cannot.
    fn frozen(
        &self,
        steps: &[usize],
        begun: &[Pin],
        spans: &StepSpans,
        freeze: f64,
        warnings: &mut Vec<String>,
    ) -> Vec<usize> {
        let instance = &self.list.named.instance;
        let routing = instance.routing();
        let mut is_pinned = vec![false; self.rows.len()];
        begun.iter().for_each(|pin| is_pinned[pin.step] = true);

        // What a frozen step waits for is frozen with it, on its machine and in its job.
        let mut is_wanted = vec![false; self.rows.len()];
        let mut machine_waits = vec![false; instance.machines()];
        let mut job_waits = vec![false; instance.n()];
        for &step in steps.iter().rev() {
            if let Some(machine) = self.rows[step].and_then(|it| it.machine) {
                let job = routing.job_of(step);
                is_wanted[step] = machine_waits[machine]
                    || job_waits[job]
                    || self.was_to_start(step, spans, freeze);
                machine_waits[machine] = is_wanted[step];
                job_waits[job] = is_wanted[step];
            }
        }

        let mut frozen = Vec::new();
        let mut thawed = Vec::new();
        for &step in steps.iter().filter(|&&step| is_wanted[step]) {
            is_pinned[step] =
                step == routing.steps_of(routing.job_of(step)).start || is_pinned[step - 1];
            if is_pinned[step] {
                &mut frozen
            } else {
                &mut thawed
            }
            .push(step);
        }
        if !thawed.is_empty() {
            let mut names: Vec<String> = thawed.iter().map(|&step| self.name_of(step)).collect();
            names.sort();
            names.dedup();
            warnings.push(format!(
                "the frozen time does not hold for {}, since an earlier step is new or must move",
                listed(names)
            ));
        }
        frozen
    }

    /// Whether each step has the duration, weight, due date and finish that the earlier plan gave it.
    /// A machine with no work in it may be new.
    fn is_as_planned(&self, spans: &StepSpans) -> bool {
        let instance = &self.list.named.instance;
        let timeline = self.list.details.timeline.as_ref();
        let ends_at = |step: usize, earlier: PlannedTime| match (earlier, timeline) {
            (PlannedTime::On(moment), Some(timeline)) => {
                let work = |time| timeline.calendar.working_time(time).0;
                timeline
                    .finish_at(spans[step][1])
                    .is_some_and(|time| (work(time) - work(moment.end())).abs() <= SAME_TIME)
            }
            (PlannedTime::On(_), None) => false,
            (PlannedTime::After(count), _) => are_same_counts(count, spans[step][1]),
        };

        let mut is_used = vec![false; instance.machines()];
        let is_same = |(step, matched): (usize, &Option<MatchedRow<'_>>)| {
            let Some((row, machine)) = matched.and_then(|it| Some((it.row, it.machine?))) else {
                return false;
            };
            is_used[machine] = true;
            let job = instance.routing().job_of(step);
            let weight = instance.scales().weight.to_f64(instance.jobs()[job].w.0);
            row.finish.is_some_and(|finish| ends_at(step, finish))
                && row
                    .duration
                    .is_none_or(|duration| takes(self.list, step, machine, duration))
                && row
                    .weight
                    .is_none_or(|earlier| are_same_counts(earlier.to_f64(), weight))
                && is_due_at(self.list, job, row.due)
        };
        self.rows.iter().enumerate().all(is_same) && !is_used.contains(&false)
    }
}
