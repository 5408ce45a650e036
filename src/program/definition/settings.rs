//! The settings of a `command` solver, and their validation.

use std::collections::BTreeMap;

use engine::model::Within;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::layout::{FileField, FileLayout};
use super::limits::{MemoryLimit, TimeLimit};
use super::pattern::Pattern;
use super::template::{Placeholder, Template};

/// The limit on thread counts, which is far more than any machine has cores.
pub(crate) const MAX_THREADS: i64 = 1024;
const MAX_SCENARIOS: i64 = 10_000;
/// The default number of scenarios sent to a program. It equals a noise's default number of draws.
const DEFAULT_SCENARIOS: usize = 100;

/// The keys whose value is a list by nature, so that the list does not make a grid of solvers.
pub(crate) const LIST_KEYS: [&str; 5] = ["command", "arguments", "files", "fields", "ok_statuses"];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct CommandSettings {
    /// The program and its first arguments, which are passed unchanged.
    pub command: Vec<String>,
    /// The files whose contents make up the solver's version.
    pub files: Vec<String>,
    pub time_limit: Option<TimeLimit>,
    pub parameters: Map<String, Value>,

    pub(crate) arguments: Vec<Template>,
    pub env: BTreeMap<String, String>,
    /// Whether each run starts in a private folder that holds only the solver's files. It is false for a stored
    /// definition that lacks the key, since such a solver has always started in its own folder.
    #[serde(default)]
    pub(crate) scratch: bool,
    pub(crate) layout: FileLayout,
    /// The columns of the instance file. An empty list means the layout's default ones.
    pub(crate) fields: Vec<FileField>,
    pub(crate) first_job: Within<0, 1>,

    /// The pattern that finds the answer in stdout, or `None` for a program that replies in JSON.
    pub(crate) answer: Option<Pattern>,
    /// The form of the answer. The default is a sequence where all machines share one order, and otherwise
    /// machines.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) answer_form: Option<AnswerForm>,
    pub(crate) metrics: BTreeMap<String, Pattern>,
    pub(crate) ok_statuses: Vec<Within<0, 255>>,
    pub anytime: bool,

    pub memory_limit: Option<MemoryLimit>,
    pub threads: Within<1, MAX_THREADS>,
    /// The name of the noise that the program plans for.
    pub model: Option<String>,
    scenarios: Option<Within<1, MAX_SCENARIOS>>,
}

/// The form in which the text captured by a solver's `answer` pattern describes a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum AnswerForm {
    Sequence,
    /// A line for each machine, with its jobs in order.
    Machines,
    /// A line for each job, with the start of each of its steps.
    Starts,
}

impl Default for CommandSettings {
    fn default() -> Self {
        Self {
            command: Vec::new(),
            files: Vec::new(),
            time_limit: None,
            parameters: Map::new(),
            arguments: Vec::new(),
            env: BTreeMap::new(),
            scratch: true,
            layout: FileLayout::Json,
            fields: Vec::new(),
            first_job: Within::MOST,
            answer: None,
            answer_form: None,
            metrics: BTreeMap::new(),
            ok_statuses: vec![Within::LEAST],
            anytime: false,
            memory_limit: None,
            threads: Within::LEAST,
            model: None,
            scenarios: None,
        }
    }
}

/// An error or a warning about one key of a solver's settings.
pub(crate) struct SettingIssue {
    pub key: &'static str,
    pub why: String,
}

impl SettingIssue {
    fn when(condition: bool, key: &'static str, why: &str) -> Option<Self> {
        let why = why.into();
        condition.then_some(Self { key, why })
    }
}

impl CommandSettings {
    /// Returns the number of scenarios that the program is sent.
    pub fn scenarios(&self) -> usize {
        match self.model {
            Some(_) => self.scenarios.map_or(DEFAULT_SCENARIOS, Within::count),
            None => 0,
        }
    }

    /// Returns the program's name or path, which is the first word of the command.
    pub fn program(&self) -> &str {
        self.command.first().map_or("", String::as_str)
    }

    /// Returns the words of the command line that have no placeholder, and so are the same in every run.
    pub fn fixed_words(&self) -> impl Iterator<Item = &str> {
        let arguments = self.arguments.iter().filter_map(Template::as_text);
        self.command.iter().map(String::as_str).chain(arguments)
    }

