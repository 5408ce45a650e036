//! Parsing a single solver or noise from the TOML keys that its table would have in a study file.

use anyhow::{Result, anyhow, ensure};

use super::noises::{self, NoiseRequest};
use super::solver_table;
use super::solvers::SolverRequest;
use super::toml_file::StudyText;

pub(crate) fn solver_from_keys(keys: &str) -> Result<SolverRequest> {
    let text = StudyText::of_keys("the solver", keys);
    let requests = solver_table::from_entries(&[text.parse("")?], &text, &mut Vec::new())?;
    let [only] = requests
        .try_into()
        .map_err(|_| anyhow!("a list makes a grid of solvers; give each key one value"))?;
    Ok(only)
}

pub(crate) fn noise_from_keys(keys: &str) -> Result<NoiseRequest> {
    let text = StudyText::of_keys("the noise", keys);
    let requests = noises::from_entries(vec![text.parse("")?], &text, &mut Vec::new())?;
    let [only] = requests
        .try_into()
        .map_err(|_| anyhow!("a list makes a grid of noises; give each key one value"))?;
    ensure!(
        only.table.is_none(),
        "scenarios from a file belong to a study's instances; use them in a study"
    );
    Ok(only)
}
