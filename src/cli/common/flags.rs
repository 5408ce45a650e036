//! Flags and parsers of values that several commands share.

use std::str::FromStr;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use engine::model::Shop;
use engine::solvers::Kind;
use import::calendar::{Closed, Hours};
use import::{
    Assumption, Config, DateOrder, DayLength, DecimalMark, Fields, ForMachine, HistoryKey,
    JobState, Layout, Role, RowFilter, RowKind, ShareScale, Spelt, Start, Unit, Weights,
};
use std::path::PathBuf;

use crate::definition::Part;
use crate::store::{SheetQueries, Store};
use crate::study::MachineCount;

pub(crate) const SHOP: &str = "The shop";
pub(crate) const CALENDAR: &str = "The calendar";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub(crate) struct ImportFlags {
    /// The kind of shop to generate, or to read the files as
    #[arg(long, help_heading = SHOP)]
    pub shop: Option<Shop>,
    /// Numbers of machines to generate, or how many share a file's jobs; a file also takes their
    /// names, as in "Oven 1,Oven 2"
    #[arg(long, value_delimiter = ',', value_name = "M,...", help_heading = SHOP, allow_negative_numbers = true, value_parser = machine)]
    machines: Vec<String>,
    /// Divide the files' due dates by this, rounding down
    #[arg(long, value_name = "K", help_heading = SHOP, value_parser = clap::value_parser!(i64).range(1..))]
    due_divisor: Option<i64>,
    /// The header, number or letter of a column, or none to ignore it
    ///
    /// The keys are job, p, w, d, sd, status, setup, quantity, release, machine, step,
    /// remaining, progress, outline, group, rate, family, part, alternative, description, due_time,
    /// release_time, unit and due_unit.
    #[arg(long = "column", value_name = "KEY=HEADER", value_parser = column)]
    columns: Vec<(Role, String)>,
    /// A column that does not matter; repeat it for more
    #[arg(long, value_name = "HEADER")]
    ignore: Vec<String>,
    /// The columns of durations that each job goes through, in order, as in "Cut,Weld,Paint"
    #[arg(long, value_delimiter = ',', value_name = "LIST", help_heading = SHOP)]
    steps: Vec<String>,
    /// What rows with one name are, in a sheet with no column of steps
    #[arg(long, value_name = "KIND", help_heading = SHOP)]
    rows: Option<RowKind>,
    /// The machines that a name stands for, as in "Brake=Brake 1,Brake 2"; repeat it for more
    #[arg(long, visible_alias = "group", value_name = "NAME=LIST", value_parser = pair::<String, String>, help_heading = SHOP)]
    groups: Vec<(String, String)>,
    /// Whether a status is open, started, done or cancelled, as in scrapped=cancelled
    #[arg(long, value_delimiter = ',', value_name = "WORD=STATE", value_parser = status)]
    statuses: Vec<(String, JobState)>,
    /// The unit of one column, as in d=days
    #[arg(long, value_delimiter = ',', value_name = "KEY=UNIT", value_parser = column_unit)]
    units: Vec<(Role, Unit)>,
    /// What the bare numbers in a column of progress count
    #[arg(long, value_name = "SCALE")]
    shares: Option<ShareScale>,
    /// Readings to accept, by the names that a doubt gives
    #[arg(
        long,
        value_delimiter = ',',
        value_name = "NAME,...",
        hide_possible_values = true
    )]
    accept: Vec<Assumption>,
    /// SQL over the file's sheets, or over a CSV file as `sheet`, whose result is read instead
    #[arg(long, value_name = "SQL")]
    query: Option<String>,
    /// Another file for --query, as in routings=routings.csv; repeat it for more
    #[arg(long, visible_alias = "table", value_name = "NAME=FILE", value_parser = pair::<String, PathBuf>)]
    tables: Vec<(String, PathBuf)>,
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
    fields: Option<Spelt<Fields>>,
    /// rank if 1 is the most important, value if it is the least, or a list such as High=5,Low=1
    #[arg(long, value_name = "HOW")]
    weights: Option<Weights>,
    /// Keep only the rows with this value; repeat it for more values or columns
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    filters: Vec<Spelt<RowFilter>>,
    /// The unit of times that state none: ms, s, min, h, d or wk [default: the durations', or h]
    #[arg(long)]
    unit: Option<Unit>,
    /// The length of a day of work [default: 8h, or the commonest open day of --hours]
    #[arg(long, value_name = "LENGTH")]
    day: Option<Spelt<DayLength>>,

    /// When work begins, as in "2026-12-21 08:00" [default: now; a study has no default]
    #[arg(long, value_name = "DATE", help_heading = CALENDAR)]
    start: Option<Spelt<Start>>,
    /// Working hours, as in "Mon-Fri 08:00-12:00,13:00-17:00" or 24/7; repeat it for other days
    /// [default: "Mon-Fri 09:00-17:00"]; for solve, "Oven 1=24/7" gives a machine its own
    #[arg(long, help_heading = CALENDAR)]
    hours: Vec<Spelt<ForMachine<Hours>>>,
    /// Days with no work, as in 2026-12-24,2026-12-25 or 2026-12-24..2027-01-03
    #[arg(long, value_name = "DATES", help_heading = CALENDAR)]
    closed: Vec<Spelt<Closed>>,
    /// The order of dates such as 05/01/27 [default: as the file's other dates show]
    #[arg(long, value_name = "ORDER", help_heading = CALENDAR)]
    dates: Option<DateOrder>,
}

