//! The stock sqlite3 shell, pdflatex, Chromium and a spreadsheet.

use serde_json::Value;

use crate::support::*;

/// The start of a command line, with a profile of its own.
pub const OFFICE: &str = "soffice --headless -env:UserInstallation=file://\"$(mktemp -d)\"";

fn study_with_awkward_names() -> Folder {
    let folder = Folder::new();
    let names = ["=1+<b>&_%", "[a]{b}\\c^~#$|\"--`", "*Żółć ę 東 α"];
    let solvers: String = names
        .iter()
        .zip(["ad", "ap", "dp"])
        .map(|(name, kind)| format!("[[solvers]]\nname = '{name}'\nkind = '{kind}'\n"))
        .collect();
    folder.write(
        "study.toml",
        solvers + "[[solvers]]\nkind = 'ad'\niterations = [1, 2, 3, 4, 5]",
    );
    folder.ok("reproduce study.toml --sizes 10,25 --per-cell 1 --draws 5");
    folder
}

/// Versions of SQLite write 15 or 17 digits of a number in JSON text, so arrays are read first.
fn assert_same_value(stock: &Value, own: &Value, place: &str) {
    match (as_list(stock), as_list(own), own.as_f64()) {
        (Some(stock), Some(own), _) => {
            assert_eq!(stock.len(), own.len(), "{place}");
            for (stock, own) in stock.iter().zip(&own) {
                assert_same_value(stock, own, place);
            }
        }
        (_, _, Some(number)) => assert_close(stock, number),
        _ => assert_eq!(stock, own, "{place}"),
    }
}

fn as_list(value: &Value) -> Option<Vec<Value>> {
    match value {
        Value::String(text) => serde_json::from_str(text).ok(),
        _ => value.as_array().cloned(),
    }
}

#[test]
fn every_query_gives_the_same_rows_in_the_stock_shell() {
    let folder = study_with_awkward_names();

    // One job is late in any order, so every run is below the published cost of 9.
    folder.write("jobs.csv", "p,w,d\n2,3,2\n2,4,2\n");
    folder.write("best.txt", "9\n");
    folder.ok("generate study.toml --from jobs.csv --best-known best.txt --draws 5");
    folder.ok("run --resume");
    folder.write(
        "counting.toml",
        r#"[[solvers]]
        command = ["sh", "-c", "echo nodes $0; echo order $(seq $0)"]
        arguments = ["{n}"]
        answer = 'order (.*)'
        metrics = { nodes = 'nodes (.*)', unprinted = 'unprinted (.*)' }
        anytime = true"#,
    );
    folder.ok("reproduce counting.toml");
    folder.write(
        "swept.toml",
        "[[noise]]\ndistribution = 'gamma'\ncv = [0.1, 0.3]\ndraws = 2\n\
         [[solvers]]\nkind = 'atc'\nspace = { k = { from = 0.1, to = 9.0 } }",
    );
    folder.ok("generate swept.toml");
    folder.ok("tune ATC --set potts --budget 120");
    folder.ok("reproduce swept.toml");

    let mut empty = Vec::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/queries")).unwrap() {
        let entry = entry.unwrap();
        let entry_name = entry.file_name().into_string().unwrap();
        let path = entry.path().display().to_string();
        let ran = folder
            .shell(&format!("sqlite3 -bail -json tracker.db < '{path}'"))
            .exits(0);
        let stock: Vec<Value> = serde_json::from_str(if ran.stdout.is_empty() {
            "[]"
        } else {
            &ran.stdout
        })
        .unwrap();
        let own = folder.json(&format!("sql --file '{path}'"));
        assert_eq!(
            (stock.len(), &*ran.stderr),
            (own.as_array().unwrap().len(), ""),
            "{path}"
        );
        for (stock, own) in stock.iter().zip(own.as_array().unwrap()) {
            let own = own.as_object().unwrap();
            assert_eq!(stock.as_object().unwrap().len(), own.len(), "{path}");
            for (key, value) in own {
                assert_same_value(&stock[key], value, &format!("{path}, {key}"));
            }
        }
        if stock.is_empty() {
            empty.push(entry_name);
        }
    }

    // This study has no failures, and all its runs are of one revision.
    empty.retain(|name| {
        ![
            "failed_runs.sql",
            "failures.sql",
            "regressions.sql",
            "revisions.sql",
        ]
        .contains(&name.as_str())
    });
    assert_eq!(empty, [""; 0]);
}

#[test]
fn the_latex_compiles_and_shows_the_names() {
    let folder = study_with_awkward_names();
    let reports = [
        "",
        "stability",
        "maxima",
        "cells",
        "compare",
        "ranks",
        "quality",
        "risk",
        "timing",
    ]
    .map(|name| format!("report {name}"));
    let lines = reports.into_iter().chain([
        "status".into(),
        format!("solve {} --cv 0.2", example("jobs.csv")),
    ]);
    let body: String = lines
        .map(|line| folder.ok(&format!("{line} --format latex")) + "\\clearpage\n")
        .collect();
    assert!(body.contains("\\textbf{") && body.contains("\\toprule"));
    folder.write(
        "paper.tex",
        format!("\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}"),
    );
    folder
        .shell(
            "pdflatex -halt-on-error -interaction=nonstopmode paper.tex && pdftotext paper.pdf -",
        )
        .exits(0)
        .says(&["=1+<b>&"]);
}

/// The start of a command line, with a profile of its own and no background traffic.
pub fn chromium() -> String {
    let sandbox = if rustix::process::geteuid().is_root() {
        "--no-sandbox"
    } else {
        ""
    };
    let quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    format!("chromium --headless {sandbox} {quiet} --user-data-dir=profile")
}

#[test]
fn chromium_shows_the_plots_without_errors() {
    let folder = study_with_awkward_names();
    folder.ok("report --html study.html");
    folder.ok(&format!("solve {} --html plan.html", example("jobs.csv")));
    for (page, plots) in [("study.html", 17), ("plan.html", 1)] {
        let ran = folder
            .shell(&format!(
                "{} --enable-logging=stderr --dump-dom {page}",
                chromium()
            ))
            .exits(0);
        assert_eq!(ran.stdout.matches("<svg").count(), plots);
        assert!(
            !ran.stderr.contains("CONSOLE")
                && !ran.stdout.contains("<b>")
                && !ran.stdout.contains("src="),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_spreadsheet_keeps_names_as_text_and_negatives_as_numbers() {
    let folder = study_with_awkward_names();
    folder.write("cells.csv", folder.ok("report cells --format csv"));
    folder.shell("soffice -env:UserInstallation=file:///tmp/tracker-sheet --headless --convert-to fods --infilter=CSV:44,34,76 cells.csv").exits(0);
    let sheet = folder.read("cells.fods");
    assert!(
        sheet.contains("=1+&lt;b&gt;&amp;_%")
            && sheet.contains("office:value=\"-0.")
            && !sheet.contains("table:formula")
    );
}
