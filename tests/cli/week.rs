//! `solve` on a calendar, with release dates and machines.

use calamine::{Data, Reader, Xlsx};
use serde_json::{Value, json};

use crate::support::*;

const START: &str = "--start '2026-12-21 08:00'";

fn column(answer: &Value, key: &str) -> Value {
    let jobs = answer["jobs"].as_array().unwrap();
    jobs.iter().map(|job| job[key].clone()).collect()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((number(found) - expected).abs() <= tolerance, "{found}");
}

#[test]
fn jobs_pause_outside_working_hours_and_end_at_closing_time() {
    let folder = Folder::new();
    folder.write(
        "week.csv",
        "job,duration (h),due\na,4,2026-12-23 12:00\nb,6,2026-12-23\nc,6,2026-12-28\nd,1,\n",
    );
    let line = "solve week.csv --solver given --start 2026-12-23 --closed 2026-12-24..2026-12-25 \
                --hours 'Mon-Fri 08:00-12:00,13:00-17:00'";
    let answer = folder.json(line);

    let times = |times: [&str; 4]| json!(times.map(|time| format!("2026-12-{time}")));
    let starts = times(["23T08:00", "23T13:00", "28T10:00", "29T08:00"]);
    let finishes = times(["23T12:00", "28T10:00", "28T17:00", "29T09:00"]);
    assert_eq!(column(&answer, "start_at"), starts);
    assert_eq!(column(&answer, "finish_at"), finishes);
    assert_eq!(
        column(&answer, "due_at"),
        json!([
            "2026-12-23T12:00",
            "2026-12-23T23:59",
            "2026-12-28T23:59",
            null
        ])
    );
    assert_eq!(column(&answer, "due"), json!([4.0, 8.0, 16.0, null]));
    assert_eq!(
        column(&answer, "note"),
        json!(["at risk", "given up", "at risk", "no due date"])
    );
    assert_eq!(answer["jobs"][3]["p_late"], 0.0);

    let text = folder.ok(line);
    assert!(text.starts_with("Of 4 jobs, 1 is late as planned and 2 are at risk"));
    assert!(text.contains("from Wed 23 Dec 2026 00:00") && text.contains("08:00-12:00"));
    assert!(text.lines().all(|line| line.chars().count() <= 100));

    let lateness = folder.json(&format!("{line} --objective tardiness"));
    assert_eq!(lateness["cost"], 2.0);
}

#[test]
fn the_chances_and_the_promise_include_the_wait() {
    let folder = Folder::new();
    folder.write("jobs.csv", "job,release,p,d\na,10,2,12.5\n");

    // A gamma with a cv of 1 is exponential, and here it has the mean 2.
    let answer = folder.json("solve jobs.csv --cv 1 --objective tardiness");
    let job = &answer["jobs"][0];
    assert_eq!(
        (&job["start"], &job["finish"]),
        (&json!(10.0), &json!(12.0))
    );
    assert_near(&job["p_late"], (-1.25f64).exp(), 0.006);
    assert_near(&job["p90_finish"], 10.0 + 2.0 * 10f64.ln(), 0.08);
    assert_near(&answer["expected_cost"], 2.0 * (-1.25f64).exp(), 0.02);
}

#[test]
fn release_dates_bind_every_order_and_leave_no_bound() {
    let folder = Folder::new();
    folder.write(
        "jobs.csv",
        "job,release,p,d,w\nrush,6,2,9,5\na,0,3,10,2\nb,0,2,10,3\nstock,0,0.25,99,1\n",
    );
    folder.write(
        "past.csv",
        format!("estimate,actual\n{}", "4,4\n5,5.2\n6,5\n".repeat(20)),
    );

    for spread in [
        "--cv 0.05",
        "--cv 0.05 --correlation 0.5",
        "--history past.csv",
    ] {
        for (objective, as_given) in [("late", 5.0), ("tardiness", 11.0)] {
            let answer = folder.json(&format!("solve jobs.csv {spread} --objective {objective}"));
            assert_eq!(answer["cost"], 0.0);
            assert_eq!(answer["alternatives"]["given"]["cost"], as_given);
            assert_eq!(answer["jobs"][3]["job"], "rush", "{spread} {objective}");
            assert_eq!(answer["jobs"][3]["start"], 6.0);
        }
    }
    for solver in ["robust", "edd", "given"] {
        let answer = folder.json(&format!("solve jobs.csv --solver {solver}"));
        for key in ["lower_bound", "cost_bound", "gap"] {
            assert!(answer[key].is_null(), "{solver} {key}");
        }
        assert!(number(&answer["standard_error"]) > 0.0);
    }
    for solver in ["ad", "ap", "dp", "exact"] {
        let line = format!("solve jobs.csv --solver {solver}");
        folder.fails(&line, &[solver, "ignores release dates"]);
        folder.ok(&format!("{line} --column release=none"));
    }

    // A rule keeps its order and waits, and `search` plans with the release dates.
    let cost =
        |solver: &str| folder.json(&format!("solve jobs.csv --solver {solver}"))["cost"].as_f64();
    assert!(cost("search").is_some() && cost("search") <= cost("wspt"));
}

