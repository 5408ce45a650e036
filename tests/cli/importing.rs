//! What the commands do with the importer's findings.

use crate::support::*;

const DOUBTFUL: &str =
    "job,hours,due,Priority,Machine\na,2,8,1,Saw\nb,3,4,2,Saw\nc,1,1,1,<Lathe>\n";

#[test]
fn solve_repeats_warnings_in_its_json_and_its_page() {
    let folder = Folder::new();
    folder.write("jobs.csv", "job,p,d,Machine\na,9,8,Saw\nb,5,4,<Lathe>\n");
    let ran = folder
        .run("solve jobs.csv --format json --html plan.html")
        .exits(0);
    let answer: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(ran.stderr.matches("warning:").count(), 1);
    assert_eq!(answer["warnings"].as_array().unwrap().len(), 1);
    assert!(folder.read("plan.html").contains("late in any order"));
    assert!(!folder.read("plan.html").contains("<Lathe>"));

    folder.write("answer.json", &ran.stdout);
    assert_eq!(
        folder.json("solve answer.json --unit h")["cost"],
        answer["cost"]
    );
}

#[test]
fn a_study_file_takes_the_flags_as_keys() {
    let folder = Folder::new();
    folder.write("jobs.csv", DOUBTFUL);
    folder.write("bare.txt", "9 5\n6 3\n");
    folder.write(
        "study.toml",
        "[[instances]]\nname = 'a'\nfiles = ['jobs.csv']\nweights = { 1 = 7, 2 = 0.5 }\n\
         where = { Machine = 'Saw' }\nunit = 'd'\nday = '6h'\n\
         [[instances]]\nname = 'b'\nfiles = ['bare.txt']\nlayout = 'rows'\nfields = ['d', 'p']\n",
    );

    assert!(
        !folder
            .run("generate study.toml")
            .exits(0)
            .stderr
            .contains("warning")
    );
    let jobs = folder.ok("sql 'SELECT p, w, d FROM jobs ORDER BY instance_id, job' --format csv");
    assert_eq!(jobs, "p,w,d\n2,7,48\n3,0.5,24\n5,1,9\n3,1,6\n");
}

#[test]
fn an_instance_that_an_earlier_importer_stored_keeps_its_data() {
    let folder = Folder::new();
    folder.write("jobs.csv", "job,p,d,status\na,2,8,Done\nb,3,4,Open\n");
    // This is how release 1 read the file, and how the upgrade marks what it stored.
    folder.ok("reproduce --from jobs.csv --column status=none --draws 2");
    folder.fails("generate --from jobs.csv", &["has 2 jobs, not 1"]);
    folder.edit(
        "tracker.db",
        "UPDATE instance_records SET import_revision = 1",
    );

    folder
        .run("reproduce --from jobs.csv --draws 3")
        .exits(0)
        .says(&["warning: jobs.csv now reads differently"]);
    folder.write("jobs.csv", "job,p,d\na,2,0930\n");
    folder
        .run("reproduce --from jobs.csv --draws 4")
        .exits(0)
        .says(&["warning: jobs.csv is now refused"]);

    assert_eq!(folder.number("SELECT count(*) FROM perturbed_jobs"), 8.0);
    folder.ok("verify --all");
}
