//! Sheets whose words and numbers must mean what they do to their owners.

use super::outcome::Expected::{Clean, Doubted, Refused};
use super::outcome::{assert_cases, outcome};

/// A Monday at opening time, so that the days end 8, 16 and 24 working hours away.
pub(super) const PLAN: &str = "for=plan start=2027-01-04T09:00";

#[test]
fn mar_is_tuesday_before_a_whole_date_and_otherwise_march() {
    assert_cases(&[
        ("p (h);due\n2;mar. 5 janv. 2027", PLAN, Clean("2 1 16")),
        (
            "p (h);due\n2;Mar, 5 de enero de 2027",
            PLAN,
            Clean("2 1 16"),
        ),
        ("p (h);due\n2;mar. 05/01/2027", PLAN, Clean("2 1 16")),
        ("p (h);due\n2;2027-01-05 mar.", PLAN, Clean("2 1 16")),
        (
            "p (h);due\n2;mar. 05/01",
            PLAN,
            Doubted("2 1 16", "no year"),
        ),
        ("p (h);due\n2;mar. 2 mar. 2027", PLAN, Clean("2 1 336")),
        ("p (h);due\n2;Mar. 2, 2027", PLAN, Clean("2 1 336")),
        ("p (h);due\n2;Mar-02-27", PLAN, Clean("2 1 336")),
        (
            "p (h);due\n2;mar. 6 janv. 2027",
            PLAN,
            Refused("no such date"),
        ),
    ]);
}

#[test]
fn durations_as_programs_print_them() {
    let forms = [
        "1.02:30:00",
        "1.02:30",
        "1:02:30:00",
        "1 day, 2:30:00",
        "1 days 02:30:00",
        "P1DT2H30M",
        "26.5 h?",
    ];
    let texts = forms.map(|form| format!("duration;due (h)\n{form};30"));
    assert_cases(&texts.map(|text| (text, "", Clean("26.5 1 30"))));
    assert_cases(&[
        ("duration;due (h)\n1.5:30:00;30", "", Refused("row 2")),
        ("duration (hh:mm);due (h)\n1:30;3", "", Clean("1.5 1 3")),
    ]);
}

#[test]
fn a_row_of_units_belongs_to_the_header() {
    assert_cases(&[
        (
            "job,duration,due,penalty\n,h,date,EUR\na,6,2027-01-04,50",
            PLAN,
            Clean("6 50 8"),
        ),
        (
            "Auftrag,Dauer,Termin,Gewicht\n-,[min],[Std.],[kg]\na,30,2,9",
            "",
            Clean("30 1 120"),
        ),
        ("job,p,d\nh,x,y\na,1,2", "", Refused("row 2")),
    ]);
}

#[test]
fn only_the_work_that_is_left_is_planned() {
    let list = |title: &str, [a, b, c]: [&str; 3]| {
        format!("job;hours;{title};due\na;20;{a};30\nb;4;{b};30\nc;6;{c};30")
    };
    let left = "2 1 30, 4 1 30, 3 1 30";
    let whole = "20 1 30, 4 1 30, 6 1 30";
    let cases = [
        (
            list("% complete", ["90%", "0%", "50%"]),
            "for=plan",
            Clean(left),
        ),
        (
            list("Fortschritt (%)", ["90", "", "50"]),
            "for=plan",
            Clean(left),
        ),
        (
            list("percent done", ["0,9", "0", "0,5"]),
            "for=plan",
            Clean(left),
        ),
        (
            list("avancement", ["90 %", "-", "50 %"]),
            "for=plan",
            Clean(left),
        ),
        (
            list("% done", ["90", "100", "50"]),
            "for=plan",
            Clean("2 1 30, 3 1 30"),
        ),
        (list("hours left", ["2", "4", "3"]), "for=plan", Clean(left)),
        (
            list("pozostało", ["2 h", "", "3 h"]),
            "for=plan",
            Clean(left),
        ),
        (
            list("remaining", ["2", "4", "3"]),
            "for=plan column:remaining=none",
            Clean(whole),
        ),
        (list("remaining", ["2", "4", "3"]), "", Clean(left)),
        (
            list("remaining", ["2", "4", "3"]),
            "column:remaining=remaining",
            Clean(left),
        ),
        (
            list("remaining", ["2", "40", "3"]),
            "for=plan",
            Clean("2 1 30, 40 1 30, 3 1 30"),
        ),
        (
            list("days left", ["1", "0", "0"]),
            "for=plan",
            Doubted(whole, "time left"),
        ),
        (
            list("% done", ["900", "0", "5"]),
            "for=plan",
            Refused("share done"),
        ),
        (
            list("status", ["In progress", "Not started", "en cours"]),
            "for=plan",
            Doubted(whole, "--accept whole-jobs"),
        ),
        (
            list("time spent", ["1", "0", ""]),
            "for=plan",
            Doubted(whole, "work has begun"),
        ),
        (
            "job;remaining;% done;due\na;2;90;30".into(),
            "for=plan column:status=none",
            Clean("2 1 30"),
        ),
    ];
    assert_cases(&cases);
}

