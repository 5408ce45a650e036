//! `export` regenerates a study, whatever digits its numbers have.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha12Rng;

use crate::support::*;

/// A number as a program or a spreadsheet would write it.
fn awkward_number(random: &mut ChaCha12Rng, size: f64) -> String {
    let tenths = f64::from(random.random_range(1..100));
    match random.random_range(0..6) {
        0 => (tenths * 0.1 * size).to_string(),
        1 => (tenths * size / 3.0).to_string(),
        2 => ((tenths / 10.0 * size).next_up()).to_string(),
        3 => format!("{:e}", tenths * size),
        4 => format!("{}.0000000000{tenths}", (tenths * size).ceil()),
        _ => (tenths * size).ceil().to_string(),
    }
}

#[test]
fn an_exported_study_has_the_same_instances_draws_and_results() {
    let mut random = ChaCha12Rng::seed_from_u64(1);
    let original = Folder::new();
    original.write("jobs/seven.csv", "p,w,d\n0.7000000000000001,1,1\n2,1,2\n");
    for index in 0..150 {
        let time = 10f64.powi(random.random_range(-4..10));
        let weight = 10f64.powi(random.random_range(-8..10));
        let mut text = String::from("job,p,w,d\n");
        for job in 0..random.random_range(1..4) {
            let [p, w, d] = [time, weight, time].map(|size| awkward_number(&mut random, size));
            text += &format!("\"J \"\"{job}\"\" \\\",{p},{w},{d}\n");
        }
        original.write(&format!("jobs/{index}.csv"), text);
    }
    original.write(
        "study.toml",
        "[[noise]]\ndistribution = 'gamma'\ncv = 0.30000000000000004",
    );
    original.ok("reproduce study.toml --from jobs --draws 2 --solvers dp --decimal point");

    let exported = original.ok("export");
    let copy = Folder::new();
    copy.write("study.toml", &exported);
    copy.ok("reproduce study.toml");

    assert!(copy.contents() == original.contents());
    assert_eq!(copy.ok("export"), exported);
    original.write("again.toml", &exported);
    original.ok("generate again.toml");
}

#[test]
fn decimals_that_cannot_hold_the_numbers_are_refused() {
    let folder = Folder::new();
    for (keys, words) in [
        ("time_decimals = 0", "more decimals"),
        ("time_decimals = 12", "do not fit"),
        ("weight_decimals = 40", "the limit on decimals"),
    ] {
        let instance = "name = 'a'\np = [1.5, 1e9]\nw = [1, 1]\nd = [1, 2]";
        folder.write(
            "study.toml",
            format!("[[instances]]\n[[instances.data]]\n{instance}\n{keys}"),
        );
        folder.fails("generate study.toml", &[words]);
    }
}