    /// Returns the names of the metrics that are read with a pattern.
    pub fn metric_names(&self) -> impl Iterator<Item = &str> {
        self.metrics.keys().map(String::as_str)
    }

    fn placeholders(&self) -> impl Iterator<Item = &Placeholder> {
        self.arguments.iter().flat_map(Template::placeholders)
    }

    pub(crate) fn needs_instance_file(&self) -> bool {
        self.placeholders()
            .any(|placeholder| *placeholder == Placeholder::InstanceFile)
    }

    /// Returns whether the program is given a file that may lack some of an instance's data.
    pub fn has_partial_layout(&self) -> bool {
        self.needs_instance_file() && self.layout != FileLayout::Json
    }

    /// Returns the first error in the settings that would make every run fail.
    pub fn first_error(&self) -> Option<SettingIssue> {
        let is_bad_variable = |(name, value): (&String, &String)| {
            name.is_empty() || name.contains(['=', '\0']) || value.contains('\0')
        };
        let spans_lines = self.answer.as_ref().is_some_and(Pattern::spans_lines);

        let errors = [
            SettingIssue::when(
                self.command.first().is_none_or(String::is_empty),
                "command",
                "`command` must list a program and its arguments, such as [\"python3\", \"mine.py\"]",
            ),
            self.placeholders()
                .find_map(|placeholder| self.missing_value(placeholder)),
            SettingIssue::when(
                self.env.iter().any(is_bad_variable),
                "env",
                "a name in `env` is empty or holds a =, or there is a NUL character; correct it",
            ),
            SettingIssue::when(
                !self.fields.is_empty() && self.layout.default_fields().is_empty(),
                "fields",
                "`fields` needs the `layout` csv, rows or lines",
            ),
            SettingIssue::when(
                self.ok_statuses.is_empty(),
                "ok_statuses",
                "`ok_statuses` is empty, so every run would fail; list 0 at least",
            ),
            SettingIssue::when(
                self.scenarios.is_some() && self.model.is_none(),
                "scenarios",
                "`scenarios` needs a `model`, the name of the noise to draw them from",
            ),
            SettingIssue::when(
                self.answer_form.is_some() && self.answer.is_none(),
                "answer_form",
                "`answer_form` says what `answer` picks out, so it needs an `answer`",
            ),
            SettingIssue::when(
                self.anytime && spans_lines,
                "answer",
                "with `anytime` each line is read by itself, so `answer` cannot hold a line break",
            ),
        ];
        errors.into_iter().flatten().next()
    }

    fn missing_value(&self, placeholder: &Placeholder) -> Option<SettingIssue> {
        let remedy = match placeholder {
            Placeholder::TimeLimit | Placeholder::TimeLimitMs if self.time_limit.is_none() => {
                "give the solver a `time_limit`".into()
            }
            Placeholder::Parameter(name) if !self.parameters.contains_key(name) => {
                format!("add `{name}` to its `parameters`")
            }
            _ => return None,
        };
        Some(SettingIssue {
            key: "arguments",
            why: format!("{placeholder} in `arguments` has no value; {remedy}"),
        })
    }

    /// Returns a warning for each setting that is valid but probably a mistake.
    pub fn warnings(&self) -> impl Iterator<Item = SettingIssue> {
        let looks_like_template = |text: &String| {
            Template::try_from(text.clone()).is_ok_and(|it| it.placeholders().next().is_some())
        };

        let warnings = [
            SettingIssue::when(
                self.command.iter().any(looks_like_template),
                "command",
                "`command` is passed as it stands; put words with placeholders in `arguments`",
            ),
            SettingIssue::when(
                self.env.values().any(looks_like_template),
                "env",
                "`env` is passed as it stands, and its placeholders are not filled in",
            ),
            SettingIssue::when(
                self.layout != FileLayout::Json && !self.needs_instance_file(),
                "layout",
                "`layout` is that of {instance_file}, which `arguments` lacks; stdin is always JSON",
            ),
        ];
        warnings.into_iter().flatten()
    }
}
