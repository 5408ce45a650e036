//! The ways in which one list gets saved, and files that are damaged or too large.

use std::io::{Cursor, Read, Write};

use anyhow::Result;

use rand::RngExt;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::import::read::Imported;
use crate::import::*;
use crate::testing::{instance, random};

const CLEAN: &str =
    "job,duration,weight,due\nŻuraw łąka,4.5,1200,12\n\"Shaft, 40\",0.125,80,-3\nPump,3,0,9.5\n";

fn parse(bytes: &[u8], stem: &str, options: &Options) -> Result<Imported> {
    parse_file(bytes, stem.as_ref(), options)
}

fn parsed(bytes: &[u8]) -> Result<Imported> {
    parse(bytes, "jobs", &Options::default())
}

#[track_caller]
fn assert_clean(imported: Result<Imported>) {
    let named = &imported.unwrap().lists[0].named;
    assert_eq!(
        named.instance,
        instance("4.5 0.125 3", "1200 80 0", "12 -3 9.5")
    );
    assert_eq!(named.job_names, ["Żuraw łąka", "Shaft, 40", "Pump"]);
}

#[track_caller]
fn assert_refused(bytes: &[u8], words: &[&str]) {
    let message = format!("{:#}", parsed(bytes).unwrap_err());
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn ods_of(rows: &str) -> Vec<u8> {
    let body = format!(
        r#"<office:spreadsheet><table:table table:name="Plan">{rows}</table:table></office:spreadsheet>"#
    );
    let content = format!(
        "<office:document-content><office:body>{body}</office:body></office:document-content>"
    );
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    zipped(&[
        ("mimetype", kind),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}

fn clean_cells() -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(CLEAN.as_bytes());
    reader
        .records()
        .map(|record| record.unwrap().iter().map(str::to_owned).collect())
        .collect()
}

fn ods_rows() -> String {
    let cell = |text: &String| match text.parse::<f64>() {
        Ok(_) => format!(r#"<table:table-cell office:value-type="float" office:value="{text}"/>"#),
        Err(_) => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        ),
    };
    let row = |row: &Vec<String>| {
        format!(
            "<table:table-row>{}</table:table-row>",
            row.iter().map(cell).collect::<String>()
        )
    };
    clean_cells().iter().map(row).collect()
}

fn xlsx(sheets: &[&str], change: impl Fn(&mut rust_xlsxwriter::Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet()
        .set_name("Notes")
        .unwrap()
        .write(0, 0, "see the next sheet")
        .unwrap();
    for name in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (cells, row) in clean_cells().iter().zip(2..) {
            for (text, column) in cells.iter().zip(1..) {
                match text.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, text).unwrap(),
                };
            }
        }
        change(sheet);
    }
    book.save_to_buffer().unwrap()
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
    assert_clean(parse(
        &legacy,
        "jobs",
        &Options {
            encoding: Some("cp1250".into()),
            ..Options::default()
        },
    ));
}

#[test]
fn workbooks_give_the_clean_list() {
    assert_clean(parsed(&xlsx(&["Plan"], |_| {})));
    let padding = r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/></table:table-row>"#;
    assert_clean(parsed(&ods_of(&(ods_rows() + padding))));
    let two = xlsx(&["May", "June"], |_| {});
    assert_refused(&two, &["May", "June", "--sheet"]);
    assert_clean(parse(
        &two,
        "jobs",
        &Options {
            sheet: Some("june".into()),
            ..Options::default()
        },
    ));
    let date = ExcelDateTime::from_ymd(2027, 1, 5).unwrap();
    let dated = xlsx(&["Plan"], |sheet| {
        _ = sheet.write_with_format(3, 4, &date, &Format::new().set_num_format("yyyy-mm-dd"))
    });
    assert_refused(&dated, &["row 4", "column 5", "a date"]);
}