#[test]
fn summaries_and_milestones_are_no_jobs() {
    let list = |title: &str, [a, b, c, d]: [&str; 4]| {
        format!("task;hours;due;{title}\nall;3;9;{a}\nb;1;9;{b}\nc;2;9;{c}\nd;4;9;{d}")
    };
    let work = Clean("1 1 9, 2 1 9, 4 1 9");
    let cases = [
        (list("Summary", ["Yes", "No", "No", "No"]), work),
        (list("Sammelvorgang", ["Ja", "Nein", "Nein", ""]), work),
        (list("Outline Level", ["1", "2", "2", "1"]), work),
        (list("WBS", ["1", "1.1", "1.2", "2"]), work),
        (
            list("WBS", ["1", "2", "3", "4"]),
            Clean("3 1 9, 1 1 9, 2 1 9, 4 1 9"),
        ),
        (
            "task;duration;due (d)\na;1 day;2\nready;0 days;2".into(),
            Clean("1 1 2"),
        ),
        (
            "task;hours;due;jalon\na;1;2;oui\nready;0;2;oui".into(),
            Clean("1 1 2"),
        ),
        (
            "task;hours;due;type\na;1;2;task\nready;;2;Milestone".into(),
            Clean("1 1 2"),
        ),
        (
            "task;hours;due\na;1;2\nb;0;2".into(),
            Refused("must be positive"),
        ),
    ];
    assert_cases(&cases.map(|(text, expected)| (text, "", expected)));
}

#[test]
fn numbers_that_count_something_else_are_noticed() {
    let jira = "Summary,Issue key,Original Estimate,Due date\na,S-1,5400,2027-01-04";
    assert_cases(&[
        (
            "job,Length (m),due\na,120,2027-01-04",
            PLAN,
            Doubted("120 1 480", "metres"),
        ),
        (
            "job,Length,due\na,120 m,2027-01-04",
            PLAN,
            Doubted("120 1 480", "metres"),
        ),
        (
            "job,Duration (m),due\na,120,2027-01-04",
            PLAN,
            Clean("120 1 480"),
        ),
        (
            "p,d,Weight (Ton),Priority\n4,4,12,Low\n4,4,1,High",
            "",
            Clean("4 2 4, 4 4 4"),
        ),
        ("p,d,Peso (toneladas)\n4,4,12", "", Clean("4 1 4")),
        (jira, PLAN, Clean("1.5 1 8")),
        (
            jira,
            "for=plan start=2027-01-04T09:00 unit=min",
            Clean("5400 1 480"),
        ),
        (
            "job,estimate,due\na,5400,2027-01-04",
            PLAN,
            Doubted("5400 1 8", "--unit"),
        ),
        (
            "hours,due\n6,46391\n5,46392\n2,0",
            PLAN,
            Doubted("6 1 8, 5 1 16, 2 1 13000", "serial"),
        ),
        ("hours,due\n6,0\n5,20270105", "", Refused("calendar date")),
    ]);
}

#[test]
fn times_of_day_are_on_the_day_of_the_start() {
    assert_cases(&[
        (
            "minutes,due\n120,11:30\n90,2:30 PM",
            PLAN,
            Clean("120 1 150, 90 1 330"),
        ),
        (
            "minutes,due\n120,02:00\n90,14:30",
            PLAN,
            Doubted("120 1 0, 90 1 330", "already past"),
        ),
        ("minutes,due\n120,11:30", "for=plan", Refused("--start")),
        (
            "p,due\n2,11:30",
            "for=plan start=2027-01-04T09:00 unit=h",
            Clean("2 1 2.5"),
        ),
    ]);
}

#[test]
fn a_description_names_the_jobs() {
    for title in [
        "Task description",
        "Opis zadania",
        "Beschreibung",
        "Libellé",
        "Descripción",
    ] {
        assert_eq!(
            outcome(format!("{title},p,d\nFrames,2,3"), "").names,
            ["Frames"]
        );
    }
}

#[test]
fn counts_and_sizes_in_files_with_no_header() {
    let wrapped = "26 64\n79 46\n1 7\n9 3\n158 122\n80 131";
    let pairs = "3 1\n40 90\n25 60\n70 100";
    assert_cases(&[
        (
            wrapped,
            "sizes=4 fields=p,w,d",
            Clean("26 1 158, 64 7 122, 79 9 80, 46 3 131"),
        ),
        (
            "3 1\n40 2 90\n25 7 60\n70 3 100",
            "fields=p,w,d layout=rows",
            Clean("40 2 90, 25 7 60, 70 3 100"),
        ),
        (
            pairs,
            "fields=p,d",
            Doubted("40 1 90, 25 1 60, 70 1 100", "may be a job"),
        ),
        (
            pairs,
            "fields=p,d sizes=3",
            Clean("40 1 90, 25 1 60, 70 1 100"),
        ),
        (
            pairs,
            "fields=p,d sizes=4",
            Clean("3 1 1, 40 1 90, 25 1 60, 70 1 100"),
        ),
    ]);
}
