//! The layouts of bare numbers that follow a line `n m`.

use anyhow::{Context, Result, bail, ensure};
use engine::model::{Decimal, InstanceData, JobData, MachineTime, Shop};

use super::lines::{ShopText, TextLine};
use crate::options::Layout;

type Route = Vec<Vec<MachineTime<Decimal>>>;

/// An instance, and how its numbers were laid out.
pub(super) struct LaidOut {
    pub data: InstanceData<Decimal>,
    pub layout: &'static str,
    /// What a line of a matrix was taken to hold, where the file leaves that open.
    pub guessed: Option<Layout>,
}

/// Jobs of weight 1, with no dates.
fn instance(text: ShopText<'_>, shop: Shop, routes: Vec<Route>, layout: &'static str) -> LaidOut {
    let job = |steps: Route| JobData {
        weight: 1.into(),
        due: None,
        release: Decimal::ZERO,
        steps,
    };
    let data = InstanceData {
        shop,
        machines: text.machines,
        jobs: routes.into_iter().map(job).collect(),
        setups: Vec::new(),
    };
    LaidOut {
        data,
        layout,
        guessed: None,
    }
}

/// On parallel machines a job's entries are the choices of its one step, and otherwise its steps.
fn route(shop: Shop, entries: impl Iterator<Item = MachineTime<Decimal>>) -> Route {
    match shop {
        Shop::Parallel => vec![entries.collect()],
        _ => entries.map(|entry| vec![entry]).collect(),
    }
}

/// Makes the machines count from 0. Where the file does not show its first number, `usual` is taken.
fn renumber(routes: &mut [Route], text: ShopText<'_>, usual: usize) -> Result<()> {
    let numbers = || routes.iter().flatten().flatten().map(|entry| entry.machine);
    let least = numbers().min().unwrap_or(0);
    let most = numbers().max().unwrap_or(0);
    let first = match (least, most >= text.machines) {
        (0, _) => 0,
        (_, true) => 1,
        _ => usual,
    };
    ensure!(
        most < first + text.machines,
        "line {} announces {} machines, but they are numbered from {least} to {most}; correct one",
        text.head.number,
        text.machines
    );

    for entry in routes.iter_mut().flatten().flatten() {
        entry.machine -= first;
    }
    Ok(())
}

fn entry(line: TextLine<'_>, machine: Decimal, p: Decimal) -> Result<MachineTime<Decimal>> {
    let machine = line.whole(machine)?;
    Ok(MachineTime { machine, p })
}

/// A line for each job, of pairs of a machine and a duration.
pub(super) fn pairs(text: ShopText<'_>, rows: &[TextLine<'_>], shop: Shop) -> Result<LaidOut> {
    const LAYOUT: &str = "pairs of a machine and a duration";
    text.check_rows(rows, text.n, LAYOUT)?;

    // Where all the other jobs visit every machine once, a short last line was cut off.
    let width = 2 * text.machines;
    if let [others @ .., last] = rows
        && others.iter().all(|line| line.width() == width)
        && last.width() < width
    {
        last.exactly(width)?;
    }

    ensure!(
        rows.iter().all(|line| line.width() == width) || flexible(text, rows).is_err(),
        "its lines count each job's steps and choices; give --shop flexible"
    );

    let mut routes = Vec::new();
    for &line in rows {
        let numbers = line.numbers()?;
        let (pairs, odd) = numbers.as_chunks();
        ensure!(
            odd.is_empty(),
            "line {} must hold {LAYOUT}; correct it",
            line.number
        );
        let entries = pairs.iter().map(|&[machine, p]| entry(line, machine, p));
        routes.push(route(
            shop,
            entries.collect::<Result<Vec<_>>>()?.into_iter(),
        ));
    }
    renumber(&mut routes, text, 0)?;
    Ok(instance(text, shop, routes, LAYOUT))
}