#[test]
fn a_machine_does_not_wait_while_it_could_work_for_nothing() {
    let folder = Folder::new();
    folder.write(
        "jobs.csv",
        "job,release,p,d\nsoon,10,1,30\nlater,0,2,40\nstock,0,2,\n",
    );
    let answer = folder.json("solve jobs.csv --cv 0.1");
    assert_eq!(answer["sequence"], json!(["later", "stock", "soon"]));
}

#[test]
fn each_machine_is_planned_as_it_would_be_alone() {
    let folder = Folder::new();
    let row = |job: usize| {
        let machine = ["Saw", "Lathe"][job % 2];
        format!(
            "j{job},{machine},{},{},{}\n",
            1 + job * 7 % 5,
            1 + job % 4,
            3 + job * 5 % 13
        )
    };
    let rows: String = (0..14).map(row).collect();
    folder.write("jobs.csv", format!("job,machine,p,w,d\n{rows}"));

    for objective in ["late", "tardiness"] {
        let line = format!("solve jobs.csv --objective {objective}");
        let whole = folder.json(&line);
        let parts = ["Saw", "Lathe"].map(|it| folder.json(&format!("{line} --where machine={it}")));

        for (machine, part) in whole["machines"].as_array().unwrap().iter().zip(&parts) {
            assert_eq!(machine["sequence"], part["sequence"]);
            assert_close(&machine["expected_cost"], number(&part["expected_cost"]));
        }
        for key in ["cost", "expected_cost", "lower_bound"] {
            assert_close(&whole[key], parts.iter().map(|it| number(&it[key])).sum());
        }
        let [saw, lathe] = parts.each_ref().map(|it| number(&it["sd_cost"]));
        assert_close(&whole["sd_cost"], saw.hypot(lathe));
        assert_eq!(whole["jobs"][7]["start"], 0.0);
        assert_eq!(whole["jobs"][7]["position"], 1);
    }
}

#[test]
fn the_summary_says_why_an_order_that_costs_more_was_chosen() {
    let folder = Folder::new();
    folder.write(
        "week.csv",
        "job,duration (d),due\na,20,2027-03-01\nb,30,2027-02-01\nc,0.5,2027-01-01\n",
    );
    let summary = |flags: &str| {
        folder.json(&format!("solve week.csv {START} {flags}"))["summary"].to_string()
    };
    assert!(summary("").contains("more than in due-date order. This order is chosen"));
    assert!(summary("--c 1").ends_with("the same as in due-date order.\""));
}

#[test]
fn lost_jobs_go_last_by_due_date_and_undated_ones_after_them() {
    let folder = Folder::new();
    folder.write(
        "week.csv",
        "job,hours,due\nstock,1,\nold,1,2026-12-18\nolder,1,2026-12-10\nnew,1,2027-01-08\n",
    );
    for spread in ["", "--cv 0.2"] {
        let answer = folder.json(&format!("solve week.csv {START} {spread}"));
        assert_eq!(answer["sequence"], json!(["new", "older", "old", "stock"]));
        assert_eq!(answer["jobs"][1]["note"], "overdue, given up");
        assert!(
            answer["summary"]
                .as_str()
                .unwrap()
                .contains("2 already overdue")
        );
    }
}

#[test]
fn impossible_calendars_are_refused_and_far_dates_are_not() {
    let folder = Folder::new();
    folder.write("far.csv", "job,hours,due\na,1,9999-12-31\nb,1,2426-01-01\n");
    folder.write("long.csv", "job,duration (wk),due\na,900000,2027-01-01\n");

    let far = folder.json(&format!(
        "solve far.csv {START} --html far.html --output far.xlsx"
    ));
    assert_eq!(far["expected_cost"], 0.0);
    folder.fails(&format!("solve long.csv {START}"), &["job a", "9999"]);
    for hours in ["", "Mon-Fri", "Mon 09:00-09:00"] {
        let refused = folder.run(&format!("solve far.csv --hours '{hours}'"));
        refused.exits(2).says(&["--hours"]);
    }
}

