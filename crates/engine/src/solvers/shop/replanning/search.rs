//! A cool annealing of W and the price of the moves, which ends in a descent.

use fearless_simd::Level;
use rand::{RngExt, SeedableRng};

use super::commitments::Commitments;
use super::moves::{JobMover, TimedArrangement};
use crate::model::{Block, Halt, Instance, Objective, Random, Scenario, Schedule};
use crate::simd::MAX_LANES as LANES;
use crate::solvers::effort::RobustSettings;
use crate::solvers::shop::general::arrangement::MoveScratch;
use crate::solvers::shop::general::risk_objective::RiskObjective;
use crate::solvers::shop::general::scenario_evaluator::ScenarioEvaluator;
use crate::solvers::shop::scenarios::ScenarioSource;
use crate::solvers::shop::task::{FastRandom, below};
use crate::sort;
use crate::uncertainty::{Reach, Sampler};

/// A unit of effort pays for this much of the judge's work for each step, within these numbers of steps. That is from
/// a moment to a few seconds.
const WORK_PER_STEP: f64 = 2e6;
const BUDGETED_STEPS: [usize; 2] = [10, 75];
/// Past those, the work grows with this power of the steps.
const GROWTH: f64 = 0.25;
/// The judge counts work for a few breakdowns. Among months of closed hours its work takes this many times as long.
const CLOSED_HOURS_SLOWDOWN: f64 = 5.0;
/// Making, timing and pricing a move takes this much work for each step.
const MOVE_WORK: f64 = 2.0;

/// The scenarios hold about this many steps in all, in a number of blocks within these.
const DRAWN_STEPS: usize = 300_000;
const BLOCKS: [usize; 2] = [16, 2048];

/// The temperature falls between these shares of a typical job's cost, and is 0 for the last share of the work.
const FIRST_TEMPERATURE: f64 = 0.02;
const LAST_TEMPERATURE: f64 = 0.001;
const DESCENT_SHARE: f64 = 0.25;
/// To have all jobs end at once would be worth this share of W, and of a typical job's cost. So work is not put off
/// for nothing.
const PRICE_OF_DELAY: f64 = 2e-3;
const MIN_PRICE_OF_DELAY: f64 = 1e-5;

/// The chances that a move is of one step, and that another job makes way for one that moves whole.
const CHANCE_OF_STEP: f64 = 0.45;
const CHANCE_OF_EJECTION: f64 = 0.3;
/// The chance that the job which moves is a new one, where there are any.
const CHANCE_OF_NEW_JOB: f64 = 0.4;

pub struct Replanning<'a> {
    instance: &'a Instance,
    objective: Objective,
    risk_objective: RiskObjective,
    commitments: &'a Commitments,
    new_jobs: Vec<usize>,
    mean: Scenario,
    blocks: Vec<Block<f32, LANES>>,
    work: f64,
    seed: u64,
    level: Level,
}

/// The state of one search.
struct SearchState<'a> {
    replanning: &'a Replanning<'a>,
    evaluator: ScenarioEvaluator<'a, f32, LANES>,
    mover: JobMover<'a>,
    random: FastRandom,
    scratch: MoveScratch,
    current: TimedArrangement,
    candidate: TimedArrangement,
    /// What a job that moves costs, and each tick of the mean end.
    move_price: f64,
    delay_price: f64,
    /// These two are of `current`.
    moved: usize,
    value: f64,
}

