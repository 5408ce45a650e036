//! Describing a change to a study for the user.

use engine::text::count;

use super::generate::Growth;
use crate::definition::{Solver, StudyDefinition};

impl Growth<'_> {
    /// Returns a message for each stored solver that the change renames, with the verb "are" or "would be".
    pub fn renamings(&self, verb: &str) -> Vec<String> {
        let sentence = |(before, after): (&Solver, &Solver)| match after.is_kept() {
            _ if before.name == after.name || before.is_kept() => None,
            true => Some(format!(
                "{} has changed, and its runs so far {verb} kept as {}.",
                after.base_name(),
                after.name
            )),
            false => Some(format!(
                "{} is {} in the larger grid, with the same runs and seeds.",
                before.name, after.name
            )),
        };
        let pairs = self.before.solvers.iter().zip(&self.study.solvers);
        let mut sentences: Vec<String> = pairs.filter_map(sentence).collect();

        if self.request.new_version.is_some()
            && self.study.solvers.len() == self.before.solvers.len()
        {
            sentences.push(
                "No solver's files or settings have changed, so there is no new version.".into(),
            );
        }
        sentences
    }

    /// Returns a message for each stored solver whose folder the change replaces, with a verb such as "now starts".
    pub fn moves(&self, verb: &str) -> Vec<String> {
        let sentence = |(before, after): (&Solver, &Solver)| {
            let folder = after.start_folder()?;
            let earlier = before.directory.as_ref()?.existing()?;
            let has_changed = earlier != folder && before.directory != after.directory;
            has_changed.then(|| format!("Solver {} {verb} in {}.", after.name, folder.display()))
        };
        let pairs = self.before.solvers.iter().zip(&self.study.solvers);
        pairs.filter_map(sentence).collect()
    }

    /// Returns a phrase for each kind of thing that the change adds, such as "375 instances".
    pub fn additions(&self) -> Vec<String> {
        let Self { before, study, .. } = self;
        let mut additions = Vec::new();

        let mut add_count = |noun: &str, per_instance: fn(&StudyDefinition) -> i64| {
            let had = self.stored.len() as u128 * per_instance(before) as u128;
            let more = self.instances * per_instance(study) as u128 - had;
            additions.extend((more > 0).then(|| count(more, noun)));
        };
        add_count("instance", |_| 1);
        add_count("perturbation", StudyDefinition::draws_per_instance);
        additions.extend((self.new_runs > 0).then(|| count(self.new_runs, "planned run")));
        for (old, new) in before.solvers.iter().zip(&study.solvers) {
            if new.space.is_some() && new.space != old.space {
                additions.push(format!("the space of {}", new.name));
            }
        }
        if !self.published.is_empty() {
            additions.push(count(self.published.len(), "published value"));
        }

        if !self.new_traits.is_empty() {
            additions.push(format!(
                "the deviations or groups of {}",
                count(self.new_traits.len(), "instance")
            ));
        }

        let mut add_names = |noun: &str, names: Vec<&str>| match names[..] {
            [] => {}
            [name] => additions.push(format!("{noun} {name}")),
            _ => additions.push(format!("{noun}s {}", names.join(", "))),
        };
        let noises = study.noises[before.noises.len()..].iter();
        let solvers = study.solvers[before.solvers.len()..].iter();
        let references = study.references.difference(&before.references);
        add_names("noise", noises.map(|noise| &*noise.name).collect());
        add_names("solver", solvers.map(|solver| &*solver.name).collect());
        add_names(
            "reference",
            references.map(|reference| reference.name()).collect(),
        );

        additions
    }
}
