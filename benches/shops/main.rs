//! Races the shops' searches against their peers and the best known values, in studies of the release
//! binary. `cargo bench --bench shops -- NAME` runs one group. docs/explanation/performance.md has the protocol.

mod greedy;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};

use support::{Group, command, measure, number, run_groups, show};

/// For each set and solver: the mean excess over the best known values, the excess of the sum, the
/// share of runs that reach them, and the mean CPU time.
const STANDINGS: &str = "SELECT instance_set, solver, count(*) AS runs, \
    round(avg(100 * (cost / published_cost - 1)), 3) AS mean_excess, \
    round(100 * (sum(cost) / sum(published_cost) - 1), 3) AS excess_of_sum, \
    round(100 * avg(cost <= published_cost)) AS reached, round(avg(cpu_seconds), 2) AS cpu_seconds \
    FROM runs JOIN instances USING (instance) GROUP BY 1, 2";

/// The published instances, which are not in this repository.
fn published(family: &str) -> PathBuf {
    let data = std::env::var_os("TRACKER_REFERENCE_DATA")
        .expect("set TRACKER_REFERENCE_DATA to the folder that holds `benchmarks`");
    Path::new(&data).join("benchmarks").join(family)
}

/// A study file's table for some files of a family.
fn set(name: &str, family: &str, patterns: &[&str], keys: &str) -> String {
    let folder = published(family);
    let files: Vec<PathBuf> = patterns.iter().map(|it| folder.join(it)).collect();
    let values = folder.join("values.csv");
    format!(
        "[[instances]]\nname = {name:?}\nfiles = {files:?}\nbest_known = [{values:?}]\n{keys}\n"
    )
}

fn search(effort: f64, repeats: usize) -> String {
    format!("[[solvers]]\nkind = 'search'\neffort = {effort}\nrepeats = {repeats}\n")
}

fn plain_greedy(seconds: u32) -> String {
    let program = std::env::current_exe().unwrap();
    format!(
        "[[solvers]]\nname = 'greedy {seconds} s'\nlayout = 'benchmark'\n\
         command = [{program:?}, 'greedy']\narguments = ['{{instance_file}}', '{seconds}']\n"
    )
}

fn cp_sat(seconds: u32) -> String {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/cp_sat_shop.py");
    format!(
        "[[solvers]]\nname = 'CP-SAT'\ncommand = ['python3', {script:?}]\nanytime = true\ntime_limit = '{seconds}s'\n"
    )
}

fn race(folder: &Path, objective: &str, tables: &[String]) {
    let study = format!("objective = '{objective}'\nnoise = []\n{}", tables.concat());
    let folder = tempfile::tempdir_in(folder).unwrap();
    std::fs::write(folder.path().join("study.toml"), study).unwrap();
    measure(folder.path(), "reproduce study.toml --threads 1", 0);
    let standings = command(folder.path(), &format!("sql \"{STANDINGS}\"")).status();
    assert!(standings.unwrap().success());
}

fn taillard_flow(name: &str, patterns: &[&str]) -> String {
    set(name, "taillard-flowshop", patterns, "shop = 'flow'")
}

fn flow(folder: &Path) {
    let tables = [
        taillard_flow("50 jobs", &["ta0[345]*"]),
        taillard_flow("100 jobs", &["ta0[678]*"]),
        taillard_flow("200 and 500 jobs", &["ta09*", "ta1*"]),
        search(1.0, 1),
        plain_greedy(10),
    ];
    race(folder, "makespan", &tables);
}

/// The first instance of each size with 20 machines, where the plain search has most left to gain.
fn hundredfold(folder: &Path) {
    let instances = taillard_flow("20 machines", &["ta051*", "ta081*", "ta1*"]);
    race(
        folder,
        "makespan",
        &[instances, search(1.0, 1), plain_greedy(100)],
    );
}