impl<'a> Replanning<'a> {
    /// It draws its scenarios from the seed. Only durations may vary.
    pub fn new(
        instance: &'a Instance,
        objective: Objective,
        settings: &RobustSettings,
        sampler: &Sampler,
        commitments: &'a Commitments,
        seed: u64,
    ) -> Result<Self, Halt> {
        let steps = instance.routing().step_count();
        let mut source = ScenarioSource {
            instance,
            sampler,
            reach: Reach::Uptime(0),
            random: Random::seed_from_u64(seed),
            drawn: 0,
        };
        let budgeted = steps.clamp(BUDGETED_STEPS[0], BUDGETED_STEPS[1]) as f64;
        let growth = libm::pow((steps as f64 / budgeted).max(1.0), GROWTH);
        let slowdown = instance
            .nominal()
            .outages
            .as_ref()
            .map_or(1.0, |_| CLOSED_HOURS_SLOWDOWN);

        Ok(Self {
            instance,
            objective,
            risk_objective: RiskObjective {
                c: settings.c,
                risk: settings.risk,
            },
            commitments,
            new_jobs: commitments.new_jobs(instance),
            mean: sampler.mean_scenario(instance),
            blocks: source.blocks((DRAWN_STEPS / steps / LANES).clamp(BLOCKS[0], BLOCKS[1]))?,
            work: settings.effort.get() * WORK_PER_STEP * budgeted * growth / slowdown,
            seed,
            level: Level::new(),
        })
    }

    fn evaluator(&self) -> ScenarioEvaluator<'_, f32, LANES> {
        ScenarioEvaluator::new(
            self.instance,
            self.objective,
            self.risk_objective,
            &self.blocks,
            self.level,
        )
        .for_large_moves()
    }

    /// W on its scenarios, and the price for each job that has moved, in ticks.
    pub fn value(&self, schedule: &Schedule, move_price: f64) -> f64 {
        let arrangement = self.commitments.arrange(self.instance, schedule);
        let moved = self.commitments.moved_jobs(self.instance, &arrangement);
        self.evaluator().start_from(&arrangement) + move_price * moved as f64
    }

    fn search_state(&self, start: &Schedule, move_price: f64) -> SearchState<'_> {
        let mut mover = JobMover::new(self.instance, &self.mean, self.commitments.pins.len());
        let current = mover.timed(self.commitments.arrange(self.instance, start));
        let mut evaluator = self.evaluator();
        let value = evaluator.start_from(&current.arrangement);
        let typical = self.instance.typical_cost(self.objective);

        SearchState {
            replanning: self,
            evaluator,
            mover,
            random: FastRandom::seed_from_u64(self.seed),
            scratch: MoveScratch::default(),
            move_price,
            delay_price: (PRICE_OF_DELAY * value.abs() + MIN_PRICE_OF_DELAY * typical)
                / current.mean_end.max(1.0),
            moved: self
                .commitments
                .moved_jobs(self.instance, &current.arrangement),
            value,
            candidate: current.clone(),
            current,
        }
    }

    /// Finds a place for each new job, the soonest due first, and moves no other.
    pub fn fit_in_new_jobs(&self, start: &Schedule) -> Schedule {
        /// Each job gets this many turns, since the place of one depends on those of the others.
        const ROUNDS: usize = 2;
        const MAX_TRIES: usize = 2000;

        let mut state = self.search_state(start, 0.0);
        let mut jobs = self.new_jobs.clone();
        sort::by_key(&mut jobs, |job| self.mean.due[job]);

        let turns = ROUNDS * jobs.len();
        for (turn, &job) in jobs.iter().cycle().take(turns).enumerate() {
            let until = self.work * (turn + 1) as f64 / turns as f64;
            for _ in 0..MAX_TRIES {
                state.reset_candidate();
                state.move_job(job, false);
                state.decide(0.0, false);
                if state.evaluator.work > until {
                    break;
                }
            }
        }
        state.evaluator.schedule(&state.current.arrangement)
    }

    /// `move_price` is in ticks.
    pub fn improve(&self, start: &Schedule, move_price: f64) -> Schedule {
        let mut state = self.search_state(start, move_price);
        let typical = self.instance.typical_cost(self.objective);
        let annealing = (1.0 - DESCENT_SHARE) * self.work;

        let mut best = state.current.clone();
        let mut least = state.total();
        while state.evaluator.work < annealing {
            let spent = state.evaluator.work / annealing;
            let temperature = typical
                * FIRST_TEMPERATURE
                * libm::pow(LAST_TEMPERATURE / FIRST_TEMPERATURE, spent);
            let allowed = -temperature * libm::log(1.0 - state.random.random::<f64>());

            state.make_move();
            if state.decide(allowed, true) && state.total() < least {
                least = state.total();
                best.clone_from(&state.current);
            }
        }

        state.restore(best);
        while state.evaluator.work < self.work {
            state.make_move();
            state.decide(0.0, true);
        }
        state.evaluator.schedule(&state.current.arrangement)
    }
}

