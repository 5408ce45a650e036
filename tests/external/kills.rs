//! Kills at random points. It needs nothing from outside, but takes too long for `cargo test`.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha12Rng;
use rustix::process::Signal;

use crate::support::*;

const KILLS: usize = 200;
const KILLS_DURING_UPGRADES: usize = 5;
/// An upgrade, a growth of the plan, and the runs.
const STEPS: [&str; 3] = [
    "generate",
    "generate --sizes 60 --draws 60 --solvers ad,ap",
    "run --resume",
];

fn old_study() -> Folder {
    let folder = Folder::new();
    for (name, copy) in [("study.db", "tracker.db"), ("solver.sh", "solver.sh")] {
        let fixture = format!(
            "{}/tests/fixtures/format1/{name}",
            env!("CARGO_MANIFEST_DIR")
        );
        folder.write(copy, std::fs::read(fixture).unwrap());
    }
    folder
}

#[test]
fn two_hundred_kills_leave_the_results_of_a_clean_run() {
    let clean = old_study();
    let lengths = STEPS.map(|step| {
        let start = Instant::now();
        clean.run(step);
        start.elapsed()
    });
    assert!(!clean.ok("status").contains("incomplete"));
    let expected = clean.contents();

    let mut random = ChaCha12Rng::seed_from_u64(1);
    let mut kills = 0;
    let mut during_upgrades = 0;
    while kills < KILLS || during_upgrades < KILLS_DURING_UPGRADES {
        assert!(kills < 10 * KILLS, "no kill lands in an upgrade");
        let folder = old_study();
        let draft = folder.file("tracker.db.backup-draft");

        for (step, length) in STEPS.iter().zip(lengths) {
            for attempt in 1.. {
                let had_draft = draft.exists();
                let child = folder.start(step);
                let longest: Duration = length * attempt / 4;
                std::thread::sleep(longest.mul_f64(random.random()));
                if signalled(child, Signal::KILL).code.is_some() {
                    break;
                }
                kills += 1;
                during_upgrades += usize::from(draft.exists() && !had_draft);
            }
        }

        assert!(folder.contents() == expected);
        folder.ok("verify");
    }
    println!("{kills} kills, {during_upgrades} of them during an upgrade");
}
