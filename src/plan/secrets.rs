//! The values of the solvers' `env`, which may be passwords, and which no page may show.

use super::definition::Plan;
use super::solver::HIDDEN;

/// A shorter value, such as a number of threads, cannot be told from the text around it.
const SHORTEST_SECRET: usize = 6;

/// A text, and what may be shown in its place.
pub(crate) struct Disguise {
    pub secret: String,
    pub public: String,
}

pub(crate) struct Secrets {
    /// A grid over `env` has the values in its members' names, where the solver's number stands for them.
    in_names: Vec<Disguise>,
    /// A program may print a value anywhere. The longest come first, since one may hold another.
    values: Vec<Disguise>,
}

fn disguised(text: &str, disguises: &[Disguise]) -> String {
    let mut text = text.to_owned();
    for Disguise { secret, public } in disguises {
        if text.contains(secret) {
            text = text.replace(secret, public);
        }
    }
    text
}

impl Secrets {
    pub fn of(plan: &Plan) -> Self {
        let mut in_names = Vec::new();
        let mut values: Vec<&String> = Vec::new();
        for solver in &plan.solvers {
            let Some(settings) = solver.method.command() else {
                continue;
            };
            values.extend(settings.env.values());

            // A message may quote a name, with a backslash before each quotation mark.
            let label = format!("env={}", serde_json::json!(settings.env));
            let quoted = format!("{label:?}");
            for secret in [quoted[1..quoted.len() - 1].to_owned(), label] {
                let public = format!("env=#{}", solver.id.0);
                in_names.push(Disguise { secret, public });
            }
        }

        // A word that also names a part of the study is no secret.
        let solvers = plan.solvers.iter().map(|it| disguised(&it.name, &in_names));
        let mut names: Vec<String> = solvers.collect();
        names.extend(plan.sets.iter().map(|set| set.name.clone()));
        names.extend(plan.noises.iter().map(|noise| noise.name.clone()));
        names.push(plan.objective.to_string());

        values.retain(|value| {
            value.len() >= SHORTEST_SECRET && !names.iter().any(|name| name.contains(*value))
        });
        values.sort_by_key(|value| (std::cmp::Reverse(value.len()), *value));
        values.dedup();
        let disguise = |value: &String| Disguise {
            secret: value.clone(),
            public: HIDDEN.into(),
        };
        Self {
            in_names,
            values: values.into_iter().map(disguise).collect(),
        }
    }

    /// The text with a number in place of each `env` in a solver's name.
    pub fn without_names(&self, text: &str) -> String {
        if text.contains("env=") {
            disguised(text, &self.in_names)
        } else {
            text.to_owned()
        }
    }

    /// The text as it may be shown, whoever wrote it.
    pub fn public(&self, text: &str) -> String {
        disguised(&self.without_names(text), &self.values)
    }

    /// Every replacement that [`Self::public`] makes, in its order.
    pub fn disguises(&self) -> impl Iterator<Item = &Disguise> {
        self.in_names.iter().chain(&self.values)
    }

    /// The name of the solver that a page shows as `public`. Any other text stays as it is.
    pub fn real_name(&self, plan: &Plan, public: &str) -> String {
        let mut names = plan.solvers.iter().map(|solver| &*solver.name);
        let real = names.find(|name| self.without_names(name) == public);
        real.unwrap_or(public).to_owned()
    }
}

impl Plan {
    pub fn has_env(&self) -> bool {
        let mut commands = self.solvers.iter().filter_map(|it| it.method.command());
        commands.any(|settings| !settings.env.is_empty())
    }
}
