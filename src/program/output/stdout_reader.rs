//! Reading a program's stdout as it arrives, in bounded memory.

use std::time::Duration;

use super::answer_tracker::AnswerTracker;
use super::reply;
use super::tail::Tail;
use super::terminal_codes::CodeFilter;
use crate::program::messages::{ParsedOutput, ReplyRules};

/// The length limit of an answer in bytes. Large instances get [`BYTES_PER_STEP`] for each step if that is more.
pub(crate) const LONGEST_ANSWER: usize = 1 << 20;
const BYTES_PER_STEP: usize = 100;

fn longest_answer(rules: &ReplyRules) -> usize {
    LONGEST_ANSWER.max(BYTES_PER_STEP * rules.instance.routing().step_count())
}

/// The state of a program's stdout at the end of its run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StdoutEnd {
    /// The program exited, and all its output has arrived.
    Complete,
    /// The program exited, but a process that it left behind still had stdout open.
    HeldOpen,
    Killed,
}

/// Finds the answers and metrics in a program's stdout, which it is given piece by piece.
pub(crate) struct StdoutReader<'a> {
    /// The filter for terminal codes, or `None` if the user's patterns look for those codes.
    codes: Option<CodeFilter>,
    rules: &'a ReplyRules,
    time_limit: Option<Duration>,
    pub stdout: Tail,
    /// The unfinished current line of an anytime program.
    line: Tail,
    /// The text that the `answer` pattern captured last. It is unused for an anytime program.
    last_match: Option<String>,
    answers: AnswerTracker<'a>,
}

impl<'a> StdoutReader<'a> {
    pub fn new(rules: &'a ReplyRules, time_limit: Option<Duration>) -> Self {
        Self {
            codes: (!rules.needs_terminal_codes()).then(CodeFilter::default),
            rules,
            time_limit,
            stdout: Tail::new(longest_answer(rules)),
            line: Tail::new(longest_answer(rules)),
            last_match: None,
            answers: AnswerTracker::new(rules),
        }
    }

    pub fn is_anytime(&self) -> bool {
        self.rules.scoring.is_some()
    }

    /// Processes the next bytes of stdout. The time `at` must be taken after they were read, so that a late
    /// answer never counts as within the time limit.
    pub fn push(&mut self, bytes: Vec<u8>, at: Duration) {
        let bytes = match &mut self.codes {
            Some(codes) => codes.strip(bytes),
            None => bytes,
        };
        if self.stdout.is_full() {
            self.search(Tail::whole_lines);
        }
        self.stdout.push(&bytes);
        if !self.is_anytime() {
            return;
        }

        let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
        for piece in bytes.split_inclusive(is_line_end) {
            self.line.push(piece);
            if piece.last().is_some_and(is_line_end) {
                self.end_line(at);
            }
        }
    }

    fn end_line(&mut self, at: Duration) {
        let is_timely = self.time_limit.is_none_or(|limit| at <= limit);
        self.answers
            .read_line(self.line.bytes(), is_timely.then_some(at));
        self.line.clear();
    }

    /// Records the last match of each pattern in the given `part` of the buffered output.
    fn search(&mut self, part: fn(&Tail) -> &[u8]) {
        let output = part(&self.stdout);
        for (name, pattern) in &self.rules.metrics {
            let Some(captured) = pattern.last_in(output) else {
                continue;
            };
            if captured.is_truncated {
                self.answers.warn(format!(
                    "the pattern of metric {name} cuts a number short; let it take all of it, as \
                     (-?[\\d,.e+-]+) does"
                ));
            }
            self.answers.record_metric(name, captured.text);
        }

        if !self.is_anytime() {
            let captured = self.rules.last_answer_in(output);
            self.last_match = captured.or(self.last_match.take());
        }
    }

    /// Returns the answers and metrics that were found. An unterminated last line counts only if the program
    /// exited by itself, since a kill may have cut that line short.
    pub fn finish(mut self, at: Duration, stdout_end: StdoutEnd) -> ParsedOutput {
        let has_exited = stdout_end != StdoutEnd::Killed;
        self.search(if has_exited {
            Tail::bytes
        } else {
            Tail::whole_lines
        });
        let stdout = self.stdout.last(longest_answer(self.rules));

        if self.is_anytime() {
            if has_exited {
                self.end_line(at);
            }
        } else if self.rules.answer.is_some() {
            if let Some(text) = &self.last_match {
                self.answers.read_match(text, Some(at));
            }
        } else {
            // A process that the program left behind may have printed after its last line.
            let line = match stdout_end {
                StdoutEnd::HeldOpen => reply::last_answer(&stdout),
                StdoutEnd::Complete | StdoutEnd::Killed => reply::last_line(&stdout),
            };
            self.answers
                .read_line(line.unwrap_or_default().as_bytes(), Some(at));
            self.answers.parsed.has_late_answer =
                !has_exited && reply::last_answer(&stdout).is_some();
        }

        let mut parsed = self.answers.parsed;
        if parsed.answers == 0 {
            parsed.rejection = Some(reply::why_none(&stdout, self.rules));
        }
        parsed
    }
}
