//! Files that tracker writes for the user are replaced whole or not at all.

use crate::support::*;

const SOLVE: &str = "solve jobs.csv --solver edd";

fn with_jobs() -> Folder {
    let folder = Folder::new();
    folder.write("jobs.csv", "job,p,d\nA,2,3\nB,4,5\n");
    folder
}

#[test]
fn a_failed_write_leaves_the_earlier_file() {
    let folder = with_jobs();
    folder.ok("reproduce --sizes 6 --per-cell 1 --draws 2 --solvers edd");
    for (line, name) in [
        (format!("{SOLVE} --output plan.xlsx"), "plan.xlsx"),
        (format!("{SOLVE} --html plan.html"), "plan.html"),
        ("report --html study.html".into(), "study.html"),
    ] {
        folder.write(name, "earlier");
        let before = folder.listing();
        let limited = folder.shell(&format!("ulimit -f 2; \"$TRACKER\" {line}"));
        limited.exits(1).says(&["cannot write", name]);
        assert_eq!(folder.read(name), "earlier");
        assert_eq!(folder.listing(), before);
    }
}

#[test]
fn one_output_that_fails_leaves_the_other_as_it_was() {
    let folder = with_jobs();
    folder.write("plan.html", "earlier");
    let line = format!("{SOLVE} --html plan.html --output missing/plan.xlsx");
    folder.fails(&line, &["missing/plan.xlsx"]);
    assert_eq!(folder.read("plan.html"), "earlier");
}

#[test]
fn an_output_keeps_its_links_and_its_permissions() {
    let folder = with_jobs();
    folder.write("kept/old.html", "earlier");
    let links =
        "chmod 660 kept/old.html; ln -s kept/old.html old.html; ln -s kept/new.html new.html";
    folder.shell(links).exits(0);
    for name in ["old.html", "new.html"] {
        let line = format!("umask 027; \"$TRACKER\" {SOLVE} --html {name}");
        folder.shell(&line).exits(0);
        assert!(folder.file(name).is_symlink());
        assert!(folder.read(&format!("kept/{name}")).contains("</html>"));
    }
    let modes = folder.shell("stat -c %a kept/old.html kept/new.html");
    assert_eq!(modes.stdout, "660\n640\n");
}

#[test]
fn a_pipe_is_written_and_a_read_only_file_is_not() {
    let folder = with_jobs();
    let piped = folder.ok(&format!("{SOLVE} --html /dev/stdout"));
    assert!(piped.contains("</html>"));

    folder.write("plan.html", "earlier");
    folder.shell("chmod 777 .; chmod 444 plan.html").exits(0);
    let guest = folder.start_as_guest(&format!("{SOLVE} --html plan.html"));
    finished(guest).exits(1).says(&["cannot write plan.html"]);
    assert_eq!(folder.read("plan.html"), "earlier");
}
