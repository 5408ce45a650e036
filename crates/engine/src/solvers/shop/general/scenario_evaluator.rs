//! Evaluates the risk-adjusted cost of candidate schedules, on one scenario or on many.

use std::array::from_fn;

use fearless_simd::{Level, dispatch};

use super::arrangement::Arrangement;
use super::risk_objective::{LaneOutcomes, PairedSpreads, Pivots, RiskObjective};
use crate::model::{
    Block, Clocks, Conditions, Evaluator, Execution, Instance, Objective, Schedule, Shop, TimeValue,
};
use crate::solvers::blend::Risk;

/// The number of standard errors by which a candidate's mean delta must exceed the limit for early rejection.
const REJECTION_STANDARD_ERRORS: f64 = 0.5;
/// The work counted for a move, for each step. The next two are for a block of scenarios and for its outages.
const MOVE_WORK: f64 = 0.7;
const LANES_WORK: f64 = 2.0;
const OUTAGE_WORK: f64 = 2.5;
/// The work that is counted for summing one block's costs.
const WORK_PER_BLOCK: f64 = 15.0;

pub struct ScenarioEvaluator<'a, T, const L: usize> {
    pub instance: &'a Instance,
    objective: Objective,
    risk_objective: RiskObjective,
    pivots: Pivots,
    /// Whether a candidate's standard deviation is measured about its own mean, rather than the current schedule's.
    measures_spread: bool,
    /// The factor that converts the sum of the steps' start deviations to their mean, in ticks of cost.
    deviation_unit: f64,
    /// The scenarios. Every lane of each block must be in use.
    blocks: &'a [Block<T, L>],
    /// The current arrangement's results in each block of scenarios. `candidate` has the latest candidate's.
    current: Vec<LaneOutcomes<L>>,
    candidate: Vec<LaneOutcomes<L>>,
    /// The block that is evaluated first. It rotates, so that early rejection does not always use the same scenarios.
    first_block: usize,
    /// The work done so far, in timings of one step in one scenario.
    pub work: f64,
    evaluator: Evaluator<'a>,
    clocks: Clocks<T, L>,
    level: Level,
    /// Each step's start and finish in one scenario, as of the latest candidate.
    spans: Vec<[T; 2]>,
}

impl<'a, T: TimeValue<Total: Into<f64>>, const L: usize> ScenarioEvaluator<'a, T, L> {
    pub fn new(
        instance: &'a Instance,
        objective: Objective,
        risk_objective: RiskObjective,
        blocks: &'a [Block<T, L>],
        level: Level,
    ) -> Self {
        let nothing = LaneOutcomes {
            costs: [0.0; L],
            start_deviations: [0.0; L],
        };
        Self {
            instance,
            objective,
            risk_objective,
            pivots: Pivots::default(),
            measures_spread: false,
            deviation_unit: instance.time_scale().to_f64(1)
                / objective.in_units(instance.scales(), 1)
                / instance.routing().step_count() as f64,
            blocks,
            current: vec![nothing; blocks.len()],
            candidate: vec![nothing; blocks.len()],
            first_block: 0,
            work: 0.0,
            evaluator: Evaluator::empty(instance),
            clocks: Clocks::default(),
            level,
            spans: vec![[T::default(); 2]; instance.routing().step_count()],
        }
    }

    /// Configures the evaluator for moves that change the cost by much more than its standard deviation.
    pub fn for_large_moves(self) -> Self {
        Self {
            measures_spread: self.risk_objective.risk.is_none()
                && !self.risk_objective.c.ignores_spread(),
            ..self
        }
    }

    /// Returns whether the cost depends only on the jobs' machines, and not on their order there.
    pub(super) fn ignores_order(&self) -> bool {
        self.objective == Objective::Makespan
            && self.instance.shop() == Shop::Parallel
            && !self.instance.has_setups()
            && !self.instance.has_releases()
            && self.risk_objective.risk != Some(Risk::StartDeviation)
            && self.blocks[0].execution() == Execution::Early
    }

    /// Returns a schedule's risk-adjusted cost, in ticks.
    pub fn value(&mut self, schedule: &Schedule) -> f64 {
        self.start_from(&Arrangement::new(self.instance, schedule))
    }

    /// Makes the arrangement the current one, and returns its risk-adjusted cost.
    pub fn start_from(&mut self, arrangement: &Arrangement) -> f64 {
        self.delta(arrangement, f64::INFINITY);
        self.accept()
    }

