//! Flags and parsers of values that several commands share.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::calendar::{Closed, Hours};
use crate::import::{
    DateOrder, DayLength, DecimalMark, Fields, HistoryKey, ImportOptions, Layout, Role, RowFilter,
    Start, Unit, Weights,
};
use crate::model::Shop;
use crate::plan::Part;
use crate::solvers::Kind;
use crate::store::Store;
use crate::study::MachineCount;

const SHOP: &str = "The shop";
const CALENDAR: &str = "The calendar";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub(crate) struct ImportFlags {
    /// The kind of shop to generate, or to read the files as
    #[arg(long, help_heading = SHOP)]
    pub shop: Option<Shop>,
    /// Numbers of machines to generate; for a file of jobs, how many identical machines share them
    #[arg(long, value_delimiter = ',', value_name = "M,...", help_heading = SHOP)]
    machines: Vec<MachineCount>,
    /// Divide the files' due dates by this, rounding down
    #[arg(long, value_name = "K", help_heading = SHOP, value_parser = clap::value_parser!(i64).range(1..))]
    due_divisor: Option<i64>,
    /// The header, number or letter of a column, or none to ignore it
    ///
    /// The keys are job, p, w, d, sd, status, setup, quantity, release, machine, step,
    /// predecessor and group.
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
    /// [default: "Mon-Fri 09:00-17:00"]
    #[arg(long, help_heading = CALENDAR)]
    hours: Vec<Hours>,
    /// Days with no work, as in 2026-12-24,2026-12-25 or 2026-12-24..2027-01-03
    #[arg(long, value_name = "DATES", help_heading = CALENDAR)]
    closed: Vec<Closed>,
    /// The order of dates such as 05/01/27 [default: as the file's other dates show]
    #[arg(long, value_name = "ORDER", help_heading = CALENDAR)]
    dates: Option<DateOrder>,
}

fn column(text: &str) -> Result<(Role, String), String> {
    let parsed = text.split_once('=').and_then(|(key, header)| {
        Some((Role::from_str(key.trim(), true).ok()?, header.to_owned()))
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
    pub fn into_options(self) -> ImportOptions {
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
            hours: Hours::union(self.hours),
            closed: Closed::union(self.closed),
            dates: self.dates,
            shop: self.shop,
            machines: self.machines.iter().map(|count| count.count()).collect(),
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
