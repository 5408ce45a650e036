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
        let [original, converted] = [xlsx.clone(), format!("{name}.ods")]
            .map(|file| folder.run(&format!("solve {file} --format csv")));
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
