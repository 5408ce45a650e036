//! Sheets of shops with choices, steps, changeovers, rates and hours of their own.

use calamine::{Reader, Xlsx};
use serde_json::{Value, json};

use crate::support::*;

const START: &str = "--start '2027-01-04 08:00'";

pub fn with_sheet(sheet: &str) -> Folder {
    let folder = Folder::new();
    folder.write("jobs.csv", sheet);
    folder
}

pub fn plan(folder: &Folder, flags: &str) -> Value {
    folder.json(&format!("solve jobs.csv --cv 0.01 --effort 0.1 {flags}"))
}

pub fn solved(sheet: &str, flags: &str) -> Value {
    plan(&with_sheet(sheet), flags)
}

pub fn refused(sheet: &str, flags: &str, words: &[&str]) {
    with_sheet(sheet).fails(&format!("solve jobs.csv {flags}"), words);
}

pub fn rows(plan: &Value) -> &Vec<Value> {
    plan["jobs"].as_array().unwrap()
}

/// A job's values under one key, in the order of its starts.
pub fn of_job(plan: &Value, job: &str, key: &str) -> Value {
    let own = by_start(plan).into_iter().filter(|row| row["job"] == job);
    own.map(|row| row[key].clone()).collect()
}

pub fn machines(plan: &Value) -> Value {
    plan["machines"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["machine"].clone())
        .collect()
}

fn end(plan: &Value) -> f64 {
    rows(plan)
        .iter()
        .map(|row| row["finish"].as_f64().unwrap())
        .fold(0.0, f64::max)
}

#[test]
fn a_cell_lists_machines_only_if_it_says_or_or_its_parts_are_named_elsewhere() {
    for (cell, expected) in [
        ("Cut/Weld", json!(["Press 1", "Press 2", "Cut/Weld"])),
        ("Main OR 2", json!(["Press 1", "Press 2", "Main OR 2"])),
        ("Press 1 / press2", json!(["Press 1", "Press 2"])),
        ("Press 1/2", json!(["Press 1", "Press 2"])),
        ("any", json!(["Press 1", "Press 2"])),
        (
            "\"Press 1, Press 2 or Press 3\"",
            json!(["Press 1", "Press 2", "Press 3"]),
        ),
        ("Press 2 or 3", json!(["Press 1", "Press 2", "Press 3"])),
    ] {
        let plan = solved(
            &format!("job,machine,hours,due (h)\na,Press 1,5,5.5\nb,Press 2,1,1.5\nc,{cell},4,5.5"),
            "",
        );
        assert_eq!(
            (machines(&plan), &plan["cost"]),
            (expected, &json!(0.0)),
            "{cell}"
        );
        assert_eq!(plan["warnings"], json!([]), "{cell}");
    }
}

#[test]
fn free_jobs_go_to_the_machines_of_the_flag() {
    let sheet = "job,machine,hours,due (h)\na,Oven 1,4,4.5\nb,,4,4.5\nc,any,4,4.5\nd,Mixer,1,9";
    let plan = solved(sheet, "--machines 'Oven 1,Oven 2,Oven 3'");
    assert_eq!(
        (&plan["cost"], of_job(&plan, "d", "machine")),
        (&json!(0.0), json!(["Mixer"]))
    );
    assert_eq!(solved(sheet, "--machines 'Oven 1,Oven 2'")["cost"], 1.0);

    refused(
        &sheet.replace("Mixer", "Oven 7"),
        "--machines 'Oven 1,Oven 2'",
        &["row 5", "Oven 7"],
    );
    refused(sheet, "--machines 1", &["row 5", "Mixer"]);
    refused(sheet, "--machines A,a", &["twice"]);
    refused(
        sheet,
        &format!("{START} --hours 'Kiln=24/7'"),
        &["Kiln", "Oven 1"],
    );
    with_sheet(sheet).fails("generate --machines Kiln", &["takes numbers"]);
}

