//! Compares two solvers on a list of jobs whose durations slip.
//!
//!     cargo run --release --example library -- examples/jobs.csv

use stability_tracker::{Instance, Noise, Objective, Solver};

const SEED: u64 = 1;
const DRAWS: usize = 10_000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a file of jobs")?;
    let noise = Noise::parse("distribution = 'lognormal'\ncv = 0.3")?;

    for instance in Instance::read(path)? {
        for warning in instance.warnings() {
            eprintln!("warning: {warning}");
        }
        let scenarios = noise.draw(&instance, SEED as i64, DRAWS)?;

        for kind in ["dp", "robust"] {
            let solver = Solver::named(kind)?.planning_for(&noise);
            let schedule = solver.solve(&instance, Objective::Late, SEED)?;

            let nominal = schedule.cost(Objective::Late, &instance.nominal())?;
            let costs = schedule.costs(Objective::Late, &scenarios)?;
            let mean = costs.iter().sum::<f64>() / DRAWS as f64;
            println!("{kind}: {nominal} as planned, and {mean:.2} on average");
        }
    }
    Ok(())
}
