//! The lines in which two texts differ, in the unified format.
//!
//! `similar::TextDiff` would give the same. But it compiles all of its crate's algorithms into tracker, which is nearly a
//! megabyte of code to optimise.

use std::time::{Duration, Instant};

use similar::algorithms::{Capture, Replace, myers};
use similar::udiff::UnifiedHunkHeader;
use similar::{DiffTag, group_diff_ops};

/// After this long the differences are given coarsely, and no longer in the fewest lines.
const PATIENCE: Duration = Duration::from_secs(2);
/// So many unchanged lines stand around a change, as in `diff -u`.
const CONTEXT_LINES: usize = 3;

pub(super) fn hunks(before: &str, after: &str) -> String {
    let [old, new] = [before, after].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let mut changes = Replace::new(Capture::new());
    let deadline = Some(Instant::now() + PATIENCE);
    let Ok(()) = myers::diff_deadline_raw(
        &mut changes,
        &old,
        0..old.len(),
        &new,
        0..new.len(),
        deadline,
    );

    let mut text = String::new();
    for hunk in group_diff_ops(changes.into_inner().into_ops(), CONTEXT_LINES) {
        text += &format!("{}\n", UnifiedHunkHeader::new(&hunk));
        for change in hunk {
            if change.tag() == DiffTag::Equal {
                add_lines(&mut text, ' ', &old[change.old_range()]);
            } else {
                add_lines(&mut text, '-', &old[change.old_range()]);
                add_lines(&mut text, '+', &new[change.new_range()]);
            }
        }
    }
    text
}

fn add_lines(text: &mut String, sign: char, lines: &[&str]) {
    for line in lines {
        text.push(sign);
        text.push_str(line);
        if !line.ends_with('\n') {
            text.push_str("\n\\ No newline at end of file\n");
        }
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn git_makes_the_second_text_from_the_first_and_the_hunks() {
        let folder = tempfile::tempdir().unwrap();
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let line =
            |random: &mut rand_chacha::ChaCha8Rng| format!("{}\n", random.random_range(0..9));

        for round in 0..40 {
            let mut lines: Vec<String> = (0..round).map(|_| line(random)).collect();
            let before = lines.concat();
            lines.retain(|_| random.random_bool(0.9));
            lines.insert(random.random_range(0..=lines.len()), "new\n".into());
            let mut after = lines.concat();
            after.truncate(after.len() - round % 2);

            let file = folder.path().join("text");
            std::fs::write(&file, &before).unwrap();
            let patch = format!("--- a/text\n+++ b/text\n{}", hunks(&before, &after));
            std::fs::write(folder.path().join("patch"), &patch).unwrap();
            let git = Command::new("git")
                .args(["apply", "patch"])
                .current_dir(&folder)
                .status();
            assert!(git.unwrap().success(), "{patch}");
            assert_eq!(std::fs::read_to_string(file).unwrap(), after);
        }
    }
}
