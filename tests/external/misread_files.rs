//! The files that release 3 read wrongly. Each gives its right result, or stops and says what settles it.

use serde_json::{Value, json};

use crate::orlib::data;
use crate::support::Folder;

const START: &str = "--start '2027-01-11 09:00'";

fn line(name: &str, flags: &str) -> String {
    let file = data(&format!("faults/release-3/files/{name}"));
    format!("solve {file} --cv 0.01 --effort 0.05 {flags}")
}

fn column(plan: &Value, key: &str) -> Value {
    plan["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row[key].clone())
        .collect()
}

#[test]
fn doubtful_files_stop() {
    let matrix = format!(
        "--changeovers {}",
        data("faults/release-3/files/x-matrix.csv")
    );
    for (name, flags, words) in [
        ("machine-header.csv", START, "--column machine=AssignedLine"),
        ("room-header.csv", START, "--column machine='OR Suite'"),
        ("release-header.csv", "", "--column release=AvailableStart"),
        ("dependency-header.csv", START, "wait for other jobs"),
        ("bracket-list.csv", START, "--groups"),
        ("quantity.csv", START, "--column quantity=quantity"),
        ("priority.csv", START, "--weights rank"),
        ("status.csv", START, "--statuses scrapped"),
        ("operator.csv", START, "--ignore operator"),
        ("lag.csv", START, "waits between steps"),
        ("both.csv", START, "--groups"),
        ("blank-machine.csv", START, "--machines"),
        ("stepdue.csv", START, "--accept last-step"),
        ("length.csv", START, "a length"),
        ("totals-on-top.xlsx", START, "no duration column"),
        ("route.csv", "", "--steps"),
        ("orders-and-routings.xlsx", START, "`query`"),
        ("crew-rate.csv", START, "`query`"),
        ("x-jobs.csv", &matrix, "forbids"),
        (
            "x-jobs.csv",
            &matrix.replace("x-matrix", "x-star"),
            "forbids",
        ),
        ("square-by-job.txt", "--shop flow", "--layout job-rows"),
        ("machines-first.txt", "--shop flow", "--layout machine-rows"),
        ("johnson.txt", "", "--shop flow"),
        ("taillard-no-labels.txt", "", "--shop flow"),
        ("cut.fjs", "", "flexible shop"),
        ("flexible-setups.fjs", "", "flexible shop"),
    ] {
        Folder::new().fails(&line(name, flags), &[words]);
    }
}

#[test]
fn clear_and_settled_files_give_their_results() {
    let folder = Folder::new();
    for (name, flags, cost) in [
        ("p-min.csv", "", 0.0),
        ("chairs.csv", "", 0.0),
        ("overrun.csv", START, 0.0),
        ("no-due.csv", "", 5.0),
        ("zero-step.csv", "", 10.0),
        (
            "pool.csv",
            &format!("{START} --steps Cut,Sew --groups Sew=S1,S2 --objective makespan"),
            8.0,
        ),
        ("flow-setups.txt", "", 15.0),
        ("setups-then-dates.txt", "--objective makespan", 73.0),
        ("square-by-job.txt", "--shop flow --layout job-rows", 21.0),
        (
            "machines-first.txt",
            "--shop flow --layout machine-rows",
            14.0,
        ),
        ("counts-on-two-lines.txt", "--shop flow", 15.0),
    ] {
        assert_eq!(folder.json(&line(name, flags))["cost"], cost, "{name}");
    }
    let given = |name: &str, flags: &str| {
        folder.json(&line(name, flags).replace("--effort 0.05", "--solver given"))
    };
    assert_eq!(
        column(&given("plate.csv", ""), "job")
            .as_array()
            .unwrap()
            .len(),
        2
    );
    assert_eq!(
        column(&given("setup.csv", START), "duration"),
        json!([5.0, 2.0])
    );
    assert_eq!(
        column(&given("ids.csv", START), "job"),
        json!([7731, 5012, 9104])
    );
    for (name, query, durations) in [
        (
            "crew-rate.csv",
            r#"SELECT "Order", Quantity / ("Units per person hour" * "Crew size") AS hours, Due FROM sheet"#,
            json!([5.0, 3.0]),
        ),
        (
            "orders-and-routings.xlsx",
            r#"SELECT "Order", Step, Machine, Quantity * "Minutes per piece" AS minutes, Due FROM Orders LEFT JOIN Routings USING (Product)"#,
            json!([120.0, 120.0, 60.0, 60.0]),
        ),
    ] {
        folder.write("shop.toml", format!("query = '{query}'"));
        assert_eq!(
            column(
                &given(name, &format!("{START} --config shop.toml")),
                "duration"
            ),
            durations
        );
    }
    folder.ok(&format!(
        "generate --draws 1 --from {}",
        data("faults/release-3/files/study-release.csv")
    ));
    assert_eq!(folder.number("SELECT machines FROM instances"), 2.0);
}