/// Parses an entry of `--machines`, which is a name or a number.
fn machine(text: &str) -> Result<String, String> {
    match text.contains(char::is_alphabetic) {
        true => Ok(text.trim().into()),
        false => text
            .parse()
            .map(|count: MachineCount| count.get().to_string()),
    }
}

fn pair<K: FromStr, V: FromStr>(text: &str) -> Result<(K, V), String> {
    let parse = |(key, value): (&str, &str)| key.trim().parse().ok().zip(value.trim().parse().ok());
    text.split_once('=')
        .and_then(parse)
        .ok_or_else(|| "write NAME=VALUE".into())
}

fn status(text: &str) -> Result<(String, JobState), String> {
    let (word, state): (String, String) = pair(text)?;
    let state = JobState::from_str(&state, true)
        .map_err(|_| "a status is open, started, done or cancelled");
    Ok((word, state?))
}

fn column_unit(text: &str) -> Result<(Role, Unit), String> {
    let (role, unit) = column(text)?;
    Ok((role, unit.parse()?))
}

fn column(text: &str) -> Result<(Role, String), String> {
    let parsed = text.split_once('=').and_then(|(key, header)| {
        Some((
            <Role as ValueEnum>::from_str(key.trim(), true).ok()?,
            header.to_owned(),
        ))
    });
    parsed.ok_or_else(|| {
        let keys = Role::all().map(Role::key).collect::<Vec<_>>().join(", ");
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
    pub fn into_config(self) -> Config {
        let members = |(name, list): (String, String)| {
            (name, list.split(',').map(|it| it.trim().into()).collect())
        };
        let mut config = Config {
            columns: self.columns.into_iter().collect(),
            ignore: self.ignore,
            steps: self.steps.iter().map(|it| it.trim().into()).collect(),
            rows: self.rows,
            groups: self.groups.into_iter().map(members).collect(),
            statuses: self.statuses.into_iter().collect(),
            units: self.units.into_iter().collect(),
            shares: self.shares,
            accept: self.accept,
            query: self.query,
            tables: self.tables.into_iter().collect(),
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
            hours: self.hours,
            closed: self.closed,
            dates: self.dates,
            shop: self.shop,
            machines: self.machines,
            due_divisor: self.due_divisor,
            ..Config::default()
        };
        config.context.sql = Some(&SheetQueries);
        config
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
