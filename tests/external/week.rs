//! Planners' sheets, and the plan in a spreadsheet program and on paper.

use serde_json::json;

use crate::orlib::data;
use crate::programs::{OFFICE, chromium};
use crate::support::*;

const START: &str = "--start '2026-12-21 08:00'";

#[test]
fn sheets_with_dates_releases_and_machines_are_planned() {
    let folder = Folder::new();
    let solve = |name: &str, flags: &str| {
        folder.json(&format!(
            "solve {} {flags}",
            data(&format!("faults/{name}"))
        ))
    };

    let week = solve("week.xlsx", &format!("{START} --ignore Qty"));
    assert_eq!(week["jobs"].as_array().unwrap().len(), 10);
    assert_eq!(week["jobs"][0]["start_at"], "2026-12-21T09:00");
    assert_eq!(week["machines"][0]["finish_at"], "2026-12-25T11:30");

    // Flyers can only be on time if the machine waits for them, and then Posters end just on time.
    let certain = solve("release.csv", "--cv 0.01 --c 1 --bias 0.99");
    assert_eq!(certain["sequence"], json!(["Labels", "Flyers", "Posters"]));
    assert_eq!(certain["jobs"][1]["start"], 6.0);
    assert_eq!(certain["cost"], 0.0);

    let machines = solve("machines.csv", "");
    assert_eq!(machines["machines"].as_array().unwrap().len(), 3);
    assert_eq!(machines["cost"], 0.0);
}

#[test]
fn libreoffice_shows_the_dates_of_the_plan() {
    let folder = Folder::new();
    let week = data("faults/week.xlsx");
    let answer = folder.json(&format!(
        "solve {week} {START} --ignore Qty --output plan.xlsx"
    ));

    // The ninth option writes each cell as it is shown.
    let filter = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true";
    folder
        .shell(&format!("{OFFICE} --convert-to '{filter}' plan.xlsx"))
        .exits(0);

    let shown = folder.read("plan.csv");
    let jobs = answer["jobs"].as_array().unwrap();
    assert_eq!(shown.lines().count(), 1 + jobs.len());
    assert!(shown.contains("Description") && shown.contains("Annual report"));
    for (row, job) in shown.lines().skip(1).zip(jobs) {
        let times = ["start_at", "finish_at", "p90_finish_at", "due_at"]
            .map(|key| job[key].as_str().unwrap().replace('T', " "));
        assert!(row.contains(&times.join(",")), "{row}");
    }
}

#[test]
fn the_page_prints_whole_on_a4() {
    let folder = Folder::new();
    let week = example("week.csv");
    folder.ok(&format!(
        "solve {week} {START} --objective tardiness --html plan.html"
    ));

    let print = chromium() + " --no-pdf-header-footer --print-to-pdf=plan.pdf";
    let printed = folder
        .shell(&format!(
            "{print} plan.html && pdfinfo plan.pdf && pdftotext -layout plan.pdf -"
        ))
        .exits(0)
        .says(&["(A4)", "Order for Offset", "Letterheads", "Tue 22 Dec"]);

    // The boxes are in the last column, which a table too wide for the paper would lose.
    assert_eq!(printed.stdout.matches('☐').count(), 10);
}
