//! A plain simulation of any schedule in any draw, which knows only the views.

use std::collections::HashMap;

use serde_json::Value;

use crate::support::*;

/// The rows of a query, by the values of their other columns, with the last column as the value.
fn table(folder: &Folder, sql: &str) -> HashMap<String, f64> {
    let csv = folder.ok(&format!("sql --format csv \"{sql}\""));
    let rows = csv.lines().skip(1).filter_map(|line| line.rsplit_once(','));
    rows.filter_map(|(key, value)| Some((key.to_owned(), value.parse().ok()?)))
        .collect()
}

fn draw_of(row: &Value) -> String {
    format!(
        "{},{},{}",
        row["instance_id"],
        row["noise"].as_str().unwrap(),
        row["draw"]
    )
}

pub struct PlainShop {
    durations: HashMap<String, f64>,
    setups: HashMap<String, f64>,
    releases: HashMap<String, f64>,
    due: HashMap<String, f64>,
    /// Each machine's outages in each draw.
    outages: HashMap<String, Vec<[f64; 2]>>,
    /// It is 1 for a noise with planned execution.
    is_planned: HashMap<String, f64>,
    jobs: Vec<Value>,
    machines: HashMap<String, f64>,
}

impl PlainShop {
    pub fn new(folder: &Folder) -> Self {
        let dates = |column: &str| {
            let sql = format!(
                "SELECT instance_id, noise, draw, job, {column} FROM perturbed_dates
                 UNION ALL SELECT instance_id, 'none', 0, job, {column} FROM jobs"
            );
            table(folder, &sql)
        };
        let mut outages: HashMap<String, Vec<[f64; 2]>> = HashMap::new();
        for row in folder.rows("SELECT * FROM outages ORDER BY start") {
            let key = format!("{},{}", draw_of(&row), row["machine"]);
            outages
                .entry(key)
                .or_default()
                .push(["start", "finish"].map(|it| row[it].as_f64().unwrap()));
        }

        Self {
            releases: dates("release"),
            due: dates("d"),
            outages,
            is_planned: table(folder, "SELECT noise, execution = 'planned' FROM noises"),
            durations: table(
                folder,
                "SELECT instance_id, noise, draw, job, step, machine, p FROM perturbed_operations
                 UNION ALL SELECT instance_id, 'none', 0, job, step, machine, p FROM operations",
            ),
            setups: table(
                folder,
                "SELECT instance_id, noise, draw, machine, coalesce(from_job, 0), to_job, setup FROM perturbed_setups
                 UNION ALL SELECT instance_id, 'none', 0, machine, coalesce(from_job, 0), to_job, setup FROM setups",
            ),
            jobs: folder.rows("SELECT * FROM jobs"),
            machines: table(folder, "SELECT instance_id, machines FROM instances"),
        }
    }

    fn orders(&self, row: &Value) -> Vec<Vec<(u64, u64)>> {
        let text = row["sequence"].as_str().unwrap();
        serde_json::from_str(text).unwrap_or_else(|_| {
            let jobs: Vec<u64> = serde_json::from_str(text).unwrap();
            let machines = 1..=self.machines[&row["instance_id"].to_string()] as u64;
            machines
                .map(|step| jobs.iter().map(|&job| (job, step)).collect())
                .collect()
        })
    }

    /// The start and the finish of some work. The machine must have an outage after it, if it has any.
    fn work(&self, machine: &str, ready: f64, duration: f64) -> [f64; 2] {
        let exact = |time: f64| (time * 1e6).round() / 1e6;
        let Some(outages) = self.outages.get(machine) else {
            return [ready, exact(ready + duration)];
        };

        let mut start = None;
        let mut time = ready;
        let mut left = duration;
        for &[down, up] in outages {
            if time < down {
                start.get_or_insert(time);
                if exact(time + left) <= down {
                    return [start.unwrap(), exact(time + left)];
                }
                left -= down - time;
            }
            time = time.max(up);
        }
        panic!("the outages of {machine} end too soon");
    }

    fn plan(&self, row: &Value) -> HashMap<(u64, u64), [f64; 3]> {
        let mut nominal = row.clone();
        nominal["noise"] = "none".into();
        nominal["draw"] = 0.into();
        self.times(&nominal)
    }

    pub fn start_deviation(&self, row: &Value) -> f64 {
        let plan = self.plan(row);
        let times = self.times(row);
        times
            .iter()
            .map(|(step, time)| (time[1] - plan[step][1]).abs())
            .sum::<f64>()
            / times.len() as f64
    }

    /// Each step's machine, start and finish. Times are raised again and again until none moves.
    /// A row with a `reference` has no plan to keep.
    pub fn times(&self, row: &Value) -> HashMap<(u64, u64), [f64; 3]> {
        let draw = draw_of(row);
        let orders = self.orders(row);
        let is_planned = self.is_planned.get(row["noise"].as_str().unwrap()) == Some(&1.0);
        let plan = (is_planned && row["reference"].is_null()).then(|| self.plan(row));
        let mut times: HashMap<(u64, u64), [f64; 3]> = HashMap::new();
        for _ in orders.iter().flatten() {
            for (order, machine) in orders.iter().zip(1..) {
                let mut free = 0.0;
                let mut last = 0;
                for &(job, step) in order {
                    let release = self.releases[&format!("{draw},{job}")];
                    let ready = times.get(&(job, step - 1)).map_or(release, |it| it[2]);
                    let planned = plan.as_ref().map_or(0.0, |plan| plan[&(job, step)][1]);
                    let on = format!("{draw},{machine}");
                    let setup = self.setups.get(&format!("{on},{last},{job}"));
                    let [_, set_up] = self.work(&on, free, *setup.unwrap_or(&0.0));

                    let duration = self.durations[&format!("{draw},{job},{step},{machine}")];
                    let start;
                    [start, free] = self.work(&on, ready.max(set_up).max(planned), duration);
                    last = job;
                    times.insert((job, step), [f64::from(machine), start, free]);
                }
            }
        }
        times
    }

    pub fn cost(&self, row: &Value, objective: &str) -> f64 {
        let times = self.times(row);
        let jobs = self
            .jobs
            .iter()
            .filter(|job| job["instance_id"] == row["instance_id"]);
        let terms = jobs.map(|job| {
            let own = times.iter().filter(|(step, _)| job["job"] == step.0);
            let end = own.map(|(_, time)| time[2]).fold(0.0, f64::max);
            let own = format!("{},{}", draw_of(row), job["job"]);
            let value = |key: &str| match key {
                "d" => self.due[&own],
                "release" => self.releases[&own],
                _ => job[key].as_f64().unwrap(),
            };
            match objective {
                "late" => value("w") * f64::from(end > value("d") + 1e-9),
                "tardiness" => value("w") * (end - value("d")).max(0.0),
                "makespan" => end,
                "completion" => value("w") * end,
                "flow-time" => value("w") * (end - value("release")),
                _ => end - value("d"),
            }
        });
        match objective {
            "makespan" | "max-lateness" => terms.fold(f64::MIN, f64::max),
            _ => terms.sum(),
        }
    }
}
