//! Dividing the user's sbatch options between the array of tasks, the merge job and tracker itself.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::sbatch_words::{self, OptionRole, SbatchOption};

/// The environment variables of sbatch whose options tracker handles itself, each with the option's name.
pub(super) const OWN_VARIABLES: [(&str, &str); 4] = [
    ("SBATCH_WAIT", "wait"),
    ("SBATCH_ARRAY_INX", "array"),
    ("SBATCH_OUTPUT", "output"),
    ("SBATCH_ERROR", "error"),
];

/// The environment variables of sbatch that also apply to the merge job, which gets no other `SBATCH_*` variable.
pub(super) const VARIABLES_FOR_BOTH_JOBS: [&str; 11] = [
    "SBATCH_ACCOUNT",
    "SBATCH_CLUSTERS",
    "SBATCH_CONSTRAINT",
    "SBATCH_CONTAINER",
    "SBATCH_EXPORT",
    "SBATCH_GET_USER_ENV",
    "SBATCH_PARTITION",
    "SBATCH_QOS",
    "SBATCH_RESERVATION",
    "SBATCH_TIMELIMIT",
    "SBATCH_WCKEY",
];

/// The file name patterns of Slurm that differ between jobs. Only a log named with one is also used by the merge
/// job.
const PATTERNS_BY_JOB: [&str; 4] = ["%j", "%J", "%A", "%x"];

/// The user's sbatch options, sorted by the job that each applies to.
#[derive(Debug, Default)]
pub(crate) struct SbatchOptions {
    pub(super) for_tasks: Vec<String>,
    pub(super) for_merge: Vec<String>,
    /// Whether the user has said how many CPUs a task is to have.
    pub(super) has_cpu_count: bool,
    /// The greatest number of array tasks that may run at once.
    pub(super) throttle: Option<u32>,
    /// The folders to create for logs. Slurm does not create them, and a job that cannot open its log fails
    /// silently.
    pub(super) log_folders: Vec<PathBuf>,
    /// Whether the command waits until the merge job has ended.
    pub wait: bool,
    /// Messages for the user about options that are not passed on to sbatch as they were given.
    pub notes: Vec<String>,
}

impl SbatchOptions {
    pub fn new(words: &[String]) -> Result<Self> {
        let from_variable = |(variable, name): (&str, &str)| {
            let value = std::env::var(variable).ok()?;
            // Any value turns --wait on, but an empty file name is ignored.
            let option = SbatchOption::long(name, Some(value.clone()));
            (option.role != OptionRole::Log || !value.is_empty()).then_some(option)
        };
        let mut options: Vec<_> = OWN_VARIABLES
            .into_iter()
            .filter_map(from_variable)
            .collect();
        options.extend(sbatch_words::parse(words)?);

        // As in sbatch, file names start at the working folder wherever that option stands.
        let working_folder = options
            .iter()
            .rfind(|option| option.role == OptionRole::WorkingFolder);
        let working_folder = working_folder.and_then(|option| option.value.as_deref());
        let working_folder = std::path::absolute(working_folder.unwrap_or("."))?;

        let mut divided = Self::default();
        for option in options {
            divided.add(option, &working_folder)?;
        }
        Ok(divided)
    }

    fn add(&mut self, option: SbatchOption, working_folder: &Path) -> Result<()> {
        let word = option.word();
        let value = option.value.as_deref().unwrap_or_default();

        match option.role {
            OptionRole::TasksOnly => self.for_tasks.push(word),
            OptionRole::CpuCount => {
                self.has_cpu_count = true;
                self.for_tasks.push(word);
            }
            OptionRole::BothJobs | OptionRole::WorkingFolder => {
                self.for_merge.push(word.clone());
                self.for_tasks.push(word);
            }
            OptionRole::Log | OptionRole::Input => self.add_file(&option, value, working_folder)?,
            OptionRole::Array => self.add_array(value)?,
            OptionRole::Wait => self.wait = true,
            OptionRole::AlwaysOne if value == "1" => {}
            OptionRole::AlwaysOne => self.notes.push(format!(
                "{word} is not passed on: a task is one process. Give it cores with --cpus-per-task."
            )),
            OptionRole::Dropped => {}
            OptionRole::Refused => bail!(
                "with {} sbatch would not queue tracker's jobs; leave it out, or see the scripts \
                 with --dry-run before the `--`",
                option.name
            ),
        }
        Ok(())
    }

    fn add_file(
        &mut self,
        option: &SbatchOption,
        pattern: &str,
        working_folder: &Path,
    ) -> Result<()> {
        let name = &option.name;
        ensure!(!pattern.is_empty(), "{name} needs a file name");

        // Slurm would join the two itself, and then read a % in the folder as a pattern.
        let absolute = if pattern.starts_with('/') {
            pattern.into()
        } else {
            let folder = as_pattern(working_folder).with_context(|| {
                format!(
                    "Slurm cannot name a file in {}; give {name} a full path elsewhere",
                    working_folder.display()
                )
            })?;
            format!("{folder}/{pattern}")
        };
        let word = format!("{name}={absolute}");

        if option.role == OptionRole::Log {
            let folder = pattern.rsplit_once('/').map_or("", |(folder, _)| folder);
            if !folder.contains(['%', '\\']) {
                self.log_folders.push(working_folder.join(folder));
            }
            if PATTERNS_BY_JOB
                .iter()
                .any(|by_job| pattern.contains(by_job))
            {
                self.for_merge.push(word.clone());
            }
        }
        self.for_tasks.push(word);
        Ok(())
    }

    fn add_array(&mut self, value: &str) -> Result<()> {
        let Some((_, throttle)) = value.split_once('%') else {
            self.notes.push(format!(
                "--array={value} is not passed on: there is one task for each shard. To limit how \
                 many run at once, write --array=%4."
            ));
            return Ok(());
        };

        let throttle = throttle.parse().ok().filter(|&throttle| throttle > 0);
        self.throttle = Some(throttle.with_context(|| {
            format!("in --array={value}, the % must be followed by a number of tasks from 1")
        })?);
        Ok(())
    }
}

/// Escapes a folder's path for use in a Slurm file name pattern. Returns `None` if the path has a backslash,
/// which makes Slurm ignore all patterns and is itself removed.
pub(super) fn as_pattern(folder: &Path) -> Option<String> {
    let text = folder.to_str().filter(|text| !text.contains('\\'))?;
    Some(text.replace('%', "%%"))
}
