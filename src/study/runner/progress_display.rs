//! Showing progress: as a bar on a terminal, and as occasional lines otherwise.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::host::{duration, say};

const REDRAW_EVERY: Duration = Duration::from_millis(100);
/// The resolution of the progress bar, which is finer than the bar or its percentage can show.
const BAR_STEPS: u64 = 1000;

/// The delay before the first progress line if stderr is not a terminal. Later lines come at doubling times.
const FIRST_LINE_AFTER: Duration = Duration::from_secs(2);
const SHORTEST_LINE_GAP: Duration = Duration::from_secs(5);
const LONGEST_LINE_GAP: Duration = Duration::from_secs(300);

pub(crate) struct ProgressDisplay {
    bar: Option<ProgressBar>,
    began: Instant,
    next_showing: Duration,
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:30}] {percent:>3}%  {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "))
}

impl ProgressDisplay {
    pub fn start() -> Self {
        let bar = std::io::stderr().is_terminal().then(new_bar);
        Self {
            next_showing: if bar.is_some() {
                Duration::ZERO
            } else {
                FIRST_LINE_AFTER
            },
            bar,
            began: Instant::now(),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    /// Shows the completed `share` of the work, a description and the estimated time left, if an update is due.
    pub fn show(&mut self, share: f64, describe: impl FnOnce() -> String) {
        let elapsed = self.elapsed();
        if elapsed < self.next_showing {
            return;
        }

        let share = share.clamp(0.0, 1.0);
        let eta = if share > 0.0 {
            duration(elapsed.as_secs_f64() * (1.0 - share) / share)
        } else {
            "unknown".into()
        };
        let text = format!("{}, ETA {eta}", describe());

        if let Some(bar) = &self.bar {
            bar.set_message(text);
            bar.set_position((share * BAR_STEPS as f64) as u64);
            self.next_showing = elapsed + REDRAW_EVERY;
        } else {
            say(format!("{:3.0}%  {text}", 100.0 * share));
            self.next_showing = elapsed + elapsed.clamp(SHORTEST_LINE_GAP, LONGEST_LINE_GAP);
        }
    }
}

impl Drop for ProgressDisplay {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
