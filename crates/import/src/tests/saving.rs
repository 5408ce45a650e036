//! The ways in which one list gets saved.

use anyhow::Result;
use engine::testing::instance;
use rust_xlsxwriter::{ExcelDateTime, Format};

use super::samples::{CLEAN, assert_refused, ods_of, ods_rows, parse, parsed, xlsx};
use crate::read::Imported;

#[track_caller]
fn assert_clean(imported: Result<Imported>) {
    let named = &imported.unwrap().lists[0].named;
    assert_eq!(
        *named.instance.totals(),
        instance("4.5 0.125 3", "1200 80 0", "12 -3 9.5")
    );
    assert_eq!(named.job_names, ["Żuraw łąka", "Shaft, 40", "Pump"]);
}

#[test]
fn the_ways_of_saving_text_all_give_the_clean_list() {
    let layouts = [
        CLEAN.to_owned(),
        format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\r\r\n") + "\u{1A}",
        format!("```csv\n{CLEAN}```\n"),
        format!("Plan, week 12\n\n,,,\n{CLEAN}\n# the end\n,,,\n"),
        "sep=|\nName|P|W|D\nŻuraw łąka|4.5|$1,200|12\nShaft, 40|0.125|80|-3\nPump|3e0|0|9.5".into(),
        "Nr;Due Date [h];Job name;Penalty (zł);Processing time (h);Notes\n1;12;Żuraw łąka;1.200;4,5;\n\
         2;−3;Shaft, 40;80;0,125;rush\n3;9,5;Pump;0;3;\n"
            .into(),
        "TASK\tduration_hours\tCOST\tDEADLINE\nŻuraw łąka\t 4,5 \t1\u{A0}200,00\t12\nShaft, 40\t0,125\t80\t-3\nPump\t3\t0\t9,5\n".into(),
        "| job | p | w | d |\n|---|--:|--:|--:|\n| Żuraw łąka | 4.5 | 1200 | 12 |\n| Shaft, 40 | 0.125 | 80 | -3 |\n| Pump | 3 | 0 | 9.5 |".into(),
    ];
    layouts
        .iter()
        .for_each(|text| assert_clean(parsed(text.as_bytes())));
    for mark in ["", "\u{FEFF}"] {
        let units = || mark.encode_utf16().chain(CLEAN.encode_utf16());
        assert_clean(parsed(
            &units().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        ));
        assert_clean(parsed(
            &units().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
        ));
    }
    let legacy = encoding_rs::WINDOWS_1250.encode(CLEAN).0;
    assert!(
        parsed(&legacy)
            .unwrap()
            .findings
            .iter()
            .any(|note| note.text.contains("--encoding"))
    );
    assert_clean(parse(&legacy, "jobs", "encoding=cp1250"));
}

#[test]
fn workbooks_give_the_clean_list() {
    assert_clean(parsed(&xlsx(&["Plan"], |_| {})));
    let padding = r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/></table:table-row>"#;
    assert_clean(parsed(&ods_of(&(ods_rows() + padding))));
    let two = xlsx(&["May", "June"], |_| {});
    assert_refused(&two, &["May", "June", "--sheet"]);
    assert_clean(parse(&two, "jobs", "sheet=june"));
    let date = ExcelDateTime::from_ymd(2027, 1, 5).unwrap();
    let dated = xlsx(&["Plan"], |sheet| {
        _ = sheet.write_with_format(3, 4, &date, &Format::new().set_num_format("yyyy-mm-dd"))
    });
    assert_refused(&dated, &["row 4", "column 5", "calendar date"]);
}
