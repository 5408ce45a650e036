//! Flags and parsers of values that several commands share.

use std::str::FromStr;

use anyhow::ensure;
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use engine::model::Shop;
use engine::solvers::Kind;
use import::calendar::{Closed, Hours};
use import::{
    DateOrder, DayLength, DecimalMark, Fields, ForMachine, HistoryKey, ImportOptions, Layout,
    PlanOptions, Role, RowFilter, Start, Subject, Unit, Weights, key_of,
};

use crate::definition::Part;
use crate::store::Store;
use crate::study::MachineCount;

pub(crate) const SHOP: &str = "The shop";
pub(crate) const CALENDAR: &str = "The calendar";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub(crate) struct ImportFlags {
    /// The kind of shop to generate, or to read the files as
    #[arg(long, help_heading = SHOP)]
    pub shop: Option<Shop>,
    /// Numbers of machines to generate, or how many share a file's jobs; solve also takes their
    /// names, as in "Oven 1,Oven 2"
    #[arg(long, value_delimiter = ',', value_name = "M,...", help_heading = SHOP, allow_negative_numbers = true)]
    machines: Vec<MachineEntry>,
    /// Divide the files' due dates by this, rounding down
    #[arg(long, value_name = "K", help_heading = SHOP, value_parser = clap::value_parser!(i64).range(1..))]
    due_divisor: Option<i64>,
    /// The header, number or letter of a column, or none to ignore it
    ///
    /// The keys are job, p, w, d, sd, status, setup, quantity, release, machine, step,
    /// remaining, progress, outline, predecessor, group, rate, family, part, alternative, operator,
    /// batch, lag, route and yield.
    #[arg(long = "column", value_name = "KEY=HEADER", value_parser = column)]
    columns: Vec<(Role, String)>,
    /// The workbook's sheet, by name or number
    #[arg(long)]
    sheet: Option<String>,
    /// The decimal mark, for numbers such as 1,200 that could be read two ways
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// The text's encoding, such as windows-1250 [default: detected]
    #[arg(long)]
    encoding: Option<String>,
    /// How numbers with no header are laid out [default: inferred]
    #[arg(long)]
    layout: Option<Layout>,
    /// Their order, from job, p, w, d, sd and _ for one to skip, as in p,d,w [default: inferred]
    #[arg(long, value_name = "LIST")]
    fields: Option<Fields>,
    /// rank if 1 is the most important, value if it is the least, or a list such as High=5,Low=1
    #[arg(long, value_name = "HOW")]
    weights: Option<Weights>,
    /// Keep only the rows with this value; repeat it for more values or columns
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    filters: Vec<RowFilter>,
    /// The unit of times that state none: ms, s, min, h, d or wk [default: the durations', or h]
    #[arg(long)]
    unit: Option<Unit>,
    /// The length of a day of work [default: 8h, or the commonest open day of --hours]
    #[arg(long, value_name = "LENGTH")]
    day: Option<DayLength>,

    /// When work begins, as in "2026-12-21 08:00" [default: now; a study has no default]
    #[arg(long, value_name = "DATE", help_heading = CALENDAR)]
    start: Option<Start>,
    /// Working hours, as in "Mon-Fri 08:00-12:00,13:00-17:00" or 24/7; repeat it for other days
    /// [default: "Mon-Fri 09:00-17:00"]; for solve, "Oven 1=24/7" gives a machine its own
    #[arg(long, help_heading = CALENDAR)]
    hours: Vec<ForMachine<Hours>>,
    /// Days with no work, as in 2026-12-24,2026-12-25 or 2026-12-24..2027-01-03
    #[arg(long, value_name = "DATES", help_heading = CALENDAR)]
    closed: Vec<Closed>,
    /// The order of dates such as 05/01/27 [default: as the file's other dates show]
    #[arg(long, value_name = "ORDER", help_heading = CALENDAR)]
    dates: Option<DateOrder>,
}

#[derive(Clone)]
enum MachineEntry {
    Count(MachineCount),
    Name(String),
}

impl FromStr for MachineEntry {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.contains(char::is_alphabetic) {
            true => Ok(Self::Name(text.trim().into())),
            false => text.parse().map(Self::Count),
        }
    }
}

impl MachineEntry {
    fn count(&self) -> Option<usize> {
        match self {
            Self::Count(count) => Some(count.count()),
            Self::Name(_) => None,
        }
    }

    fn name(&self) -> String {
        match self {
            Self::Count(count) => count.get().to_string(),
            Self::Name(name) => name.clone(),
        }
    }
}

