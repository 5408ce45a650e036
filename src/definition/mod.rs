//! The definition of a study: its instance sets, noises, solvers and references, with estimates of their work.

mod choice;
mod folder;
mod grid;
mod ids;
mod method;
mod part;
mod sets;
mod solver;
mod space;
mod study;
mod work;

pub(crate) use engine::solvers::reference::Reference;
pub(crate) use folder::Folder;
pub(crate) use grid::{GridPlace, grid_label, grid_name};
pub(crate) use ids::{InstanceId, InstanceSetId, NoiseId, ProvenanceId, RunId, SolverId, TuningId};
pub(crate) use method::{Method, MethodKind};
pub(crate) use part::Part;
pub(crate) use sets::{Design, InstanceSet, Source};
pub(crate) use solver::{Lineage, Solver, Version};
pub(crate) use space::{Dimension, Setting, Space};
pub(crate) use study::{Noise, StudyDefinition, Sweep};
pub(crate) use work::{InstanceSize, Work};
