//! Planning all the machines at once, where steps, choices or changeovers tie them together, or an earlier plan holds.

use anyhow::{Result, ensure};
use engine::model::{DueCost, Halt, Instance, Schedule, Shop, Stop};
use engine::solvers::rules::{self, Rule};
use engine::solvers::shop::packing::PackingSearch;
use engine::solvers::shop::replanning::{Commitments, ReplanningSearch};
use engine::solvers::{Algorithm, Context, Kind, Problem, RobustSettings, Solution};
use engine::uncertainty::Sampler;
use import::JobList;
use rayon::prelude::*;

use super::assessor::{CHOSEN_LABEL, CandidatePlan, assess, rule_label};
use super::outcome::{AssessedPlan, PlanChanges};
use super::previous::{Inheritance, pins_of_begun_work};
use super::task::{PlanningTask, Replanning};

/// A packing is searched for with each of these paddings, in standard deviations. Busy shops need the larger ones.
const PADDINGS: [f64; 4] = [0.0, 0.15, 0.35, 0.7];
/// Up to this many steps, the search of a study finds as good a start.
const MOST_STEPS_FOR_ROBUST: usize = 120;
/// So many of the best starts are improved on scenarios.
const IMPROVED_STARTS: usize = 2;
/// A job moves only if that gains this share of a typical job's cost.
const MOVE_PRICE: f64 = 0.1;
/// They are the search, its refinement, and the simulation.
const STAGES: usize = 3;

struct ShopPlanner<'a> {
    instance: &'a Instance,
    task: &'a PlanningTask<'a>,
    sampler: &'a Sampler,
    commitments: &'a Commitments,
}

pub(super) fn schedule(list: JobList, task: &PlanningTask<'_>) -> Result<AssessedPlan> {
    let instance = &list.named.instance;
    check_solver(instance, task)?;
    let sampler = task
        .spread
        .distribution()
        .sampler_by_group(&list.named, &connected_jobs(instance));

    let mut warnings = Vec::new();
    let inheritance = task
        .replanning
        .map(|it| Inheritance::new(&list, it, &mut warnings))
        .transpose()?;
    let commitments = match &inheritance {
        Some(inheritance) => inheritance.commitments.clone(),
        None => Commitments {
            pins: pins_of_begun_work(&list, &[], &mut warnings),
            places: Vec::new(),
        },
    };
    let planner = ShopPlanner {
        instance,
        task,
        sampler: &sampler,
        commitments: &commitments,
    };

    let rules = planner.rules()?;
    let (solution, kept) = match task.replanning.zip(inheritance.as_ref()) {
        Some((replanning, inheritance)) => {
            let [revised, kept] = planner.replan(replanning, inheritance)?;
            (revised.into(), Some(kept))
        }
        None => (planner.plan(&rules)?, None),
    };
    let has_moved = commitments.moved_steps(instance, &solution.schedule);

    let candidate = |label, schedule| CandidatePlan {
        kind: task.algorithm.kind(),
        label,
        schedule,
    };
    let mut candidates = vec![candidate(CHOSEN_LABEL, solution.schedule)];
    candidates.extend(rules);
    candidates.extend(kept.map(|schedule| candidate("the earlier order", schedule)));

    task.progress.enter(STAGES, STAGES, "simulating");
    let promised = inheritance.iter().flat_map(|it| &it.promised);
    let promises: Vec<f64> = promised.map(|time| time.unwrap_or(f64::INFINITY)).collect();
    let mut plan = assess(list, task, &sampler, &candidates, &promises);
    plan.cost_bound = solution.cost_bound;
    plan.warnings = warnings;

    if let Some((replanning, inheritance)) = task.replanning.zip(inheritance) {
        plan.changes = plan.alternatives.pop().map(|kept| PlanChanges {
            file: replanning.earlier.file.clone(),
            is_new: commitments.places.iter().map(Option::is_none).collect(),
            has_moved,
            dropped: inheritance.dropped,
            pinned: commitments.pins.len(),
            is_unchanged: inheritance.is_unchanged,
            kept,
            promised: inheritance.promised,
            late: inheritance.late,
        });
    }
    Ok(plan)
}

