//! Putting a plan's changeovers, closed hours and waiting steps into its instance.

use anyhow::{Result, ensure};
use engine::model::{Instance, Shop};

use super::{families, outages};
use crate::changeovers::ChangeoverTable;
use crate::config::Config;
use crate::findings::Findings;
use crate::jobs::JobList;

pub fn furnish(
    list: &mut JobList,
    config: &Config,
    changeovers: Option<&ChangeoverTable>,
    findings: &mut Findings,
) -> Result<()> {
    let has_own_hours = config.hours.iter().any(|it| it.machine.is_some());
    let is_told = !config.steps.is_empty()
        || changeovers.is_some()
        || has_own_hours
        || !config.context.downtimes.is_empty();
    ensure!(
        !is_told || !list.details.steps.is_empty(),
        "steps, changeovers and a machine's own hours or outages need a sheet with a header; leave out those flags"
    );

    if let Some(table) = changeovers {
        families::add_changeovers(list, table, config.day(), findings)?;
    }
    outages::add_closed_times(list, config)?;

    let workplace = std::mem::take(&mut list.workplace);
    if workplace.is_empty() {
        return Ok(());
    }
    list.has_workplace = true;
    let instance = &mut list.named.instance;
    ensure!(
        instance.shop() != Shop::Flow,
        "a flow shop has no changeovers, outages or release dates of later steps; leave out --shop"
    );
    *instance = Instance::in_workplace(&instance.nominal_data(), &workplace)?;
    Ok(())
}
