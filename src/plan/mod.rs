//! What a study is: its instance sets, noises, solvers and references, and how much work they make.

mod choice;
mod definition;
mod folder;
mod ids;
mod method;
mod part;
mod sets;
mod work;

pub(crate) use definition::{Noise, Plan, Solver, Sweep, Version};
pub(crate) use folder::Folder;
pub(crate) use ids::{InstanceId, InstanceSetId, NoiseId, ProvenanceId, RunId, SolverId};
pub(crate) use method::{Method, MethodKind};
pub(crate) use part::Part;
pub(crate) use sets::{Design, InstanceSet, Source};
pub(crate) use work::{InstanceSize, Work};

pub(crate) use crate::solvers::reference::Reference;