fn check_solver(instance: &Instance, task: &PlanningTask<'_>) -> Result<()> {
    let kind = task.algorithm.kind();
    if task.replanning.is_some() {
        ensure!(
            kind == Kind::Robust,
            "only robust replans; leave out --solver or --previous"
        );
        ensure!(
            instance.shop() != Shop::Flow,
            "a flow shop is not replanned; leave out --shop, so that jobs may pass each other"
        );
    }

    let problem = Problem::of(instance, task.objective);
    task.algorithm.check(problem).map_err(anyhow::Error::msg)?;
    let serves_any_shop = kind.support().serves(Problem {
        shop: Shop::Flexible,
        ..problem
    });
    ensure!(
        serves_any_shop || !instance.has_workplace(),
        "`{kind}` knows nothing of a machine's own hours or outages; use `search` or `robust`"
    );
    Ok(())
}

/// The groups of jobs that share machines, directly or through other jobs.
fn connected_jobs(instance: &Instance) -> Vec<Vec<usize>> {
    fn root(parents: &mut [usize], mut machine: usize) -> usize {
        while parents[machine] != machine {
            parents[machine] = parents[parents[machine]];
            machine = parents[machine];
        }
        machine
    }

    let routing = instance.routing();
    let first_machine =
        |job: usize| routing.operations(routing.steps_of(job).start)[0].machine as usize;
    let mut parents: Vec<usize> = (0..instance.machines()).collect();
    for job in 0..instance.n() {
        for operation in routing
            .steps_of(job)
            .flat_map(|step| routing.operations(step))
        {
            let own = root(&mut parents, operation.machine as usize);
            parents[own] = root(&mut parents, first_machine(job));
        }
    }

    let mut groups = vec![Vec::new(); instance.machines()];
    for job in 0..instance.n() {
        groups[root(&mut parents, first_machine(job))].push(job);
    }
    groups
}

