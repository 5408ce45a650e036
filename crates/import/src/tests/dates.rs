//! Calendar dates, as people save them.

use rust_xlsxwriter::{Format, Workbook};

use super::outcome::Expected::{Clean, Doubted, Refused, Warned};
use super::outcome::{assert_cases, outcome};
use super::samples::{ods_of, ods_text, unzipped, zipped};

/// A Monday at opening time, so that Tuesday 22 December at 15:00 is 14 working hours away.
const START: &str = "start=2026-12-21T09:00";

fn list(dues: &[&str]) -> String {
    let rows = dues.iter().map(|due| format!("2;{due}\n"));
    format!("p (h);due\n{}", rows.collect::<String>())
}

#[test]
fn every_way_of_writing_one_time_gives_that_time() {
    let forms = [
        "2026-12-22 15:00",
        "2026-12-22T15:00:00",
        "2026/12/22 15:00",
        "22/12/2026 15:00",
        "12/22/2026 3:00 PM",
        "12/22/26 3 pm",
        "22.12.2026 15:00",
        "22.12.26, 15:00",
        "22-12-2026 15:00",
        "22/Dec/26 3:00 PM",
        "22-Dec-2026 15:00",
        "22 December 2026 15:00",
        "Dec 22, 2026 3:00 PM",
        "Tue 22 Dec 2026 15:00",
        "Tuesday, December 22nd, 2026 at 3pm",
    ];
    assert_cases(&forms.map(|form| (list(&[form]), START, Clean("2 1 14"))));
}

#[test]
fn a_due_date_counts_the_working_time_until_it() {
    let dues = [
        ("2026-12-22", "16"),
        ("2026-12-22 12:00 AM", "8"),
        ("2026-12-22 12:00 PM", "11"),
        ("2026-12-22 22:00", "16"),
        ("2026-12-27", "40"),
        ("2026-12-18 16:00", "-1"),
    ];
    let found = outcome(list(&dues.map(|it| it.0)), START);
    assert_eq!(
        found.jobs,
        dues.map(|it| format!("2 1 {}", it.1)).join(", ")
    );

    let nights = format!("{START} hours=Mon-Fri+22:00-06:00");
    assert_cases(&[
        (&*list(&["2026-12-22 03:00"]), &nights, Clean("2 1 5")),
        ("p (min);due\n2;2026-12-21", START, Clean("2 1 480")),
        ("p;due\n2;2026-12-21", START, Doubted("2 1 8", "--unit h")),
    ]);
}

#[test]
fn the_whole_file_decides_between_day_and_month() {
    let unclear = list(&["01/02/2027", "02/02/2027"]);
    let flags = |order: &str| format!("{START} dates={order}");
    assert_cases(&[
        (&unclear, START, Refused("--dates")),
        (&unclear, &flags("dmy"), Clean("2 1 248, 2 1 256")),
        (&unclear, &flags("mdy"), Clean("2 1 80, 2 1 256")),
        (
            &list(&["01/02/2027", "22/12/2026"]),
            START,
            Clean("2 1 248, 2 1 16"),
        ),
        (
            &list(&["01/02/2027", "12/22/2026"]),
            START,
            Clean("2 1 80, 2 1 16"),
        ),
        (&list(&["22/12/2026", "12/22/2026"]), START, Refused("row")),
        (
            &list(&["22/12/2026"]),
            &flags("mdy"),
            Refused("no such date"),
        ),
    ]);
}

#[test]
fn doubtful_dates_are_warned_of_or_refused() {
    assert_cases(&[
        (&list(&["22 Dec"]), START, Doubted("2 1 16", "no year")),
        (&list(&["4 Jan"]), START, Doubted("2 1 88", "2027-01-04")),
        (&list(&["46378", "46379"]), START, Refused("date")),
        (&list(&["0930", "1400"]), START, Refused("time of day")),
        (&list(&["2027-02-29"]), START, Refused("no such date")),
        (&list(&["Mon 22 Dec 2026"]), START, Refused("no such date")),
        (
            &list(&["2026-12-22", "2026-12-23", "soon"]),
            START,
            Refused("row 4"),
        ),
        (&list(&["2026-12-18"]), START, Warned("2 1 0", "--start")),
        (
            &list(&["2026-12-22T15:00:00Z"]),
            START,
            Doubted("2 1 14", "time zones"),
        ),
        (&list(&["2026-12-22"]), "", Refused("--start")),
    ]);
}

/// One job of two hours, due on the day with this number.
fn workbook(serial: f64, format: &str) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["p (h)", "due"]).unwrap();
    sheet.write(1, 0, 2).unwrap();
    let format = Format::new().set_num_format(format);
    sheet.write_with_format(1, 1, serial, &format).unwrap();
    book.save_to_buffer().unwrap()
}

fn counted_from_1904(workbook: &[u8]) -> Vec<u8> {
    let mut parts = unzipped(workbook);
    for (_, bytes) in &mut parts {
        let text = String::from_utf8_lossy(bytes);
        *bytes = text
            .replace("<workbookPr", "<workbookPr date1904=\"1\"")
            .into();
    }
    zipped(&parts)
}

#[test]
fn date_cells_of_both_epochs_and_of_ods_agree() {
    let jobs = |bytes: Vec<u8>| {
        let found = outcome(bytes, START);
        found.refusal.unwrap_or(found.jobs)
    };
    let ods = |date: &str| {
        ods_of(&format!(
            r#"<table:table-row>{}{}</table:table-row><table:table-row>{}<table:table-cell office:value-type="date" office:date-value="{date}"/></table:table-row>"#,
            ods_text("p (h)"),
            ods_text("due"),
            ods_text("2"),
        ))
    };

    let with_time = "dd/mm/yyyy hh:mm";
    assert_eq!(jobs(workbook(46_378.625, with_time)), "2 1 14");
    assert_eq!(jobs(workbook(46_378.624_999_999_9, with_time)), "2 1 14");
    assert_eq!(jobs(workbook(46_378.0, "d-mmm-yy")), "2 1 16");
    assert_eq!(jobs(workbook(46_377.999_999_999, "d-mmm-yy")), "2 1 16");
    let old_mac = counted_from_1904(&workbook(44_916.625, with_time));
    assert_eq!(jobs(old_mac), "2 1 14");
    assert_eq!(jobs(ods("2026-12-22T15:00:00")), "2 1 14");
    assert_eq!(jobs(ods("2026-12-22")), "2 1 16");
}
