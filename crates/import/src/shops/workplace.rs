//! Putting a plan's changeovers, closed hours and waiting steps into its instance.

use anyhow::{Result, ensure};
use engine::model::{Instance, Shop};

use super::{families, outages};
use crate::findings::Findings;
use crate::jobs::JobList;
use crate::options::ImportOptions;

pub fn furnish(list: &mut JobList, options: &ImportOptions, findings: &mut Findings) -> Result<()> {
    let plan = &options.plan;
    let is_told = !plan.steps.is_empty()
        || plan.changeovers.is_some()
        || !plan.own_hours.is_empty()
        || !plan.downtimes.is_empty();
    ensure!(
        !is_told || !list.details.steps.is_empty(),
        "steps, changeovers and a machine's own hours or outages need a sheet with a header; leave out those flags"
    );

    if let Some(table) = &plan.changeovers {
        families::add_changeovers(list, table, options.day(), findings)?;
    }
    outages::add_closed_times(list, options)?;

    let workplace = std::mem::take(&mut list.workplace);
    if workplace.is_empty() {
        return Ok(());
    }
    let instance = &mut list.named.instance;
    ensure!(
        instance.shop() != Shop::Flow,
        "a flow shop has no changeovers, outages or release dates of later steps; leave out --shop"
    );
    *instance = Instance::in_workplace(&instance.nominal_data(), &workplace)?;
    Ok(())
}