#[test]
fn steps_keep_their_order_however_the_sheet_gives_them() {
    for sheet in [
        "Order,Op,Machine,Hours,Due (h)\nA,20,Weld,2,9\nA,10,Saw,3,9\nB,10,Saw,1,3.5\nB,20,Weld,2,3.5",
        "Order,Op,Machine,Hours,Due (h)\nA,Op 20,Weld,2,9\nA,Op 10,Saw,3,9\nB,Op 10,Saw,1,3.5\nB,Op 20,Weld,2,3.5",
        "Order,Step,Machine,Hours,Due (h)\nA,1,Saw,3,9\n,2,Weld,2,\nB,1,Saw,1,3.5\n,2,Weld,2,",
        "Order,Machine,Hours,Due (h)\nA,Saw,3,\nA,Weld,2,9\nB,Saw,1,\nB,Weld,2,3.5",
        "Order,Operation,Machine,Hours,Due (h)\nA,Cut,Saw,3,9\nA,Join,Weld,2,9\nB,Cut,Saw,1,3.5\nB,Join,Weld,2,3.5",
        "Order,Step,Machine,Hours,Due (h),Status\nA,1,Desk,7,9,done\n,2,Saw,3,,\n,3,Weld,2,,\nB,1,Saw,1,3.5,\n,2,Weld,2,,",
    ] {
        let plan = solved(sheet, "");
        assert_eq!(
            of_job(&plan, "A", "machine"),
            json!(["Saw", "Weld"]),
            "{sheet}"
        );
        assert_eq!(of_job(&plan, "A", "finish"), json!([4.0, 6.0]), "{sheet}");
        assert_eq!(of_job(&plan, "B", "due"), json!([3.5, 3.5]), "{sheet}");
        assert_eq!(
            (&plan["cost"], &plan["bottleneck"]),
            (&json!(0.0), &machines(&plan)[0])
        );
    }
}

#[test]
fn columns_of_durations_are_steps_once_they_are_named() {
    let sheet = "Order,Saw (min),Weld A (h),Weld B (h),Paint (h),Due (h)\nA,90,2,5,1,4.6\nB,done,3,3,,3.2\nC,,,,,1";
    refused(sheet, "", &["--steps 'Saw,Weld A,Weld B,Paint'"]);
    refused(sheet, "--steps Saw,Glue", &["Glue", "Paint (h)"]);
    refused(
        &sheet.replace("90", "soon"),
        "--steps Saw,Paint",
        &["row 2", "Saw (min)"],
    );

    let plan = solved(sheet, "--steps 'Saw,Weld A or Weld B,Paint'");
    assert_eq!(
        of_job(&plan, "A", "machine"),
        json!(["Saw", "Weld A", "Paint"])
    );
    assert_eq!(of_job(&plan, "A", "finish"), json!([1.5, 3.5, 4.5]));
    assert_eq!(
        (of_job(&plan, "B", "step"), &plan["cost"]),
        (json!([2]), &json!(0.0))
    );
}

#[test]
fn a_job_has_the_dates_of_its_last_step_and_a_step_its_own_release() {
    let sheet = "Job,Step,Machine,Hours,Release,Due (h)\nA,1,Saw,1,,2\nA,2,Weld,1,5,7";
    refused(sheet, "", &["last step", "row 2"]);
    let plan = solved(sheet, "--accept last-step");
    assert_eq!(of_job(&plan, "A", "start"), json!([0.0, 5.0]));
    assert_eq!(of_job(&plan, "A", "p_late"), json!([0.0, 0.0]));
    assert!(of_job(&plan, "A", "p90_finish")[0].as_f64().unwrap() > 6.0);

    refused(
        &format!("{sheet}\nA,2,Weld,3,5,7"),
        "",
        &["row 4", "twice for one machine"],
    );
    refused(
        &format!("{sheet}\nA,2,Mill,3,5,8"),
        "",
        &["row 4", "another due date"],
    );
}

#[test]
fn rows_that_may_be_steps_of_one_job_are_never_parted_in_silence() {
    let sheet = "Job,Step,Machine,Hours,Due (h)\nGate,1,Saw,1,9\nGate,2,Weld,1,9\nPost,,Saw,1,9";
    assert_eq!(solved(sheet, "")["warnings"], json!([]));
    refused(
        &sheet.replace("Gate,1", "Gate,"),
        "",
        &["row 2", "needs its number"],
    );

    refused(
        "Step,Machine,Hours,Due (h)\n1,Saw,1,9\n2,Weld,1,9",
        "",
        &["\"Step\"", "--column job="],
    );
    refused(
        "Task,Order,Machine,Hours,Due (h)\ncut,7,Saw,1,9\njoin,7,Weld,1,9",
        "",
        &["--column job=Order"],
    );
}

