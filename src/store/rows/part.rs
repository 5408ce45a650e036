//! Resolving a selection of solvers, sets and sizes against the stored study.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::inputs::InstanceSummary;
use crate::definition::{Part, StudyDefinition};
use crate::store::handle::Store;

impl Store {
    /// Returns the selection with its patterns expanded. A name or a size that the study lacks is an error.
    pub fn known_part(&mut self, wanted: &Part) -> Result<Part> {
        if wanted.is_whole() {
            return Ok(Part::default());
        }
        let study = self.definition()?;
        let mut part = Part {
            solvers: study.known_solvers(&wanted.solvers)?,
            sets: study.known_sets(&wanted.sets)?,
            sizes: Vec::new(),
        };

        let instances = self.instances_of(&study, &part)?;
        let sizes: BTreeSet<usize> = instances.iter().map(|listed| listed.n).collect();
        if let Some(n) = wanted.sizes.iter().find(|n| !sizes.contains(n)) {
            let owner = match &part.sets[..] {
                [] => "the study".into(),
                sets => sets.join(" and "),
            };
            bail!(
                "there is no instance of {n} jobs in {owner}; choose from {:?}",
                Vec::from_iter(sizes)
            );
        }

        part.sizes.clone_from(&wanted.sizes);
        Ok(part)
    }

    pub fn instances_of(
        &mut self,
        study: &StudyDefinition,
        part: &Part,
    ) -> Result<Vec<InstanceSummary>> {
        let mut instances = self.list_instances()?;
        instances.retain(|listed| {
            let set = study.sets.iter().find(|set| set.id == listed.set_id);
            set.is_some_and(|set| part.has_instance(&set.name, listed.n))
        });
        Ok(instances)
    }
}
