//! Whole commands of the release binary. `cargo bench --bench commands -- NAME` runs one group.
//! docs/explanation/performance.md has the protocol.

#[path = "../tests/support/served.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod served;
mod support;

use std::collections::HashSet;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
use served::{Served, links};
use support::{Group, command, measure, number, run_groups, show, show_exiting};

fn megabytes(path: &Path) -> f64 {
    path.metadata().unwrap().len() as f64 / 1e6
}

fn paper(folder: &Path) {
    for line in [
        "reproduce",
        "report",
        "run --resume",
        "verify",
        "report --html page.html",
    ] {
        show(folder, line);
    }
    for name in [
        "stability",
        "maxima",
        "cells",
        "compare",
        "ranks",
        "quality",
        "risk",
        "timing",
    ] {
        show(folder, &format!("report {name}"));
    }
    println!(
        "  file {:.0} MB, page {:.2} MB",
        megabytes(&folder.join("tracker.db")),
        megabytes(&folder.join("page.html"))
    );
    pages(folder);
}

/// The dashboard's pages, and one of each kind that they lead to. The server keeps no page, so each is made afresh.
fn pages(folder: &Path) {
    let server = command(folder, "serve")
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn();
    let served = Served::new(server.unwrap());
    let mut addresses = vec!["/".to_owned(), "/progress".to_owned()];
    let mut kinds = HashSet::new();

    let mut next = 0;
    while let Some(address) = addresses.get(next).cloned() {
        next += 1;
        if !kinds.insert((
            address.split('?').next().unwrap().to_owned(),
            address.contains("solver="),
        )) {
            continue;
        }

        let began = Instant::now();
        let page = served.page(&address);
        let label: String = address.chars().take(64).collect();
        println!("  {label:<64} {:>7.2} s", began.elapsed().as_secs_f64());
        addresses.extend(
            links(&page)
                .into_iter()
                .filter(|it| !it.contains("download=")),
        );
    }
}

/// In turns, since the machine's speed drifts. Storing has a thread of its own, so one worker uses more than one core
/// unless the process is pinned.
fn threads(folder: &Path) {
    measure(folder, "generate --db planned.db", 0);
    let every_core = sched_getaffinity(None).unwrap();
    let mut one_core = CpuSet::new();
    one_core.set(
        (0..CpuSet::MAX_CPU)
            .find(|&core| every_core.is_set(core))
            .unwrap(),
    );
    let mut totals = [0.0; 3];
    for _ in 0..5 {
        for (total, (threads, cores)) in
            totals
                .iter_mut()
                .zip([(1, &one_core), (1, &every_core), (2, &every_core)])
        {
            std::fs::copy(folder.join("planned.db"), folder.join("tracker.db")).unwrap();
            sched_setaffinity(None, cores).unwrap();
            *total += measure(folder, &format!("run --threads {threads}"), 0).wall;
        }
    }
    let [pinned, free] = [totals[0], totals[1]].map(|total| total / totals[2]);
    println!(
        "  two threads are {free:.2} times as fast as one, and {pinned:.2} times as fast as one on a single core"
    );
}

fn storage(folder: &Path) {
    for (db, flags) in [
        ("draws.db", "--per-cell 10 --draws 1000"),
        ("runs.db", "--per-cell 1000 --draws 1"),
    ] {
        measure(
            folder,
            &format!(
                "generate --db {db} --sizes 5 --solvers edd,given --references optimum {flags}"
            ),
            0,
        );
        let wall = show(folder, &format!("run --db {db}")).wall;
        let rows = number(
            folder,
            db,
            "SELECT (SELECT count(*) FROM runs) + (SELECT count(*) FROM costs) + (SELECT count(*) FROM reference_runs)",
        );
        println!("  {flags}: {:.0} rows a second", rows / wall);
    }
}

fn tenfold(folder: &Path) {
    let base = show(folder, "reproduce");
    for (db, flags, instances) in [
        ("draws.db", "--draws 1000", 375.0),
        ("instances.db", "--per-cell 50", 3750.0),
    ] {
        let mut samples = Vec::new();
        let began = Instant::now();
        let usage = std::thread::scope(|scope| {
            let run = scope.spawn(|| show(folder, &format!("reproduce --db {db} {flags}")));
            while !run.is_finished() {
                let share = number(folder, db, "SELECT max(instance_id) FROM shared_references")
                    / instances;
                samples.push((began.elapsed().as_secs_f64(), share));
                std::thread::sleep(Duration::from_millis(100));
            }
            run.join().unwrap()
        });
        let reached = |share: f64| samples.iter().find(|sample| sample.1 >= share).unwrap().0;
        println!(
            "  times the paper's: wall {:.1}, CPU {:.1}, memory {:.2}, file {:.1}; first tenth {:.1} s, last tenth {:.1} s",
            usage.wall / base.wall,
            usage.cpu / base.cpu,
            usage.megabytes / base.megabytes,
            megabytes(&folder.join(db)) / megabytes(&folder.join("tracker.db")),
            reached(0.1) - reached(1e-9),
            reached(1.0) - reached(0.9),
        );
    }
}

