//! Parsing sbatch's command line into options, as its getopt does, and classifying each option.

use anyhow::{Result, bail};

/// How tracker treats an sbatch option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OptionRole {
    /// A resource request or an unknown option, which is for the array tasks and not for the small merge job.
    TasksOnly,
    /// The CPU count of a task, which overrides the one that tracker would choose.
    CpuCount,
    /// An accounting or placement option for both jobs, without which a site might reject the merge job.
    BothJobs,
    /// The name of a log file, which may be relative and may hold patterns such as %j.
    Log,
    Input,
    WorkingFolder,
    Array,
    Wait,
    /// A node or task count. It is not passed on, since each array task is one process on one node.
    AlwaysOne,
    /// An option that is dropped, because it changes the output of sbatch, which tracker must parse.
    Dropped,
    /// An option that is refused, because sbatch would then not submit tracker's job.
    Refused,
}

use OptionRole::*;

const LONG_OPTIONS: &[(&str, OptionRole)] = &[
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

/// The long options that never take the next word as their value. Any value follows `=`.
const SWITCHES: &str = "contiguous exclusive get-user-env help hold ignore-pbs nice no-kill \
    no-requeue overcommit oversubscribe parsable propagate quiet reboot requeue spread-job \
    test-only usage use-min-nodes verbose version wait";
const SHORT_SWITCHES: &str = "HOQVWhksv";

#[derive(Debug)]
pub(super) struct SbatchOption {
    /// The option's name with its dashes, spelt out if tracker knows it.
    pub name: String,
    pub value: Option<String>,
    pub role: OptionRole,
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

        let (name, role) = exact
            .or(alias)
            .or(abbreviated)
            .copied()
            .unwrap_or((name, TasksOnly));
        Self {
            name: format!("--{name}"),
            value,
            role,
        }
    }

    fn short(letter: char, value: Option<String>) -> Self {
        match SHORT_OPTIONS.iter().find(|(known, _)| *known == letter) {
            Some((_, name)) => Self::long(name, value),
            None => Self {
                name: format!("-{letter}"),
                value,
                role: TasksOnly,
            },
        }
    }

    /// Returns the option and its value as one argument, so that sbatch cannot mistake the value for the script.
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

/// Parses the letters after a single dash. Switches may be combined, and the first letter that is not a switch
/// takes the remaining letters or the next word as its value.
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
