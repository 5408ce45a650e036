//! The description of a job from which a time grid is built.

/// A job's duration, and the range of completion times over which its gain falls, in any integer unit.
#[derive(Clone, Copy)]
pub struct Window {
    pub duration: i64,
    /// The last completion time at which the gain is at its maximum.
    pub safe: i64,
    /// The first completion time at which the gain is zero.
    pub lost: i64,
}