fn large(folder: &Path) {
    for (index, rdd) in ["0.2", "0.6", "1.0"].into_iter().enumerate() {
        std::fs::write(
            folder.join(format!("rdd{rdd}.toml")),
            format!("[[instances]]\nsizes = [1000]\ntf = [0.6]\nrdd = [{rdd}]\nper_cell = 1"),
        )
        .unwrap();
        show(
            folder,
            &format!("reproduce rdd{rdd}.toml --db {index}.db --draws 1 --solvers ad,ap,dp"),
        );
        show(
            folder,
            &format!("reproduce rdd{rdd}.toml --db {index}.db --solvers robust"),
        );
        let gap = number(
            folder,
            &format!("{index}.db"),
            "SELECT 100 - 100 * lower_bound / expected_cost FROM runs WHERE solver = 'ROBUST'",
        );
        println!("  robust's gap {gap:.2}%");
    }
}

/// A number below `range` that looks random.
fn mixed(index: u64, salt: u64, range: u64) -> u64 {
    (index * 2_654_435_761 + salt).wrapping_mul(index + salt) % 1_000_003 % range
}

fn write_rows(path: &Path, header: &str, count: u64, row: impl Fn(u64) -> String) {
    let rows: Vec<String> = (1..=count).map(row).collect();
    std::fs::write(path, format!("{header}\n{}\n", rows.join("\n"))).unwrap();
}

/// Lists whose weights follow their durations, with due dates from 20% to 80% of the total.
fn dp(folder: &Path) {
    std::fs::write(
        folder.join("dp.toml"),
        "noise = []\n[[solvers]]\nkind = 'dp'",
    )
    .unwrap();
    let case = |name: &str, n: u64, longest: u64, step: f64, weight: fn(f64) -> f64| {
        write_rows(&folder.join(format!("{name}.csv")), "p,w,d", n, |job| {
            let p = (1 + mixed(job, 1, longest)) as f64 * step;
            let share = 0.2 + mixed(job, 2, 600) as f64 / 1000.0;
            let d = share * (n * longest) as f64 * step / 2.0;
            format!("{p:.2},{:.2},{d:.0}", weight(p))
        });
        measure(
            folder,
            &format!("generate dp.toml --db {name}.db --from {name}.csv"),
            0,
        );
        show(folder, &format!("run --db {name}.db"));
    };
    case("p-plus-20", 10_000, 100, 1.0, |p| p + 20.0);
    case("hourly-rate", 1000, 10_000, 0.01, |p| 85.5 * p);
    case("subset-sum", 30, 1_000_000, 1.0, |p| p);
}

fn tardiness(folder: &Path) {
    let late = show(folder, "reproduce").cpu;
    for (db, flags) in [("two.db", "--references cold,warm"), ("three.db", "")] {
        let usage = show(
            folder,
            &format!("reproduce --objective tardiness --db {db} {flags}"),
        );
        println!("  {:.1} times the late weight's CPU time", usage.cpu / late);
    }
}

fn solve(folder: &Path) {
    write_rows(
        &folder.join("past.csv"),
        "estimate,actual",
        100_000,
        |record| {
            let estimate = 1 + mixed(record, 1, 40);
            format!(
                "{estimate},{}",
                (estimate * (50 + mixed(record, 2, 150))) as f64 / 100.0
            )
        },
    );
    for n in [100u64, 1000] {
        let job = |job: u64| {
            format!(
                "{},{},{}\n",
                (25 + mixed(job, 1, 800)) as f64 / 100.0,
                10 + mixed(job, 2, 990),
                n + mixed(job, 3, 2 * n)
            )
        };
        std::fs::write(
            folder.join(format!("{n}.csv")),
            format!("p,w,d\n{}", (1..=n).map(job).collect::<String>()),
        )
        .unwrap();
        show(folder, &format!("solve {n}.csv"));
        show(folder, &format!("solve {n}.csv --cv 0.2"));
        show(folder, &format!("solve {n}.csv --history past.csv"));
    }
    std::fs::write(
        folder.join("too-many.csv"),
        format!("p,w,d\n{}", "1,2,3\n".repeat(2_500_000)),
    )
    .unwrap();
    show_exiting(folder, "solve too-many.csv", 1);
}

