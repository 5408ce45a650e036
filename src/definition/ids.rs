//! A distinct id type for each kind of row. Ids depend on the order in which a study grew, so no result may depend
//! on them.

use std::fmt;

use serde::Serialize;

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
        pub(crate) struct $name(pub i64);

        #[allow(dead_code, reason = "SQLite numbers some kinds of row itself")]
        impl $name {
            /// The id that follows `last`, or the first id.
            pub fn after(last: Option<Self>) -> Self {
                Self(last.map_or(1, |last| last.0 + 1))
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(out)
            }
        }
    )*};
}

ids!(
    InstanceSetId,
    InstanceId,
    NoiseId,
    SolverId,
    RunId,
    ProvenanceId,
    TuningId
);