fn column(text: &str) -> Result<(Role, String), String> {
    let parsed = text.split_once('=').and_then(|(key, header)| {
        Some((
            <Role as ValueEnum>::from_str(key.trim(), true).ok()?,
            header.to_owned(),
        ))
    });
    parsed.ok_or_else(|| {
        let keys = Role::ALL.map(Role::key).join(", ");
        format!("write KEY=HEADER, as in p=Czas, with one of these keys: {keys}")
    })
}

pub(crate) fn history_column(text: &str) -> Result<(Role, String), String> {
    let parsed = text.split_once('=').and_then(|(key, header)| {
        Some((
            HistoryKey::from_str(key.trim(), true).ok()?.into(),
            header.to_owned(),
        ))
    });
    parsed.ok_or_else(|| {
        "write KEY=HEADER, as in actual=Spent, with one of these keys: estimate, actual, group, status".into()
    })
}

impl ImportFlags {
    pub fn for_study(self) -> anyhow::Result<ImportOptions> {
        ensure!(
            self.machines.iter().all(|it| it.count().is_some()),
            "a study's --machines takes numbers, as in --machines 4; only `solve` takes names"
        );
        ensure!(
            self.hours.iter().all(|it| it.machine.is_none()),
            "a study's machines share their hours; only `solve` takes a machine's name in --hours"
        );
        Ok(self.into_options())
    }

    /// Several numbers in `--machines` are names here, since a plan has one shop.
    pub fn for_plan(self, plan: PlanOptions) -> anyhow::Result<ImportOptions> {
        let mut machine_names: Vec<String> = self.machines.iter().map(MachineEntry::name).collect();
        if let [MachineEntry::Count(_)] = self.machines[..] {
            machine_names.clear();
        }
        let mut keys = std::collections::HashSet::new();
        let repeated = machine_names.iter().find(|name| !keys.insert(key_of(name)));
        ensure!(
            repeated.is_none(),
            "--machines names {:?} twice; keep one",
            repeated.unwrap_or(&String::new())
        );

        let own_hours = self
            .hours
            .iter()
            .filter(|it| it.machine.is_some())
            .cloned()
            .collect();
        let mut options = self.into_options();
        if !machine_names.is_empty() {
            options.machines = vec![machine_names.len()];
        }
        options.subject = Subject::Plan;
        options.plan = PlanOptions {
            machine_names,
            own_hours,
            ..plan
        };
        Ok(options)
    }

    fn into_options(self) -> ImportOptions {
        let shared_hours = self.hours.into_iter().filter(|it| it.machine.is_none());
        ImportOptions {
            columns: self.columns.into_iter().collect(),
            sheet: self.sheet,
            decimal: self.decimal,
            encoding: self.encoding,
            layout: self.layout,
            fields: self.fields,
            weights: self.weights,
            filters: self.filters,
            unit: self.unit,
            day: self.day,
            start: self.start,
            hours: Hours::union(shared_hours.map(|it| it.value)),
            closed: Closed::union(self.closed),
            dates: self.dates,
            shop: self.shop,
            machines: self
                .machines
                .iter()
                .filter_map(MachineEntry::count)
                .collect(),
            due_divisor: self.due_divisor,
            ..ImportOptions::default()
        }
    }
}

/// The kinds that need no study file.
pub(crate) fn built_in_kind() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::ALL.map(Kind::name))
        .try_map(|name| Kind::named(&name).ok_or("it is not a kind of solver"))
}

pub(crate) fn shard_count() -> impl TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(1..=i64::from(crate::study::cluster::MAX_SHARDS))
}

#[derive(clap::Args)]
#[command(next_help_heading = "Part of the study")]
pub(crate) struct PartFlags {
    /// Only this solver; repeat the flag for several
    #[arg(long = "solver", value_name = "NAME")]
    solvers: Vec<String>,
    /// Only this instance set; repeat the flag for several
    #[arg(long = "set", visible_alias = "instance-set", value_name = "NAME")]
    sets: Vec<String>,
    /// Only the instances with these numbers of jobs
    #[arg(
        long = "size",
        visible_alias = "sizes",
        value_delimiter = ',',
        value_name = "N,..."
    )]
    sizes: Vec<usize>,
}

impl PartFlags {
    pub fn known_in(&self, store: &mut Store) -> anyhow::Result<Part> {
        store.known_part(&Part {
            solvers: self.solvers.clone(),
            sets: self.sets.clone(),
            sizes: self.sizes.clone(),
        })
    }
}