#[test]
fn nothing_is_misread_in_silence() {
    let cases: [(&str, &[&str]); 20] = [
        (
            "p;w;d\n2;1,200;5\n",
            &["row 2", "column 2", "1200 or 1.2", "--decimal"],
        ),
        ("p;w;d\n2;1.200;5\n", &["1.2 or 1200"]),
        ("p,w\n2,1\n", &["due date", "--column d="]),
        ("p,w,d\n\n\n2,,5\n", &["row 4", "column 2", "missing"]),
        ("p,w,d\n0,1,5\n", &["row 2", "column 1", "positive"]),
        ("p,w,d\n1,-1,5\n", &["column 2", "negative"]),
        ("p,w,d\n1,1,NaN\n", &["column 3", "not a number"]),
        ("p,w,d\n1e30,1,5\n", &["limit"]),
        ("p,w,d\n1,1,2027-01-05\n", &["column 3", "calendar date"]),
        ("p;w;d\n1;1;05.01.2027\n", &["calendar date"]),
        ("p,w,d\n1,1,46390\n2,1,46391\n", &["calendar date"]),
        ("job,p,w,d\na,1,1,5\nTotal:,2,1,5\n", &["row 3", "totals"]),
        (
            "job,p,w,d\na,1,1,5\nb,2,3,5\n,3,4,10\n",
            &["row 4", "totals"],
        ),
        ("job,p,w,d\na,4,5,300,12\n", &["row 2", "5 fields"]),
        (
            "p,w,d,note\n1,1,5,\"rush\n2,1,6,\n",
            &["row 2", "quotation mark"],
        ),
        (
            "p,weight,penalty,d\n1,1,2,5\n",
            &["could both be the weight", "--column w=weight"],
        ),
        ("duration (h),due (months)\n1,5\n", &["no fixed length"]),
        ("a,4,1,5\nb,2,1,6\n", &["header"]),
        ("p,w,d\n", &["no jobs"]),
        ("p,d\n1,2\0\n3,4\n", &["line 2", "zero byte"]),
    ];
    cases
        .iter()
        .for_each(|(text, words)| assert_refused(text.as_bytes(), words));
    assert_refused(
        &[CLEAN.as_bytes(), b"caf\xE9,1,1,1\n"].concat(),
        &["line 5", "UTF-8"],
    );
}

#[test]
fn options_and_notes_settle_the_rest() {
    let columns = [(Role::P, "Ile".to_owned()), (Role::D, "C".to_owned())].into();
    let options = Options {
        columns,
        decimal: Some(DecimalMark::Comma),
        ..Options::default()
    };
    let imported = parse(b"Ile;Weight (kg);Kiedy\n1,200;7;5\n", "jobs", &options).unwrap();
    assert_eq!(imported.lists[0].named.instance, instance("1.2", "1", "5"));
    assert!(imported.findings[0].text.contains("every weight is 1"));
    let mixed = parsed(b"duration (min),due (h),sd\n90,2,9\n").unwrap();
    assert_eq!(
        (
            &mixed.lists[0].named.instance,
            Some(mixed.lists[0].named.traits.cvs.clone())
        ),
        (&instance("90", "1", "120"), Some(vec![Some(0.1)]))
    );
}

/// In OR-Library's layout, twenty numbers a line.
fn orlib_text(n: usize, count: u64) -> String {
    let lists = (0..count).map(|seed| {
        crate::testing::paper_instance(n, seed)
            .nominal_jobs()
            .collect::<Vec<_>>()
    });
    let lines = lists.flat_map(|jobs| {
        [0, 1, 2].map(|field| {
            let numbers: Vec<String> = jobs
                .iter()
                .map(|job| format!("{:>6}", [job.p, job.w, job.d][field].to_string()))
                .collect();
            numbers
                .chunks(20)
                .map(|line| line.concat() + "\n")
                .collect::<String>()
        })
    });
    lines.collect()
}

#[test]
fn an_orlib_file_reveals_its_size_or_its_truncation() {
    for (n, count) in [(40, 125), (50, 3), (7, 6), (100, 1)] {
        let imported = parsed(orlib_text(n, count).as_bytes()).unwrap();
        assert_eq!(imported.lists.len() as u64, count);
        assert_eq!(
            imported.lists[0].named.instance,
            crate::testing::paper_instance(n, 0)
        );
        assert_eq!(
            imported.lists.get(31).and_then(|it| it.named.cell),
            (count == 125).then_some(crate::problem::DesignCell { tf: 0.4, rdd: 0.4 })
        );
    }
    let text = orlib_text(40, 4);
    for lines in [8, 9, 15, 21, 23] {
        assert_refused(
            text.lines()
                .take(lines)
                .collect::<Vec<_>>()
                .join("\n")
                .as_bytes(),
            &["truncated"],
        );
    }
    let ambiguous = b"500 600 20 30 700 900 800 300 40 50 600 1000";
    assert_refused(ambiguous, &["1, 2 and 4", "--sizes"]);
    assert_eq!(
        parse(
            ambiguous,
            "x",
            &Options {
                sizes: vec![2],
                ..Options::default()
            }
        )
        .unwrap()
        .lists[1]
            .named
            .name,
        "x-002"
    );
}