#[test]
fn a_totals_row_is_no_job_beside_steps_or_rates() {
    let wide = solved(
        "Job,Saw (h),Weld (h),Due (h)\na,1,2,9\nb,3,4,20\nTotal,4,6,29",
        "--steps Saw,Weld",
    );
    let rated = solved(
        "Job,Qty,Pcs/h,Due (h)\na,10,5,9\nb,30,5,9\nTotal,40,10,18",
        "",
    );
    assert_eq!([rows(&wide).len(), rows(&rated).len()], [4, 2]);
}

#[test]
fn changeovers_read_the_same_from_a_list_and_a_matrix() {
    let folder = with_sheet(
        "Order,Ink,Hours,Due (h)\na,Black,1,5.1\nb,Cyan,1,5.1\nc,black,1,5.1\nd,Gold,1,5.1",
    );
    for table in [
        "from,to,minutes\nGold,Cyan,20\nCyan,Black,40\nBlack,Cyan,90\nBlack,Gold,90\nCyan,Gold,90\nGold,Black,90",
        "From colour;To colour;Changeover (h)\n*;*;1,5\nGold;Cyan;20 min\nCyan;Black;40 min",
        "Changeovers in minutes\n,Black,Cyan,Gold,Remark\nBlack,-,90,90,slow\nCyan,40,-,90\nGold,90,20,-",
        "To \\ From (min),Black,Cyan,Gold\nBlack,-,40,90\nCyan,90,-,20\nGold,90,90,-",
        "From → To ↓ (min),Black,Cyan,Gold\nBlack,-,40,90\nCyan,90,-,20\nGold,90,90,-",
        "To → From ↓ (min),Black,Cyan,Gold\nBlack,-,90,90\nCyan,40,-,90\nGold,90,20,-",
    ] {
        folder.write("inks.csv", table);
        let plan = plan(&folder, "--changeovers inks.csv");
        assert_eq!(
            (&plan["cost"], &plan["warnings"]),
            (&json!(0.0), &json!([])),
            "{table}"
        );
        assert_eq!(plan["sequence"].as_array().unwrap()[..2], ["d", "b"]);
        assert!((end(&plan) - 5.0).abs() < 1e-4, "{table}");
    }

    let flags = "--changeovers inks.csv --column family=Ink";
    folder.write("inks.csv", "from,to,hours\nstart,*,2\nGold,Cyan,1");
    folder.fails(
        &format!("solve jobs.csv {flags}"),
        &["5 pairs", "\"Cyan\" to \"Gold\""],
    );
    let plan = plan(&folder, &format!("{flags} --accept missing-changeovers"));
    assert_eq!(rows(&plan)[0]["changeover"], 2.0);

    for (table, words) in [
        (
            "from,to,hours\nGold,Cyan,1\nCyan,Gold,1\ngold,cyan,2",
            ["row 4", "row 2"],
        ),
        ("from,to,hours\nGold,Cyan,-1", ["row 2", "negative"]),
        (
            "machine,from,to,hours\nPress,Gold,Cyan,1",
            ["row 2", "no machine"],
        ),
        (
            "min,Gold,Cyan\nGold,0,long\nCyan,5,0",
            ["row 2", "column 3"],
        ),
    ] {
        folder.write("inks.csv", table);
        folder.fails(&format!("solve jobs.csv {flags}"), &words);
    }
}

#[test]
fn a_rows_setup_is_paid_on_a_change_of_family_unless_its_work_has_begun() {
    let sheet = "Job,Die,Setup (h),Hours,Hours left,Due (h)\na,X,3,2,,20\nb,Y,1,2,,20\nc,X,3,2,,20\nd,Y,1,2,,20";
    assert_eq!(end(&solved(sheet, "--column family=Die")), 12.0);

    let plan = solved(
        &sheet.replace("c,X,3,2,,", "c,X,3,2,0.5,"),
        "--column family=Die",
    );
    assert_eq!((end(&plan), &plan["sequence"][0]), (7.5, &json!("c")));
}

