//! Plans of random shops, against a walk through each minute and against enumeration.

use std::collections::HashSet;
use std::ops::Range;

use jiff::civil::DateTime;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Gamma};
use serde_json::Value;

use crate::support::*;

/// It is a Monday.
const MIDNIGHT: &str = "2027-01-04T00:00";
const DAY: i64 = 24 * 60;
const FAMILIES: usize = 3;

/// All times are in minutes.
struct Shop {
    machines: usize,
    jobs: Vec<Job>,
    changeovers: [[i64; FAMILIES]; FAMILIES],
}

struct Job {
    weight: i64,
    due: i64,
    family: usize,
    /// Each step's machines, with the duration on each.
    steps: Vec<Vec<(usize, i64)>>,
}

impl Shop {
    fn random(
        random: &mut ChaCha8Rng,
        machines: usize,
        jobs: usize,
        most_steps: usize,
        due: std::ops::Range<i64>,
    ) -> Self {
        let step = |random: &mut ChaCha8Rng| {
            let first = random.random_range(0..machines);
            let choices = if random.random_bool(0.35) { 2 } else { 1 };
            (0..choices)
                .map(|choice| ((first + choice) % machines, random.random_range(20..200)))
                .collect()
        };
        let mut job = |_| Job {
            weight: random.random_range(1..6),
            due: random.random_range(due.clone()),
            family: random.random_range(0..FAMILIES),
            steps: (0..random.random_range(1..=most_steps))
                .map(|_| step(random))
                .collect(),
        };
        Self {
            machines,
            jobs: (0..jobs).map(&mut job).collect(),
            changeovers: std::array::from_fn(|from| {
                std::array::from_fn(|to| {
                    if from == to {
                        0
                    } else {
                        random.random_range(0..50)
                    }
                })
            }),
        }
    }

    /// Returns the flags that read it.
    fn write(&self, folder: &Folder) -> String {
        let mut sheet = String::from("Job,Step,Machine,Colour,Minutes,Weight,Due (min)\n");
        for (index, job) in self.jobs.iter().enumerate() {
            for (step, choices) in job.steps.iter().enumerate() {
                for (machine, minutes) in choices {
                    sheet += &format!(
                        "J{index},{step},M{machine},C{},{minutes},{},{}\n",
                        job.family, job.weight, job.due
                    );
                }
            }
        }
        folder.write("jobs.csv", sheet);

        let row = |(from, [a, b, c]): (usize, &[i64; FAMILIES])| format!("C{from},{a},{b},{c}\n");
        let rows: String = self.changeovers.iter().enumerate().map(row).collect();
        folder.write("colours.csv", format!("minutes,C0,C1,C2\n{rows}"));
        "jobs.csv --changeovers colours.csv --column family=Colour --column step=Step --column job=Job".into()
    }

    fn uses(&self, machine: usize) -> bool {
        self.jobs
            .iter()
            .flat_map(|job| job.steps.concat())
            .any(|(own, _)| own == machine)
    }