/// Durations alone, with a line for each machine or for each job.
pub(super) fn matrix(
    text: ShopText<'_>,
    rows: &[TextLine<'_>],
    shop: Shop,
    is_by_machine: bool,
) -> Result<LaidOut> {
    let (height, width, layout) = match is_by_machine {
        true => (
            text.machines,
            text.n,
            "a line of durations for each machine",
        ),
        false => (text.n, text.machines, "a line of durations for each job"),
    };
    text.check_rows(rows, height, "durations")?;

    let cells = rows.iter().map(|line| line.exactly(width));
    let cells: Vec<Vec<Decimal>> = cells.collect::<Result<_>>()?;
    let job = |job: usize| {
        let on = |machine: usize| MachineTime {
            machine,
            p: if is_by_machine {
                cells[machine][job]
            } else {
                cells[job][machine]
            },
        };
        route(shop, (0..text.machines).map(on))
    };
    Ok(instance(text, shop, (0..text.n).map(job).collect(), layout))
}

/// Taillard's job shops: a line of durations for each job, and then a line of machines for each.
pub(super) fn two_matrices(text: ShopText<'_>, rows: &[TextLine<'_>]) -> Result<LaidOut> {
    const LAYOUT: &str = "a matrix of durations and one of machines";
    text.check_rows(rows, 2 * text.n, "durations and of machines")?;

    let mut routes = Vec::new();
    for (times, &machines) in rows.iter().zip(&rows[text.n..]) {
        let pairs = machines
            .exactly(text.machines)?
            .into_iter()
            .zip(times.exactly(text.machines)?);
        let steps = pairs.map(|(machine, p)| Ok(vec![entry(machines, machine, p)?]));
        routes.push(steps.collect::<Result<Route>>()?);
    }
    renumber(&mut routes, text, 1)?;
    Ok(instance(text, Shop::Job, routes, LAYOUT))
}

/// The `.fjs` layout: each job's number of steps, and for each step its number of choices and
/// their pairs.
pub(super) fn flexible(text: ShopText<'_>, rows: &[TextLine<'_>]) -> Result<LaidOut> {
    text.check_rows(rows, text.n, "steps")?;

    let mut routes = Vec::new();
    for &line in rows {
        let mut numbers = line.numbers()?.into_iter();
        let mut next = || {
            let ends_early = || {
                format!(
                    "line {} ends within a step; correct its counts",
                    line.number
                )
            };
            numbers.next().with_context(ends_early)
        };

        let mut steps = Vec::new();
        for _ in 0..line.whole(next()?)? {
            let choices = (0..line.whole(next()?)?).map(|_| entry(line, next()?, next()?));
            steps.push(choices.collect::<Result<Vec<_>>>()?);
        }
        if next().is_ok() {
            bail!(
                "line {} goes on after its last step; correct its counts",
                line.number
            );
        }
        routes.push(steps);
    }
    renumber(&mut routes, text, 1)?;
    Ok(instance(
        text,
        Shop::Flexible,
        routes,
        "each step's choices of a machine and a duration",
    ))
}

/// Reads the layout that the lines' shape, the shop and any `stated` layout settle together.
pub(super) fn of_shop(
    mut text: ShopText<'_>,
    shop: Shop,
    stated: Option<Layout>,
) -> Result<LaidOut> {
    let rows = text.rows();
    let width = rows.first().map_or(0, |line| line.width());
    let is_by_machine = width == text.n && rows.len() == text.machines;
    match (shop, stated) {
        (Shop::Flexible, _) => flexible(text, &rows),
        (Shop::Job, _) if width == text.machines && rows.len() > text.n => {
            two_matrices(text, &rows)
        }
        (Shop::Job, _) => pairs(text, &rows, shop),
        _ if width == 2 * text.machines && !is_by_machine => pairs(text, &rows, shop),
        (_, Some(layout)) => {
            let is_by_machine = layout == Layout::MachineRows;
            // The layout says what a line holds, and so which number of the first line counts the lines.
            if rows.len() == if is_by_machine { text.n } else { text.machines } {
                (text.n, text.machines) = (text.machines, text.n);
            }
            matrix(text, &rows, shop, is_by_machine)
        }
        (_, None) => {
            // In a square matrix, a flow shop has a line for each machine as Taillard's do.
            let is_by_machine = width == text.n && (shop == Shop::Flow || text.n != text.machines);
            let layout = if is_by_machine {
                Layout::MachineRows
            } else {
                Layout::JobRows
            };
            let mut found = matrix(text, &rows, shop, is_by_machine)?;
            found.guessed = (text.machines >= text.n.max(2)).then_some(layout);
            Ok(found)
        }
    }
}