#[test]
fn a_duration_comes_from_a_quantity_and_a_rate() {
    for (header, cell) in [
        ("Pcs/h", "200"),
        ("Speed (m/min)", "4"),
        ("Seconds per piece", "18"),
        ("Minutes per 1,000", "300"),
    ] {
        let plan = solved(&format!("Job;Qty;{header};Due (h)\na;600;{cell};3.5"), "");
        let hours = 3.5 * rows(&plan)[0]["duration"].as_f64().unwrap()
            / rows(&plan)[0]["due"].as_f64().unwrap();
        let expected = if cell == "4" { 2.5 } else { 3.0 };
        assert!((hours - expected).abs() < 1e-9, "{header}: {hours}");
    }
    refused(
        "Job,Qty,Pcs/h,Due (h)\na,600,0,3",
        "",
        &["row 2", "rate must be positive"],
    );
    refused(
        "Job,Qty,Cost per hour,Due (h)\na,600,9,3",
        "",
        &["duration"],
    );
}

#[test]
fn work_pauses_while_its_machine_is_closed_or_down() {
    let sheet = "Job,Step,Machine,Hours,Due\nA,1,Mixer,10,2027-01-06\nA,2,Oven,12,2027-01-06";
    let flags = format!("{START} --hours 'Oven=24/7' --down 'Oven=2027-01-05 20:00..23:00'");
    let plan = solved(sheet, &flags);
    assert_eq!(
        of_job(&plan, "A", "start_at"),
        json!(["2027-01-04T09:00", "2027-01-05T11:00"])
    );
    assert_eq!(
        of_job(&plan, "A", "finish_at"),
        json!(["2027-01-05T11:00", "2027-01-06T02:00"])
    );
    assert_eq!(of_job(&plan, "A", "finish"), json!([27.0, 42.0]));

    let backwards = with_sheet(sheet).run("solve jobs.csv --down 'Oven=2027-01-05 20:00..19:00'");
    backwards.exits(2).says(&["end after it begins"]);
    refused(
        "p,d\n1,2",
        &format!("{START} --down 2027-01-05 --solver dp --unit h"),
        &["outages"],
    );
}

#[test]
fn what_cannot_be_modelled_is_named_and_said_to_be_ignored() {
    for (header, key) in [
        ("Operator", "operator"),
        ("Batch", "batch"),
        ("Drying time (h)", "lag"),
        ("Depends on", "predecessor"),
    ] {
        let folder = with_sheet(&format!("Job,Duration,Due (h),{header}\na,2,9,1\nb,3,9,1"));
        folder.fails("solve jobs.csv", &[header, "the plan ignores it"]);
        assert_eq!(
            plan(&folder, &format!("--column {key}=none"))["warnings"],
            json!([])
        );
    }
}

#[test]
fn the_workbook_and_the_page_have_each_machine_and_read_back_in() {
    let folder = with_sheet(
        "Job,Step,Machine,Tool,Setup (h),Hours,Due (h),Customer\nA,1,<Saw>/1?,T1,1,3,9,=Ann\nA,2,Plan,T1,0,2,9,=Ann\nB,1,<Saw>/1?,T2,1,1,9,Bo",
    );
    let first = plan(
        &folder,
        "--column family=Tool --output plan.xlsx --html plan.html",
    );
    assert!(
        first["summary"]
            .as_str()
            .unwrap()
            .contains("The bottleneck is <Saw>/1?, which is busy for 75%")
    );

    let page = folder.read("plan.html");
    assert!(page.contains("changeover") && page.contains("step 2") && !page.contains("<Saw>"));
    let mut book = Xlsx::new(std::io::Cursor::new(folder.bytes("plan.xlsx"))).unwrap();
    assert_eq!(
        book.sheet_names(),
        ["Plan", "Notes", "<Saw>-1-", "Plan (2)"]
    );
    let sheet = book.worksheet_range("Plan (2)").unwrap();
    let cells = |row: usize| {
        sheet
            .rows()
            .nth(row)
            .unwrap()
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
    };
    assert_eq!(cells(2)[..4], ["Position", "Job", "Step", "Changeover"]);
    assert_eq!(cells(3)[..5], ["1", "A", "2", "0", "6"]);
    assert_eq!(cells(3).last().unwrap(), "=Ann");

    let again = folder.json("solve plan.xlsx --cv 0.01 --effort 0.1");
    assert_eq!(of_job(&again, "A", "machine"), json!(["<Saw>/1?", "Plan"]));
}

#[test]
fn an_objective_without_due_dates_needs_no_such_column() {
    let plan = solved(
        "Job,Hours\na,3\nb,3\nc,2\nd,2\ne,2",
        "--machines 2 --objective makespan",
    );
    assert_eq!(
        (&plan["cost"], &rows(&plan)[0]["due"]),
        (&json!(6.0), &Value::Null)
    );
}
