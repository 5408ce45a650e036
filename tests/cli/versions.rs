//! A solver as it is developed: versions, their files and their names.

use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::json;

use crate::support::*;

/// It gives the jobs in an order that depends on its seed.
const SEEDED: &str = r#"case $1 in *[0-4]) o="1,2,3,4,5,6";; *) o="2,1,3,4,6,5";; esac
echo "{\"sequence\": [$o], \"metrics\": {\"seed\": $1}}"
"#;
const WITH_SEED: &str = "arguments = ['{seed}']";

fn edited(script: &str) -> String {
    script.replace("1,2,3,4,5,6", "6,5,4,3,2,1")
}

fn two_versions() -> Folder {
    let folder = Folder::with_solver(SEEDED, WITH_SEED);
    folder.ok("reproduce study.toml");
    folder.write("solver.sh", edited(SEEDED));
    folder.ok("reproduce study.toml --new-version --note 'Turned <round>'");
    folder
}

fn results(folder: &Folder, db: &str, solver: &str) -> String {
    let rows = folder.ok(&format!(
        "sql --db {db} --format csv \"SELECT instance, repeat, sequence, cost FROM runs WHERE solver = '{solver}' ORDER BY 1, 2\""
    ));
    assert!(rows.lines().count() > 1, "{solver} has no runs");
    rows
}

fn seeds(folder: &Folder, solver: &str) -> String {
    let rows = folder.ok(&format!(
        "sql --format csv \"SELECT instance, value FROM metrics JOIN runs USING (run_id) WHERE solver = '{solver}' ORDER BY 1\""
    ));
    assert!(rows.lines().count() > 1, "{solver} has no metrics");
    rows
}

#[test]
fn a_change_is_refused_until_a_new_version_is_asked_for_which_keeps_runs_and_seeds() {
    let folder = Folder::with_solver(SEEDED, WITH_SEED);
    folder.ok("reproduce study.toml");
    let before = results(&folder, "tracker.db", "mine");

    folder.write("solver.sh", edited(SEEDED));
    folder.fails("reproduce study.toml", &["--new-version"]);
    folder.ok("reproduce study.toml --new-version");
    assert_eq!(results(&folder, "tracker.db", "mine@1"), before);
    assert_ne!(results(&folder, "tracker.db", "mine"), before);
    assert_eq!(seeds(&folder, "mine"), seeds(&folder, "mine@1"));

    // Nothing has changed since, so the flag makes no third version.
    folder.ok("reproduce study.toml --new-version");
    let with_timeout = command_study(&format!("{WITH_SEED}\nparameters = {{ heat = 2 }}"));
    folder.write("study.toml", with_timeout);
    folder.fails("generate study.toml", &["--new-version"]);
    folder.ok("reproduce study.toml --new-version");
    let versions = folder.json("versions mine");
    let names: Vec<_> = (0..3).map(|row| versions[row]["solver"].clone()).collect();
    assert_eq!(names, ["mine@1", "mine@2", "mine"]);
    folder
        .run("diff mine")
        .exits(0)
        .says(&["parameters.heat: not set -> 2", "gives the same as mine@2"]);
    folder.ok("verify --all");
}

#[test]
fn kept_versions_are_not_pending_and_appear_only_when_asked_for() {
    let folder = two_versions();
    assert!(!folder.ok("report quality").contains("mine@1"));
    assert!(
        folder
            .ok("report quality --all-versions")
            .contains("mine@1")
    );
    assert!(
        folder
            .ok("report quality --solver mine@1")
            .contains("mine@1")
    );
    folder.run("versions").exits(0).says(&["Turned <round>"]);

    folder.write(
        "study.toml",
        folder
            .read("study.toml")
            .replace("per_cell = 2", "per_cell = 3"),
    );
    folder.ok("reproduce study.toml");
    let count = |solver| {
        folder.number(&format!(
            "SELECT count(*) FROM runs WHERE solver = '{solver}'"
        ))
    };
    assert_eq!((count("mine@1"), count("mine")), (4.0, 6.0));
    assert_eq!(folder.number("SELECT total(runs) FROM pending_work"), 0.0);

    folder.ok("forget mine@1 --yes");
    assert_eq!((count("mine@1"), count("mine")), (0.0, 6.0));
    assert_eq!(folder.number("SELECT count(*) FROM file_contents"), 1.0);
    folder.ok("verify --all");
}

