//! Workbooks whose stored values differ from what their cells show.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};

use super::outcome::Expected::{Clean, Doubted, Refused};
use super::outcome::{Expected, outcome};
use super::owners_view::PLAN;
use super::samples::{ods_of, ods_text};

/// That Monday, as a spreadsheet counts days.
const MONDAY: f64 = 46391.0;

#[track_caller]
fn assert_xlsx(expected: Expected, change: impl Fn(&mut Worksheet)) {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet
        .write_row(0, 0, ["job", "hours", "due", "penalty"])
        .unwrap();
    sheet.write_column(1, 0, ["a", "b", "c"]).unwrap();
    sheet.write_column(1, 1, [2, 3, 4]).unwrap();
    sheet.write_column(1, 3, [5, 6, 7]).unwrap();
    write_date(sheet, 3, MONDAY + 2.0, "yyyy-mm-dd");
    change(sheet);

    let found = outcome(book.save_to_buffer().unwrap(), PLAN);
    assert_eq!(expected.fault(&found), None);
}

fn write_date(sheet: &mut Worksheet, row: u32, serial: f64, code: &str) {
    let format = Format::new().set_num_format(code);
    sheet.write_with_format(row, 2, serial, &format).unwrap();
}

fn merge_down(sheet: &mut Worksheet, column: u16) {
    sheet
        .merge_range(1, column, 2, column, "", &Format::new())
        .unwrap();
}

#[test]
fn a_merged_cell_counts_for_each_of_its_rows() {
    let merge_dates = |sheet: &mut Worksheet| {
        merge_down(sheet, 2);
        write_date(sheet, 1, MONDAY, "yyyy-mm-dd");
    };
    assert_xlsx(Clean("2 5 8, 3 6 8, 4 7 24"), merge_dates);
    assert_xlsx(Clean("3 6 8, 4 7 24"), |sheet| {
        merge_dates(sheet);
        sheet.set_row_hidden(1).unwrap();
    });
    assert_xlsx(Clean("2 5 8, 3 6 9000, 4 7 24"), |sheet| {
        write_date(sheet, 1, MONDAY, "yyyy-mm-dd");
    });

    let merge_hours = |sheet: &mut Worksheet| {
        merge_dates(sheet);
        merge_down(sheet, 1);
        sheet.write(1, 1, 5).unwrap();
    };
    assert_xlsx(Refused("merged over several rows"), merge_hours);
    assert_xlsx(Clean("5 5 8, 4 7 24"), |sheet| {
        merge_hours(sheet);
        merge_down(sheet, 0);
        sheet.write(1, 0, "a").unwrap();
    });
}

#[test]
fn a_zero_that_only_holds_a_formulas_place_is_no_value() {
    let penalties = |first: &'static str| {
        move |sheet: &mut Worksheet| {
            sheet
                .write(1, 3, Formula::new("=B2*5").set_result(first))
                .unwrap();
            sheet.write(2, 3, Formula::new("=B3*0")).unwrap();
        }
    };
    assert_xlsx(Refused("have it calculated"), penalties("0"));
    assert_xlsx(Clean("2 10 9000, 3 0 9000, 4 7 24"), penalties("10"));
}

#[test]
fn midnight_is_meant_only_where_it_shows_among_other_times() {
    let with = |first: f64, code: &'static str| {
        move |sheet: &mut Worksheet| {
            write_date(sheet, 1, first, "yyyy-mm-dd hh:mm");
            write_date(sheet, 2, MONDAY + 1.0, code);
        }
    };
    let noon = MONDAY + 0.5;
    assert_xlsx(Clean("2 5 3, 3 6 8, 4 7 24"), with(noon, "d.m.yy h:mm"));
    assert_xlsx(
        Clean("2 5 3, 3 6 16, 4 7 24"),
        with(noon, "[$-th]d \"h\" mmm"),
    );
    assert_xlsx(Clean("2 5 8, 3 6 16, 4 7 24"), with(MONDAY, "d.m.yy h:mm"));
}

#[test]
fn a_hidden_column_that_is_used_is_a_doubt() {
    let jobs = "2 5 9000, 3 6 9000, 4 7 24";
    assert_xlsx(Doubted(jobs, "\"penalty\", which is hidden"), |sheet| {
        sheet.set_column_hidden(3).unwrap();
    });
    assert_xlsx(Clean(jobs), |sheet| _ = sheet.set_column_hidden(0).unwrap());
}

#[test]
fn ods_cells_mean_what_the_standard_says() {
    let time = |value: &str| {
        format!("<table:table-cell office:value-type=\"time\" office:time-value=\"{value}\"/>")
    };
    let date = |value: &str, more: &str| {
        format!(
            "<table:table-cell office:value-type=\"date\" office:date-value=\"{value}\" {more}/>"
        )
    };
    let read = |columns: &str, rows: [[String; 2]; 2]| {
        let header = ["duration", "due"].map(ods_text);
        let rows: String = [header]
            .iter()
            .chain(&rows)
            .map(|row| format!("<table:table-row>{}</table:table-row>", row.concat()))
            .collect();
        outcome(ods_of(&format!("{columns}{rows}")), PLAN)
    };

    let merged = [
        [
            time("PT2H"),
            date("2027-01-05", "table:number-rows-spanned=\"2\""),
        ],
        [time("P1DT45M"), "<table:covered-table-cell/>".into()],
    ];
    assert_eq!(
        Clean("2 1 16, 24.75 1 16").fault(&read("", merged.clone())),
        None
    );
    let hidden = "<table:table-column/><table:table-column table:visibility=\"collapse\"/>";
    assert!(
        read(hidden, merged)
            .refusal
            .unwrap()
            .contains("\"due\", which is hidden")
    );

    let zoned = [
        [time("PT90M"), date("2027-01-04T12:00:00-05:00", "")],
        [time("PT1800S"), date("2027-01-05+01:00", "")],
    ];
    assert_eq!(
        Doubted("1.5 1 3, 0.5 1 16", "time zones").fault(&read("", zoned)),
        None
    );
}
