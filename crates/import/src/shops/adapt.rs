//! What `machines` and `due_divisor` make of an instance that has been read.

use anyhow::{Result, bail, ensure};
use engine::model::{Instance, MachineTime, Shop, check_size};

use crate::config::Config;
use crate::jobs::JobList;

pub fn adapt(list: &mut JobList, config: &Config) -> Result<()> {
    // A sheet has had its machines from the start.
    let is_sheet = !list.details.steps.is_empty();
    let count = config.machine_count()?.filter(|_| !is_sheet);
    let instance = &list.named.instance;
    let shop = config.shop.or(count.map(|_| Shop::Parallel));
    list.details.is_stated_shop = config.shop.is_some_and(|shop| shop != Shop::Single)
        || (!is_sheet && (count.is_some() || instance.as_single_machine().is_none()));

    let machines = count.unwrap_or(instance.machines());
    let is_spread = instance.shop() == Shop::Single && shop == Some(Shop::Parallel);

    if is_spread {
        ensure!(
            !config.machines.is_empty(),
            "it lists jobs for one machine; say how many share them, as in --machines 4"
        );
        check_size(
            instance.n(),
            instance.n() * machines,
            machines * instance.nominal().setups.len(),
        )?;
    } else {
        ensure!(
            machines == instance.machines(),
            "it has {} machines of its own; leave out --machines",
            instance.machines()
        );
        if let Some(shop) = config.shop.filter(|&shop| shop != instance.shop()) {
            bail!("it lists jobs with no steps or machines, which is no {shop} shop; check --shop");
        }
    }
    if !is_spread && config.due_divisor.is_none() {
        return Ok(());
    }

    let mut data = instance.nominal_data();
    if is_spread {
        data.shop = Shop::Parallel;
        data.machines = machines;
        list.details.machine_names = config.machine_names().to_vec();
        data.setups = data.setups.repeat(machines);
        for job in &mut data.jobs {
            let p = job.steps[0][0].p;
            job.steps[0] = (0..machines)
                .map(|machine| MachineTime { machine, p })
                .collect();
        }
    }
    if let Some(divisor) = config.due_divisor {
        ensure!(divisor > 0, "`due_divisor` must be 1 or more");
        for job in &mut data.jobs {
            job.due = job.due.map(|due| due.divided_by(divisor).rounded_down(0));
        }
    }
    list.named.instance = Instance::new(&data)?;
    Ok(())
}
