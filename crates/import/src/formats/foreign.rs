//! Benchmark files of other scheduling problems, which look like ours and are refused by name.

use anyhow::{Result, bail, ensure};

pub const UNKNOWN_LAYOUT: &str = "its layout is unknown; write the instance in the JSON form, which docs/reference/shops.md describes";
const GZIP_MARK: &[u8] = b"\x1F\x8B";

/// Biskup and Feldmann draw durations from 1 to 20, and penalties from 1 to 10 and 1 to 15.
const COMMON_DUE_DATE_MOST: [u64; 3] = [20, 10, 15];
/// Their smallest files have 10 jobs an instance. A shorter list can fit those ranges by chance.
const COMMON_DUE_DATE_LEAST_JOBS: u64 = 10;

pub fn refuse_packed(bytes: &[u8]) -> Result<()> {
    ensure!(
        !bytes.starts_with(GZIP_MARK),
        "it is packed with gzip; unpack it first. Otherwise {UNKNOWN_LAYOUT}"
    );
    Ok(())
}

pub fn refuse_other_problems(text: &str) -> Result<()> {
    ensure!(
        !text.contains("PRECEDENCE RELATIONS"),
        "it looks like a project of PSPLIB, and {UNKNOWN_LAYOUT}"
    );
    if has_common_due_date_layout(text).is_some() {
        bail!(
            "this is a common-due-date file, like OR-Library's sch10.txt: each line has a duration \
             and penalties for being early and late, and no due date. That is another problem than \
             tracker's; OR-Library's files for it are wt40.txt, wt50.txt and wt100.txt"
        );
    }
    Ok(())
}

/// The number of instances, and then for each its n and n lines of three small numbers.
fn has_common_due_date_layout(text: &str) -> Option<()> {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let count = |line: &str| line.trim().parse::<u64>().ok();

    let instances = count(lines.next()?).filter(|&instances| instances > 0)?;
    for _ in 0..instances {
        let n = count(lines.next()?).filter(|&n| n >= COMMON_DUE_DATE_LEAST_JOBS)?;
        for _ in 0..n {
            let mut words = lines.next()?.split_whitespace();
            for most in COMMON_DUE_DATE_MOST {
                count(words.next()?).filter(|value| (1..=most).contains(value))?;
            }
            words.next().is_none().then_some(())?;
        }
    }
    lines.next().is_none().then_some(())
}
