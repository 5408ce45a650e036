//! Prints one run in full, for `tracker logs` and `tracker try`.

use std::io::Write;

use anyhow::Result;
use engine::solvers::Improvement;
use engine::text::count;

use super::table::{TableCell, fixed};
use crate::host::printable;
use crate::program::{Call, Transcript};
use crate::store::{Outcome, Success};

/// The most lines, and characters a line, in a shortened block: enough to see a file's layout or a log's end.
const BRIEF_LINES: usize = 12;
const BRIEF_CHARACTERS: usize = 300;
const LABEL_WIDTH: usize = 14;
const SECONDS_PLACES: usize = 3;
const EXPECTED_PLACES: usize = 3;

/// Writes a run as titled blocks of text, with terminal control characters escaped.
pub(crate) struct RunWriter<'a, W> {
    pub out: &'a mut W,
    /// Whether long blocks are shortened.
    pub is_brief: bool,
}

/// The end of a block that is kept when the block is shortened.
#[derive(Clone, Copy)]
enum Keep {
    Start,
    End,
}

impl<W: Write> RunWriter<'_, W> {
    pub fn heading(&mut self, text: &str) -> Result<()> {
        Ok(writeln!(self.out, "{}", printable(text))?)
    }

    pub fn command(&mut self, call: &Call<'_>) -> Result<()> {
        let folder = printable(&call.directory.to_string_lossy());
        match call.settings.scratch {
            true => writeln!(self.out, "\nCommand, in a copy of its files from {folder}:")?,
            false => writeln!(self.out, "\nCommand, in {folder}:")?,
        }
        self.line(&call.command_line())
    }

    pub fn input(&mut self, call: &Call<'_>) -> Result<()> {
        let request = call.request()?;
        self.block("Sent on stdin", &request, Keep::Start)?;
        match call.instance_file(&request) {
            Some((name, text)) => self.block(
                &format!("Sent as {name}, in a temporary folder"),
                &text,
                Keep::Start,
            ),
            None => Ok(()),
        }
    }

    pub fn output(&mut self, transcript: &Transcript) -> Result<()> {
        for (name, text) in [
            ("stdout", &transcript.stdout),
            ("stderr", &transcript.stderr),
        ] {
            let text = text.as_deref().unwrap_or("(nothing)");
            self.block(&format!("The end of {name}"), text, Keep::End)?;
        }
        Ok(())
    }

    pub fn outcome(&mut self, outcome: &Outcome) -> Result<()> {
        let transcript = &outcome.transcript;
        let mut facts = vec![fact("status", outcome.status().name())];
        facts.extend(outcome.message().map(|text| fact("message", text)));
        facts.extend(transcript.source.iter().map(|text| fact("read from", text)));
        facts.extend(outcome.result.iter().flat_map(costs));

        let seconds = TableCell::fixed(outcome.seconds, SECONDS_PLACES).text;
        let cpu_seconds = TableCell::fixed(outcome.cpu_seconds, SECONDS_PLACES).text;
        facts.push(fact(
            "time",
            format!("{seconds} s, and {cpu_seconds} CPU s"),
        ));
        if let Some(bytes) = transcript.peak_memory {
            facts.push(fact("peak memory", format!("{:.1} MB", bytes as f64 / 1e6)));
        }
        self.block("Result", &facts.join("\n"), Keep::Start)?;

        let trace = outcome.result.iter().flat_map(|success| &success.trace);
        let steps: Vec<String> = trace.filter_map(timed_step).collect();
        self.block(
            "Answers that were the best so far",
            &steps.join("\n"),
            Keep::End,
        )?;

        let metrics = transcript.metrics.iter().map(|metric| match metric.value {
            Some(value) => fact(&metric.name, value),
            None => fact(&metric.name, "not a number"),
        });
        self.block(
            "Metrics",
            &metrics.collect::<Vec<_>>().join("\n"),
            Keep::Start,
        )
    }

    /// Writes a title and the indented text under it. Writes nothing if the text is empty.
    fn block(&mut self, title: &str, text: &str, keep: Keep) -> Result<()> {
        let lines: Vec<&str> = text.lines().collect();
        if lines.is_empty() {
            return Ok(());
        }
        let cut = if self.is_brief {
            lines.len().saturating_sub(BRIEF_LINES)
        } else {
            0
        };
        let mark = (cut > 0).then(|| format!("… {} more, with --full", count(cut, "line")));
        let mark = mark.as_deref();

        let shown: Vec<&str> = match keep {
            Keep::Start => lines[..lines.len() - cut]
                .iter()
                .copied()
                .chain(mark)
                .collect(),
            Keep::End => mark
                .into_iter()
                .chain(lines[cut..].iter().copied())
                .collect(),
        };
        writeln!(self.out, "\n{title}:")?;
        for line in shown {
            match line.char_indices().nth(BRIEF_CHARACTERS) {
                Some((end, _)) if self.is_brief => self.line(&format!("{} …", &line[..end]))?,
                _ => self.line(line)?,
            }
        }
        Ok(())
    }

    fn line(&mut self, text: &str) -> Result<()> {
        let cells: Vec<String> = text.split('\t').map(printable).collect();
        Ok(writeln!(self.out, "  {}", cells.join("\t"))?)
    }
}

fn fact(label: &str, value: impl std::fmt::Display) -> String {
    format!("{label:LABEL_WIDTH$} {value}").replace('\n', " ")
}

fn costs(success: &Success) -> Vec<String> {
    let expected = success
        .expected_cost
        .map(|cost| fixed(cost, EXPECTED_PLACES));
    let mut facts = vec![
        fact("sequence", &success.sequence),
        fact("cost", success.cost),
    ];
    facts.extend(expected.map(|cost| fact("expected cost", cost)));
    facts
}

fn timed_step(step: &Improvement) -> Option<String> {
    Some(format!(
        "answer {}, at {} s: {}",
        step.iteration + 1,
        fixed(step.seconds?, SECONDS_PLACES),
        step.objective
    ))
}
