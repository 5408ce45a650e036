//! Signs of life during work that cannot tell how far it has got.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use indicatif::ProgressBar;

use crate::host::say;

/// Quicker work shows nothing.
const FIRST_SIGN_AFTER: Duration = Duration::from_secs(1);
const SPIN_EVERY: Duration = Duration::from_millis(100);
/// Without a terminal, lines come at doubling times from this gap on.
const SHORTEST_LINE_GAP: Duration = Duration::from_secs(5);

/// Shows a spinner on a terminal, and otherwise a line now and then.
pub(crate) fn with_spinner<T: Send>(
    doing: &(impl std::fmt::Display + ?Sized),
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let began = Instant::now();
    let spinner = std::io::stderr()
        .is_terminal()
        .then(ProgressBar::new_spinner);
    // Returns the time until the next sign.
    let show_sign = || {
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
        let mut wait = FIRST_SIGN_AFTER;
        loop {
            match receiver.recv_timeout(wait) {
                Err(RecvTimeoutError::Timeout) => wait = show_sign(),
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