    fn duration(&self, placed: Placed) -> i64 {
        let choices = &self.jobs[placed.job].steps[placed.step];
        choices
            .iter()
            .find(|(machine, _)| *machine == placed.machine)
            .expect("the machine is allowed")
            .1
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Placed {
    job: usize,
    step: usize,
    machine: usize,
}

fn placed(row: &Value) -> Placed {
    let number = |key: &str| row[key].as_str().unwrap()[1..].parse().unwrap();
    Placed {
        job: number("job"),
        step: row["step"].as_u64().unwrap() as usize,
        machine: number("machine"),
    }
}

struct Hours {
    days: i64,
    opens: i64,
    closes: i64,
    down: std::ops::Range<i64>,
}

impl Hours {
    fn random(random: &mut ChaCha8Rng) -> Self {
        let down = random.random_range(0..2 * DAY);
        Self {
            days: random.random_range(2..=7),
            opens: random.random_range(0..11 * 60),
            closes: random.random_range(14 * 60..DAY),
            down: down..down + random.random_range(1..600),
        }
    }

    fn is_open(&self, minute: i64) -> bool {
        minute / DAY % 7 < self.days
            && (self.opens..self.closes).contains(&(minute % DAY))
            && !self.down.contains(&minute)
    }

    fn flags(&self, machine: usize) -> String {
        let last_day = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"][self.days as usize - 1];
        let [opens, closes] =
            [self.opens, self.closes].map(|it| format!("{:02}:{:02}", it / 60, it % 60));
        let [from, to] = [self.down.start, self.down.end]
            .map(|it| (midnight() + jiff::Span::new().minutes(it)).strftime("%F %R"));
        format!(
            " --hours 'M{machine}=Mon-{last_day} {opens}-{closes}' --down 'M{machine}={from}..{to}'"
        )
    }
}

fn midnight() -> DateTime {
    MIDNIGHT.parse().unwrap()
}

fn minute(time: &Value) -> i64 {
    time.as_str()
        .unwrap()
        .parse::<DateTime>()
        .unwrap()
        .duration_since(midnight())
        .as_mins()
}

fn walk(shop: &Shop, hours: &[Hours], plan: &Value) {
    let mut machine_ends: Vec<(i64, Option<usize>)> = vec![(0, None); shop.machines];
    let mut job_ends = vec![(0, 0); shop.jobs.len()];
    for row in by_start(plan) {
        let placed = placed(row);
        let [start, finish] = [minute(&row["start_at"]), minute(&row["finish_at"])];
        let hours = &hours[placed.machine];
        let open_minutes =
            |from: i64, to: i64| (from..to).filter(|&minute| hours.is_open(minute)).count() as i64;
        assert!(hours.is_open(start) && hours.is_open(finish - 1), "{row}");
        assert_eq!(open_minutes(start, finish), shop.duration(placed), "{row}");

        let family = shop.jobs[placed.job].family;
        let (free, earlier_family) = machine_ends[placed.machine];
        let changeover = earlier_family.map_or(0, |earlier| shop.changeovers[earlier][family]);
        assert_eq!(row["changeover"], changeover as f64, "{row}");
        assert!(
            free <= start && open_minutes(free, start) >= changeover,
            "{row}"
        );

        let (ready, next_step) = job_ends[placed.job];
        assert!(ready <= start && placed.step == next_step, "{row}");
        machine_ends[placed.machine] = (finish, Some(family));
        job_ends[placed.job] = (finish, next_step + 1);
    }
    assert!(
        job_ends
            .iter()
            .zip(&shop.jobs)
            .all(|(end, job)| end.1 == job.steps.len())
    );
}

#[test]
fn a_walk_through_each_minute_confirms_each_plan_and_each_replan() {
    walk_through_plans(0..4);
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn a_walk_through_each_minute_confirms_larger_plans() {
    walk_through_plans(4..16);
}

fn walk_through_plans(seeds: Range<u64>) {
    let folder = Folder::new();
    for seed in seeds {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut shop = Shop::random(
            random,
            2 + seed as usize % 3,
            4 + seed as usize,
            4,
            200..3000,
        );
        let hours: Vec<Hours> = (0..shop.machines).map(|_| Hours::random(random)).collect();
        let used = hours
            .iter()
            .enumerate()
            .filter(|(machine, _)| shop.uses(*machine));
        let calendar: String = used.map(|(machine, hours)| hours.flags(machine)).collect();
        let objective = ["late", "tardiness", "makespan", "completion"][seed as usize % 4];
        let flags =
            format!("--start {MIDNIGHT} --cv 0.2 --effort 0.02 --objective {objective} {calendar}");

        let plan = folder.json(&format!("solve {} {flags}", shop.write(&folder)));
        walk(&shop, &hours, &plan);

        folder.write("earlier.json", plan.to_string());
        shop.jobs.push(Job {
            weight: 9,
            due: 400,
            family: 0,
            steps: shop.jobs[0].steps.clone(),
        });
        let again = format!(
            "solve {} {flags} --previous earlier.json --freeze 2h",
            shop.write(&folder)
        );
        walk(&shop, &hours, &folder.json(&again));
    }
}

/// Every order of the steps with every choice of machines, less those that give each machine the same queue.
fn enumerate(
    shop: &Shop,
    order: &mut Vec<Placed>,
    seen: &mut HashSet<Vec<Placed>>,
    all: &mut Vec<Vec<Placed>>,
) {
    let mut queues = order.clone();
    queues.sort_by_key(|placed| placed.machine);
    if !seen.insert(queues) {
        return;
    }
    if order.len() == shop.jobs.iter().map(|job| job.steps.len()).sum::<usize>() {
        return all.push(order.clone());
    }

    for (job, data) in shop.jobs.iter().enumerate() {
        let step = order.iter().filter(|placed| placed.job == job).count();
        for &(machine, _) in data.steps.get(step).into_iter().flatten() {
            order.push(Placed { job, step, machine });
            enumerate(shop, order, seen, all);
            order.pop();
        }
    }
}

/// A scenario has a factor for each of up to two steps of each of four jobs.
fn expected_cost(
    shop: &Shop,
    order: &[Placed],
    scenarios: &[[[f64; 2]; 4]],
    objective: &str,
) -> f64 {
    let durations: Vec<f64> = order
        .iter()
        .map(|&placed| shop.duration(placed) as f64)
        .collect();
    let cost = |factors: &[[f64; 2]; 4]| {
        let mut machines = [(0.0, None::<usize>); 3];
        let mut ends = [0.0; 4];
        for (placed, duration) in order.iter().zip(&durations) {
            let family = shop.jobs[placed.job].family;
            let (free, earlier) = machines[placed.machine];
            let ready: f64 = free + earlier.map_or(0, |it| shop.changeovers[it][family]) as f64;
            ends[placed.job] =
                ready.max(ends[placed.job]) + duration * factors[placed.job][placed.step];
            machines[placed.machine] = (ends[placed.job], Some(family));
        }

        let of_job = |(job, end): (&Job, f64)| {
            let tardiness = (end - job.due as f64).max(0.0);
            job.weight as f64
                * if objective == "late" {
                    f64::from(tardiness > 0.0)
                } else {
                    tardiness
                }
        };
        shop.jobs.iter().zip(ends).map(of_job).sum::<f64>()
    };
    scenarios.iter().map(cost).sum::<f64>() / scenarios.len() as f64
}

#[test]
fn on_small_lists_the_expected_cost_is_within_half_a_percent_of_the_best() {
    compare_with_enumeration(1..3);
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn on_more_small_lists_the_expected_cost_is_near_the_best() {
    compare_with_enumeration(0..12);
}

fn compare_with_enumeration(seeds: Range<u64>) {
    let gamma = Gamma::new(1.0 / 0.09, 0.09).unwrap();
    let random = &mut ChaCha8Rng::seed_from_u64(0);
    let scenario = |_| std::array::from_fn(|_| std::array::from_fn(|_| gamma.sample(random)));
    let scenarios: Vec<[[f64; 2]; 4]> = (0..100_000).map(scenario).collect();

    let folder = Folder::new();
    for seed in seeds {
        let shop = Shop::random(
            &mut ChaCha8Rng::seed_from_u64(seed),
            2 + seed as usize % 2,
            4,
            2,
            120..420,
        );
        let objective = ["late", "tardiness"][seed as usize / 2 % 2];
        let plan = folder.json(&format!(
            "solve {} --cv 0.3 --c 1 --objective {objective}",
            shop.write(&folder)
        ));
        let order: Vec<Placed> = by_start(&plan).into_iter().map(placed).collect();
        let own = expected_cost(&shop, &order, &scenarios, objective);

        let mut all = Vec::new();
        enumerate(&shop, &mut Vec::new(), &mut HashSet::new(), &mut all);
        all.sort_by_cached_key(|order| {
            expected_cost(&shop, order, &scenarios[..2000], objective).to_bits()
        });
        let finalists = all
            .iter()
            .take(12)
            .map(|order| expected_cost(&shop, order, &scenarios, objective));
        let best = finalists.fold(f64::MAX, f64::min);
        assert!(own <= 1.005 * best, "seed {seed}: {own} against {best}");

        let [stated, error] =
            ["expected_cost", "standard_error"].map(|key| plan[key].as_f64().unwrap());
        assert!(
            (stated - own).abs() <= 6.0 * error,
            "seed {seed}: {stated} against {own}"
        );
    }
}
