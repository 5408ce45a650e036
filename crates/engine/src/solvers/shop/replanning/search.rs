//! Low-temperature annealing, then descent, on the risk-adjusted cost plus a penalty for each moved job.

use fearless_simd::Level;
use rand::{RngExt, SeedableRng};

use super::commitments::Commitments;
use super::moves::{JobMover, TimedArrangement};
use crate::model::{Block, Halt, Instance, Objective, Random, Scenario, Schedule};
use crate::simd::MAX_LANES as LANES;
use crate::solvers::effort::RobustSettings;
use crate::solvers::shop::general::arrangement::{Arrangement, MoveScratch};
use crate::solvers::shop::general::risk_objective::RiskObjective;
use crate::solvers::shop::general::scenario_evaluator::ScenarioEvaluator;
use crate::solvers::shop::scenarios::ScenarioSource;
use crate::solvers::shop::task::{FastRandom, below};
use crate::sort;
use crate::uncertainty::{Reach, Sampler};

/// The work budget for each step at effort 1. Over the range of sizes below, it takes up to a few seconds.
const WORK_PER_STEP: f64 = 2e6;
const BUDGETED_STEPS: [usize; 2] = [10, 75];
/// The exponent with which the budget grows with the number of steps, above `BUDGETED_STEPS`.
const GROWTH: f64 = 0.25;
/// The factor by which evaluation is slower than its counted work when machines have months of closed hours.
const CLOSED_HOURS_SLOWDOWN: f64 = 5.0;
/// The work counted for making, timing and pricing a move, for each step of the instance.
const MOVE_WORK: f64 = 2.0;

/// The approximate total number of step durations over all sampled scenarios.
const DRAWN_STEPS: usize = 300_000;
const BLOCKS: [usize; 2] = [16, 2048];

/// The starting temperature, as a fraction of a typical job's cost.
const FIRST_TEMPERATURE: f64 = 0.02;
const LAST_TEMPERATURE: f64 = 0.001;
const DESCENT_SHARE: f64 = 0.25;
/// The penalty on the mean completion time, as a fraction of the cost, so that work is not postponed for nothing.
const PRICE_OF_DELAY: f64 = 2e-3;
const MIN_PRICE_OF_DELAY: f64 = 1e-5;

/// The probability that a move shifts a single step rather than an entire job.
const CHANCE_OF_STEP: f64 = 0.45;
const CHANCE_OF_EJECTION: f64 = 0.3;
/// The probability that the job to move is chosen among the new jobs, if there are any.
const CHANCE_OF_NEW_JOB: f64 = 0.4;

pub struct ReplanningSearch<'a> {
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

/// The mutable state of one replanning search.
struct SearchState<'a> {
    replanning: &'a ReplanningSearch<'a>,
    evaluator: ScenarioEvaluator<'a, f32, LANES>,
    mover: JobMover<'a>,
    random: FastRandom,
    scratch: MoveScratch,
    current: TimedArrangement,
    candidate: TimedArrangement,
    /// The penalty for each moved job. `delay_price` is the penalty for each tick of mean completion time.
    move_price: f64,
    delay_price: f64,
    /// The number of jobs that `current` has moved. `value` is its risk-adjusted cost.
    moved: usize,
    value: f64,
}

impl<'a> ReplanningSearch<'a> {
    /// Prepares a search by drawing its scenarios from the seed. The noise may vary only durations.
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

    fn moved_jobs(&self, arrangement: &Arrangement) -> usize {
        self.commitments.moved_jobs(self.instance, arrangement)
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

    /// Returns the schedule's risk-adjusted cost plus `move_price` for each moved job, in ticks.
    pub fn value(&self, schedule: &Schedule, move_price: f64) -> f64 {
        let arrangement = self.commitments.arrange(self.instance, schedule);
        let moved = self.moved_jobs(&arrangement);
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
            moved: self.moved_jobs(&current.arrangement),
            value,
            candidate: current.clone(),
            current,
        }
    }

    /// Finds a good position for each new job, in due-date order, without moving any other job.
    pub fn fit_in_new_jobs(&self, start: &Schedule) -> Schedule {
        /// The number of passes over the new jobs, since the best position of one depends on the others.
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

    /// Returns an improved schedule, counting a penalty of `move_price` ticks for each job that moves.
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
        self.value = self.evaluator.start_from(&earlier.arrangement);
        self.moved = self.replanning.moved_jobs(&earlier.arrangement);
        self.current = earlier;
    }

    fn reset_candidate(&mut self) {
        self.candidate
            .arrangement
            .copy_from(&self.current.arrangement);
        self.candidate.spans.copy_from_slice(&self.current.spans);
    }

    fn make_move(&mut self) {
        let ReplanningSearch {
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

    /// Accepts the candidate if it raises the penalised cost by less than `allowed`. Returns whether it did.
    fn decide(&mut self, allowed: f64, may_move_more: bool) -> bool {
        let commitments = self.replanning.commitments;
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
        let moved = self.replanning.moved_jobs(arrangement);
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
