//! Writing an instance in the benchmark text format that is usual for its kind of shop.

use engine::model::{Decimal, InstanceData, JobData, MachineTime, Shop};

fn joined<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    let words: Vec<String> = values.into_iter().map(|it| it.to_string()).collect();
    words.join(" ")
}

/// Formats each choice as its machine number, counted from `first`, and its duration.
fn pairs<'a>(choices: impl IntoIterator<Item = &'a MachineTime<Decimal>>, first: usize) -> String {
    let pair = |choice: &MachineTime<Decimal>| format!("{} {}", choice.machine + first, choice.p);
    joined(choices.into_iter().map(pair))
}

fn due(job: &JobData<Decimal>) -> Decimal {
    job.due.unwrap_or(Decimal::ZERO)
}

pub(super) fn lines(data: &InstanceData<Decimal>) -> Vec<String> {
    let jobs = || data.jobs.iter();
    let head = format!("{} {}", data.jobs.len(), data.machines);
    let body: Vec<String> = match data.shop {
        Shop::Single if data.setups.is_empty() => return or_library(data),
        Shop::Single => return cicirello(data),
        Shop::Parallel if !data.setups.is_empty() => return vallada(data),
        Shop::Parallel | Shop::Job => jobs()
            .map(|job| pairs(job.steps.iter().flatten(), 0))
            .collect(),
        Shop::Flow => {
            let machine = |machine: usize| joined(jobs().map(|job| job.steps[machine][0].p));
            (0..data.machines).map(machine).collect()
        }
        Shop::Flexible => return flexible(data),
    };
    [head].into_iter().chain(body).collect()
}

/// Returns the OR-Library format: a line of durations, one of weights and one of due dates.
fn or_library(data: &InstanceData<Decimal>) -> Vec<String> {
    let line = |value: fn(&JobData<Decimal>) -> Decimal| joined(data.jobs.iter().map(value));
    vec![
        line(|job| job.steps[0][0].p),
        line(|job| job.weight),
        line(due),
    ]
}

fn flexible(data: &InstanceData<Decimal>) -> Vec<String> {
    let choices = data.steps().map(<[_]>::len).sum::<usize>() as f64 / data.steps().count() as f64;
    let mut lines = vec![format!(
        "{} {} {choices:.2}",
        data.jobs.len(),
        data.machines
    )];
    for job in &data.jobs {
        let steps = job
            .steps
            .iter()
            .map(|step| format!("{} {}", step.len(), pairs(step, 1)));
        lines.push(format!("{} {}", job.steps.len(), joined(steps)));
    }
    lines
}

fn cicirello(data: &InstanceData<Decimal>) -> Vec<String> {
    let n = data.jobs.len();
    let mut lines = vec![
        "Problem Instance: 1".into(),
        format!("Problem Size: {n}"),
        "Begin Generator Parameters".into(),
        "End Generator Parameters".into(),
        "Begin Problem Specification".into(),
    ];
    let labels = ["Process Times:", "Weights:", "Duedates:"];
    for (label, values) in labels.into_iter().zip(or_library(data)) {
        lines.extend([label.into(), values.replace(' ', "\n")]);
    }

    lines.push("Setup Times:".into());
    for (row, from) in data.setups.chunks(n).zip(-1..) {
        let others = row.iter().zip(0..).filter(|&(_, to)| to != from);
        lines.extend(others.map(|(setup, to)| format!("{from}\t{to}\t{setup}")));
    }
    lines.push("End Problem Specification".into());
    lines
}

fn vallada(data: &InstanceData<Decimal>) -> Vec<String> {
    let mut lines = vec![
        format!("{} {} 1", data.jobs.len(), data.machines),
        data.machines.to_string(),
    ];
    lines.extend(data.jobs.iter().map(|job| pairs(&job.steps[0], 0)));
    lines.push("SSD".into());
    for (machine, rows) in data.setup_rows().enumerate() {
        lines.push(format!("M{machine}"));
        lines.extend(rows.skip(1).map(joined));
    }
    lines
}