    /// Returns an upper estimate of the change in cost from the current arrangement to this one. It returns
    /// infinity as soon as the first scenarios show that the change probably exceeds `allowed`.
    pub fn delta(&mut self, arrangement: &Arrangement, allowed: f64) -> f64 {
        arrangement.load_into(&mut self.evaluator);
        self.work += MOVE_WORK * self.spans.len() as f64;
        let count = self.blocks.len();
        self.first_block = (self.first_block + 1) % count;

        let mut sums = [0.0; L];
        let mut squares = [0.0; L];
        let mut spreads = self.measures_spread.then(PairedSpreads::default);
        let of_terms = if self.measures_spread {
            RiskObjective::MEAN
        } else {
            self.risk_objective
        };
        let blend = self.risk_objective.c;
        let blended = |mean: f64, spreads: &Option<PairedSpreads>| {
            spreads
                .as_ref()
                .map_or(mean, |it| blend.of(mean, it.excess()))
        };
        dispatch!(self.level, _simd => {
            for done in 1..=count {
                let index = (self.first_block + done) % count;
                self.candidate[index] = self.outcomes(index);

                let new = of_terms.terms(&self.candidate[index], self.pivots);
                let old = of_terms.terms(&self.current[index], self.pivots);
                if let Some(spreads) = &mut spreads {
                    spreads.add([&self.candidate[index], &self.current[index]], self.pivots);
                }
                for lane in 0..L {
                    let delta = new[lane] - old[lane];
                    sums[lane] += delta;
                    squares[lane] += delta * delta;
                }

                if done.is_power_of_two() && done < count {
                    let seen = (done * L) as f64;
                    let mean = sums.iter().sum::<f64>() / seen;
                    let variance = (squares.iter().sum::<f64>() / seen - mean * mean).max(0.0);
                    if blended(mean, &spreads) - REJECTION_STANDARD_ERRORS * (variance / seen).sqrt() > allowed {
                        return f64::INFINITY;
                    }
                }
            }
            blended(sums.iter().sum::<f64>() / (count * L) as f64, &spreads)
        })
    }

    /// Returns the costs and start deviations of the loaded schedule in one block of scenarios.
    #[inline(always)]
    fn outcomes(&mut self, index: usize) -> LaneOutcomes<L> {
        let block = &self.blocks[index];
        let mut planned = match self.risk_objective.risk {
            Some(Risk::StartDeviation) => self.evaluator.planned_starts().iter(),
            _ => [].iter(),
        };
        let mut deviations = [T::default(); L];
        let ends = self
            .evaluator
            .run(block, &mut self.clocks, |placed, start, finish| {
                self.spans[placed.step as usize] = [start[0], finish[0]];
                if let Some(&planned) = planned.next() {
                    let planned = T::from_ticks(planned);
                    let distance = |start: T| (start - planned).later(planned - start);
                    deviations = from_fn(|lane| deviations[lane] + distance(start[lane]));
                }
            });
        let totals = self.objective.total(self.instance.jobs(), block, ends);

        let lanes = if L > 1 { LANES_WORK } else { 1.0 };
        let outages = f64::from(block.has_outages()) * OUTAGE_WORK * lanes;
        self.work += WORK_PER_BLOCK + (lanes + outages) * self.spans.len() as f64;
        LaneOutcomes {
            costs: totals.map(Into::into),
            start_deviations: deviations.map(|sum| sum.times(1).into() * self.deviation_unit),
        }
    }

    /// Makes the latest candidate the current arrangement, and returns its cost. Its delta must have been finite.
    pub fn accept(&mut self) -> f64 {
        std::mem::swap(&mut self.current, &mut self.candidate);
        self.pivots = self.risk_objective.pivots(&self.current);
        let terms = self
            .current
            .iter()
            .flat_map(|it| self.risk_objective.terms(it, self.pivots));
        terms.sum::<f64>() / (self.current.len() * L) as f64
    }

    pub fn schedule(&mut self, arrangement: &Arrangement) -> Schedule {
        arrangement.load_into(&mut self.evaluator);
        self.evaluator.schedule()
    }

    /// Lists the positions of the steps on critical paths to the jobs that add to the cost, in the latest arrangement.
    pub(super) fn find_critical(&self, places: &mut Vec<usize>) {
        let routing = self.instance.routing();
        let block = &self.blocks[self.first_block];
        let measure = |job: usize| {
            let [_, end] = self.spans[routing.steps_of(job).end - 1];
            self.objective
                .measure(end, block.release(job)[0], block.due(job)[0])
        };
        let worst = (1..self.instance.n())
            .map(measure)
            .fold(measure(0), T::later);
        let costs = |job: usize| match self.objective.is_sum() {
            true => measure(job) > T::default(),
            false => measure(job) == worst,
        };

        // Walking backwards, a job or a machine is marked if its previous step is critical.
        let mut jobs: Vec<bool> = (0..self.instance.n()).map(costs).collect();
        let mut machines = vec![false; self.instance.machines()];
        places.clear();
        for (place, placed) in self.evaluator.steps().iter().enumerate().rev() {
            let step = placed.step as usize;
            let job = placed.job as usize;
            let machine = placed.machine as usize;
            if jobs[job] || machines[machine] {
                places.push(place);
                jobs[job] = step > routing.steps_of(job).start
                    && self.spans[step - 1][1] == self.spans[step][0];
                machines[machine] = !jobs[job];
            }
        }
    }
}
