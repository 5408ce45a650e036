//! Command-line arguments with placeholders, such as `--alpha={parameters.alpha}`.

use std::fmt;

use serde::{Deserialize, Serialize};

const PARAMETER_PREFIX: &str = "parameters.";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Placeholder {
    InstanceFile,
    Instance,
    N,
    Objective,
    Seed,
    Threads,
    /// The time limit, in seconds.
    TimeLimit,
    TimeLimitMs,
    Parameter(String),
}

const NAMED: [(&str, Placeholder); 8] = [
    ("instance_file", Placeholder::InstanceFile),
    ("instance", Placeholder::Instance),
    ("n", Placeholder::N),
    ("objective", Placeholder::Objective),
    ("seed", Placeholder::Seed),
    ("threads", Placeholder::Threads),
    ("time_limit", Placeholder::TimeLimit),
    ("time_limit_ms", Placeholder::TimeLimitMs),
];

impl Placeholder {
    fn named(name: &str) -> Result<Self, String> {
        if let Some(parameter) = name.strip_prefix(PARAMETER_PREFIX) {
            return Ok(Self::Parameter(parameter.into()));
        }

        let known = NAMED.into_iter().find(|(known, _)| *known == name);
        known.map(|(_, placeholder)| placeholder).ok_or_else(|| {
            let names = NAMED.map(|(name, _)| name).join("`, `");
            format!(
                "unknown placeholder `{name}`, expected one of `{names}`, `{PARAMETER_PREFIX}NAME`, \
                 or {{{{ for a brace"
            )
        })
    }
}

impl fmt::Display for Placeholder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Parameter(name) = self {
            return write!(out, "{{{PARAMETER_PREFIX}{name}}}");
        }
        let named = NAMED.into_iter().find(|(_, known)| known == self);
        write!(out, "{{{}}}", named.map_or("", |(name, _)| name))
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Text(String),
    Value(Placeholder),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Template(Vec<Piece>);

impl Template {
    /// Returns the template's text, or `None` if it has a placeholder or is empty.
    pub fn as_text(&self) -> Option<&str> {
        match &self.0[..] {
            [Piece::Text(text)] => Some(text),
            _ => None,
        }
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &Placeholder> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Text(_) => None,
            Piece::Value(placeholder) => Some(placeholder),
        })
    }

    /// Returns the text with each placeholder replaced by its value. Braces in a value stay literal.
    pub fn fill(&self, value_of: impl Fn(&Placeholder) -> String) -> String {
        let filled = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Value(placeholder) => value_of(placeholder),
        };
        self.0.iter().map(filled).collect()
    }

    /// Applies `edit` to each piece of literal text between the placeholders.
    pub fn edit_text(&mut self, edit: impl Fn(&str) -> String) {
        for piece in &mut self.0 {
            if let Piece::Text(text) = piece {
                *text = edit(text);
            }
        }
    }

    fn push_text(&mut self, c: char) {
        match self.0.last_mut() {
            Some(Piece::Text(text)) => text.push(c),
            _ => self.0.push(Piece::Text(c.into())),
        }
    }
}

impl TryFrom<String> for Template {
    type Error = String;

    fn try_from(source: String) -> Result<Self, String> {
        let unpaired = || format!("{source:?} has a brace with no partner; double it to keep it");
        let mut template = Self(Vec::new());
        let mut rest = source.as_str();

        while let Some(c) = rest.chars().next() {
            rest = &rest[c.len_utf8()..];
            match c {
                '{' | '}' if rest.starts_with(c) => {
                    template.push_text(c);
                    rest = &rest[1..];
                }
                '{' => {
                    let (name, after) = rest.split_once('}').ok_or_else(unpaired)?;
                    template.0.push(Piece::Value(Placeholder::named(name)?));
                    rest = after;
                }
                '\0' => return Err("an argument cannot hold a NUL character".into()),
                c => template.push_text(c),
            }
        }
        Ok(template)
    }
}

impl From<Template> for String {
    fn from(template: Template) -> Self {
        let written = |piece: &Piece| match piece {
            Piece::Text(text) => text.replace('{', "{{").replace('}', "}}"),
            Piece::Value(placeholder) => placeholder.to_string(),
        };
        template.0.iter().map(written).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(source: &str) -> Result<String, String> {
        let template = Template::try_from(source.to_owned())?;
        let written = String::from(template.clone());
        assert_eq!(Template::try_from(written), Ok(template.clone()));
        Ok(template.fill(|_| "{n}".into()))
    }

    #[test]
    fn values_and_doubled_braces_stay_text() {
        assert_eq!(filled("").unwrap(), "");
        assert_eq!(filled("ż={instance}{instance_file}").unwrap(), "ż={n}{n}");
        assert_eq!(
            filled("{{seed}} {{a} {{{seed}}}").unwrap(),
            "{seed} {a} {{n}}"
        );
        assert!(filled("{sede}").unwrap_err().contains("`sede`"));
        assert!(filled("{seed").unwrap_err().contains("no partner"));
    }
}
