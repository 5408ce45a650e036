//! Measuring the resident memory of a run's processes by sampling /proc, which needs no privileges.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustix::process::{Pid, getpid};

use super::descendants::Descendants;

/// The minimum time between two memory samples. A shorter run is never sampled, and so has no overhead.
const SHORTEST_GAP: Duration = Duration::from_millis(15);
/// The minimum time between two samples, as a multiple of how long the last one took. A large or forked program
/// takes milliseconds to measure.
const GAP_PER_SAMPLING_TIME: u32 = 20;

/// Tracks the peak resident memory of all the processes of one run together.
pub(super) struct MemoryMonitor {
    next_sample: Instant,
    sampled_peak: u64,
    /// The supervisor's own resident bytes. Linux counts them in a child's peak, for the time before its `exec`.
    own_resident: u64,
}

impl MemoryMonitor {
    pub fn start() -> Self {
        Self {
            next_sample: Instant::now() + SHORTEST_GAP,
            sampled_peak: 0,
            own_resident: MemoryUse::read(getpid()).map_or(0, |counts| counts.resident),
        }
    }

    /// Samples the memory of the run's processes, if a sample is due.
    pub fn watch(&mut self, descendants: &mut Descendants) {
        let began = Instant::now();
        if began < self.next_sample {
            return;
        }

        self.sample(descendants);
        let gap = SHORTEST_GAP.max(began.elapsed() * GAP_PER_SAMPLING_TIME);
        self.next_sample = Instant::now() + gap;
    }

    fn sample(&mut self, descendants: &mut Descendants) {
        let mut measured: Vec<(Pid, MemoryUse)> = Vec::new();
        for process in descendants.list() {
            let Some(counts) = MemoryUse::read(process.pid) else {
                continue;
            };
            // Between `vfork` and `exec` a child shows its parent's memory as its own.
            let mirrors_parent = measured
                .iter()
                .any(|&(pid, theirs)| Some(pid) == process.parent && theirs == counts);
            if !mirrors_parent {
                measured.push((process.pid, counts));
            }
        }

        let residents = measured.iter().map(|(_, counts)| counts.resident);
        let peak = residents.clone().fold(self.sampled_peak, u64::max);
        self.sampled_peak = peak;

        // The plain sum counts shared pages several times, but shows when no new peak is possible.
        if residents.sum::<u64>() > peak {
            let shares = measured.iter().map(|&(pid, counts)| share(pid, counts));
            self.sampled_peak = peak.max(shares.sum());
        }
    }

    /// Returns a lower bound on the run's peak memory, in bytes.
    pub fn certain_peak(&self, descendants: &Descendants) -> u64 {
        let largest = Some(descendants.largest_resident).filter(|&it| it > self.own_resident);
        self.sampled_peak.max(largest.unwrap_or(0))
    }

    /// Returns the best estimate of the run's peak memory in bytes. For a run too short to sample, that is the
    /// figure from `wait4`.
    pub fn peak(&self, descendants: &Descendants) -> u64 {
        match self.certain_peak(descendants) {
            0 => descendants.largest_resident,
            peak => peak,
        }
    }
}

/// The first three fields of /proc/PID/statm, in bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct MemoryUse {
    mapped: u64,
    resident: u64,
    from_files: u64,
}

impl MemoryUse {
    fn read(pid: Pid) -> Option<Self> {
        Self::with_folder(pid).map(|(counts, _)| counts)
    }

    /// Returns a process's memory use and the folder of /proc that shows it. Once the main thread has exited,
    /// only the folders of the other threads do.
    fn with_folder(pid: Pid) -> Option<(Self, PathBuf)> {
        let alive = |folder: PathBuf| {
            let counts = Self::in_folder(&folder).filter(|counts| counts.mapped > 0)?;
            Some((counts, folder))
        };
        let own = PathBuf::from(format!("/proc/{}", pid.as_raw_pid()));
        let threads = own.join("task");
        alive(own).or_else(|| {
            threads
                .read_dir()
                .ok()?
                .flatten()
                .find_map(|it| alive(it.path()))
        })
    }

    fn in_folder(folder: &Path) -> Option<Self> {
        let text = fs::read_to_string(folder.join("statm")).ok()?;
        let page = rustix::param::page_size() as u64;
        let mut fields = text.split_whitespace();
        let mut next = || Some(fields.next()?.parse::<u64>().ok()? * page);

        Some(Self {
            mapped: next()?,
            resident: next()?,
            from_files: next()?,
        })
    }
}

/// Returns the proportional set size of a process: its resident bytes, with each shared page divided among the
/// processes that share it.
fn share(pid: Pid, counts: MemoryUse) -> u64 {
    const KILOBYTE: u64 = 1024;

    let proportional = || {
        let (_, folder) = MemoryUse::with_folder(pid)?;
        let text = fs::read_to_string(folder.join("smaps_rollup")).ok()?;
        let line = text.lines().find_map(|line| line.strip_prefix("Pss:"))?;
        Some(line.split_whitespace().next()?.parse::<u64>().ok()? * KILOBYTE)
    };
    // A process that has ended meanwhile has nothing, and an old kernel gives only the plain figure.
    proportional()
        .unwrap_or_else(|| MemoryUse::read(pid).map_or(0, |now| now.resident.min(counts.resident)))
}
