//! What a study is: its instance sets, noises, solvers and references, and how much work they make.

mod folder;
mod ids;
mod parts;
mod sets;
mod work;

pub(crate) use folder::Folder;
pub(crate) use ids::{InstanceId, InstanceSetId, NoiseId, ProvenanceId, RunId, SolverId};
pub(crate) use parts::{Noise, Plan, Solver, Version};
pub(crate) use sets::{Design, InstanceSet, Source};
pub(crate) use work::Work;

pub(crate) use crate::solvers::reference::Reference;
