//! What workbooks say beside their values.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};

use super::outcome::{Outcome, outcome};

/// Three jobs under "job, p, due (h), sd", after `change`.
fn read(change: impl Fn(&mut Worksheet)) -> Outcome {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet
        .write_row(0, 0, ["job", "p", "due (h)", "sd"])
        .unwrap();
    sheet.write_column(1, 0, ["a", "b", "c"]).unwrap();
    sheet.write_column(1, 1, [2, 3, 4]).unwrap();
    sheet.write_column(1, 2, [8, 4, 9]).unwrap();
    change(sheet);

    let old = book
        .add_worksheet()
        .set_name("Last week")
        .unwrap()
        .set_hidden(true);
    old.write_row(0, 0, ["p", "d"])
        .unwrap()
        .write_row(1, 0, [1, 1])
        .unwrap();
    outcome(book.save_to_buffer().unwrap(), "")
}

#[test]
fn hidden_rows_and_sheets_are_left_out_with_a_note() {
    let found = read(|sheet| _ = sheet.set_row_hidden(2).unwrap());
    assert_eq!(found.names, ["a", "c"]);
    assert!(found.notes.contains("hidden row 3") && found.notes.contains("\"Last week\""));
}

#[test]
fn a_formula_marks_a_subtotal_only_if_it_sums_its_own_column() {
    let with = |formula: &str| {
        read(|sheet| {
            _ = sheet
                .write(3, 1, Formula::new(formula).set_result("5"))
                .unwrap()
        })
    };
    assert_eq!(with("=SUBTOTAL(9,$B$2:B3)").jobs, "2 1 8, 3 1 4");
    assert_eq!(with("=SUM(E4:F4)").jobs, "2 1 8, 3 1 4, 5 1 9");
}

#[test]
fn a_failed_formula_stops_the_import() {
    let found = read(|sheet| {
        _ = sheet
            .write(2, 1, Formula::new("=X1").set_result("#REF!"))
            .unwrap()
    });
    assert!(found.refusal.unwrap().contains("row 3, column 2"));
}

#[test]
fn formats_give_percentages_and_times_their_meaning() {
    let found = read(|sheet| {
        let format = |code: &str| Format::new().set_num_format(code);
        sheet
            .write_with_format(1, 1, 1.25, &format("[h]:mm"))
            .unwrap();
        sheet
            .write_with_format(2, 1, 0.0625, &format("h:mm"))
            .unwrap();
        sheet.write(3, 1, "4 h").unwrap();
        sheet.write_with_format(1, 3, 0.2, &format("0.0%")).unwrap();
    });
    assert_eq!(found.jobs, "30 1 8, 1.5 1 4, 4 1 9");
    assert_eq!(found.cvs, Some(vec![Some(0.2), None, None]));
}
