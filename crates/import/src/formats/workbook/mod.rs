//! xlsx and ods workbooks. calamine gives the values, and a pass over the XML what it leaves out.

mod archive;
mod marks;
mod ods;
mod sheets;
mod xlsx;

pub use sheets::{Sheet, WORK_SHEET_TITLE, read, read_named};