impl SearchState<'_> {
    fn total(&self) -> f64 {
        self.value + self.move_price * self.moved as f64 + self.delay_price * self.current.mean_end
    }

    fn restore(&mut self, earlier: TimedArrangement) {
        let Replanning {
            instance,
            commitments,
            ..
        } = self.replanning;
        self.value = self.evaluator.start_from(&earlier.arrangement);
        self.moved = commitments.moved_jobs(instance, &earlier.arrangement);
        self.current = earlier;
    }

    fn reset_candidate(&mut self) {
        self.candidate
            .arrangement
            .copy_from(&self.current.arrangement);
        self.candidate.spans.copy_from_slice(&self.current.spans);
    }

    fn make_move(&mut self) {
        let Replanning {
            instance, new_jobs, ..
        } = self.replanning;
        self.reset_candidate();

        let random = &mut self.random;
        if random.random_bool(CHANCE_OF_STEP) {
            let from = below(self.current.spans.len(), random);
            return self.candidate.arrangement.random_move(
                instance,
                from,
                &mut self.scratch,
                random,
            );
        }

        let job = match !new_jobs.is_empty() && random.random_bool(CHANCE_OF_NEW_JOB) {
            true => new_jobs[below(new_jobs.len(), random)],
            false => below(instance.n(), random),
        };
        let ejects_other = random.random_bool(CHANCE_OF_EJECTION);
        self.move_job(job, ejects_other);
    }

    fn move_job(&mut self, job: usize, ejects_other: bool) {
        let random = &mut self.random;
        let mut time = self.mover.random_time(&self.current, job, random);
        if ejects_other {
            let instance = self.replanning.instance;
            let other = below(instance.n(), random);
            let [own_time, others_time] =
                [job, other].map(|it| self.current.spans[instance.routing().steps_of(it).start][0]);

            let away = if random.random() { own_time } else { i64::MAX };
            self.mover
                .reinsert(&mut self.candidate, other, away, random);
            time = if random.random() { others_time } else { time };
        }
        self.mover.reinsert(&mut self.candidate, job, time, random);
    }

    /// Takes the candidate if it adds less than `allowed` to the total, and returns whether it did.
    fn decide(&mut self, allowed: f64, may_move_more: bool) -> bool {
        let Replanning {
            instance,
            commitments,
            ..
        } = self.replanning;
        self.evaluator.work += MOVE_WORK * self.current.spans.len() as f64;

        let arrangement = &self.candidate.arrangement;
        let keeps_pins = commitments
            .pins
            .iter()
            .zip(&arrangement.order)
            .all(|(pin, &step)| pin.step == step && pin.operation == arrangement.operations[step]);
        if !keeps_pins {
            return false;
        }
        let moved = commitments.moved_jobs(instance, arrangement);
        if moved > self.moved && !may_move_more {
            return false;
        }

        self.mover.time(&mut self.candidate);
        if self.candidate.spans == self.current.spans && moved >= self.moved {
            return false;
        }
        let prices = self.move_price * (moved as f64 - self.moved as f64)
            + self.delay_price * (self.candidate.mean_end - self.current.mean_end);
        let allowed = allowed - prices;
        if self.evaluator.delta(&self.candidate.arrangement, allowed) >= allowed {
            return false;
        }

        self.value = self.evaluator.accept();
        self.moved = moved;
        std::mem::swap(&mut self.current, &mut self.candidate);
        self.mover.sort(&mut self.current);
        true
    }
}
