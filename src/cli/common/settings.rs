//! The flags of `solve` that are not about reading, and that a config file may also give as keys.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, anyhow};
use clap::parser::ValueSource;
use clap::{ArgGroup, ArgMatches, Args, Command, FromArgMatches};
use engine::model::Objective;
use engine::solvers::{Blend, Effort, Kind};
use toml::{Table, Value};

use super::flags::built_in_kind;
use super::shop::REPLANNING;
use super::spread::{HAS_HISTORY, SpreadFlags};
use crate::study::Seed;

#[derive(Args)]
pub(crate) struct Settings {
    /// What a schedule costs [default: late; with no due dates makespan]
    #[arg(long, value_enum)]
    pub objective: Option<Objective>,
    #[arg(long, value_name = "KIND", default_value = "robust", value_parser = built_in_kind(), ignore_case = true)]
    pub solver: Kind,
    /// Minimise c × the expected cost + (1 − c) × its standard deviation [default: 0.8; for
    /// tardiness 1]
    #[arg(long, value_parser = number::<Blend>, allow_negative_numbers = true)]
    pub c: Option<Blend>,
    /// How much robust, search or exact works, as a multiple of the usual [default: 1]
    #[arg(long, value_parser = number::<Effort>)]
    pub effort: Option<Effort>,
    /// Skip robust's lower bound
    #[arg(long)]
    pub no_bound: bool,
    /// The seed of the search and the scenarios
    #[arg(long, value_name = "N", default_value = "1")]
    pub seed: Seed,
    /// Which of the file's instances, from 1
    #[arg(long, value_name = "K")]
    pub instance: Option<usize>,
    /// What moving one job must gain [default: a tenth of a typical job's cost]
    #[arg(long, value_name = "COST", value_parser = cost, help_heading = REPLANNING)]
    pub move_cost: Option<f64>,
    #[command(flatten)]
    pub spread: SpreadFlags,
}

fn number<T: TryFrom<f64, Error = String>>(text: &str) -> Result<T, String> {
    text.parse::<f64>()
        .map_err(|_| "it is not a number".to_owned())?
        .try_into()
}

fn cost(text: &str) -> Result<f64, String> {
    /// No job's weight and lateness come near this.
    const HIGHEST: f64 = 1e30;
    let cost = text
        .parse::<f64>()
        .ok()
        .filter(|cost| (0.0..=HIGHEST).contains(cost));
    cost.ok_or_else(|| "write a number of 0 or more".into())
}

/// Returns a command that has only the settings as its flags.
fn parser() -> Command {
    let command = Settings::augment_args(Command::new("solve").no_binary_name(true));
    command.group(ArgGroup::new(HAS_HISTORY).arg("history"))
}

impl Settings {
    /// Parses keys as the flags of the same names, so that both are checked alike.
    pub fn from_keys(keys: &Table) -> Result<Self> {
        let mut arguments: Vec<OsString> = Vec::new();
        for (key, value) in keys {
            let flag = format!("--{}", key.replace('_', "-"));
            match value {
                Value::Boolean(is_on) => arguments.extend(is_on.then(|| flag.into())),
                _ => {
                    let values = import::flag_values(value.clone()).into_iter();
                    arguments.extend(values.map(|value| format!("{flag}={value}").into()));
                }
            }
        }
        let matches = parser().try_get_matches_from(arguments);
        matches
            .and_then(|it| Self::from_arg_matches(&it))
            .map_err(|error| {
                let text = error.to_string();
                let cause = text.split("\n\n").next().unwrap_or_default();
                anyhow!("{}", cause.trim_start_matches("error: "))
            })
    }
}

/// The settings that were given as flags, in the form of a config's keys.
pub(crate) struct SettingFlags(Table);

impl SettingFlags {
    /// Lays the flags over the keys of a config file in `folder`. A flag also removes the keys that it excludes.
    pub fn over(&self, mut keys: Table, folder: &Path) -> Table {
        if let Some(Value::String(path)) = keys.get_mut("history") {
            *path = folder.join(&*path).to_string_lossy().into();
        }
        if let Some(bound) = keys.remove("bound") {
            keys.insert(
                "no_bound".into(),
                bound.as_bool().map_or(bound, |it| (!it).into()),
            );
        }
        let has = |key: &str| self.0.contains_key(key);
        keys.retain(|key, _| match key {
            "cv" | "distribution" => !has("history"),
            _ if key.starts_with("history") || key == "similar_sizes" => {
                !has("cv") && !has("distribution")
            }
            _ => true,
        });
        keys.extend(self.0.clone());
        keys
    }
}

impl FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut keys = Table::new();
        for flag in parser().get_arguments() {
            let key = flag.get_id().as_str();
            if matches.value_source(key) != Some(ValueSource::CommandLine) {
                continue;
            }
            let typed = |text: &std::ffi::OsStr| {
                let text = text.to_string_lossy();
                let is_same = |it: &Value| {
                    !it.is_str() && it.to_string() == text && !key.starts_with("history")
                };
                text.parse()
                    .ok()
                    .filter(is_same)
                    .unwrap_or(Value::String(text.to_string()))
            };
            let mut values: Vec<Value> = matches
                .get_raw(key)
                .into_iter()
                .flatten()
                .map(typed)
                .collect();
            keys.insert(
                key.into(),
                if values.len() == 1 {
                    values.remove(0)
                } else {
                    values.into()
                },
            );
        }
        Ok(Self(keys))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

impl Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        // The history may come from the config file.
        let has_history = ArgGroup::new(HAS_HISTORY)
            .args(["history", "config"])
            .multiple(true);
        let command = Settings::augment_args(command).group(has_history);
        command.mut_arg("move_cost", |flag| flag.requires("previous"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
