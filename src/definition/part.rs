//! A selection of a study's solvers and instances, as made by `--solver`, `--set` and `--size`.

use engine::text::quote;

use super::solver::Solver;
use super::study::StudyDefinition;

/// A selection of solvers, instance sets and instance sizes. An empty list selects all.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Part {
    pub solvers: Vec<String>,
    pub sets: Vec<String>,
    pub sizes: Vec<usize>,
}

impl Part {
    pub fn is_whole(&self) -> bool {
        *self == Self::default()
    }

    pub fn has_solver(&self, solver: &Solver) -> bool {
        self.solvers.is_empty() || self.solvers.contains(&solver.name)
    }

    pub fn has_instance(&self, set: &str, n: usize) -> bool {
        let in_sets = self.sets.is_empty() || self.sets.iter().any(|name| name == set);
        in_sets && (self.sizes.is_empty() || self.sizes.contains(&n))
    }

    /// Returns the definition without the solvers that are not selected. The result must not replace the stored one.
    pub fn narrow(&self, mut study: StudyDefinition) -> StudyDefinition {
        study.solvers.retain(|solver| self.has_solver(solver));
        study
    }

    /// Returns the command-line flags that make this selection, each preceded by a space.
    pub fn flags(&self) -> String {
        let flag = |name: &str, value: &str| format!(" --{name}={}", quote(value));
        let solvers = self.solvers.iter().map(|name| flag("solver", name));
        let sets = self.sets.iter().map(|name| flag("set", name));
        let sizes = self.sizes.iter().map(|n| flag("size", &n.to_string()));
        solvers.chain(sets).chain(sizes).collect()
    }
}
