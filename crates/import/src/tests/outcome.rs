//! What the importer makes of a file, as text for a test to compare.

use crate::{ImportOptions, Role, Subject, parse_file};

pub(super) struct Outcome {
    /// Each job as "p w d", with commas between jobs and bars between instances.
    pub jobs: String,
    pub names: Vec<String>,
    pub cvs: Option<Vec<Option<f64>>>,
    pub warnings: String,
    pub notes: String,
    pub refusal: Option<String>,
}

/// `flags` are like "fields=p,d unit=h column:w=none". In `hours`, _ stands for a space.
pub(super) fn options(flags: &str) -> ImportOptions {
    use clap::ValueEnum;

    let mut options = ImportOptions::default();
    for flag in flags.split_whitespace() {
        let (key, value) = flag.split_once('=').unwrap();
        match key {
            "layout" => options.layout = Some(ValueEnum::from_str(value, true).unwrap()),
            "fields" => options.fields = Some(value.parse().unwrap()),
            "weights" => options.weights = Some(value.parse().unwrap()),
            "where" => options.filters.push(value.parse().unwrap()),
            "unit" => options.unit = Some(value.parse().unwrap()),
            "day" => options.day = Some(value.parse().unwrap()),
            "sizes" => options.sizes.push(value.parse().unwrap()),
            "start" => options.start = Some(value.parse().unwrap()),
            "hours" => options.hours = Some(value.replace('_', " ").parse().unwrap()),
            "dates" => options.dates = Some(ValueEnum::from_str(value, true).unwrap()),
            "shop" => options.shop = Some(ValueEnum::from_str(value, true).unwrap()),
            "machines" => options.machines.push(value.parse().unwrap()),
            "for" => options.subject = Subject::Plan,
            role => {
                let role = Role::from_str(role.strip_prefix("column:").unwrap(), true).unwrap();
                options.columns.insert(role, value.into());
            }
        }
    }
    options
}

pub(super) fn outcome(bytes: impl AsRef<[u8]>, flags: &str) -> Outcome {
    let mut outcome = Outcome {
        jobs: String::new(),
        names: Vec::new(),
        cvs: None,
        warnings: String::new(),
        notes: String::new(),
        refusal: None,
    };
    let imported = match parse_file(bytes.as_ref(), "jobs".as_ref(), &options(flags)) {
        Ok(imported) => imported,
        Err(error) => {
            return Outcome {
                refusal: Some(format!("{error:#}")),
                ..outcome
            };
        }
    };

    let instances = imported.lists.iter().map(|list| {
        let jobs = list.named.instance.nominal_jobs();
        jobs.map(|job| format!("{} {} {}", job.p, job.w, job.d))
            .collect::<Vec<_>>()
            .join(", ")
    });
    outcome.jobs = instances.collect::<Vec<_>>().join(" | ");
    outcome.names = imported.lists[0].named.job_names.clone();
    outcome.cvs = Some(imported.lists[0].named.traits.cvs.clone());
    for finding in &imported.findings {
        let text = if finding.is_doubt() {
            &mut outcome.warnings
        } else {
            &mut outcome.notes
        };
        *text += &format!("{finding}\n");
    }
    outcome
}

/// What should become of a file.
#[derive(Clone, Copy)]
pub(super) enum Expected {
    Clean(&'static str),
    /// The jobs, and words of the warning.
    Warned(&'static str, &'static str),
    Refused(&'static str),
}

impl Expected {
    /// What is wrong, if anything.
    pub fn fault(self, found: &Outcome) -> Option<String> {
        let holds = match self {
            Self::Clean(jobs) => found.jobs == jobs && found.warnings.is_empty(),
            Self::Warned(jobs, words) => found.jobs == jobs && found.warnings.contains(words),
            Self::Refused(words) => found
                .refusal
                .as_ref()
                .is_some_and(|why| why.contains(words)),
        };
        (!holds).then(|| format!("{} {} {:?}", found.jobs, found.warnings, found.refusal))
    }
}

/// Each case is a file, its flags and what should become of it. It must also hold for the file
/// with Windows' line ends, in UTF-16, and with other separators.
#[track_caller]
pub(super) fn assert_cases(cases: &[(&str, &str, Expected)]) {
    let mut faults = Vec::new();
    for &(text, flags, expected) in cases {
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

        let fault = variants
            .iter()
            .find_map(|bytes| expected.fault(&outcome(bytes, flags)));
        faults.extend(fault.map(|fault| format!("{text:?} {flags}\n  => {fault}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
