//! `robust` for jobs that cannot start before their release dates. No formula and no bound holds
//! there, so it works on scenarios alone.

mod dispatch;
mod robust;
#[cfg(test)]
mod tests;

pub use robust::Robust;
