//! Running a study on a cluster: splitting it into independent shards, and submitting those to Slurm.

mod options;
mod progress;
mod sbatch_words;
mod scripts;
mod slurm;
pub(crate) mod split;
mod submission;

pub(crate) use options::SbatchOptions;
pub(crate) use progress::ShardProgress;
pub(crate) use scripts::SlurmRequest;
pub(crate) use split::{Division, MAX_SHARDS, remove_shard, split};
pub(crate) use submission::{Submission, preview, submit};