#[test]
fn diff_shows_the_edit_and_gives_the_paired_verdict() {
    let folder = Folder::new();
    let study = |kind: &str| {
        format!(
            "[[instances]]\nsizes = [12]\nper_cell = 1\n[[noise]]\ndraws = 2\n[[solvers]]\nname = 'mine'\nkind = '{kind}'"
        )
    };
    folder.write("study.toml", study("given"));
    folder.ok("reproduce study.toml");
    folder.write("study.toml", study("dp"));
    folder.ok("reproduce study.toml --new-version");

    let pair = &folder.json("diff mine@1 mine --by cost")[0];
    assert_eq!(pair["verdict"], "better");
    let plain = folder.number(
        "SELECT avg(new.cost - old.cost) FROM runs new JOIN runs old USING (instance) WHERE new.solver = 'mine' AND old.solver = 'mine@1'",
    );
    assert_close(&pair["mean_difference"], plain);
    assert_eq!(
        folder.json("diff mine mine@1 --by cost")[0]["verdict"],
        "worse"
    );
    let most = folder.rows(
        "SELECT instance FROM runs new JOIN runs old USING (instance) WHERE new.solver = 'mine' AND old.solver = 'mine@1' ORDER BY new.cost - old.cost",
    );
    folder
        .run("diff mine --by cost")
        .exits(0)
        .says(&["\"given\" -> \"dp\"", most[0]["instance"].as_str().unwrap()]);

    let folder = two_versions();
    folder
        .run("diff mine")
        .exits(0)
        .says(&["--- mine@1/solver.sh", "+case"]);
    // Four instances can show nothing.
    assert_eq!(
        folder.json("diff mine DP --by cost")[0]["verdict"],
        "not yet known"
    );
}

#[test]
fn an_old_version_is_checked_out_and_gives_its_stored_results() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.file("package/inner")).unwrap();
    folder.write("package/inner/order.sh", SEEDED);
    folder.write("package/data", [0, 159, 255]);
    folder.write("start", "#!/bin/sh\n. package/inner/order.sh\n");
    std::fs::set_permissions(folder.file("start"), PermissionsExt::from_mode(0o755)).unwrap();
    let study = command_study(WITH_SEED)
        .replace("['sh', 'solver.sh']", "['./start']")
        .replace("['solver.sh']", "['start', 'package']");
    folder.write("study.toml", study);
    folder.ok("reproduce study.toml");
    folder.write("package/inner/order.sh", edited(SEEDED));
    folder.ok("reproduce study.toml --new-version");
    assert_eq!(folder.number("SELECT count(*) FROM file_contents"), 4.0);

    folder.ok("checkout mine@1 old");
    assert_eq!(folder.bytes("old/package/data"), [0, 159, 255]);
    folder.write("old/study.toml", folder.ok("export --solver mine@1"));
    folder.ok("reproduce old/study.toml --db again.db");
    assert_eq!(
        results(&folder, "again.db", "mine"),
        results(&folder, "tracker.db", "mine@1")
    );
    folder.ok("try mine@1");
}

#[test]
fn checkout_writes_neither_over_other_work_nor_outside_its_folder() {
    let folder = two_versions();
    folder.fails("checkout mine@1 .", &["solver.sh is in the way"]);
    assert_eq!(folder.read("solver.sh"), edited(SEEDED));

    std::fs::create_dir(folder.file("linked")).unwrap();
    symlink("../elsewhere", folder.file("linked/solver.sh")).unwrap();
    folder.fails("checkout mine@1 linked", &["is in the way"]);
    assert!(!folder.file("elsewhere").exists());

    folder.edit("tracker.db", "UPDATE version_files SET path = '../escaped'");
    folder.fails("checkout mine@1 old", &["outside", "damaged"]);
    assert!(!folder.file("escaped").exists() && !folder.file("old").exists());
}

#[test]
fn a_file_past_the_limit_is_known_by_its_hash_alone() {
    let folder = Folder::with_solver(ANSWER, "");
    let large = std::fs::File::create(folder.file("weights")).unwrap();
    large.set_len(60_000_000).unwrap();
    folder.write(
        "study.toml",
        command_study("").replace("files = [", "files = ['weights', "),
    );
    folder.run("generate study.toml").exits(0).says(&["hash"]);
    folder.run("versions mine").exits(0).says(&["1 of 2 kept"]);
    folder.fails("checkout mine old", &["too large", "weights (SHA-256"]);
    assert_eq!(folder.read("old/solver.sh"), ANSWER);
}

#[test]
fn versions_and_names_survive_export() {
    let folder = two_versions();
    folder.ok("rename mine annealer");
    folder.write("again.toml", folder.ok("export"));
    let (contents, export) = (folder.contents(), folder.ok("export"));
    let before = seeds(&folder, "annealer");

    std::fs::remove_file(folder.file("tracker.db")).unwrap();
    folder.ok("reproduce again.toml");
    assert_eq!(folder.contents(), contents);
    assert_eq!(seeds(&folder, "annealer"), before);
    assert_eq!(folder.ok("export"), export);
    folder.ok("checkout annealer@1 old");
    assert_eq!(folder.read("old/solver.sh"), SEEDED);
    folder.ok("verify --all");
}

#[test]
fn a_renamed_solver_goes_on_with_its_seeds() {
    let whole = Folder::with_solver(SEEDED, WITH_SEED);
    whole.ok("reproduce study.toml");

    let folder = Folder::with_solver(SEEDED, WITH_SEED);
    folder.write(
        "study.toml",
        command_study(WITH_SEED).replace("per_cell = 2", "per_cell = 1"),
    );
    folder.ok("reproduce study.toml");
    folder.fails("rename mine DP", &["DP", "another name"]);
    folder.fails("rename yours theirs", &["yours"]);
    folder.ok("rename mine ours");
    folder.write(
        "study.toml",
        command_study(WITH_SEED).replace("'mine'", "'ours'"),
    );
    folder.ok("reproduce study.toml");
    assert_eq!(seeds(&folder, "ours"), seeds(&whole, "mine"));
}

