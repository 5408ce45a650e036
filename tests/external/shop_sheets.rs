//! Planners' sheets of shops, each against the plan that its notes give.

use rust_xlsxwriter::Workbook;
use serde_json::{Value, json};

use crate::orlib::data;
use crate::support::*;

fn as_workbook(file: &str) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_path(file)
        .unwrap();
    for (record, row) in reader.records().zip(0..) {
        for (text, column) in record.unwrap().iter().zip(0..) {
            match text.parse::<f64>() {
                Ok(number) => sheet.write_number(row, column, number).unwrap(),
                Err(_) => sheet.write_string(row, column, text).unwrap(),
            };
        }
    }
    book.save_to_buffer().unwrap()
}

/// The plan, which must be the same from the CSV and from a workbook.
fn solved(name: &str, flags: &str, cost: f64) -> Value {
    let folder = Folder::new();
    for name in [name, "colour-changes"] {
        let file = data(&format!("shop-sheets/{name}.csv"));
        folder.write(&format!("{name}.xlsx"), as_workbook(&file));
        folder.write(&format!("{name}.csv"), std::fs::read(file).unwrap());
    }

    let line = format!("solve {name}.csv --cv 0.01 {flags}");
    let plan = folder.json(&line);
    assert_eq!(
        plan["jobs"],
        folder.json(&line.replace(".csv", ".xlsx"))["jobs"]
    );
    assert_eq!(
        (&plan["cost"], plan["warnings"].as_array().unwrap().len()),
        (&json!(cost), 0),
        "{plan}"
    );
    plan
}

/// The values under a key in the job's rows, or in all of them for "".
fn values(plan: &Value, job: &str, key: &str) -> Vec<Value> {
    let rows = plan["jobs"].as_array().unwrap().iter();
    rows.filter(|row| job.is_empty() || row["job"] == job)
        .map(|row| row[key].clone())
        .collect()
}

#[test]
fn steps_run_in_order() {
    let named = solved("named-steps", "", 0.0);
    assert_eq!(values(&named, "Rail", "finish"), [1.0, 3.0, 4.0]);
    assert_eq!(values(&named, "Gate", "finish"), [4.0, 8.0, 9.0]);

    assert_eq!(
        values(
            &solved("steps-on-one-machine", "--accept last-step", 1.0),
            "Shaft",
            "step"
        ),
        [1, 2]
    );
    assert_eq!(
        values(
            &solved("wide-steps", "--steps Print,Fold,Bind", 0.0),
            "Atlas",
            "machine"
        ),
        ["Print", "Fold", "Bind"]
    );
    Folder::new().fails(
        &format!("solve '{}'", data("shop-sheets/wide-steps.csv")),
        &["--steps Print,Fold,Bind"],
    );
}

#[test]
fn jobs_are_given_machines() {
    let either = solved("either-line", "--column machine=Line", 1.0);
    let lines = ["Jam", "Honey", "Syrup", "Pickle"].map(|job| values(&either, job, "machine"));
    assert_eq!(lines.concat(), ["L1", "L1", "L2", "L2"]);
    assert_eq!(either["machines"].as_array().unwrap().len(), 2);

    assert_eq!(
        values(
            &solved("no-machine-column", "--machines 2", 2.0),
            "Spelt",
            "given_up"
        ),
        [true]
    );
    let by_machine = solved("durations-by-machine", "", 0.0);
    assert_eq!(values(&by_machine, "", "job"), ["Base", "Cover"]);
    assert_eq!(values(&by_machine, "", "machine"), ["Mill A", "Mill B"]);
}

#[test]
fn changeovers_and_rates_count() {
    let colours = solved(
        "colours",
        "--changeovers colour-changes.csv --column family=Colour",
        0.0,
    );
    assert_eq!(values(&colours, "", "finish"), [2.0, 4.0, 6.5, 8.5]);
    assert_eq!(
        values(
            &solved("family-setup", "--column family=Tool", 0.0),
            "",
            "finish"
        )[3],
        7.0
    );

    let rates = solved("rates", "", 1.0);
    assert_eq!(
        ["Clips", "Caps"]
            .map(|job| values(&rates, job, "duration"))
            .concat(),
        [3.0, 2.0]
    );
}
