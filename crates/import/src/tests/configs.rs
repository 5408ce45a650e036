//! Properties of proposed and saved configs, on seeded random sheets.

use engine::model::Random;
use engine::testing::random;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::outcome::{confirmed, options};
use crate::config::Config;
use crate::read::read;

const PLAN: &str = "for=plan start=2027-01-04T09:00";
const ROWS: usize = 6;

/// A header and its cells.
type SheetColumn = (String, Vec<String>);

const UNRELATED_HEADERS: [&str; 12] = [
    "Plate", "Customer", "Paper", "Notes", "Colour", "Width", "Region", "Invoice", "Contact",
    "Postcode", "Gloss", "Entered",
];
const UNRELATED_CELLS: [&[&str]; 7] = [
    &["A", "B"],
    &["1", "2", "3"],
    &["1,5", "2.25", "1.200"],
    &["13/01/2027", "01/13/2027"],
    &["Done", "Open", "High"],
    &["2h", "9:30", ""],
    &["Saw", "Mill", "#N/A"],
];

fn column(header: &str, cells: &[&str], random: &mut Random) -> SheetColumn {
    let cells = (0..ROWS).map(|_| cells.choose(random).unwrap().to_string());
    (header.into(), cells.collect())
}

fn random_sheet(random: &mut Random) -> Vec<SheetColumn> {
    let has_steps = random.random_bool(0.5);
    let name = |row: usize| format!("J{}", if has_steps { row / 2 } else { row });
    let mut columns = vec![("Order".into(), (0..ROWS).map(name).collect())];
    if has_steps {
        columns.push((
            "Step".into(),
            (0..ROWS).map(|row| (row % 2 + 1).to_string()).collect(),
        ));
    }
    let durations: [(&str, &[&str]); 3] = [
        ("Hours", &["1", "2.5"]),
        ("Duration", &["2h", "3 h"]),
        ("Duration", &["1", "4"]),
    ];
    let dues: [(&str, &[&str]); 3] = [
        ("Due (h)", &["9"]),
        ("Due", &["2027-01-06"]),
        ("Due date", &["05/01/2027", "14/01/2027"]),
    ];
    let others: [(&str, &[&str]); 3] = [
        ("Machine", &["Saw", "Mill", "Saw or Mill"]),
        ("Priority", &["High"]),
        ("Status", &["Open", "", "Done"]),
    ];
    let mut chosen = vec![
        *durations.choose(random).unwrap(),
        *dues.choose(random).unwrap(),
    ];
    chosen.extend(others.into_iter().filter(|_| random.random_bool(0.6)));
    columns.extend(
        chosen
            .into_iter()
            .map(|(header, cells)| column(header, cells, random)),
    );
    columns
}

fn as_text(columns: &[SheetColumn]) -> String {
    let line = |cell: &dyn Fn(&SheetColumn) -> String| {
        columns.iter().map(cell).collect::<Vec<_>>().join(";") + "\n"
    };
    line(&|it| it.0.clone())
        + &(0..ROWS)
            .map(|row| line(&|it| it.1[row].clone()))
            .collect::<String>()
}

/// Returns everything that a plan depends on, or `None` if the reading stops.
fn reading(text: &str, config: &Config) -> Option<String> {
    let list = read(text.as_bytes(), "jobs".as_ref(), config)
        .ok()?
        .lists
        .remove(0);
    let data = list.named.instance.nominal_data();
    Some(format!(
        "{data:?} {:?} {:?} {:?}",
        list.unit, list.named.job_names, list.details.machine_names
    ))
}

#[test]
fn adding_renaming_or_moving_an_unrelated_column_changes_nothing() {
    let mut random = random(1);
    let given = options(PLAN);
    let mut read_sheets = 0;
    for _ in 0..120 {
        let mut columns = random_sheet(&mut random);
        let expected = reading(&as_text(&columns), &given);
        read_sheets += usize::from(expected.is_some());
        for header in UNRELATED_HEADERS.sample(&mut random, 3).collect::<Vec<_>>() {
            let cells = UNRELATED_CELLS.choose(&mut random).unwrap();
            columns.push(column(header, cells, &mut random));
            columns.shuffle(&mut random);
            let text = as_text(&columns);
            assert_eq!(reading(&text, &given), expected, "{text}");
        }
    }
    assert!(read_sheets > 40, "only {read_sheets} were read");
}

#[test]
fn a_confirmed_draft_reads_a_certain_sheet_as_the_guesses_do() {
    let mut random = random(2);
    let given = options(PLAN);
    for _ in 0..120 {
        let text = as_text(&random_sheet(&mut random));
        if let Some(expected) = reading(&text, &given) {
            let config = confirmed(text.as_bytes(), &given).unwrap();
            assert_eq!(reading(&text, &config), Some(expected), "{text}");
        }
    }
}

#[test]
fn with_a_saved_config_a_row_means_the_same_whatever_the_other_rows_hold() {
    const HEADER: &str = "Job;Duration;Due;Priority;% done;Time;Line";
    const CELLS: [&[&str]; 6] = [
        &["2", "1,5", "1.5", "1,200", "3h", "30 min", "1:30"],
        &[
            "05/01/2027",
            "14/01/2027",
            "01/14/2027",
            "2027-01-06",
            "2027-01-06 00:00",
        ],
        &["High", "Low", "2", "P1"],
        &["", "0", "0.5", "1", "50", "50%"],
        &["9:30", "4", ""],
        &["1", "L1", "L2"],
    ];
    let mut random = random(3);
    let row = |name: &str, cells: [&str; 6]| format!("{name};{}\n", cells.join(";"));
    let first_job = |rows: &str, config: &Config| {
        let list = read(
            format!("{HEADER}\n{rows}").as_bytes(),
            "jobs".as_ref(),
            config,
        )
        .ok()?
        .lists
        .remove(0);
        let job = list.named.instance.nominal_jobs().next()?;
        let hours = list.unit?.milliseconds(config.day()) as f64 / 3.6e6;
        let numbers = [
            job.p.to_f64() * hours,
            job.d.to_f64() * hours,
            job.w.to_f64(),
        ];
        (list.named.job_names[0] == "first").then(|| format!("{numbers:.4?}"))
    };
    let mut compared = 0;
    for _ in 0..60 {
        let cells = CELLS.map(|it| *it.choose(&mut random).unwrap());
        let first = row("first", cells);
        let text = format!("{HEADER}\n{first}");
        let mut config = confirmed(text.as_bytes(), &options(PLAN)).unwrap();
        // Ranks are the one scale that counts from the last value in the file.
        config.weights = None;
        let others = (0..CELLS.len()).map(|changed| {
            let mut other = cells;
            other[changed] = CELLS[changed].choose(&mut random).unwrap();
            row("other", other)
        });
        let mut readings: Vec<String> = others
            .filter_map(|other| first_job(&(first.clone() + &other), &config))
            .collect();
        compared += readings.len().saturating_sub(1);
        readings.dedup();
        assert!(
            readings.len() <= 1,
            "{first} is {readings:?} under the draft of {text}"
        );
    }
    assert!(compared > 50, "only {compared} were compared");
}
