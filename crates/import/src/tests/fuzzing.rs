//! Mutated text of every shape, and damaged bytes. `TRACKER_FUZZ_ROUNDS` sets the number of mutations.

use engine::model::Random;
use engine::testing::random;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::benchmarks::{CICIRELLO, SHOP_FILES};
use super::outcome::{outcome, undrafted};
use super::samples::{CLEAN, ods_of, ods_rows, orlib_text, parsed, unzipped, xlsx, zipped};

const SEEDS: [&str; 9] = [
    "job,Duration (h),Priority,Due,sd,Status,Qty,Setup\na,1:30,High,8,20%,Open,2,5 min\nb,2h 30m,P1,1d,1,Done,1,\nTotal,4,,,,,,\n",
    "p;unit;d (days);Priority (1 = top)\n1,5;min;22.12;1\n2.000,5;wk;0930;3\n",
    "j,A,B,C\np_j,5,3,7\nw_j,2,4,1\nd_j,9,6,20\n",
    "| Job | p | d |\n|--|--|--|\n| **K** | 3 | 46377 |\n| L \\| M | 4 | 5 |\n",
    r#"{"jobs": [{"name": "a", "p": 2, "d": 8, "priority": {"name": "Low"}}], "machines": 2}"#,
    r#"{"p": [1, 2], "d": {"0": 3}, "x": [[1, 2], [3, 4]]}"#,
    "data.3:\n3\n5 2 9\n3 4 6\n7 1 20\nopt:\n0\n2 1 3\n\n2\n4 1 3\n2 5 6\n",
    "12 30 7 21 16 9\n40 95 20 70 100 55\n3 8 1 5 2 9\n",
    "Job  Run time  Due date\nA    2   8\nB    3   4\n",
];
const PIECES: [&str; 24] = [
    ",",
    ";",
    "\t",
    "\n",
    " ",
    "\"",
    "|",
    ":",
    ".",
    "-",
    "0",
    "1",
    "%",
    "#",
    "(",
    "{",
    "[",
    "ż",
    "İ",
    "1e18",
    "99999999999999999999",
    "#REF!",
    "total",
    "h",
];
const FLAGS: [&str; 8] = [
    "",
    "",
    "",
    "layout=rows",
    "fields=job,p,_,d,sd",
    "layout=lines sizes=2 unit=wk day=24h",
    "weights=rank column:setup=8 column:quantity=7",
    "where=1=a column:p=B",
];

fn mutated(seed: &str, random: &mut Random) -> String {
    let mut text = seed.to_owned();
    for _ in 0..random.random_range(1..8) {
        let mut cuts =
            [0; 2].map(|_| text.floor_char_boundary(random.random_range(0..=text.len())));
        cuts.sort_unstable();
        let [from, to] = cuts;
        match random.random_range(0..5) {
            0 => text.replace_range(from..text.floor_char_boundary(from + 3), ""),
            1 => text.replace_range(from..to, PIECES.choose(random).unwrap()),
            2 => text.insert_str(to, &text.clone()[from..to]),
            _ => text.insert_str(from, PIECES.choose(random).unwrap()),
        }
    }
    text
}

/// Reads a mutation of each case that `choose` gives, and returns the share that were read. None may panic.
fn fuzz(rounds: u64, choose: impl Fn(&mut Random) -> (&'static str, &'static str)) -> f64 {
    let rounds = std::env::var("TRACKER_FUZZ_ROUNDS").map_or(rounds, |it| it.parse().unwrap());
    let mut random = random(rounds);
    let mut read = 0;
    for round in 0..rounds {
        let (seed, flags) = choose(&mut random);
        let text = mutated(seed, &mut random);
        // Every tenth round also drafts a config and reads by it, which takes several times as long.
        let found = std::panic::catch_unwind(|| match round % 10 {
            0 => outcome(&text, flags).refusal.is_none(),
            _ => undrafted(&text, flags).is_ok(),
        });
        read += u64::from(found.unwrap_or_else(|_| panic!("{text:?} with {flags:?}")));
    }
    read as f64 / rounds as f64
}

#[test]
fn mutated_text_is_read_or_refused() {
    let read = fuzz(5000, |random| {
        (SEEDS.choose(random).unwrap(), FLAGS.choose(random).unwrap())
    });
    assert!(read > 0.02 && read < 1.0, "a share of {read} was read");
}

#[test]
fn mutated_text_of_shops_is_read_or_refused() {
    let mut seeds = SHOP_FILES.map(|(text, flags, _)| (text, flags)).to_vec();
    seeds.push((CICIRELLO, ""));
    seeds.extend(
        [
            "Order,Part,Step,Machine,Hours,Due (h),Status\nA,Leg,10a,Saw 1,2,9,done\n,,20 - Weld,any saw,1,,\n,Top,10a,not Saw 1,1,,",
            "Job;Line;Alt. line;Quantity (t);Minutes per 100 kg;Due (h)\nCut gate;L1,L2;L3;2;3;9\nWeld gate;L2;-;1;4;9",
        ]
        .map(|text| (text, "for=plan")),
    );
    let read = fuzz(10_000, |random| {
        let (seed, own) = *seeds.choose(random).unwrap();
        let flags = [own, own, "", "shop=parallel", "shop=job", "machines=2"];
        (seed, flags.choose(random).unwrap())
    });
    assert!(read > 0.01 && read < 1.0, "a share of {read} was read");
}

#[test]
fn damaged_and_arbitrary_bytes_never_panic() {
    let mut random = random(11);
    let mut damaged = |original: &[u8]| {
        let mut bytes = original.to_vec();
        for _ in 0..random.random_range(1..6) {
            let at = random.random_range(0..bytes.len());
            match random.random_range(0..5) {
                0 => bytes[at] = random.random(),
                1 => bytes.insert(at, b"\",;\t\n .-e0\xFF"[random.random_range(0..11)]),
                2 if bytes.len() > 1 => _ = bytes.remove(at),
                3 => {
                    _ = bytes.splice(
                        at..at,
                        b"99999999999999999999"
                            .iter()
                            .copied()
                            .take(random.random_range(1..21)),
                    )
                }
                _ => bytes.truncate(at.max(bytes.len() * 9 / 10) + 1),
            }
        }
        bytes
    };
    let book = xlsx(&["Plan"], |_| {});
    let rows = ods_rows();
    let parts = unzipped(&book);
    let mut accepted = 0;
    let mut refused = 0;
    for round in 0..600 {
        let mut inner = parts.clone();
        inner[round % parts.len()].1 = damaged(&parts[round % parts.len()].1);
        let inputs = [
            damaged(CLEAN.as_bytes()),
            damaged(orlib_text(5, 2).as_bytes()),
            damaged(&book),
            damaged(&book[40 + round..140 + round]),
            zipped(&inner),
            ods_of(&String::from_utf8_lossy(&damaged(rows.as_bytes()))),
        ];
        inputs.iter().for_each(|bytes| {
            *(if parsed(bytes).is_ok() {
                &mut accepted
            } else {
                &mut refused
            }) += 1
        });
    }
    assert!(
        accepted > 100 && refused > 100,
        "{accepted} accepted, {refused} refused"
    );
}
