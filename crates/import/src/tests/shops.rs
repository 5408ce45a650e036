//! Machines and release dates.

use super::outcome::Expected::{Clean, Doubted};
use super::outcome::{assert_cases, outcome};
use super::samples::parse;
use crate::{Due, JobList};

const PLAN: &str = "for=plan start=2026-12-21T09:00";
const TWO: &str = "2 1 8, 3 1 4";

fn read(text: &str) -> JobList {
    let imported = parse(text.as_bytes(), "jobs", PLAN);
    imported.unwrap().lists.remove(0)
}

#[test]
fn machines_are_grouped_whatever_their_case_and_spacing() {
    let list = read("p (h),d,Machine\n2,8,Mill 1\n3,4,Saw\n1,9,mill1");
    assert_eq!(list.details.machine_names, ["Mill 1", "Saw"]);
    let data = list.named.instance.data();
    let machines: Vec<usize> = data.steps().map(|step| step[0].machine).collect();
    assert_eq!(machines, [0, 1, 0]);
}

#[test]
fn machines_that_differ_only_in_punctuation_or_accents_are_a_doubt() {
    let stops = |one: &str, other: &str| {
        outcome(format!("p,d,Machine\n2,8,{one}\n3,4,{other}"), "")
            .refusal
            .is_some()
    };
    for (one, other) in [
        ("Digital", "Digital."),
        ("CNC-1", "CNC 1"),
        ("Fräse", "Frase"),
    ] {
        assert!(stops(one, other), "{other}");
    }
    for (one, other) in [("Mill A", "Mill B"), ("Press1", "Press2"), ("CNC", "CNS")] {
        assert!(!stops(one, other), "{other}");
    }
}

#[test]
fn a_release_date_means_the_beginning_of_its_day() {
    let list = read(
        "job,p (h),due,Release date\na,2,2026-12-23,2026-12-22\nb,2,,2026-12-22 10:30\n\
         c,2,2026-12-23,2026-12-01\nd,2,2026-12-23,",
    );
    let scale = list.named.instance.time_scale();
    let releases = list.named.instance.nominal().releases.iter();
    let hours: Vec<f64> = releases.map(|&time| scale.to_f64(time)).collect();

    assert_eq!(hours, [8.0, 9.5, 0.0, 0.0]);
    assert_eq!(list.details.due(1), Due::Never);
}

#[test]
fn only_a_list_of_plain_numbers_needs_every_due_date() {
    for (text, is_read) in [
        ("job,p,d,machine\na,2,8,Saw\nb,3,,Saw", true),
        ("job,p,d,release\na,2,8,1\nb,3,,0", true),
        ("job,p,d,remark\na,2,8,x\nb,3,,y", false),
    ] {
        let found = outcome(text, "for=plan");
        assert_eq!(found.refusal.is_none(), is_read, "{text}");
        assert_eq!(found.warnings, "");
    }
}

#[test]
fn an_undated_job_that_mentions_a_total_stays_wherever_one_may_be_undated() {
    for (column, value) in [("machine", "Saw"), ("release", "1")] {
        let text = format!("job,p,d,{column}\na,2,8,{value}\nTotal Recall posters,3,,{value}");
        let found = outcome(text, "for=plan");
        assert_eq!(found.names, ["a", "Total Recall posters"]);
        assert!(found.refusal.unwrap().contains("may be a total"));
    }
}

#[test]
fn doubtful_machines_and_releases_stop_the_reading() {
    let plan = "for=plan";
    assert_cases(&[
        ("job,p,d,Machine\na,2,8,Saw\nb,3,4,Lathe", plan, Clean(TWO)),
        (
            "job,p,d,Machine\na,2,8,Saw\na,3,4,Lathe",
            plan,
            Doubted("5 1 4", "due date of its last step"),
        ),
        (
            "job,p,d,Machine\na,2,8,Saw\nb,3,4,",
            plan,
            Doubted(TWO, "no machine for 1 row"),
        ),
        (
            "job,p,d,Machine\na,2,8,Saw\nb,3,4,Saw/Lathe",
            plan,
            Doubted(TWO, "--groups"),
        ),
        ("p,d,release\n2,8,3\n3,4,0", plan, Clean(TWO)),
        (
            "p (h),due,Release\n2,2026-12-21,2.1\n3,2026-12-21 13:00,2.2",
            PLAN,
            Doubted(TWO, "is not used"),
        ),
    ]);
}