#[test]
fn a_version_number_skips_a_name_in_use() {
    let folder = Folder::with_solver(
        SEEDED,
        &format!("{WITH_SEED}\n[[solvers]]\nname = 'mine@1'\nkind = 'edd'"),
    );
    folder.ok("reproduce study.toml");
    let before = results(&folder, "tracker.db", "mine");
    folder.write("solver.sh", edited(SEEDED));
    folder.ok("reproduce study.toml --new-version");
    assert_eq!(results(&folder, "tracker.db", "mine@2"), before);
}

#[test]
fn a_shard_of_an_older_version_merges_into_that_version() {
    let expected = two_versions();
    for is_renamed in [false, true] {
        let folder = Folder::with_solver(SEEDED, WITH_SEED);
        folder.ok("generate study.toml");
        folder.ok("split --shards 1 --into shards");
        folder.ok("run --db shards/shard-0001.db --resume");
        folder.write("solver.sh", edited(SEEDED));
        folder.ok("reproduce study.toml --new-version");
        if is_renamed {
            folder.ok("rename mine ours");
        }
        folder.ok("merge shards/shard-0001.db");
        if is_renamed {
            folder.ok("rename ours mine");
        }
        folder.ok("run --resume");
        assert_eq!(folder.contents(), expected.contents());
        folder.ok("verify --all");
    }
}

#[test]
fn a_solver_of_release_2_becomes_version_1_with_its_seeds() {
    let folder = Folder::new();
    folder.write("tracker.db", released_file(2, "own.db"));
    folder.write("study.toml", released_file(2, "own.toml"));
    let script = String::from_utf8(released_file(2, "solver.sh")).unwrap();
    folder.write("solver.sh", script.replace("1, 2", "2, 1"));
    let before = seeds(&folder, "mine");

    folder.ok("reproduce study.toml --new-version");
    assert_eq!(seeds(&folder, "mine@1"), before);
    assert_eq!(seeds(&folder, "mine"), before);
    let first = &folder.json("versions mine")[0];
    assert_eq!(
        [&first["version"], &first["kept_files"]],
        [&json!(1), &json!(0)]
    );
    folder.run("versions").exits(0).says(&["not kept"]);
    folder.fails("checkout mine@1 old", &["were not kept"]);
    folder.run("diff mine").exits(0).says(&["were not kept"]);
    assert_eq!(folder.json("report parameters")[1]["value"], 5);
}

#[test]
fn status_shows_what_is_running_and_a_kill_loses_no_version() {
    let folder = two_versions();
    let waiting = format!("while [ ! -e go ]; do sleep 0.05; done\n{SEEDED}");
    folder.write("solver.sh", observed(&waiting));
    let child = folder.start("reproduce study.toml --new-version --threads 1");
    wait_until("status shows the run", || {
        folder.run("status").stdout.contains("Running now")
    });
    signalled(child, rustix::process::Signal::KILL);
    assert!(!folder.run("status").stdout.contains("Running now"));

    folder.write("go", "");
    folder.ok("run --resume");
    assert_eq!(
        results(&folder, "tracker.db", "mine"),
        results(&folder, "tracker.db", "mine@1")
    );
    folder.write(
        "study.toml",
        folder
            .read("study.toml")
            .replace("per_cell = 2", "per_cell = 3"),
    );
    folder.ok("generate study.toml");
    folder
        .run("status")
        .says(&["left on", "by the runs so far", "2 kept versions"]);
}

#[test]
fn the_rules_of_release_3_never_mix_with_their_next_revision() {
    let folder = Folder::new();
    folder.write("tracker.db", released_file(3, "study.db"));
    folder.write("shard.db", released_file(3, "shard.db"));
    folder.write("pending.db", released_file(3, "shard.db"));
    let stored = folder.number("SELECT count(*) FROM runs");

    // A shard cannot add a version to its study, so it leaves the rule's runs to the study.
    folder.ok("--db pending.db forget EDD --yes");
    let shard = folder.run("--db pending.db run --resume");
    shard.says(&["EDD has changed", "stay pending"]);

    let resumed = folder.run("run --resume");
    resumed.exits(0).says(&["kept as EDD@1", "kept as SPT@1"]);
    let kept = "SELECT count(*) FROM runs WHERE solver LIKE '%@1'";
    assert_eq!(folder.number(kept), stored);

    folder.ok("merge shard.db pending.db");
    let present = folder.number("SELECT count(*) FROM runs WHERE solver NOT LIKE '%@1'");
    assert!(present > stored && folder.number(kept) == present);
    let misplaced = "SELECT count(*) FROM runs WHERE (solver LIKE '%@1') <> (revision = 1)";
    assert_eq!(folder.number(misplaced), 0.0);
    folder.ok("verify --all");
}
