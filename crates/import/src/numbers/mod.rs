//! Numbers with no header. The lines' shape gives the ways to cut them into jobs and fields. The
//! values then choose among those, and say which field is which.

mod counted;
mod cut;
mod fields;
mod lines;
mod orlib;
mod read;
mod uncounted;

pub(super) use lines::looks_like;
pub(super) use read::read;