fn job(folder: &Path) {
    let shops = |name, patterns| set(name, "jobshop", patterns, "shop = 'job'");
    let tables = [
        shops("ta01 to ta05", &["ta0*"]),
        shops("abz7 and ta21", &["abz7*", "ta21*"]),
        search(2.5, 3),
        cp_sat(33),
    ];
    race(folder, "makespan", &tables);
    race(
        folder,
        "makespan",
        &[shops("ft10", &["ft10*"]), search(2.5, 10)],
    );
}

fn flexible(folder: &Path) {
    let instances = set("mk01 to mk10", "flexible-jobshop", &["mk*"], "");
    race(folder, "makespan", &[instances, search(4.0, 1), cp_sat(10)]);
}

fn queues(folder: &Path) {
    let parallel = |name, pattern, machines: usize| {
        let keys = format!(
            "shop = 'parallel'\nmachines = {machines}\ndue_divisor = {machines}\nfields = 'p,d,w'"
        );
        set(name, "parallel-tardiness", &[pattern], &keys)
    };
    race(
        folder,
        "tardiness",
        &[
            parallel("40 jobs", "wt040*", 2),
            parallel("50 jobs", "wt050*", 4),
            search(1.0, 2),
        ],
    );

    let cicirello = set("Cicirello", "cicirello-setups", &["*.instance"], "");
    race(folder, "tardiness", &[cicirello, search(4.0, 1)]);

    let unrelated = |name, patterns| set(name, "unrelated-setups", patterns, "");
    let tables = [
        unrelated("Vallada, small", &["I_[68]_*", "I_12_*"]),
        unrelated("Vallada, 50 jobs", &["I_50_*"]),
        search(1.0, 3),
    ];
    race(folder, "makespan", &tables);
}

/// `best` in each default study, and on a few of its draws against a search a hundred times as long.
fn reference(folder: &Path) {
    for shop in ["parallel", "flow", "job", "flexible"] {
        let whole = format!("{shop}.db");
        show(folder, &format!("--db {whole} reproduce --shop {shop}"));
        let beaten = number(folder, &whole, "SELECT 100 * avg(error < 0) FROM errors");

        let long = format!("{shop}-long.db");
        let study = format!(
            "[reference_search]\neffort = 5\n[[instances]]\nshop = '{shop}'\n[[solvers]]\nkind = 'given'"
        );
        std::fs::write(folder.join("long.toml"), study).unwrap();
        measure(
            folder,
            &format!("--db {long} reproduce long.toml --draws 1"),
            0,
        );

        let mean = |db: &str| {
            number(
                folder,
                db,
                "SELECT avg(reference_cost) FROM errors WHERE draw = 1",
            )
        };
        let excess = 100.0 * (mean(&whole) / mean(&long) - 1.0);
        println!(
            "  runs beat `best` on {beaten:.2}% of the draws; it is {excess:.2}% above the long search"
        );
    }
}

fn scale(folder: &Path) {
    for (shop, jobs) in [("flow", 50), ("job", 10), ("flexible", 10)] {
        for solver in ["search", "robust"] {
            let [small, large] = [jobs, 10 * jobs].map(|jobs| {
                let study = format!(
                    "noise = []\n[[instances]]\nshop = '{shop}'\nsizes = [{jobs}]\nmachines = [20]\nper_cell = 3\n\
                     [[solvers]]\nkind = '{solver}'"
                );
                let name = format!("{shop}-{jobs}-{solver}");
                std::fs::write(folder.join(format!("{name}.toml")), study).unwrap();
                show(folder, &format!("--db {name}.db reproduce {name}.toml --threads 1")).cpu
            });
            println!(
                "  ten times the steps take {:.1} times the CPU",
                large / small
            );
        }
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, mode, file, seconds] = &arguments[..]
        && mode == "greedy"
    {
        return greedy::solve(file, seconds.parse().unwrap());
    }

    let groups: [Group; _] = [
        ("flow", flow),
        ("hundredfold", hundredfold),
        ("job", job),
        ("flexible", flexible),
        ("queues", queues),
        ("reference", reference),
        ("scale", scale),
    ];
    run_groups(&groups);
}