/// Five machines with a tenth more work than time. A third of the jobs are ready at once.
fn week(folder: &Path) {
    for n in [200u64, 2000] {
        let days = n * 11 / 100;
        let date = |day: u64| jiff::civil::date(2026, 12, 21) + jiff::Span::new().days(day as i64);
        let header = "job,machine,hours,weight,release date,due";
        write_rows(&folder.join(format!("w{n}.csv")), header, n, |job| {
            let release = mixed(job, 3, days * 3 / 2).saturating_sub(days / 2);
            format!(
                "j{job},m{},{},{},{},{}",
                job % 5,
                (2 + mixed(job, 1, 25)) as f64 / 4.0,
                10 + mixed(job, 2, 390),
                date(release),
                date(release + mixed(job, 4, days / 3))
            )
        });

        for releases in ["", "--column release=none"] {
            for flags in [
                "",
                "--cv 0.3",
                "--objective tardiness",
                "--objective tardiness --cv 0.3",
            ] {
                let line = format!("solve w{n}.csv {releases} {flags} --start 2026-12-21");
                show(folder, &line);
            }
        }
    }
}

/// Jobs of five steps on ten machines, with a tenth more work than time. Half of the steps have a choice of two machines.
fn shop(folder: &Path) {
    for n in [200u64, 2000] {
        let row = |row: u64| {
            let (job, step) = ((row - 1) / 5, (row - 1) % 5);
            let machine = (mixed(job, 1, 10) + step * (1 + 2 * mixed(job, 2, 2))) % 10;
            let other = format!(" or M{}", (machine + 5) % 10);
            format!(
                "J{job},{step},M{machine}{},C{},{},{},{}",
                if mixed(row, 3, 2) == 0 { &other } else { "" },
                mixed(job, 4, 4),
                (2 + mixed(row, 5, 13)) as f64 / 4.0,
                1 + mixed(job, 6, 9),
                15 + mixed(job, 7, n * 9 / 10),
            )
        };
        write_rows(
            &folder.join(format!("s{n}.csv")),
            "job,step,machine,colour,hours,weight,due (h)",
            5 * n,
            row,
        );
        std::fs::write(
            folder.join("colours.csv"),
            "from,to,minutes\n*,*,15\nC0,C1,0",
        )
        .unwrap();

        for flags in [
            "--output plan.xlsx",
            "--objective tardiness",
            "--objective makespan",
            "--previous plan.xlsx --move-cost 0.5 --freeze 8h",
            "--changeovers colours.csv --column family=colour --start 2027-01-04 --hours M0=24/7 --html plan.html",
        ] {
            show(folder, &format!("solve s{n}.csv --cv 0.2 {flags}"));
        }
    }
}

fn overhead(folder: &Path) {
    let limit = "memory_limit = '1GB'";
    let everything = format!(
        "{limit}\nanytime = true\narguments = ['{{instance_file}}']\nlayout = 'rows'\nanswer = '\\[(.*?)]'"
    );
    for (db, keys) in [("limit.db", limit), ("everything.db", &everything)] {
        echo_runs(folder, db, keys);
    }

    // The difference between these two is the cost of a private copy of ten files, one of them of 20 MB.
    std::fs::create_dir(folder.join("code")).unwrap();
    for number in 0..10 {
        let bytes = if number == 0 { 20_000_000 } else { 10_000 };
        std::fs::write(folder.join(format!("code/{number}")), vec![number; bytes]).unwrap();
    }
    for (db, scratch) in [("in-place.db", false), ("copied.db", true)] {
        echo_runs(
            folder,
            db,
            &format!("files = ['code']\nscratch = {scratch}"),
        );
    }
}

/// A thousand runs, so that seconds in all are milliseconds a run.
fn echo_runs(folder: &Path, db: &str, keys: &str) {
    let sequence: Vec<String> = (1..=40).map(|job| job.to_string()).collect();
    let reply = format!("{{\"sequence\": [{}]}}", sequence.join(","));
    let study = format!(
        "noise = []\n[[instances]]\nsizes = [40]\nper_cell = 40\n[[solvers]]\ncommand = ['echo', '{reply}']\n{keys}"
    );
    std::fs::write(folder.join("echo.toml"), study).unwrap();
    measure(folder, &format!("generate echo.toml --db {db}"), 0);
    let tracked = show(folder, &format!("run --threads 1 --db {db}")).wall;
    let began = Instant::now();
    (0..1000).for_each(|_| _ = Command::new("echo").arg(&reply).output().unwrap());
    println!(
        "  {:.2} ms a run, of which the program alone takes {:.2} ms",
        tracked,
        began.elapsed().as_secs_f64()
    );
}

/// Forty solvers on the paper's instances and draws.
fn many(folder: &Path) {
    let iterations: Vec<u32> = (1..=40).collect();
    let study = format!("[[solvers]]\nkind = 'ad'\niterations = {iterations:?}");
    std::fs::write(folder.join("many.toml"), study).unwrap();
    measure(folder, "generate many.toml", 0);
    measure(folder, "run", 0);

    for flags in [
        "ranks",
        "ranks --reference warm",
        "ranks --by cost",
        "compare --baseline 'AD(iterations=40)'",
        "--html page.html",
    ] {
        show(folder, &format!("report {flags}"));
    }
    pages(folder);
}

