//! From the bytes of each kind of file to text or to a grid of cells.

pub mod delimited;
pub mod encoding;
pub mod foreign;
pub mod json;
pub mod markdown;
pub mod non_finite;
pub mod workbook;
