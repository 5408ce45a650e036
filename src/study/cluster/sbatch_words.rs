//! Splitting sbatch's command line into options, as its getopt does, and what each means to tracker.

use anyhow::{Result, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// Resources and the like, which the small merge job must not ask for. Any unknown option too.
    TasksOnly,
    /// How many CPUs a task has, which stands in place of tracker's own choice.
    CpuCount,
    /// Who pays and where jobs may run, without which a site might reject the merge job.
    BothJobs,
    /// A file name, which may be relative and may hold patterns such as %j.
    Log,
    Input,
    WorkingFolder,
    Array,
    Wait,
    /// One task is one process on one node.
    AlwaysOne,
    /// It only changes what sbatch prints, which tracker must read.
    Dropped,
    /// It would submit no job, or another one.
    Refused,
}

use Meaning::*;

const LONG_OPTIONS: &[(&str, Meaning)] = &[
    ("account", BothJobs),
    ("cluster-constraint", BothJobs),
    ("clusters", BothJobs),
    ("comment", BothJobs),
    ("constraint", BothJobs),
    ("container", BothJobs),
    ("exclude", BothJobs),
    ("export", BothJobs),
    ("export-file", BothJobs),
    ("get-user-env", BothJobs),
    ("gid", BothJobs),
    ("mail-type", BothJobs),
    ("mail-user", BothJobs),
    ("mcs-label", BothJobs),
    ("nice", BothJobs),
    ("nodelist", BothJobs),
    ("partition", BothJobs),
    ("priority", BothJobs),
    ("qos", BothJobs),
    ("reservation", BothJobs),
    ("time", BothJobs),
    ("uid", BothJobs),
    ("wckey", BothJobs),
    ("error", Log),
    ("output", Log),
    ("input", Input),
    ("chdir", WorkingFolder),
    ("array", Array),
    ("wait", Wait),
    ("nodes", AlwaysOne),
    ("ntasks", AlwaysOne),
    ("ntasks-per-gpu", AlwaysOne),
    ("ntasks-per-node", AlwaysOne),
    ("ntasks-per-socket", AlwaysOne),
    ("tasks-per-node", AlwaysOne),
    ("cpus-per-gpu", CpuCount),
    ("cpus-per-task", CpuCount),
    ("parsable", Dropped),
    ("quiet", Dropped),
    ("help", Refused),
    ("test-only", Refused),
    ("usage", Refused),
    ("version", Refused),
    ("wrap", Refused),
];

const SHORT_OPTIONS: &[(char, &str)] = &[
    ('A', "account"),
    ('C', "constraint"),
    ('D', "chdir"),
    ('J', "job-name"),
    ('M', "clusters"),
    ('N', "nodes"),
    ('Q', "quiet"),
    ('V', "version"),
    ('W', "wait"),
    ('a', "array"),
    ('c', "cpus-per-task"),
    ('e', "error"),
    ('h', "help"),
    ('i', "input"),
    ('n', "ntasks"),
    ('o', "output"),
    ('p', "partition"),
    ('q', "qos"),
    ('t', "time"),
    ('w', "nodelist"),
    ('x', "exclude"),
];

/// These never take the next word. Where they have a value at all, it follows `=`.
const SWITCHES: &str = "contiguous exclusive get-user-env help hold ignore-pbs nice no-kill \
    no-requeue overcommit oversubscribe parsable propagate quiet reboot requeue spread-job \
    test-only usage use-min-nodes verbose version wait";
const SHORT_SWITCHES: &str = "HOQVWhksv";

#[derive(Debug)]
pub(super) struct SbatchOption {
    /// The option's name with its dashes, spelt out if tracker knows it.
    pub name: String,
    pub value: Option<String>,
    pub meaning: Meaning,
}

impl SbatchOption {
    pub fn long(name: &str, value: Option<String>) -> Self {
        let exact = LONG_OPTIONS.iter().find(|(known, _)| *known == name);
        let mut longer = LONG_OPTIONS
            .iter()
            .filter(|(known, _)| known.starts_with(name));
        let abbreviated = longer.next().filter(|_| longer.next().is_none());
        // `--cluster` is an old name of `--clusters`.
        let alias = (name == "cluster").then_some(&("clusters", BothJobs));

        let (name, meaning) = exact
            .or(alias)
            .or(abbreviated)
            .copied()
            .unwrap_or((name, TasksOnly));
        Self {
            name: format!("--{name}"),
            value,
            meaning,
        }
    }

    fn short(letter: char, value: Option<String>) -> Self {
        match SHORT_OPTIONS.iter().find(|(known, _)| *known == letter) {
            Some((_, name)) => Self::long(name, value),
            None => Self {
                name: format!("-{letter}"),
                value,
                meaning: TasksOnly,
            },
        }
    }

    /// One word, so that no value can be taken for the script.
    pub fn word(&self) -> String {
        match &self.value {
            None => self.name.clone(),
            Some(value) if self.name.starts_with("--") => format!("{}={value}", self.name),
            Some(value) => format!("{}{value}", self.name),
        }
    }
}

pub(super) fn parse(words: &[String]) -> Result<Vec<SbatchOption>> {
    let mut options = Vec::new();
    let mut words = words.iter().peekable();

    while let Some(word) = words.next() {
        let mut next_as_value = || words.next_if(|next| !next.starts_with('-')).cloned();
        match (word.strip_prefix("--"), word.strip_prefix('-')) {
            (Some(long), _) if !long.is_empty() => options.push(match long.split_once('=') {
                Some((name, value)) => SbatchOption::long(name, Some(value.into())),
                None if is_switch(long) => SbatchOption::long(long, None),
                None => SbatchOption::long(long, next_as_value()),
            }),
            (None, Some(letters)) if !letters.is_empty() => {
                options.extend(short_options(letters, next_as_value));
            }
            _ => bail!(
                "{word:?} is not an option of sbatch; after `--` give only options, since tracker \
                 writes the scripts"
            ),
        }
    }
    Ok(options)
}

fn is_switch(name: &str) -> bool {
    let spelt_out = SbatchOption::long(name, None).name;
    SWITCHES
        .split_whitespace()
        .any(|switch| switch == &spelt_out["--".len()..])
}

/// Switches may share one dash, and the first other letter takes the rest as its value.
fn short_options(letters: &str, next_word: impl FnOnce() -> Option<String>) -> Vec<SbatchOption> {
    let mut options = Vec::new();
    for (at, letter) in letters.char_indices() {
        if SHORT_SWITCHES.contains(letter) {
            options.push(SbatchOption::short(letter, None));
            continue;
        }

        let rest = &letters[at + letter.len_utf8()..];
        let value = if rest.is_empty() {
            next_word()
        } else {
            Some(rest.into())
        };
        options.push(SbatchOption::short(letter, value));
        break;
    }
    options
}
