//! From the bytes of each kind of file to text or to a grid of cells.

pub(crate) mod delimited;
pub(crate) mod encoding;
pub(crate) mod foreign;
pub(crate) mod json;
pub(crate) mod markdown;
pub(crate) mod non_finite;
pub(crate) mod workbook;
