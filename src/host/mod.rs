//! Helpers for this process and machine: clocks, atomic file writes, and text that is safe to print.

mod clock;
mod file_state;
mod process;
mod staged_file;
mod text;

pub(crate) use clock::{AwakeClock, TICK, TickingClock};
pub(crate) use file_state::FileState;
pub(crate) use process::{all_cores, command_line, is_slurm_job, lock, name, this_program};
pub(crate) use staged_file::{StagedFile, write_file};
pub(crate) use text::{duration, hexadecimal, is_unprintable, printable, say};
