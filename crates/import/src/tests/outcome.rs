//! What the importer makes of a file, as text for a test to compare.

use toml::{Table, Value};

use crate::config::Config;
use crate::draft::parse_config;
use crate::read::{Imported, propose, read};

#[derive(Default)]
pub(super) struct Outcome {
    /// Each job as "p w d", with commas between jobs and bars between instances. For a file that stops, they are
    /// those of its draft.
    pub jobs: String,
    pub names: Vec<String>,
    pub cvs: Option<Vec<Option<f64>>>,
    pub warnings: String,
    pub notes: String,
    pub refusal: Option<String>,
}

/// `flags` are like "fields=p,d unit=h column:w=none". In a value, + stands for a space.
pub(super) fn options(flags: &str) -> Config {
    let mut config = Config::default();
    for flag in flags.split_whitespace() {
        let (key, value) = flag.split_once('=').unwrap();
        let value = Value::from(value.replace('+', " "));
        config = match (key, key.split_once(':')) {
            ("for", _) => {
                config.context.shows_calendar = true;
                continue;
            }
            (_, Some((key, name))) => {
                let key = if key == "column" { "columns" } else { key };
                config.with(key, Table::from_iter([(name.into(), value)]).into())
            }
            ("where" | "accept" | "ignore", _) => config.with(key, vec![value].into()),
            _ => config.with(key, value),
        }
        .unwrap();
    }
    config
}

/// Returns the file's draft as a user confirms it, by removing each marker.
pub(super) fn confirmed(bytes: &[u8], given: &Config) -> anyhow::Result<Config> {
    let text = propose(bytes, "jobs".as_ref(), given)?.to_toml(Table::new())?;
    let (mut config, _) = parse_config(&text.replace("# CHECK", "#"), "".as_ref()).unwrap();
    config.start = given.start.clone();
    config.context.shows_calendar = given.context.shows_calendar;
    Ok(config)
}

/// Reads a file as it is, which is much quicker than [`outcome`] for one that stops.
pub(super) fn undrafted(bytes: impl AsRef<[u8]>, flags: &str) -> anyhow::Result<Outcome> {
    read(bytes.as_ref(), "jobs".as_ref(), &options(flags)).map(|it| described(&it))
}

pub(super) fn outcome(bytes: impl AsRef<[u8]>, flags: &str) -> Outcome {
    let bytes = bytes.as_ref();
    undrafted(bytes, flags).unwrap_or_else(|error| {
        let config = confirmed(bytes, &options(flags));
        let settled = config.and_then(|it| read(bytes, "jobs".as_ref(), &it));
        Outcome {
            refusal: Some(format!("{error:#}")),
            ..settled.as_ref().map(described).unwrap_or_default()
        }
    })
}

fn described(imported: &Imported) -> Outcome {
    let instances = imported.lists.iter().map(|list| {
        let jobs = list.named.instance.nominal_jobs();
        jobs.map(|job| format!("{} {} {}", job.p, job.w, job.d))
            .collect::<Vec<_>>()
            .join(", ")
    });
    let text = |are_warnings: bool| {
        let findings = imported
            .findings
            .iter()
            .filter(|it| it.is_warning() == are_warnings);
        findings.map(|it| format!("{it}\n")).collect()
    };
    Outcome {
        jobs: instances.collect::<Vec<_>>().join(" | "),
        names: imported.lists[0].named.job_names.clone(),
        cvs: Some(imported.lists[0].named.traits.cvs.clone()),
        warnings: text(true),
        notes: text(false),
        refusal: None,
    }
}

/// What should become of a file.
#[derive(Clone, Copy)]
pub(super) enum Expected {
    Clean(&'static str),
    /// The jobs, and words of the warning.
    Warned(&'static str, &'static str),
    /// It stops with these words, and its draft gives these jobs.
    Doubted(&'static str, &'static str),
    Refused(&'static str),
}

impl Expected {
    /// What is wrong, if anything.
    pub fn fault(self, found: &Outcome) -> Option<String> {
        let stops_with = |words| {
            found
                .refusal
                .as_ref()
                .is_some_and(|why| why.contains(words))
        };
        let is_read = |jobs| found.jobs == jobs && found.refusal.is_none();
        let holds = match self {
            Self::Clean(jobs) => is_read(jobs) && found.warnings.is_empty(),
            Self::Warned(jobs, words) => is_read(jobs) && found.warnings.contains(words),
            Self::Doubted(jobs, words) => found.jobs == jobs && stops_with(words),
            Self::Refused(words) => stops_with(words),
        };
        (!holds).then(|| format!("{} {} {:?}", found.jobs, found.warnings, found.refusal))
    }
}

/// Each case is a file, its flags and what should become of it. It must also hold for the file
/// with Windows' line ends, in UTF-16, and with other separators.
#[track_caller]
pub(super) fn assert_cases(cases: &[(impl AsRef<str>, &str, Expected)]) {
    let mut faults = Vec::new();
    for (text, flags, expected) in cases {
        let text = text.as_ref();
        let utf16 = "\u{FEFF}"
            .encode_utf16()
            .chain(text.encode_utf16())
            .flat_map(u16::to_le_bytes);
        let mut variants = vec![
            text.into(),
            text.replace('\n', "\r\n").into_bytes(),
            utf16.collect(),
        ];
        if !text.contains(['{', '[', ';', '"']) {
            variants.extend([";", "\t"].map(|separator| text.replace(',', separator).into_bytes()));
        }
        variants.sort();
        variants.dedup();

        let fault = variants
            .iter()
            .find_map(|bytes| expected.fault(&outcome(bytes, flags)));
        faults.extend(fault.map(|fault| format!("{text:?} {flags}\n  => {fault}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
