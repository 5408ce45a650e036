//! Handling of SIGINT, SIGTERM and SIGHUP. They end a reading command at once, and ask a writing one to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use engine::model::Stop;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

/// The exit status by which shells report a death by this signal.
const fn status_for(signal: i32) -> i32 {
    128 + signal
}

pub(crate) struct Signals {
    stop: Stop,
    exit_at_once: Arc<AtomicBool>,
    status: Arc<AtomicUsize>,
}

impl Signals {
    /// Installs the signal handlers. If that fails, the signal's default action applies, which a study also
    /// survives.
    pub fn install() -> Self {
        let signals = Self {
            stop: Stop::default(),
            exit_at_once: Arc::new(true.into()),
            status: Arc::new(AtomicUsize::new(status_for(SIGINT) as usize)),
        };

        signals.handle(SIGINT);
        signals.handle(SIGTERM);
        // `nohup` asks for the run to outlive its terminal.
        if !is_ignored(SIGHUP) {
            signals.handle(SIGHUP);
        }
        // A limit on file size then fails a write, as a full disk does.
        let _ = flag::register(SIGXFSZ, Arc::default());
        signals
    }

    fn handle(&self, signal: i32) {
        let status = status_for(signal);
        let _ = flag::register_conditional_shutdown(signal, status, Arc::clone(&self.exit_at_once));
        let _ = flag::register_usize(signal, Arc::clone(&self.status), status as usize);
        let _ = flag::register(signal, self.stop.flag());
    }

    /// Runs `work`, during which a signal sets the stop flag and does not end the process.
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

fn is_ignored(signal: i32) -> bool {
    // SAFETY: zero is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
