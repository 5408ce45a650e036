//! Tables with a header: each is read right, or warned about, or refused.

use super::outcome::Expected::{Clean, Doubted, Refused, Warned};
use super::outcome::{assert_cases, outcome};

const TWO: &str = "2 1 8, 3 1 4";
const WEIGHTED: &str = "2 5 8, 3 7 4";

#[test]
fn every_shape_gives_the_same_jobs() {
    assert_cases(&[
        (
            "Task,A,B\nProcessing time,2,3\nWeight,5,7\nDue date,8,4",
            "",
            Clean(WEIGHTED),
        ),
        ("Example 3\n,J1,J2\nd_j,8,4\np_j,2,3", "", Clean(TWO)),
        (
            "j,A,B,C,D,P\npj,1,2,3,4,5\ndj,9,9,9,9,9",
            "",
            Clean("1 1 9, 2 1 9, 3 1 9, 4 1 9, 5 1 9"),
        ),
        ("p 2 3\nw 5 7\nd 8 4", "", Clean(WEIGHTED)),
        (
            "Job  Processing time  Due date\nA    2   8\nB    3   4",
            "",
            Clean(TWO),
        ),
        (
            "# Plan\n\nJob | **p** | d\n--|--|--\n| a \\| b | 2 | 8 |\nc | 3 | 4\n\nThe end.",
            "",
            Clean(TWO),
        ),
        (
            r#"[{"p": 2, "d": 8}, {"d": 4, "p": 3, "note": null}]"#,
            "",
            Clean(TWO),
        ),
        (
            r#"{"processing_times": [2, 3], "weights": [5, 7], "due_dates": [8, 4]}"#,
            "",
            Clean(WEIGHTED),
        ),
        (
            r#"{"seed": 1, "parameters": {}, "jobs": [{"job": 1, "p": 2, "w": 5, "d": 8}, {"job": 2, "p": 3, "w": 7, "d": 4}]}"#,
            "",
            Clean(WEIGHTED),
        ),
        (
            r#"{"A": {"p": 2, "d": 8}, "B": {"p": 3, "d": 4}}"#,
            "",
            Clean(TWO),
        ),
        (
            r#"{"p": {"0": 2, "1": 3}, "d": {"0": 8, "1": 4}}"#,
            "",
            Clean(TWO),
        ),
        ("{\"p\": 2, \"d\": 8}\n{\"p\": 3, \"d\": 4}", "", Clean(TWO)),
        (r#"{"p": [2, 3], "d": [8]}"#, "", Refused("job 2")),
        (
            r#"{"jobs": [{"p": 2, "d": 8}], "setup_times": [[0]]}"#,
            "",
            Doubted("2 1 8", "setup_times"),
        ),
        (r#"{"p": [2, 3"#, "", Refused("not valid JSON")),
    ]);
}

#[test]
fn the_right_column_is_taken() {
    assert_cases(&[
        (
            "Zlecenie,Czas obróbki,Kara,Termin realizacji\na,2,5,8\nb,3,7,4",
            "",
            Clean(WEIGHTED),
        ),
        (
            "Auftrag,Dauer (Std.),Vertragsstrafe,Fällig (Std.)\na,2,5,8\nb,3,7,4",
            "",
            Clean(WEIGHTED),
        ),
        (
            "Tâche,Durée,Pénalité,Date limite\na,2,5,8\nb,3,7,4",
            "",
            Clean(WEIGHTED),
        ),
        (
            "Tarea,Horas,Multa,Plazo\na,2,5,8\nb,3,7,4",
            "",
            Clean(WEIGHTED),
        ),
        (
            "Summary,Original Estimate,Time Spent,Due\na,2,1,8\nb,3,1,4",
            "",
            Doubted(TWO, "Time Spent"),
        ),
        (
            "p,d,Weight (lbs),Penalty\n2,8,90,5\n3,4,10,7",
            "",
            Clean(WEIGHTED),
        ),
        ("p,d,Weight\n2,8,90 kg\n3,4,10 kg", "", Clean(TWO)),
        ("p,d,Cost,Late fee\n2,8,90,5\n3,4,10,7", "", Clean(WEIGHTED)),
        (
            "p,d,Order value\n2,8,5\n3,4,7",
            "",
            Doubted(TWO, "--column w='Order value'"),
        ),
        ("Time,Effort,due\n8:45,2,8\n13:00,3,4", "", Clean(TWO)),
        (
            "Time,due\n8.45,80\n13.00,40",
            "",
            Doubted("8.45 1 80, 13 1 40", "--column p=Time"),
        ),
        (
            "Estimate,Remaining,due\n2,1,8\n3,1,4",
            "",
            Clean("1 1 8, 1 1 4"),
        ),
        (
            "p,Due,Deadline\n2,2027-01-04,8\n3,2027-01-05,4",
            "",
            Doubted(TWO, "--column d=Deadline"),
        ),
        (
            "Pcs,Sec per piece,due\n10,2,80\n5,3,40",
            "",
            Clean("20 1 80, 15 1 40"),
        ),
        (
            "Pcs,Min/Unit,due\n10,2,80\n5,3,40",
            "column:quantity=Pcs",
            Clean("20 1 80, 15 1 40"),
        ),
        ("p,w,d\n2,5,8\n3,7,4", "column:w=none", Clean(TWO)),
    ]);
}

#[test]
fn columns_that_change_the_problem_are_used_or_named() {
    assert_cases(&[
        (
            "p,d,State\n2,8,To Do\n9,1,Shipped\n3,4,\n9,1,won't do",
            "",
            Clean(TWO),
        ),
        ("p,d,Done\n2,8,no\n,,yes\n3,4,", "", Clean(TWO)),
        (
            "p,d,Status\n2,8,Parked\n3,4,Open",
            "",
            Doubted(TWO, "Parked"),
        ),
        (
            "p,d,Status\n2,8,Done\n3,4,Done",
            "",
            Refused("--column status=none"),
        ),
        (
            "p,d,Status\n2,8,Done\n3,4,Done",
            "column:status=none",
            Clean(TWO),
        ),
        ("p,d,State\n2,8,TX\n3,4,CA", "", Clean(TWO)),
        ("p,d,Work center\n2,8,Saw\n3,4,Lathe", "", Clean(TWO)),
        (
            "p,d,Work center\n2,8,Saw\n9,9,Lathe\n3,4,saw",
            "where=machine=Saw",
            Clean(TWO),
        ),
        (
            "p,d,team\n2,8,a\n9,9,b\n3,4,c",
            "where=team=a where=team=c",
            Clean(TWO),
        ),
        ("p,d,team\n2,8,a", "where=team=z", Refused("\"a\"")),
        ("p,d,rj\n2,8,0\n3,4,1", "", Clean(TWO)),
        ("p,d,rj\n2,8,0\n3,4,0", "", Clean(TWO)),
        ("p,d,Depends on\n2,8,-\n3,4,1", "", Doubted(TWO, "--ignore")),
        (
            "p,d,Changeover\n2,8,1\n3,4,",
            "",
            Doubted(TWO, "--column setup=Changeover"),
        ),
        (
            "p,d,Changeover\n1,8,1\n3,4,",
            "column:setup=Changeover",
            Clean(TWO),
        ),
        ("p,d,Qty\n2,8,10\n3,4,1", "", Doubted(TWO, "--ignore Qty")),
    ]);
}

#[test]
fn priorities_keep_their_order() {
    assert_cases(&[
        (
            "p,d,Priority\n2,8,Blocker\n3,4,minor",
            "",
            Clean("2 6 8, 3 2 4"),
        ),
        (
            "p,d,Priorytet\n2,8,Średni\n3,4,Wysoki",
            "",
            Clean("2 3 8, 3 4 4"),
        ),
        ("p,d,Prio\n2,8,P0\n3,4,P2", "", Clean("2 3 8, 3 1 4")),
        (
            "p,d,Priority (top = 1)\n2,8,3\n3,4,1",
            "",
            Clean("2 1 8, 3 3 4"),
        ),
        (
            "p,d,Priority (9 = highest)\n2,8,5\n3,4,7",
            "",
            Clean(WEIGHTED),
        ),
        (
            "p,d,Priority\n2,8,5\n3,4,7",
            "",
            Doubted("2 3 8, 3 1 4", "--weights rank"),
        ),
        (
            "p,d,Priority\n2,8,5\n3,4,7",
            "weights=value",
            Clean(WEIGHTED),
        ),
        (
            "p,d,Priority\n2,8,1\n3,4,2",
            "weights=rank",
            Clean("2 2 8, 3 1 4"),
        ),
        ("p,d,Priority\n2,8,Gold\n3,4,Tin", "", Refused("--weights")),
        (
            "p,d,Priority\n2,8,Gold\n3,4,Tin",
            "weights=gold=5,Tin=7",
            Clean(WEIGHTED),
        ),
    ]);
    assert!(
        outcome("p,d,Prio\n2,8,P0\n3,4,P2", "")
            .notes
            .contains("P0=3 and P2=1")
    );
}

#[test]
fn times_are_brought_to_one_unit() {
    assert_cases(&[
        ("p [s],d [min]\n30,2\n45,1", "", Clean("30 1 120, 45 1 60")),
        (
            "p,due (h)\n1h 30m,8\n45 min,4",
            "",
            Clean("1.5 1 8, 0.75 1 4"),
        ),
        ("p,due (h)\n20 min,8\n1h,4", "", Clean("20 1 480, 60 1 240")),
        ("p,due\n1:30,8\n0:45,4", "", Clean("1.5 1 8, 0.75 1 4")),
        (
            "p,due\n2h,8\n30 min,4",
            "",
            Doubted("2 1 8, 0.5 1 4", "--unit"),
        ),
        (
            "p,due\n2h,480\n30 min,240",
            "unit=min",
            Clean("120 1 480, 30 1 240"),
        ),
        (
            "p,unit,due (h)\n2,hours,8\n30,min,4",
            "",
            Clean("2 1 8, 0.5 1 4"),
        ),
        ("p (h),due (days)\n2,1\n3,0.5", "", Doubted(TWO, "--day")),
        (
            "p (h),due (days)\n2,1\n3,0.5",
            "day=24h",
            Clean("2 1 24, 3 1 12"),
        ),
        ("p (days),due (weeks)\n2,1", "day=8h", Clean("2 1 5")),
        ("p (h),due (months)\n2,1", "", Refused("no fixed length")),
        (
            "p,d\n60,2\n50,3",
            "",
            Warned("60 1 2, 50 1 3", "late in any order"),
        ),
        (
            "p,d\n1,300\n2,400",
            "",
            Warned("1 1 300, 2 1 400", "far beyond"),
        ),
    ]);
    for text in [
        "p,d,sd\n20,80,25%",
        "p,d,sd (%)\n20,80,25",
        "p,d,cv\n20,80,0.25",
        "p (min),d,sd (s)\n20,80,300",
    ] {
        assert_eq!(outcome(text, "").cvs, Some(vec![Some(0.25)]), "{text}");
    }
}

#[test]
fn dates_are_not_taken_for_counts() {
    assert_cases(&[
        ("p (min),due\n5000,45300\n4000,45310", "", Refused("serial")),
        (
            "p (s),due\n5000,45300\n4000,45310",
            "unit=s",
            Clean("5000 1 45300, 4000 1 45310"),
        ),
        (
            "p,due\n30000,45300\n20000,49000",
            "",
            Clean("30000 1 45300, 20000 1 49000"),
        ),
        (
            "p,due\n2,20270104\n3,20270105",
            "",
            Refused("calendar date"),
        ),
        (
            "p,due\n2,1798761600\n3,1798848000",
            "",
            Refused("timestamp"),
        ),
        ("p,due\n20,0815\n30,1400", "", Refused("time of day")),
        ("p,due\n60,815\n90,1400", "", Refused("time of day")),
        ("p,due\n2,9:30\n3,14:00", "", Refused("time of day")),
        ("p,due\n2,28.12\n3,04.01", "", Refused("day.month")),
        ("p,due\n2,12.22\n3,12.28", "", Refused("month.day")),
        ("p,due\n2,28/12", "", Refused("calendar date")),
        ("p,due\n2,8.25\n3,4.75", "", Clean("2 1 8.25, 3 1 4.75")),
    ]);
}

#[test]
fn totals_and_broken_rows_are_not_jobs() {
    assert_cases(&[
        (
            "job,p,d\na,2,8\nb,3,4\nWeek 1 subtotal,5,12\nGrand total,5,",
            "",
            Clean(TWO),
        ),
        (
            "job,p,d\nTotal Recall,2,8\nb,3,4",
            "",
            Doubted(TWO, "may be a total"),
        ),
        (
            "job,p,d\na,2,8\nb,3,4\nc,5,12",
            "",
            Clean("2 1 8, 3 1 4, 5 1 12"),
        ),
        ("job,p,d\na,2,8\n#N/A,#N/A,#N/A", "", Refused("row 3")),
        ("job,p,d\na,2,8\n#REF!,,", "", Refused("row 3")),
        ("job,p,d\n#101,2,8\n# a remark\n#102,3,4", "", Clean(TWO)),
        ("job,p,d\na,2,8\n#102,,soon", "", Refused("row 3")),
    ]);
}
