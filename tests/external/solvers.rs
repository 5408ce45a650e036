//! The example solvers in Python, C and MiniZinc, and SciPy on their results.

use crate::orlib::data;
use crate::support::*;

/// The runs of `solver` whose cost is that of `exact`.
fn agreeing(folder: &Folder, solver: &str) -> f64 {
    folder.number(&format!(
        "SELECT count(*) FROM runs a JOIN runs b USING (instance_id, cost)
         WHERE a.solver = 'EXACT' AND b.solver = '{solver}'"
    ))
}

#[test]
fn the_python_example_runs_and_pandas_reads_it() {
    let folder = Folder::new();
    folder.ok(&format!(
        "reproduce {} --per-cell 1 --draws 5",
        example("own-solver.toml")
    ));
    let read = "import sqlite3, pandas; print(len(pandas.read_sql('SELECT * FROM errors', sqlite3.connect('tracker.db'))))";
    assert_eq!(
        folder
            .shell(&format!("python3 -c \"{read}\""))
            .exits(0)
            .stdout,
        "750\n"
    );
}

#[test]
fn cp_sat_agrees_with_exact_on_wt40() {
    let folder = Folder::new();
    folder.ok(&format!(
        "reproduce {} --draws 1 --from '{}'",
        example("cp-sat.toml"),
        data("orlib/wt40.txt")
    ));
    assert_eq!(agreeing(&folder, "CP-SAT"), 125.0);
    assert_eq!(
        folder.number("SELECT sum(value) FROM metrics WHERE name = 'proved'"),
        125.0
    );
    assert!(folder.number("SELECT count(seconds) FROM traces") > 125.0);
}

#[test]
fn gecode_agrees_with_exact() {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {}", example("minizinc.toml")));

    assert_eq!(agreeing(&folder, "Gecode"), 25.0);
    assert!(folder.number("SELECT max(value) FROM metrics WHERE name = 'nodes'") > 10.0);
}

#[test]
fn the_c_example_runs_as_it_is_for_both_objectives() {
    for objective in ["late", "tardiness"] {
        let folder = Folder::new();
        let build = format!(
            "cp {} . && cc -O2 -Wall -Wextra -Werror -o anneal {} -lm",
            example("anneal.toml"),
            example("anneal.c")
        );
        folder.shell(&build).exits(0);

        folder.ok(&format!(
            "reproduce anneal.toml --sizes 4 --objective {objective}"
        ));
        assert!(agreeing(&folder, "anneal(temperature=10)") >= 20.0);

        // The program prints its own reckoning of the cost beside each order.
        let same = "SELECT count(*) FROM runs WHERE instr(stdout, printf('cost: %d ', cost))";
        assert_eq!(folder.number(same), 50.0);
    }
}

#[test]
fn ranks_and_friedmans_test_match_scipy() {
    const CHECK: &str = "
import json, sqlite3, sys
import numpy, pandas
from scipy import stats

rows = pandas.DataFrame(json.load(open('ranks.json'))).set_index('solver')
values = pandas.read_sql(sys.argv[1], sqlite3.connect('tracker.db'))
table = values.pivot(index='instance', columns='solver', values='value').dropna().round(12)
ranks = stats.rankdata(table, axis=1)
test = stats.friedmanchisquare(*table.T.values)
n, k = table.shape
difference = stats.studentized_range.ppf(0.95, k, numpy.inf) * (k * (k + 1) / 12 / n) ** 0.5

assert (ranks % 1 > 0).any() and (rows.instances == n).all()
assert numpy.allclose(rows.mean_rank[table.columns], ranks.mean(axis=0), rtol=1e-12, atol=0)
assert numpy.allclose(rows.statistic, test.statistic, rtol=1e-10, atol=0)

# Up to 50 untied instances, p comes from permutations and is at least 1 in 10,000.
shuffled = numpy.random.default_rng(1).permuted(numpy.tile(ranks, (20000, 1, 1)), axis=2).sum(axis=1)
p = ((shuffled ** 2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()).mean()
assert n <= 50 and numpy.allclose(rows.p_value, p, rtol=0, atol=2e-4 + 0.05 * p ** 0.5)
assert (rows.critical_difference >= difference * (1 - 1e-6)).all()
assert (numpy.ptp(shuffled, axis=1) / n > rows.critical_difference.iloc[0]).mean() < 0.06
";
    let folder = Folder::new();
    folder.write("check.py", CHECK);
    folder.ok("reproduce --sizes 6,15 --per-cell 1 --draws 4 --solvers ad,ap,dp,edd,wspt,atc");

    let deltas = "delta AS value FROM instance_errors WHERE reference =";
    for (flags, values) in [
        ("", format!("{deltas} 'cold'")),
        ("--reference warm", format!("{deltas} 'warm'")),
        ("--by cost", "cost AS value FROM runs".into()),
    ] {
        folder.write(
            "ranks.json",
            folder.ok(&format!("report ranks {flags} --format json")),
        );
        folder
            .shell(&format!(
                "python3 check.py \"SELECT instance, solver, {values}\""
            ))
            .exits(0);
    }
}
