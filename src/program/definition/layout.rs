//! Writing an instance as a file, in the layout that a user's program reads.

use engine::model::{Instance, NominalJob, Objective, Shop};
use serde::{Deserialize, Serialize};

use super::benchmark;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FileLayout {
    /// The JSON form of the instance. A program gets its complete request in this layout.
    Json,
    Csv,
    /// The number of jobs, and then a line for each job.
    Rows,
    /// The number of jobs, and then a line for each field.
    Lines,
    /// A MiniZinc data file.
    Dzn,
    /// The text format that is usual for the instance's shop.
    Benchmark,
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
    /// Returns the layout's default fields. The list is empty for a layout whose fields cannot be chosen.
    pub fn default_fields(self) -> &'static [FileField] {
        match self {
            Self::Json | Self::Dzn | Self::Benchmark => &[],
            Self::Csv => &[FileField::Job, FileField::P, FileField::W, FileField::D],
            Self::Rows | Self::Lines => &NUMBERS,
        }
    }

    /// Returns the name of an instance file in this layout. It is fixed, since an instance's name could be any
    /// text.
    pub fn file_name(self) -> &'static str {
        match self {
            Self::Json => "instance.json",
            Self::Csv => "instance.csv",
            Self::Rows | Self::Lines | Self::Benchmark => "instance.txt",
            Self::Dzn => "instance.dzn",
        }
    }

    /// Lists the data that the cost depends on and that a file of this layout has no place for.
    pub fn leaves_out(self, instance: &Instance, objective: Objective) -> Vec<&'static str> {
        let is_benchmark = self == Self::Benchmark;
        let is_single = instance.shop() == Shop::Single;
        let has_only_times = is_benchmark && !is_single;
        let data = instance.data();
        let has_weights = data.jobs.windows(2).any(|it| it[0].weight != it[1].weight);
        let has_first_setups = || {
            let mut first_rows = data.setups.chunks(instance.n()).step_by(instance.n() + 1);
            first_rows.any(|row| row.iter().any(|&setup| setup != 0))
        };
        let losses = [
            (!is_single && !is_benchmark, "machines and steps"),
            (
                has_only_times && has_weights && objective.is_sum(),
                "weights",
            ),
            (has_only_times && objective.needs_due_dates(), "due dates"),
            (instance.has_releases(), "release dates"),
            match instance.shop() {
                Shop::Single if is_benchmark => (false, ""),
                Shop::Parallel if is_benchmark => (has_first_setups(), "set-up before a first job"),
                _ => (instance.has_setups(), "set-ups"),
            },
        ];
        let lost = losses
            .into_iter()
            .filter(|&(is_lost, _)| is_lost && self != Self::Json);
        lost.map(|(_, what)| what).collect()
    }

    /// Returns the instance as text in this layout, or `None` for JSON, which the caller must write itself.
    pub fn write(
        self,
        instance: &Instance,
        fields: &[FileField],
        first_job: i64,
    ) -> Option<String> {
        let fields = match fields {
            [] => self.default_fields(),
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
            Self::Benchmark => lines = benchmark::lines(&instance.nominal_data()),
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
