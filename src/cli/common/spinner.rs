//! A progress indicator for work whose remaining time is unknown.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use indicatif::ProgressBar;

use crate::host::say;

/// The delay before the indicator first appears.
const INITIAL_DELAY: Duration = Duration::from_secs(1);
const SPIN_EVERY: Duration = Duration::from_millis(100);
/// The least time between progress lines when stderr is not a terminal. The gaps then double.
const SHORTEST_LINE_GAP: Duration = Duration::from_secs(5);

/// Runs `work`, and meanwhile shows a spinner on a terminal, or otherwise prints a line now and then.
pub(crate) fn with_spinner<T: Send>(
    doing: &(impl std::fmt::Display + ?Sized),
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let began = Instant::now();
    let spinner = std::io::stderr()
        .is_terminal()
        .then(ProgressBar::new_spinner);
    // Returns the time until the next sign.
    let show_progress = || {
        let text = format!("{doing}: {} s so far", began.elapsed().as_secs());
        let Some(spinner) = &spinner else {
            say(text);
            return began.elapsed().max(SHORTEST_LINE_GAP);
        };
        spinner.set_message(text);
        spinner.tick();
        SPIN_EVERY
    };

    let (sender, receiver) = channel();
    let outcome = std::thread::scope(|scope| {
        scope.spawn(move || sender.send(work()).is_ok());
        let mut wait = INITIAL_DELAY;
        loop {
            match receiver.recv_timeout(wait) {
                Err(RecvTimeoutError::Timeout) => wait = show_progress(),
                ended => {
                    return ended.map_err(|_| anyhow!("the search ended without an answer"))?;
                }
            }
        }
    });

    if let Some(spinner) = spinner {
        spinner.finish_and_clear();
    }
    outcome
}
