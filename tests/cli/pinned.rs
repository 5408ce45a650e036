//! The searches give what they gave in release 2. These digests are that release's own output, so
//! they guard against drift and prove nothing else. A change on purpose raises the solver's revision.

use sha2::{Digest, Sha256};

use crate::support::*;

const RESULTS: &str = "SELECT instance, solver, sequence, \
    printf('%.9e %.9e %.9e', runs.cost, expected_cost, lower_bound), \
    (SELECT total(cost + reference_cost) FROM errors e WHERE e.run_id = runs.run_id) FROM runs ORDER BY 1, 2";

#[track_caller]
fn assert_digest(text: &str, start: &str) {
    let digest = Sha256::digest(text);
    let digest: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(digest.starts_with(start), "{digest} of\n{text}");
}

#[test]
fn studies_keep_their_results() {
    for (objective, digest) in [
        ("late", "322454b0df9ef915"),
        ("tardiness", "3c305b544867a021"),
    ] {
        let folder = Folder::new();
        folder.write("study.toml", include_str!("../fixtures/pinned.toml"));
        folder.ok(&format!("reproduce study.toml --objective {objective}"));
        assert_digest(
            &folder.ok(&format!("sql --format csv \"{RESULTS}\"")),
            digest,
        );
    }
}

#[test]
fn plans_with_machines_and_release_dates_keep_their_figures() {
    let week = format!(
        "solve {} --start '2026-12-21 08:00' --format csv",
        example("week.csv")
    );
    for (flags, digest) in [
        ("", "2859f4b310875dcb"),
        ("--cv 0.3", "0e0f0615a4dd7cb9"),
        ("--objective tardiness", "6e6fe1a80c865f23"),
        ("--objective tardiness --cv 0.3", "d375f1dba66b8845"),
    ] {
        // That release had no columns for the step and the changeover.
        let plan = Folder::new().ok(&format!("{week} {flags}"));
        let released = |line: &str| line.rsplitn(3, ',').last().unwrap().to_owned() + "\n";
        assert_digest(&plan.lines().map(released).collect::<String>(), digest);
    }
}
