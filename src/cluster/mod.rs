//! Beyond one machine: shards that each run alone, and Slurm to schedule them.

mod progress;
mod scripts;
mod slurm;
mod split;
mod submission;

pub(crate) use progress::ShardProgress;
pub(crate) use split::{MAX_SHARDS, remove_shard, split};
pub(crate) use submission::{Request, Submission, preview, submit};
