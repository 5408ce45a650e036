//! The tuned solvers and the evaluator against the plain ones. See docs/explanation/performance.md.

use std::hint::black_box;
use std::time::Instant;

use stability_tracker::{Error, Instance, Noise, Objective, Solver, peers};

/// Each timing repeats its work for at least this long.
const LEAST_SECONDS: f64 = 0.2;

/// Seconds an item.
fn time<I, T>(items: &[I], work: impl Fn(&I) -> Result<T, Error>) -> Result<f64, Error> {
    let began = Instant::now();
    let mut done = 0;
    while began.elapsed().as_secs_f64() < LEAST_SECONDS {
        for item in items {
            black_box(work(black_box(item))?);
        }
        done += items.len();
    }
    Ok(began.elapsed().as_secs_f64() / done as f64)
}

fn compare(name: &str, n: usize, plain: f64, tuned: f64) {
    println!(
        "{name:<18} n = {n:<5} plain {:>10.3} ms  tuned {:>9.4} ms  ratio {:>6.1}",
        plain * 1e3,
        tuned * 1e3,
        plain / tuned
    );
}

fn paper_instances(n: usize, seeds: impl IntoIterator<Item = u64>) -> Result<Vec<Instance>, Error> {
    let instance = |seed| peers::paper_instance(n, seed);
    seeds.into_iter().map(instance).collect()
}

fn race(name: &str, keys: &str, objective: Objective, instances: &[Instance]) -> Result<(), Error> {
    let solver = Solver::parse(keys)?;
    let plain = time(instances, |it| peers::plain_solve(&solver, it, objective))?;
    let tuned = time(instances, |it| solver.solve(it, objective, 1))?;
    compare(name, instances[0].jobs(), plain, tuned);
    Ok(())
}

fn late_weight() -> Result<(), Error> {
    for instances in [
        paper_instances(40, 0..25)?,
        paper_instances(100, (0..25).step_by(6))?,
    ] {
        race("AD", "kind = 'ad'", Objective::Late, &instances)?;
        race("AP", "kind = 'ap'", Objective::Late, &instances)?;
        race("DP", "kind = 'dp'", Objective::Late, &instances)?;
    }

    // A whole plain search of 1,000 jobs would take most of an hour.
    let large = paper_instances(1000, [12])?;
    race(
        "AD, 3 iterations",
        "kind = 'ad'\niterations = 3",
        Objective::Late,
        &large,
    )?;
    race(
        "AP, 3 iterations",
        "kind = 'ap'\niterations = 3",
        Objective::Late,
        &large,
    )?;
    race("DP", "kind = 'dp'", Objective::Late, &large)?;

    let instances = paper_instances(100, 0..50)?;
    let seconds = |keys: &str| {
        let solver = Solver::parse(keys)?;
        time(&instances, |it| solver.solve(it, Objective::Late, 1))
    };
    let search = seconds("kind = 'robust'\nbound = false")?;
    let bound = seconds("kind = 'robust'")? - search;
    println!("robust             n = 100   search {search:.3} s  bound {bound:.3} s");
    Ok(())
}

/// AD and `best` run on drawn durations, as the references do.
fn tardiness(n: usize) -> Result<(), Error> {
    let instances = paper_instances(n, 0..250)?;
    let erlang = Noise::parse("")?;
    let mut draws = Vec::new();
    for instance in &instances {
        for scenario in erlang.draw(instance, 1, 1)?.iter() {
            draws.push(peers::as_drawn(&scenario)?);
        }
    }

    // The plain searches are slow, while a miss of `best` is too rare to show in so few.
    race(
        "tardiness AD",
        "kind = 'ad'",
        Objective::Tardiness,
        &draws[..25],
    )?;
    race(
        "tardiness AP",
        "kind = 'ap'",
        Objective::Tardiness,
        &instances[..25],
    )?;

    let mut excess = 0.0;
    for draw in &draws {
        let long = peers::best_tardiness(draw, 100.0)?;
        if long > 0.0 {
            excess += peers::best_tardiness(draw, 1.0)? / long - 1.0;
        }
    }
    println!(
        "best               n = {n:<5} {:.3} ms, {:.4}% above a search a hundred times longer",
        1e3 * time(&draws[..25], |it| peers::best_tardiness(it, 1.0))?,
        100.0 * excess / draws.len() as f64
    );
    Ok(())
}

/// One schedule of a 20 × 15 job shop in 1,000 scenarios.
fn evaluator() -> Result<(), Error> {
    let (instance, schedule) = peers::job_shop(20, 15, 1)?;
    let scenarios =
        Noise::parse("distribution = 'lognormal'\ncv = 0.3")?.draw(&instance, 1, 1000)?;

    for objective in [Objective::Makespan, Objective::Completion] {
        let plain = || peers::plain_costs(&schedule, objective, &scenarios);
        assert_eq!(schedule.costs(objective, &scenarios)?, plain());

        let plain = time(&[()], |()| Ok(plain()))?;
        let tuned = time(&[()], |()| schedule.costs(objective, &scenarios))?;
        compare(&objective.to_string(), instance.jobs(), plain, tuned);
    }
    Ok(())
}

/// The arguments name the groups to run. None means all.
fn main() -> Result<(), Error> {
    let mut wanted: Vec<String> = std::env::args().skip(1).collect();
    wanted.retain(|word| !word.starts_with("--"));
    let wants = |group: &str| wanted.is_empty() || wanted.iter().any(|word| word == group);

    if wants("evaluator") {
        evaluator()?;
    }
    if wants("late") {
        late_weight()?;
    }
    if wants("tardiness") {
        tardiness(40)?;
        tardiness(100)?;
    }
    Ok(())
}
