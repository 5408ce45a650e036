//! What the text of one cell means: a number, a length of time, a date or a header.

pub(crate) mod dates;
pub(crate) mod lots;
pub(crate) mod number;
pub(crate) mod title;
pub(crate) mod units;
pub(crate) mod vocabulary;
pub(crate) mod words;
