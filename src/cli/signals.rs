//! Ctrl-C and SIGTERM. They end a reading command at once, and ask a writing one to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

use crate::problem::Stop;

pub(super) struct Signals {
    stop: Stop,
    exit_at_once: Arc<AtomicBool>,
    status: Arc<AtomicUsize>,
}

impl Signals {
    /// A handler that cannot be installed leaves the signal's default, which a study also survives.
    pub fn install() -> Self {
        let signals = Self {
            stop: Stop::default(),
            exit_at_once: Arc::new(true.into()),
            status: Arc::new(130.into()),
        };
        for signal in [SIGINT, SIGTERM] {
            let _ = flag::register_conditional_shutdown(
                signal,
                128 + signal,
                Arc::clone(&signals.exit_at_once),
            );
            let _ =
                flag::register_usize(signal, Arc::clone(&signals.status), 128 + signal as usize);
            let _ = flag::register(signal, signals.stop.flag());
        }
        // A limit on file size then fails a write, as a full disk does.
        let _ = flag::register(SIGXFSZ, Arc::default());
        signals
    }

    /// Runs `work` with signals turned into a request to stop.
    pub fn gracefully<T>(&self, work: impl FnOnce(&Stop) -> T) -> T {
        self.exit_at_once.store(false, Ordering::SeqCst);
        let outcome = work(&self.stop);
        self.exit_at_once
            .store(!self.stop.requested(), Ordering::SeqCst);
        outcome
    }

    pub fn exit_status(&self) -> u8 {
        self.status.load(Ordering::SeqCst) as u8
    }
}
