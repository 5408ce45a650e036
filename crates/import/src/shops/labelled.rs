//! The layouts with set-ups, whose labels say what they are.

use anyhow::{Context, Result, ensure};
use engine::model::{Decimal, InstanceData, NominalJob, Shop, check_size, setup_count};

use super::layouts::{self, LaidOut};
use super::lines::{ShopText, TextLine};

/// The lines of numbers that follow a label.
fn under<'a>(lines: &'a [TextLine<'a>], label: &str) -> Result<&'a [TextLine<'a>]> {
    let at = lines.iter().position(|line| line.is(label));
    let rest = &lines[at.with_context(|| format!("it has no line \"{label}\"; restore it"))? + 1..];
    Ok(&rest[..rest.iter().take_while(|line| !line.is_label()).count()])
}

pub(super) fn is_cicirello(lines: &[TextLine<'_>]) -> bool {
    lines.iter().any(|line| line.is("process times"))
}

/// One machine. Jobs count from 0, and the set-up from job −1 comes before the first job.
pub(super) fn cicirello(lines: &[TextLine<'_>]) -> Result<LaidOut> {
    let list = |label: &str| -> Result<Vec<Decimal>> {
        let values = under(lines, label)?
            .iter()
            .map(|line| Ok(line.exactly(1)?[0]));
        values.collect()
    };
    let durations = list("process times")?;
    let weights = list("weights")?;
    let dues = list("duedates")?;
    let n = durations.len();
    ensure!(
        weights.len() == n && dues.len() == n,
        "it has {n} process times, {} weights and {} due dates; give each job one of each",
        weights.len(),
        dues.len()
    );
    check_size(n, n, setup_count(n, 1))?;

    let mut setups = vec![None; setup_count(n, 1)];
    for &line in under(lines, "setup times")? {
        let numbers = line.exactly(3)?;
        let row = line.whole(numbers[0].saturating_add(1.into()))?;
        let job = line.whole(numbers[1])?;
        ensure!(
            row <= n && job < n && setups[row * n + job].replace(numbers[2]).is_none(),
            "line {} names a job that does not exist, or repeats a pair; correct it",
            line.number
        );
    }

    let mut complete = Vec::new();
    for (index, setup) in setups.into_iter().enumerate() {
        let (from, to) = ((index / n) as i64 - 1, (index % n) as i64);
        let setup = setup.or((from == to).then_some(Decimal::ZERO));
        complete.push(setup.with_context(|| {
            format!("it has no set-up from job {from} to job {to}; check that the file is whole")
        })?);
    }

    let job = |job: usize| NominalJob {
        p: durations[job],
        w: weights[job],
        d: dues[job],
    };
    let data = InstanceData {
        setups: complete,
        ..InstanceData::single(&(0..n).map(job).collect::<Vec<_>>())
    };
    Ok(LaidOut {
        data,
        layout: "Cicirello's lists",
        guessed: None,
    })
}

/// Pairs of a machine and a duration, and then under `SSD` a matrix of set-ups for each machine. A machine's first job
/// needs none. Vallada and Ruiz's unrelated machines have a second line that holds m alone, and Ruiz's flow shops do not.
pub(super) fn with_setups(lines: &[TextLine<'_>], stated: Option<Shop>) -> Result<LaidOut> {
    let text = ShopText::new(lines)?;
    let mut jobs: Vec<TextLine<'_>> = text
        .body
        .iter()
        .copied()
        .take_while(|line| !line.is_label())
        .collect();
    let mut used = jobs.len();
    let has_count = jobs.first().is_some_and(|line| line.width() == 1);
    jobs.drain(..usize::from(has_count));
    let (shop, layout) = match has_count || stated == Some(Shop::Parallel) {
        true => (
            Shop::Parallel,
            "Vallada and Ruiz's pairs and matrices of set-ups",
        ),
        false => (Shop::Flow, "Ruiz's pairs and matrices of set-ups"),
    };
    let mut found = layouts::pairs(text, &jobs, shop)?;
    found.layout = layout;
    check_size(text.n, 0, setup_count(text.n, text.machines))?;
    for machine in 0..text.machines {
        let rows = under(lines, &format!("m{machine}"))?;
        text.check_rows(rows, text.n, &format!("set-ups under M{machine}"))?;
        used += rows.len();
        found.data.setups.extend(vec![Decimal::ZERO; text.n]);
        for line in rows {
            found.data.setups.extend(line.exactly(text.n)?);
        }
    }
    let unread = text.rows().len() - used;
    ensure!(
        unread == 0,
        "it has {unread} more lines of numbers than its jobs and set-ups, in a section that is not known"
    );
    Ok(found)
}

/// Reads the lines under `Reldue`: each job's release date, due date, an unused number and weight, with -1 for none.
pub(super) fn add_dates(data: &mut InstanceData<Decimal>, lines: &[TextLine<'_>]) -> Result<()> {
    let n = data.jobs.len();
    ensure!(
        lines.len() == n,
        "it has {} lines after Reldue for its {n} jobs; give each job one",
        lines.len()
    );
    for (job, line) in data.jobs.iter_mut().zip(lines) {
        let numbers = line.exactly(4)?;
        let given = |at: usize| Some(numbers[at]).filter(|&number| number != (-1).into());
        job.release = given(0).unwrap_or(Decimal::ZERO);
        job.due = given(1);
        job.weight = given(3).unwrap_or(1.into());
    }
    Ok(())
}
