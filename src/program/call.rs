//! The inputs of one run of a user's program.

use std::path::Path;

use engine::model::{NamedInstance, Objective, Scenario};
use engine::text::quote;
use engine::uncertainty::Distribution;
use serde_json::Value;

use super::definition::settings::CommandSettings;
use super::definition::template::{Placeholder, Template};

/// Everything that one run of a user's program is given.
pub(crate) struct Call<'a> {
    pub settings: &'a CommandSettings,
    pub directory: &'a Path,
    pub named: &'a NamedInstance,
    pub objective: Objective,
    pub seed: u64,
    pub model: Option<PlannedNoise<'a>>,
}

/// The noise that a program plans for, with the scenarios that are drawn from it for one run.
pub(crate) struct PlannedNoise<'a> {
    pub name: &'a str,
    pub distribution: &'a Distribution,
    pub scenarios: Vec<Scenario>,
}

impl Call<'_> {
    /// Returns the arguments in `settings`, with their placeholders filled in for this call.
    pub(super) fn arguments(&self, settings: &CommandSettings, instance_file: &str) -> Vec<String> {
        let literal = settings.command.iter().skip(1).cloned();
        let fill = |template: &Template| template.fill(|name| self.value(name, instance_file));
        literal.chain(settings.arguments.iter().map(fill)).collect()
    }

    fn value(&self, placeholder: &Placeholder, instance_file: &str) -> String {
        let settings = self.settings;
        let time_limit = settings.time_limit.map(|limit| limit.get());
        let time_limit = time_limit.unwrap_or_default();

        match placeholder {
            Placeholder::InstanceFile => instance_file.into(),
            Placeholder::Instance => self.named.name.clone(),
            Placeholder::N => self.named.instance.n().to_string(),
            Placeholder::Objective => self.objective.to_string(),
            Placeholder::Seed => self.seed.to_string(),
            Placeholder::Threads => settings.threads.get().to_string(),
            Placeholder::TimeLimit => time_limit.as_secs_f64().to_string(),
            Placeholder::TimeLimitMs => time_limit.as_millis().to_string(),
            Placeholder::Parameter(name) => match settings.parameters.get(name) {
                Some(Value::String(text)) => text.clone(),
                other => other.map(Value::to_string).unwrap_or_default(),
            },
        }
    }

    /// Returns the name and the contents of the instance file, if the program is given one.
    pub fn instance_file(&self, request: &str) -> Option<(&'static str, String)> {
        let settings = self.settings;
        if !settings.needs_instance_file() {
            return None;
        }

        let layout = settings.layout;
        let text = layout.write(
            &self.named.instance,
            &settings.fields,
            settings.first_job.get(),
        );
        Some((layout.file_name(), text.unwrap_or_else(|| request.into())))
    }

    /// Returns the call as a shell command line, with the instance file in the current folder.
    pub fn command_line(&self) -> String {
        let file = self.settings.layout.file_name();
        let variables = self.settings.env.iter();

        let mut words: Vec<String> = variables
            .map(|(name, value)| format!("{}={}", quote(name), quote(value)))
            .collect();
        words.push(quote(self.settings.program()).into());
        for argument in self.arguments(self.settings, file) {
            words.push(quote(&argument).into());
        }
        words.join(" ")
    }
}
