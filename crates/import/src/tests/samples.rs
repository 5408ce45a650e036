//! Sample files in each format, and short ways to read them.

use std::io::{Cursor, Read, Write};

use anyhow::Result;
use rust_xlsxwriter::Workbook;
use zip::CompressionMethod::{Deflated, Stored};

use super::outcome::options;
use crate::formats::delimited::records;
use crate::read::Imported;

pub(super) const CLEAN: &str =
    "job,duration,weight,due\nŻuraw łąka,4.5,1200,12\n\"Shaft, 40\",0.125,80,-3\nPump,3,0,9.5\n";

pub(super) fn parse(bytes: &[u8], stem: &str, flags: &str) -> Result<Imported> {
    crate::read(bytes, stem.as_ref(), &options(flags))
}

pub(super) fn parsed(bytes: &[u8]) -> Result<Imported> {
    parse(bytes, "jobs", "")
}

#[track_caller]
pub(super) fn assert_refused(bytes: &[u8], words: &[&str]) {
    let message = format!("{:#}", parsed(bytes).unwrap_err());
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

pub(super) fn zipped(parts: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        // Packing takes time, and only a large part needs it.
        let method = if bytes.as_ref().len() > 1 << 20 {
            Deflated
        } else {
            Stored
        };
        let options = zip::write::SimpleFileOptions::default().compression_method(method);
        archive.start_file(name.as_ref(), options).unwrap();
        archive.write_all(bytes.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Returns the name and the bytes of each part of an archive.
pub(super) fn unzipped(bytes: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut parts = Vec::new();
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).unwrap();
        let mut bytes = Vec::new();
        part.read_to_end(&mut bytes).unwrap();
        parts.push((part.name().unwrap().to_string(), bytes));
    }
    parts
}

pub(super) fn ods_text(text: &str) -> String {
    format!(
        r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
    )
}

pub(super) fn ods_of(rows: &str) -> Vec<u8> {
    let body = format!(
        r#"<office:spreadsheet><table:table table:name="Plan">{rows}</table:table></office:spreadsheet>"#
    );
    let content = format!(
        "<office:document-content><office:body>{body}</office:body></office:document-content>"
    );
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    zipped(&[
        ("mimetype", &kind[..]),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}

fn clean_cells() -> Vec<Vec<String>> {
    records(CLEAN, b',')
        .map(|record| record.unwrap().iter().map(str::to_owned).collect())
        .collect()
}

pub(super) fn ods_rows() -> String {
    let cell = |text: &String| match text.parse::<f64>() {
        Ok(_) => format!(r#"<table:table-cell office:value-type="float" office:value="{text}"/>"#),
        Err(_) => ods_text(text),
    };
    let row = |row: &Vec<String>| {
        format!(
            "<table:table-row>{}</table:table-row>",
            row.iter().map(cell).collect::<String>()
        )
    };
    clean_cells().iter().map(row).collect()
}

pub(super) fn xlsx(sheets: &[&str], change: impl Fn(&mut rust_xlsxwriter::Worksheet)) -> Vec<u8> {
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

/// In OR-Library's layout, twenty numbers a line.
pub(super) fn orlib_text(n: usize, count: u64) -> String {
    let lists = (0..count).map(|seed| {
        engine::testing::paper_instance(n, seed)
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