#[test]
fn files_past_the_limits_are_refused() {
    assert_refused(
        format!("p,d\n{}", "1,2\n".repeat(10_001)).as_bytes(),
        &["limit of 10000 jobs"],
    );
    assert_eq!(
        parsed(format!("p,d\n{}", "1,2\n".repeat(10_000)).as_bytes())
            .unwrap()
            .lists[0]
            .named
            .instance
            .n(),
        10_000
    );
    assert_refused(
        &zipped(&[("xl/workbook.xml", &vec![b' '; 49 << 20])]),
        &["unpacked", "limit"],
    );
    let cell = r#"<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="900"/>"#;
    assert_refused(
        &ods_of(&format!(
            r#"<table:table-row table:number-rows-repeated="9000">{cell}</table:table-row>"#
        )),
        &["limit"],
    );
    let long = format!(
        r#"<table:table-cell office:value-type="string" table:number-columns-repeated="900"><text:p>{}</text:p></table:table-cell>"#,
        "x".repeat(1 << 20)
    );
    assert_refused(
        &ods_of(&format!("<table:table-row>{long}</table:table-row>")),
        &["limit"],
    );
    assert_refused(
        &xlsx(&["Plan"], |sheet| _ = sheet.write(1_000_000, 16_000, 1)),
        &["limit"],
    );
}

#[test]
fn damaged_and_arbitrary_bytes_never_panic() {
    let mut random = random(11);
    let mut damaged = |original: &[u8]| {
        let mut bytes = original.to_vec();
        for _ in 0..random.random_range(1..6) {
            let at = random.random_range(0..bytes.len());
            match random.random_range(0..5) {
                0 => bytes[at] = random.random(),
                1 => bytes.insert(at, b"\",;\t\n .-e0\xFF"[random.random_range(0..11)]),
                2 if bytes.len() > 1 => _ = bytes.remove(at),
                3 => {
                    _ = bytes.splice(
                        at..at,
                        b"99999999999999999999"
                            .iter()
                            .copied()
                            .take(random.random_range(1..21)),
                    )
                }
                _ => bytes.truncate(at.max(bytes.len() * 9 / 10) + 1),
            }
        }
        bytes
    };
    let book = xlsx(&["Plan"], |_| {});
    let rows = ods_rows();
    let mut archive = zip::ZipArchive::new(Cursor::new(&book)).unwrap();
    let part = |index: usize| {
        let mut file = archive.by_index(index).unwrap();
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).unwrap();
        (file.name().unwrap().to_string(), bytes)
    };
    let parts: Vec<(String, Vec<u8>)> =
        (0..zip::ZipArchive::new(Cursor::new(&book)).unwrap().len())
            .map(part)
            .collect();
    let mut accepted = 0;
    let mut refused = 0;
    for round in 0..600 {
        let mut inner = parts.clone();
        inner[round % parts.len()].1 = damaged(&parts[round % parts.len()].1);
        let inputs = [
            damaged(CLEAN.as_bytes()),
            damaged(orlib_text(5, 2).as_bytes()),
            damaged(&book),
            damaged(&book[40 + round..140 + round]),
            zipped(
                &inner
                    .iter()
                    .map(|(name, bytes)| (name.as_str(), &bytes[..]))
                    .collect::<Vec<_>>(),
            ),
            ods_of(&String::from_utf8_lossy(&damaged(rows.as_bytes()))),
        ];
        inputs.iter().for_each(|bytes| {
            *(if parsed(bytes).is_ok() {
                &mut accepted
            } else {
                &mut refused
            }) += 1
        });
    }
    assert!(
        accepted > 100 && refused > 100,
        "{accepted} accepted, {refused} refused"
    );
}