#[test]
fn the_workbook_has_real_dates_and_keeps_text_as_text() {
    let folder = Folder::new();
    folder.write(
        "week.csv",
        "job,hours,due,Customer,Code,Note,Boxes\n=1+1,2,2026-12-22,@SUM(A1),00123,fragile,7\n",
    );
    folder.ok(&format!("solve week.csv {START} --output plan.xlsx"));

    let mut book: Xlsx<_> = calamine::open_workbook(folder.file("plan.xlsx")).unwrap();
    assert!(book.worksheet_formula("Plan").unwrap().is_empty());
    let sheet = book.worksheet_range("Plan").unwrap();
    let cell = |title: &str| {
        let titles = sheet.headers().unwrap();
        sheet[(1, titles.iter().position(|it| it == title).unwrap())].clone()
    };
    let serial = |title: &str| match cell(title) {
        Data::DateTime(date) => date.as_f64(),
        other => panic!("{title} is {other:?}"),
    };

    assert_eq!(serial("Start"), 46_377.375);
    assert_eq!(serial("Due"), 46_378.0);
    assert!(serial("90% sure by") > serial("Finish"));
    assert_eq!(cell("Job"), "=1+1");
    assert_eq!(cell("Customer"), "@SUM(A1)");
    assert_eq!(cell("Code"), "00123");
    assert_eq!(cell("Note (from the sheet)"), "fragile");
    assert_eq!(cell("Boxes"), 7.0);
}

#[test]
fn no_output_overwrites_the_input() {
    let folder = Folder::new();
    folder.ok(&format!(
        "solve {} {START} --output week.xlsx",
        example("week.csv")
    ));
    let before = folder.bytes("week.xlsx");
    folder.shell("ln -s week.xlsx link.xlsx").exits(0);

    for rest in [
        "week.xlsx --output ./week.xlsx",
        "week.xlsx --html page.html --output link.xlsx",
        "- --output week.xlsx < week.xlsx",
    ] {
        let refused = folder.shell(&format!("\"$TRACKER\" solve {START} {rest}"));
        refused.exits(1).says(&["is the input"]);
    }
    folder
        .run("solve week.xlsx --output plan.csv")
        .exits(2)
        .says(&[".xlsx"]);
    assert_eq!(folder.bytes("week.xlsx"), before);
    assert_eq!(folder.listing(), ["link.xlsx", "week.xlsx"]);
}

#[test]
fn every_output_reads_back_as_the_same_plan() {
    let folder = Folder::new();
    let line = format!("solve {} {START} --cv 0.2", example("week.csv"));
    let first = folder.json(&format!("{line} --output plan.xlsx"));
    folder.write("plan.json", first.to_string());
    folder.write("plan.csv", folder.ok(&format!("{line} --format csv")));

    for file in ["plan.xlsx", "plan.json", "plan.csv"] {
        let again = folder.json(&format!("solve {file} {START} --solver given --unit h"));
        for key in ["job", "machine", "start_at", "finish_at", "due"] {
            assert_eq!(column(&again, key), column(&first, key), "{file} {key}");
        }
    }
}

#[test]
fn the_page_has_a_lane_for_each_machine_and_keeps_names_as_text() {
    let folder = Folder::new();
    folder.write(
        "week.csv",
        "job,machine,hours,due\n<i>a</i>,<b>Saw,12,2026-12-22\nb,Lathe & co,3,2026-12-21\n",
    );
    folder.ok(&format!("solve week.csv {START} --html plan.html"));

    let page = folder.read("plan.html");
    let chart = &page[page.find("<svg").unwrap()..page.find("</svg>").unwrap()];
    for text in ["&lt;b&gt;Saw", "Lathe &amp; co", "Tue 22 Dec", "closed"] {
        assert!(chart.contains(text), "{text}");
    }
    assert!(!page.contains("<b>") && !page.contains("<i>"));
}

#[test]
fn a_study_takes_dates_from_a_stated_start() {
    let folder = Folder::new();
    let line = format!("generate --draws 1 --from {}", example("week.csv"));
    folder.fails(&line, &["--start"]);
    assert!(folder.listing().is_empty());

    folder
        .run(&format!("{line} {START} --hours 24/7"))
        .exits(0)
        .says(&["Digital", "Offset"]);
    assert_eq!(folder.number("SELECT d FROM jobs WHERE job = 3"), 64.0);

    folder.write("week.csv", "job,hours,due\na,2,04/01/2027\n");
    folder.write(
        "study.toml",
        "[[instances]]\nfiles = ['week.csv']\nstart = '2026-12-21 08:00'\ndates = 'dmy'\n\
         hours = ['Mon-Thu 08:00-16:00', 'Fri 08:00-12:00']\nclosed = ['2026-12-24..2027-01-03']\n",
    );
    folder.ok("generate study.toml --db keys.db");
    let due = folder.ok("sql 'SELECT d FROM jobs' --db keys.db --format csv");
    assert_eq!(due, "d\n32\n");
}
