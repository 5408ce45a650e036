//! The classes of problems that solvers and references support.

use std::fmt;

use crate::model::{DueCost, Instance, Objective, Shop};

/// The features of an instance and objective that decide which algorithms support it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Problem {
    pub shop: Shop,
    pub has_releases: bool,
    pub has_setups: bool,
    pub objective: Objective,
}

impl Problem {
    pub fn of(instance: &Instance, objective: Objective) -> Self {
        Self {
            shop: instance.shop(),
            has_releases: instance.has_releases(),
            has_setups: instance.has_setups(),
            objective,
        }
    }

    /// Returns the problem of one machine with no release dates or set-ups, under this objective.
    pub fn plain(objective: Objective) -> Self {
        Self {
            shop: Shop::Single,
            has_releases: false,
            has_setups: false,
            objective,
        }
    }

    /// Returns whether this is one machine with no release dates or set-ups, under the late weight or tardiness.
    pub fn is_the_papers(self) -> bool {
        self == Self::plain(self.objective) && DueCost::of(self.objective).is_some()
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.shop {
            Shop::Single => write!(out, "one machine")?,
            Shop::Parallel => write!(out, "parallel machines")?,
            shop => write!(out, "a {shop} shop")?,
        }
        out.write_str(match (self.has_releases, self.has_setups) {
            (true, true) => " with release dates and set-ups",
            (true, false) => " with release dates",
            (false, true) => " with set-ups",
            (false, false) => "",
        })?;
        write!(out, " under {}", self.objective)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    Everything,
    /// One machine with no release dates or set-ups, under the late weight or tardiness.
    OneMachine,
    /// One machine with no release dates or set-ups, under the late weight only.
    LateWeight,
    FlowShops,
}

impl fmt::Display for Support {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Everything => "every shop",
            Self::OneMachine => {
                "one machine with no release dates or set-ups, under late or tardiness"
            }
            Self::LateWeight => "one machine with no release dates or set-ups, under late",
            Self::FlowShops => "flow shops",
        })
    }
}

impl Support {
    pub fn serves(self, problem: Problem) -> bool {
        match self {
            Self::Everything => true,
            Self::FlowShops => problem.shop == Shop::Flow,
            Self::OneMachine => problem.is_the_papers(),
            Self::LateWeight => problem == Problem::plain(Objective::Late),
        }
    }
}
