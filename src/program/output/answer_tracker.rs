//! Tracking a program's answers and metrics, and choosing the best answer.

use std::time::Duration;

use anyhow::Result;
use engine::model::{Block, Evaluator, Schedule};

use super::captured_text;
use super::metric::{MAX_METRICS, stored_name};
use super::reply::Reply;
use crate::program::messages::{ParsedOutput, ReplyRules, TraceStep};

/// The number of scenarios evaluated at once, which is how many 64-bit times fill the widest SIMD vector.
const LANES: usize = 8;

/// The length limit of a trace, which is stored with every run. At the limit every other entry is dropped.
const MAX_STEPS: usize = 10_000;

/// Validates each answer of a run, and keeps the best one together with the run's metrics.
pub(super) struct AnswerTracker<'a> {
    rules: &'a ReplyRules,
    /// The scenarios on which answers are compared, packed for SIMD evaluation.
    blocks: Vec<Block<i64, LANES>>,
    pub parsed: ParsedOutput,
}

impl<'a> AnswerTracker<'a> {
    pub fn new(rules: &'a ReplyRules) -> Self {
        let sent = rules.scoring.iter().flat_map(|it| &it.scenarios);
        let mut scenarios: Vec<_> = sent.cloned().collect();
        for scenario in scenarios.iter_mut().filter(|it| it.setups.is_empty()) {
            scenario.setups.clone_from(&rules.instance.nominal().setups);
        }
        Self {
            rules,
            blocks: Block::all(&scenarios),
            parsed: ParsedOutput::default(),
        }
    }

    /// Reads any answer and metrics in one line of output. `at` is its time, or `None` if it came after the
    /// limit.
    pub fn read_line(&mut self, line: &[u8], at: Option<Duration>) {
        if self.rules.answer.is_some() {
            if let Some(text) = self.rules.last_answer_in(line) {
                self.read_match(&text, at);
            }
            return;
        }
        if !line.trim_ascii_start().starts_with(b"{") {
            return;
        }

        let line = String::from_utf8_lossy(line);
        let Some(reply) = Reply::parse(&line) else {
            return;
        };
        if at.is_some() || !reply.is_answer() {
            let metrics = reply.metrics();
            if metrics.is_none() {
                self.warn(
                    "its `metrics` is not a table of names and numbers, and was not kept".into(),
                );
            }
            for (name, value) in metrics.into_iter().flatten() {
                self.record_metric(&name, value);
            }
        }
        if reply.is_answer() {
            self.add_answer(reply.schedule(self.rules), &line, at);
        }
    }

    /// Reads an answer from the `text` that the solver's `answer` pattern has captured.
    pub fn read_match(&mut self, text: &str, at: Option<Duration>) {
        self.add_answer(captured_text::schedule_in(text, self.rules), text, at);
    }

    /// Records a metric, replacing any earlier value of the same name.
    pub fn record_metric(&mut self, name: &str, value: String) {
        let name = stored_name(name);
        let metrics = &mut self.parsed.metrics;
        if metrics.len() < MAX_METRICS || metrics.contains_key(&name) {
            metrics.insert(name, value);
        } else {
            self.warn(format!("only {MAX_METRICS} of its metrics were kept"));
        }
    }

    pub fn warn(&mut self, clause: String) {
        self.parsed.warnings.insert(clause);
    }

    fn add_answer(&mut self, answer: Result<Schedule>, source: &str, at: Option<Duration>) {
        let Some(at) = at else {
            self.parsed.has_late_answer = true;
            return;
        };
        self.parsed.answers += 1;

        match answer {
            Ok(schedule) if self.improves(&schedule, at) => {
                self.parsed.schedule = Some(schedule);
                self.parsed.source = source.trim().into();
            }
            Ok(_) => {}
            Err(error) => {
                self.parsed.invalid += 1;
                self.parsed.rejection.get_or_insert(format!("{error:#}"));
            }
        }
    }

    /// Returns whether the answer is strictly better than all earlier ones, and adds it to the trace if so.
    fn improves(&mut self, schedule: &Schedule, at: Duration) -> bool {
        let Some(scoring) = &self.rules.scoring else {
            return true;
        };
        let trace = &mut self.parsed.trace;
        // One scenario's cost is below 4·10³³ ticks, so ten thousand of them still fit.
        let evaluator = Evaluator::new(&self.rules.instance, schedule);
        let cost = evaluator
            .costs(scoring.objective, &self.blocks)
            .iter()
            .sum();
        if trace.last().is_some_and(|best| best.cost <= cost) {
            return false;
        }

        if trace.len() == MAX_STEPS {
            *trace = trace.iter().copied().step_by(2).collect();
        }
        trace.push(TraceStep {
            number: self.parsed.answers - 1,
            seconds: at.as_secs_f64(),
            cost,
        });
        true
    }
}
