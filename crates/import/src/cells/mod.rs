//! What the text of one cell means: a number, a length of time, a date or a header.

pub mod dates;
pub mod lots;
pub mod number;
pub mod title;
pub mod units;
pub mod vocabulary;
pub mod words;
