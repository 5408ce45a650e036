//! Published instance files, and workbooks as a spreadsheet program saves them.

use crate::orlib::data;
use crate::programs::OFFICE;
use crate::support::*;

#[test]
fn published_and_clean_files_import_with_no_flag_and_no_warning() {
    let folder = Folder::new();
    let patterns = [
        "orlib/wt40.txt",
        "orlib/wt50.txt",
        "orlib/wt100.txt",
        "geiger/wt_*.txt",
        "job-lists",
    ];
    let files = patterns.map(data).join(" ");

    let ran = folder
        .run(&format!("generate --draws 1 --from {files}"))
        .exits(0);

    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    assert_eq!(
        folder.number("SELECT count(*) FROM instances"),
        375.0 + 10.0 + 4.0
    );
    let largest = "SELECT max(w) FROM jobs JOIN instances USING (instance_id) WHERE n = 1000";
    assert_eq!(folder.number(largest), 100.0);
}

#[test]
fn a_workbook_reads_the_same_as_xlsx_and_as_ods() {
    let folder = Folder::new();
    let names = [
        "hidden-row",
        "hidden-sheet",
        "percent-sd",
        "elapsed-hours",
        "error-row",
    ];
    let files = names.map(|name| data(&format!("faults/{name}.xlsx")));
    folder
        .shell(&format!("{OFFICE} --convert-to ods {}", files.join(" ")))
        .exits(0);

    for (name, xlsx) in names.iter().zip(&files) {
        // "Run length" could be a length in metres, so it has to be confirmed.
        let flags = match *name {
            "hidden-sheet" => "--column p='Run length'",
            _ => "",
        };
        let [original, converted] = [xlsx.clone(), format!("{name}.ods")]
            .map(|file| folder.run(&format!("solve {file} {flags} --format csv")));
        assert_eq!(
            original.code,
            Some(i32::from(*name == "error-row")),
            "{name}"
        );
        assert_eq!(
            original.code, converted.code,
            "{name}: {}",
            converted.stderr
        );
        assert_eq!(original.stdout, converted.stdout, "{name}");
    }
}

#[test]
fn the_sheets_that_were_misread_give_their_right_costs() {
    let folder = Folder::new();
    for (name, cost, doubt) in [
        ("merged-due.xlsx", 1, ""),
        ("merged-due.ods", 1, ""),
        ("merged-release.xlsx", 1, ""),
        ("merged-machine.xlsx", 1, ""),
        ("mar-month-name.csv", 0, ""),
        ("mar-numbers.csv", 0, ""),
        ("mar-no-year.csv", 0, "no year"),
        ("midnight.xlsx", 1, ""),
        ("dotnet-durations.csv", 1, ""),
        ("short-durations.ods", 1, ""),
        ("zone-offsets.ods", 0, "time zones"),
        ("hidden-due.xlsx", 2, "hidden"),
        ("units-row.csv", 50, ""),
        ("percent-complete.csv", 0, ""),
        ("hours-left.csv", 0, ""),
        ("remaining.csv", 0, ""),
        ("in-progress.csv", 1, "work has begun"),
        ("length-metres.csv", 1, "metres"),
        ("weight-ton.csv", 2, ""),
        ("project-summary.csv", 0, ""),
        ("project-outline.csv", 0, ""),
        ("project-milestone.csv", 0, ""),
        ("jira-seconds.csv", 0, ""),
        ("clock-due.csv", 1, ""),
        ("serials-and-zero.csv", 0, "serial number"),
        ("wt8.txt", 6, "order of the fields"),
        ("n-m-then-rows.txt", 5, "order of the fields"),
        ("n-m-then-pairs.txt", 2, "count of 5"),
    ] {
        let file = data(&format!("faults/sheets/{name}"));
        let start = if name.ends_with(".txt") {
            ""
        } else {
            "--start '2027-01-04 09:00'"
        };
        let solver = if name.contains("release") {
            "robust --cv 0.001"
        } else {
            "dp"
        };
        let mut line = format!("solve {file} {start} --solver {solver}");
        if !doubt.is_empty() {
            folder.fails(&line, &[doubt]);
            folder.ok(&format!("{line} --write-config {name}.toml"));
            let draft = folder.read(&format!("{name}.toml"));
            folder.write("shop.toml", draft.replace("# CHECK", "#"));
            line += " --config shop.toml";
        }
        assert_eq!(
            folder.json(&line)["cost"].as_f64(),
            Some(cost.into()),
            "{name}"
        );
    }

    let placeholders = data("faults/sheets/placeholder-zero.xlsx");
    folder.fails(&format!("solve {placeholders}"), &["have it calculated"]);
    let plan = folder.json(&format!(
        "solve {} --c 1",
        data("faults/sheets/must-do.csv")
    ));
    assert!((plan["expected_cost"].as_f64().unwrap() - 9.18).abs() < 0.005);
}
