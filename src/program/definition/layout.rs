//! The instance as a file, in the layout that a program reads.

use serde::{Deserialize, Serialize};

use crate::model::{NominalJob, SingleMachine};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FileLayout {
    /// The file holds the request itself.
    Json,
    Csv,
    /// n, and then a line for each job.
    Rows,
    /// n, and then a line for each field.
    Lines,
    /// The file is a data file of MiniZinc.
    Dzn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FileField {
    Job,
    P,
    W,
    D,
}

const NUMBERS: [FileField; 3] = [FileField::P, FileField::W, FileField::D];

impl FileField {
    fn name(self) -> &'static str {
        match self {
            Self::Job => "job",
            Self::P => "p",
            Self::W => "w",
            Self::D => "d",
        }
    }

    fn of(self, job: NominalJob, number: i64) -> String {
        match self {
            Self::Job => number.to_string(),
            Self::P => job.p.to_string(),
            Self::W => job.w.to_string(),
            Self::D => job.d.to_string(),
        }
    }
}

impl FileLayout {
    /// None for a layout whose fields cannot be chosen.
    pub fn usual_fields(self) -> &'static [FileField] {
        match self {
            Self::Json | Self::Dzn => &[],
            Self::Csv => &[FileField::Job, FileField::P, FileField::W, FileField::D],
            Self::Rows | Self::Lines => &NUMBERS,
        }
    }

    /// The file is never named after the instance, whose name could be any text.
    pub fn file_name(self) -> &'static str {
        match self {
            Self::Json => "instance.json",
            Self::Csv => "instance.csv",
            Self::Rows | Self::Lines => "instance.txt",
            Self::Dzn => "instance.dzn",
        }
    }

    /// `None` where the file holds the request.
    pub fn write(
        self,
        instance: &SingleMachine,
        fields: &[FileField],
        first_job: i64,
    ) -> Option<String> {
        let fields = match fields {
            [] => self.usual_fields(),
            chosen => chosen,
        };
        let jobs = || instance.nominal_jobs().zip(first_job..);
        let of_job = |(job, number), separator: &str| {
            let values: Vec<String> = fields.iter().map(|field| field.of(job, number)).collect();
            values.join(separator)
        };
        let of_field = |field: FileField, separator: &str| {
            let values: Vec<String> = jobs().map(|(job, number)| field.of(job, number)).collect();
            values.join(separator)
        };

        let n = instance.n();
        let mut lines = Vec::new();
        match self {
            Self::Json => return None,
            Self::Csv => {
                let names: Vec<&str> = fields.iter().map(|field| field.name()).collect();
                lines.push(names.join(","));
                lines.extend(jobs().map(|job| of_job(job, ",")));
            }
            Self::Rows => {
                lines.push(n.to_string());
                lines.extend(jobs().map(|job| of_job(job, " ")));
            }
            Self::Lines => {
                lines.push(n.to_string());
                lines.extend(fields.iter().map(|&field| of_field(field, " ")));
            }
            Self::Dzn => {
                let array =
                    |field: FileField| format!("{} = [{}];", field.name(), of_field(field, ", "));
                lines.push(format!("n = {n};"));
                lines.extend(NUMBERS.map(array));
            }
        }
        Some(lines.join("\n") + "\n")
    }
}
