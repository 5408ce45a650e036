//! Files that are unclear, cut short or too large, and the options that settle the unclear ones.

use engine::testing::instance;

use super::samples::{CLEAN, assert_refused, ods_of, orlib_text, parse, parsed, xlsx, zipped};

#[test]
fn nothing_is_misread_in_silence() {
    let cases: [(&str, &[&str]); 20] = [
        (
            "p;w;d\n2;1,200;5\n",
            &["row 2", "column 2", "1200 or 1.2", "--decimal"],
        ),
        ("p;w;d\n2;1.200;5\n", &["1.2 or 1200"]),
        ("p,w,When\n2,1,2027-01-05\n", &["due date", "--column d="]),
        ("p,w,d\n\n\n2,,5\n", &["row 4", "column 2", "missing"]),
        ("p,w,d\n0,1,5\n", &["row 2", "column 1", "positive"]),
        ("p,w,d\n1,-1,5\n", &["column 2", "negative"]),
        ("p,w,d\n1,1,NaN\n", &["column 3", "not a number"]),
        ("p,w,d\n1e30,1,5\n", &["limit"]),
        ("p,w,d\n1,1,2027-01-05\n", &["calendar date", "--start"]),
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
    let flags = "column:p=Ile column:d=C decimal=comma";
    let imported = parse(b"Ile;Weight (kg);Kiedy\n1,200;7;5\n", "jobs", flags).unwrap();
    assert_eq!(
        *imported.lists[0].named.instance.totals(),
        instance("1.2", "1", "5")
    );
    assert!(imported.findings[0].text.contains("every weight is 1"));
    let mixed = parsed(b"duration (min),due (h),sd\n90,2,9\n").unwrap();
    assert_eq!(
        (
            mixed.lists[0].named.instance.totals(),
            Some(mixed.lists[0].named.traits.cvs.clone())
        ),
        (&instance("90", "1", "120"), Some(vec![Some(0.1)]))
    );
}

#[test]
fn an_orlib_file_reveals_its_size_or_its_truncation() {
    for (n, count) in [(40, 125), (50, 3), (7, 6), (100, 1)] {
        let fields = if count == 125 { "" } else { "fields=p,w,d" };
        let imported = parse(orlib_text(n, count).as_bytes(), "jobs", fields).unwrap();
        assert_eq!(imported.lists.len() as u64, count);
        assert_eq!(
            *imported.lists[0].named.instance.totals(),
            engine::testing::paper_instance(n, 0)
        );
        assert_eq!(
            imported.lists.get(31).and_then(|it| it.named.cell),
            (count == 125).then_some(engine::model::DesignCell { tf: 0.4, rdd: 0.4 })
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
    let settled = parse(ambiguous, "x", "sizes=2 fields=p,w,d").unwrap();
    assert_eq!(settled.lists[1].named.name, "x-002");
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
