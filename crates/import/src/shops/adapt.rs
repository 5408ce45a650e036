//! What `machines` and `due_divisor` make of an instance that has been read.

use anyhow::{Result, bail, ensure};
use engine::model::{Instance, MachineTime, Shop, check_size};

use crate::jobs::JobList;
use crate::options::ImportOptions;

pub fn adapt(list: &mut JobList, options: &ImportOptions) -> Result<()> {
    // A sheet that is read for a plan has had its machines from the start.
    let is_plan_sheet = !list.details.steps.is_empty();
    let counts = if is_plan_sheet {
        &[][..]
    } else {
        &options.machines
    };
    let instance = &list.named.instance;
    let shop = options
        .shop
        .or((!counts.is_empty()).then_some(Shop::Parallel));
    list.details.is_stated_shop = options.shop.is_some_and(|shop| shop != Shop::Single)
        || (!is_plan_sheet && (!counts.is_empty() || instance.as_single_machine().is_none()));

    let machines = match *counts {
        [] => instance.machines(),
        [machines] => machines,
        _ => bail!("a file is read for one number of machines; make a set for each"),
    };
    let is_spread = instance.shop() == Shop::Single && shop == Some(Shop::Parallel);

    if is_spread {
        ensure!(
            !options.machines.is_empty(),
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
        if let Some(shop) = options.shop.filter(|&shop| shop != instance.shop()) {
            bail!("it lists jobs with no steps or machines, which is no {shop} shop; check --shop");
        }
    }
    if !is_spread && options.due_divisor.is_none() {
        return Ok(());
    }

    let mut data = instance.nominal_data();
    if is_spread {
        data.shop = Shop::Parallel;
        data.machines = machines;
        if !options.plan.machine_names.is_empty() {
            list.details.machine_names = options.plan.machine_names.clone();
        }
        data.setups = data.setups.repeat(machines);
        for job in &mut data.jobs {
            let p = job.steps[0][0].p;
            job.steps[0] = (0..machines)
                .map(|machine| MachineTime { machine, p })
                .collect();
        }
    }
    if let Some(divisor) = options.due_divisor {
        ensure!(divisor > 0, "`due_divisor` must be 1 or more");
        for job in &mut data.jobs {
            job.due = job.due.map(|due| due.divided_by(divisor).rounded_down(0));
        }
    }
    list.named.instance = Instance::new(&data)?;
    Ok(())
}
