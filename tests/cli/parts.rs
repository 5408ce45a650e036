//! Running part of a study, and taking part of it away.

use crate::support::*;

const STUDY: &str = "
    [[instances]]\nname = 'a'\nsizes = [6, 9]\ntf = [0.4, 0.6]\nrdd = [0.4]\nper_cell = 2
    [[instances]]\nname = 'b'\nsizes = [9]\ntf = [0.6]\nrdd = [0.4]\nper_cell = 3
    [[noise]]\ndraws = 3
    [[solvers]]\nkind = 'ad'\n[[solvers]]\nkind = 'edd'\nrepeats = 2\n";
const WIDE: &str = "[[noise]]\nname = 'wide'\ndistribution = 'gamma'\ncv = 0.5\ndraws = 2\n";

fn planned(study: &str) -> Folder {
    let folder = Folder::new();
    folder.write("study.toml", study);
    folder.ok("generate study.toml");
    folder
}

fn whole(study: &str) -> Folder {
    let folder = planned(study);
    folder.ok("run");
    folder
}

#[test]
fn parts_add_up_to_the_whole_study() {
    let folder = planned(STUDY);
    let runs = || folder.number("SELECT count(*) FROM runs");

    // On each of 4 instances: 2 runs, and on each of 3 draws 2 costs, 2 warm and 2 shared references.
    folder
        .run("run --solver EDD --set a --size 9")
        .exits(0)
        .says(&["Stored 80 results"]);
    assert_eq!(runs(), 8.0);
    folder
        .run("run --solver EDD --size 9 --set a")
        .exits(0)
        .says(&["Nothing is pending in that part"]);
    folder.ok("run --solver AD");
    assert_eq!(runs(), 19.0);

    let pending = folder
        .number("SELECT sum(runs + costs + warm_references + shared_references) FROM pending_work");
    folder
        .run("run --resume")
        .exits(0)
        .says(&[&format!("Stored {pending} results")]);
    assert!(folder.contents() == whole(STUDY).contents());

    folder.fails("run --size 7", &["no instance of 7 jobs", "[6, 9]"]);
    folder.fails("run --set b --size 6", &["in b", "[9]"]);
    folder.fails("run --solver X", &["no solver \"X\""]);
}

#[test]
fn a_shard_of_a_part_holds_only_its_work() {
    let folder = planned(STUDY);
    folder.ok("run --solver AD --size 9");
    folder.ok("split --shards 1 --into s --solver EDD --set b");
    folder.ok("--db s/shard-0001.db run --resume");
    folder
        .run("merge s/shard-0001.db")
        .exits(0)
        .says(&["6 new runs"]);

    folder.ok("run --resume");
    assert!(folder.contents() == whole(STUDY).contents());
}

#[test]
fn another_solvers_faults_do_not_hold_a_part_up() {
    let folder = Folder::with_solver("exit 1", "");
    folder.ok("generate study.toml");
    folder.fails(
        "run --solver mine",
        &["4 runs failed", "--retry-failed --solver=mine"],
    );

    std::fs::remove_file(folder.file("solver.sh")).unwrap();
    folder.ok("run --solver DP --retry-failed");
}

#[test]
fn a_forgotten_mistake_leaves_the_study_that_was_meant() {
    let meant = whole(STUDY);
    let mistaken = STUDY.replace("[6, 9]", "[6, 9, 12]")
        + WIDE
        + "[[instances]]\nname = 'c'\nsizes = [6, 12]\nper_cell = 1";
    let folder = whole(&mistaken);

    let before = folder.bytes("tracker.db");
    folder.fails("forget --size 12", &["29 instances", "87 runs", "--yes"]);
    folder.fails("forget --size 6,9,12 --yes", &["no instances"]);
    folder.run("forget --noise wide --size 6 --yes").exits(2);
    assert!(folder.bytes("tracker.db") == before);

    folder.ok("forget --size 12 --yes");
    folder.ok("forget --set c --yes");
    folder.ok("forget --noise wide --yes");
    assert!(folder.contents() == meant.contents());
    assert_eq!(folder.ok("export"), meant.ok("export"));
    folder.ok("verify --all");

    folder.ok("reproduce study.toml");
    assert!(folder.contents() == whole(&mistaken).contents());
}

#[test]
fn forgetting_some_of_a_solvers_runs_keeps_the_plan() {
    let folder = whole(STUDY);
    let before = folder.contents();
    folder
        .run("forget EDD --set b --yes")
        .exits(0)
        .says(&["6 runs of EDD"]);
    assert_eq!(folder.number("SELECT sum(runs) FROM pending_work"), 6.0);
    folder.ok("run --resume");
    assert!(folder.contents() == before);
}

#[test]
fn a_noise_that_a_solver_plans_for_stays() {
    let folder = planned(&format!(
        "{STUDY}[[solvers]]\nkind = 'robust'\nmodel = 'wide'\n{WIDE}"
    ));
    folder.fails("forget --noise wide --yes", &["forget ROBUST --drop"]);
}

#[test]
fn a_shard_from_before_a_removal_is_refused_until_it_forgets_the_same() {
    let folder = planned(STUDY);
    folder.ok("split --shards 1 --into s");
    folder.ok("--db s/shard-0001.db run");
    folder.ok("forget --size 6 --yes");

    folder.fails(
        "merge s/shard-0001.db",
        &["has since been removed", "tracker forget"],
    );
    folder.ok("--db s/shard-0001.db forget --size 6 --yes");
    folder.ok("merge s/shard-0001.db");
    folder
        .run("status")
        .exits(0)
        .says(&["The study is complete"]);
}
