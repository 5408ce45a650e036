//! What a grid needs to know of a job.

/// A job's duration, and the completions between which its gain varies, in any whole unit.
#[derive(Clone, Copy)]
pub struct Window {
    pub duration: i64,
    /// The gain is constant up to this completion.
    pub safe: i64,
    /// From this completion on, the gain is zero.
    pub lost: i64,
}