impl ShopPlanner<'_> {
    fn solve(&self, algorithm: &Algorithm) -> Result<Solution, Halt> {
        let context = Context {
            objective: self.task.objective,
            seed: self.task.search_seed(),
            model: Some(self.sampler),
            stop: &Stop::default(),
        };
        let mut solution = match algorithm {
            // A planner expects "by due date" on one machine to be that order, whatever the release dates.
            Algorithm::Edd => {
                let nominal = self.instance.nominal();
                rules::sort_or_dispatch(self.instance, nominal, Rule::Edd, context.stop)?.into()
            }
            _ => algorithm.solve(self.instance, &context)?,
        };
        solution.schedule = self
            .commitments
            .imposed_on(self.instance, &solution.schedule);
        Ok(solution)
    }

    /// The obvious plans.
    fn rules(&self) -> Result<Vec<CandidatePlan>, Halt> {
        let has_due_dates = self.instance.has_due_dates();
        let rules = [Algorithm::Given]
            .into_iter()
            .chain(has_due_dates.then_some(Algorithm::Edd));
        let plan = |rule: Algorithm| {
            Ok(CandidatePlan {
                kind: rule.kind(),
                label: rule_label(rule.kind()),
                schedule: self.solve(&rule)?.schedule,
            })
        };
        rules.map(plan).collect()
    }

    /// Each number gives other scenarios.
    fn improver(
        &self,
        settings: &RobustSettings,
        number: usize,
    ) -> Result<ReplanningSearch<'_>, Halt> {
        let seed = self.task.search_seed().wrapping_add(number as u64 + 1);
        ReplanningSearch::new(
            self.instance,
            self.task.objective,
            settings,
            self.sampler,
            self.commitments,
            seed,
        )
    }

    /// The schedules from the best to the worst.
    fn ranked(
        improver: &ReplanningSearch<'_>,
        schedules: Vec<Schedule>,
        move_price: f64,
    ) -> Vec<Schedule> {
        let valued = schedules
            .into_par_iter()
            .map(|it| (improver.value(&it, move_price), it));
        let mut valued: Vec<(f64, Schedule)> = valued.collect();
        valued.sort_by(|one, other| one.0.total_cmp(&other.0));
        valued.into_iter().map(|(_, schedule)| schedule).collect()
    }

    fn plan(&self, rules: &[CandidatePlan]) -> Result<Solution, Halt> {
        let algorithm = self.task.algorithm;
        self.task.progress.enter(1, STAGES, "searching");
        let due_cost = DueCost::of(self.task.objective);
        let needs_improvement = self.instance.shop() != Shop::Flow
            && (due_cost.is_some() || !self.commitments.pins.is_empty());
        let settings = match algorithm {
            Algorithm::Robust(settings) if needs_improvement => settings,
            _ => return self.solve(algorithm),
        };

        let packing = |objective: DueCost, padding: f64| PackingSearch {
            instance: self.instance,
            objective,
            sampler: self.sampler,
            padding,
            effort: settings.effort.get(),
            seed: self.task.search_seed() ^ padding.to_bits(),
        };
        let is_small = self.instance.routing().step_count() <= MOST_STEPS_FOR_ROBUST;
        let (of_study, mut starts) = rayon::join(
            || {
                (is_small || due_cost.is_none())
                    .then(|| self.solve(algorithm))
                    .transpose()
            },
            || {
                PADDINGS
                    .par_iter()
                    .filter_map(|&padding| Some(packing(due_cost?, padding).solve()))
                    .collect::<Vec<_>>()
            },
        );
        starts.extend(of_study?.map(|it| it.schedule));
        starts.extend(rules.iter().map(|it| it.schedule.clone()));

        self.task.progress.enter(2, STAGES, "refining");
        let judge = self.improver(settings, IMPROVED_STARTS)?;
        let mut best = Self::ranked(&judge, starts, 0.0);
        best.truncate(IMPROVED_STARTS);
        let improved = best
            .par_iter()
            .enumerate()
            .map(|(number, start)| Ok(self.improver(settings, number)?.improve(start, 0.0)));
        let mut finalists: Vec<Schedule> = improved.collect::<Result<_, Halt>>()?;
        finalists.push(self.commitments.imposed_on(self.instance, &best[0]));
        Ok(Self::ranked(&judge, finalists, 0.0).swap_remove(0).into())
    }

    /// The new plan, and the earlier order with the new jobs in it.
    fn replan(
        &self,
        replanning: &Replanning,
        inheritance: &Inheritance,
    ) -> Result<[Schedule; 2], Halt> {
        let inherited = &inheritance.schedule;
        let settings = match self.task.algorithm {
            Algorithm::Robust(settings) if !inheritance.is_unchanged => settings,
            _ => return Ok([inherited.clone(), inherited.clone()]),
        };
        let objective = self.task.objective;
        let move_price = match replanning.move_cost {
            Some(cost) => cost / objective.in_units(self.instance.scales(), 1),
            None => MOVE_PRICE * self.instance.typical_cost(objective),
        };

        self.task
            .progress
            .enter(1, STAGES, "fitting in the new jobs");
        let improvers = (0..=IMPROVED_STARTS)
            .into_par_iter()
            .map(|number| self.improver(settings, number));
        let improvers: Vec<ReplanningSearch<'_>> = improvers.collect::<Result<_, _>>()?;
        let (searches, judge) = (&improvers[..IMPROVED_STARTS], &improvers[IMPROVED_STARTS]);
        let fitted = searches.par_iter().map(|it| it.fit_in_new_jobs(inherited));
        let kept = Self::ranked(judge, fitted.collect(), move_price).swap_remove(0);

        // A move must also be worth its price on scenarios that the search has not seen.
        self.task.progress.enter(2, STAGES, "looking for moves");
        let mut finalists = vec![kept.clone()];
        finalists.par_extend(searches.par_iter().map(|it| it.improve(&kept, move_price)));
        let revised = Self::ranked(judge, finalists, move_price).swap_remove(0);

        let has_moves = self
            .commitments
            .moved_steps(self.instance, &revised)
            .contains(&true);
        let kept = if has_moves { kept } else { revised.clone() };
        Ok([revised, kept])
    }
}
