//! The table of the built-in algorithms, from which [`Kind`], [`Algorithm`] and [`Rule`] are generated.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::effort::{EffortSettings, RobustSettings};
use super::late_weight::ap::ApSettings;
use super::rules::priority::{AtcSettings, Candidate, Decision};
use super::sequence::tabu::TabuSettings;
use super::support::Support;
use crate::names::variant_names;

/// Generates the three enums from one row for each algorithm.
///
/// A row has the variant with the type of its settings, its name, its revision and the problems that it supports.
/// A dispatching rule adds its variant of [`Rule`] and a comparison of two jobs, of which the lesser goes first.
macro_rules! algorithms {
    ($(
        $variant:ident $(($settings:ty))?: $name:literal, revision $revision:literal, $support:ident
        $(, Rule::$rule:ident = $compare:expr)?;
    )*) => {
        /// A built-in algorithm, without its settings.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($variant,)*
        }

        variant_names!(Kind { $($variant => $name,)* });

        impl Kind {
            /// Returns the algorithm's revision, which each run records. Raise it with any change to the results.
            pub fn revision(self) -> i64 {
                match self {
                    $(Self::$variant => $revision,)*
                }
            }

            /// Returns the class of problems that the algorithm can solve.
            pub fn support(self) -> Support {
                match self {
                    $(Self::$variant => Support::$support,)*
                }
            }

            pub(super) fn with_default_settings(self) -> Algorithm {
                match self {
                    $(Self::$variant => Algorithm::$variant $((<$settings>::default()))?,)*
                }
            }
        }

        /// A built-in algorithm with its settings. The study file and the database hold its serialised form.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(tag = "kind")]
        pub enum Algorithm {
            $(#[serde(rename = $name)] $variant $(($settings))?,)*
        }

        impl Algorithm {
            pub fn kind(&self) -> Kind {
                match self {
                    $(Self::$variant { .. } => Kind::$variant,)*
                }
            }

            pub(super) fn rule(&self) -> Option<Rule> {
                match self {
                    $($(Self::$variant => Some(Rule::$rule),)?)*
                    Self::Atc(settings) => Some(Rule::Atc(*settings)),
                    _ => None,
                }
            }
        }

        /// A dispatching rule, which decides which of the waiting jobs goes next.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Rule {
            $($($rule,)?)*
            Atc(AtcSettings),
        }

        impl Rule {
            /// Compares the priorities of two jobs. The lesser job goes first.
            pub(super) fn compare(self, one: Candidate, other: Candidate, now: Decision) -> Ordering {
                match self {
                    $($(Self::$rule => {
                        let compare: fn(Candidate, Candidate) -> Ordering = $compare;
                        compare(one, other)
                    })?)*
                    Self::Atc(settings) => settings.urgency(other, now).total_cmp(&settings.urgency(one, now)),
                }
            }
        }
    };
}

algorithms! {
    Ad(TabuSettings): "ad", revision 1, OneMachine;
    Ap(ApSettings): "ap", revision 1, OneMachine;
    Dp: "dp", revision 1, LateWeight;
    // Earliest due date (Jackson 1955).
    Edd: "edd", revision 2, Everything, Rule::Edd = |a, b| a.due.cmp(&b.due);
    Given: "given", revision 1, Everything, Rule::Given = |_, _| Ordering::Equal;
    Robust(RobustSettings): "robust", revision 3, Everything;
    Exact(EffortSettings): "exact", revision 1, OneMachine;
    // Weighted shortest processing time (Smith 1956).
    Wspt: "wspt", revision 2, Everything, Rule::Wspt = |a, b| a.compare_work_per_weight(b);
    Atc(AtcSettings): "atc", revision 2, Everything;
    Spt: "spt", revision 2, Everything, Rule::Spt = |a, b| a.duration.cmp(&b.duration);
    Lpt: "lpt", revision 2, Everything, Rule::Lpt = |a, b| b.duration.cmp(&a.duration);
    Mwr: "mwr", revision 2, Everything, Rule::Mwr = |a, b| b.work_left.cmp(&a.work_left);
    Neh: "neh", revision 1, FlowShops;
    Search(EffortSettings): "search", revision 1, Everything;
}