/// Every report on 1,000 and on 10,000 instances. The least of three times is the least disturbed.
fn linear(folder: &Path) {
    for per_cell in [40, 400] {
        let design = format!("--sizes 20 --per-cell {per_cell} --draws 2 --solvers edd,wspt,atc");
        measure(folder, &format!("generate --db {per_cell}.db {design}"), 0);
        measure(folder, &format!("run --db {per_cell}.db"), 0);
    }

    let names = "stability maxima cells compare ranks quality risk timing metrics".split(' ');
    for name in names.chain(["", "ranks --by time", "--html page.html"]) {
        let [small, large] = [40, 400].map(|per_cell| {
            let line = format!("report {name} --db {per_cell}.db");
            let times = (0..3).map(|_| measure(folder, &line, 0).cpu);
            times.fold(f64::INFINITY, f64::min)
        });
        println!(
            "report {name:<20} {small:>6.2} and {large:>6.2} CPU s: {:.1} times",
            large / small
        );
    }
}

/// A hundred solvers, and so 4,950 pairs.
fn grid(folder: &Path) {
    let look_aheads: Vec<u32> = (1..=100).collect();
    let study = format!("[[solvers]]\nkind = 'atc'\nk = {look_aheads:?}");
    std::fs::write(folder.join("grid.toml"), study).unwrap();
    measure(
        folder,
        "generate grid.toml --sizes 20 --per-cell 4 --draws 2",
        0,
    );

    for line in ["run", "report compare", "report --html page.html"] {
        show(folder, line);
    }
}

fn shards(folder: &Path) {
    measure(folder, "generate", 0);
    show(folder, "split --shards 16 --into s");
    let shards: Vec<String> = (1..=16)
        .map(|number| format!("s/shard-{number:04}.db"))
        .collect();
    let seconds: Vec<f64> = shards
        .iter()
        .map(|shard| measure(folder, &format!("--db {shard} run --threads 1"), 0).cpu)
        .collect();
    println!(
        "  the slowest shard takes {:.2} times the mean",
        seconds.iter().copied().fold(0.0, f64::max) * 16.0 / seconds.iter().sum::<f64>()
    );
    show(folder, &format!("merge {}", shards.join(" ")));
}

/// A program of one script that changes, and 1 MB of data that does not.
fn versions(folder: &Path) {
    let study = "[[instances]]\nsizes = [6]\n[[noise]]\ndraws = 10\n[[solvers]]\nname = 'mine'\n\
                 command = ['sh', 'solver.sh']\nfiles = ['solver.sh', 'data']";
    std::fs::write(folder.join("study.toml"), study).unwrap();
    std::fs::write(folder.join("data"), vec![7; 1_000_000]).unwrap();
    for version in 1..=100 {
        let script = format!("echo '{{\"sequence\": [1, 2, 3, 4, 5, 6]}}' # {version}");
        std::fs::write(folder.join("solver.sh"), script).unwrap();
        measure(folder, "reproduce study.toml --new-version", 0);
    }

    for line in ["status", "versions", "diff mine", "report"] {
        show(folder, line);
    }
    let kept = "SELECT sum(length(content)) FROM file_contents";
    println!(
        "  100 versions keep {:.3} MB of files",
        number(folder, "tracker.db", kept) / 1e6
    );
}

/// The solver is a dispatching rule on ten jobs, so nearly all of the time is the tuning's own.
fn tuning(folder: &Path) {
    let study = "noise = []\n[[instances]]\nsizes = [10]\n[[solvers]]\nkind = 'atc'\n\
                 space = { k = { from = 0.01, to = 100.0, log = true } }";
    std::fs::write(folder.join("study.toml"), study).unwrap();
    measure(folder, "generate study.toml", 0);
    for budget in [1_000, 100_000] {
        let usage = show(
            folder,
            &format!("tune ATC --budget {budget} --name t{budget}"),
        );
        println!("  {:.3} ms a run", 1e3 * usage.wall / f64::from(budget));
    }
    show(folder, "tune ATC --budget 100001 --name t100000");
    show(folder, "report tuning");
}

fn main() {
    let groups: [Group; _] = [
        ("paper", paper),
        ("tardiness", tardiness),
        ("threads", threads),
        ("storage", storage),
        ("tenfold", tenfold),
        ("large", large),
        ("dp", dp),
        ("solve", solve),
        ("week", week),
        ("shop", shop),
        ("overhead", overhead),
        ("many", many),
        ("linear", linear),
        ("grid", grid),
        ("shards", shards),
        ("versions", versions),
        ("tuning", tuning),
    ];
    run_groups(&groups);
}
