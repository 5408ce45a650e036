//! Flags and parsers of values that several commands share.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::import::{DecimalMark, Options, Role};
use crate::solvers::Kind;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub(super) struct ImportFlags {
    /// The header, number or letter of the column for job, p, w, d or sd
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
}

fn column(text: &str) -> Result<(Role, String), String> {
    let parsed = text.split_once('=').and_then(|(key, header)| {
        Some((Role::from_str(key.trim(), true).ok()?, header.to_owned()))
    });
    parsed.ok_or_else(|| "write KEY=HEADER with job, p, w, d or sd as the key, as in p=Czas".into())
}

impl ImportFlags {
    pub fn into_options(self) -> Options {
        let Self {
            columns,
            sheet,
            decimal,
            encoding,
        } = self;
        Options {
            columns: columns.into_iter().collect(),
            sheet,
            decimal,
            encoding,
            ..Options::default()
        }
    }
}

/// The kinds that need no study file.
pub(super) fn built_in_kind() -> impl TypedValueParser<Value = Kind> {
    let kinds = Kind::ALL.into_iter().filter(|&kind| kind != Kind::Command);
    PossibleValuesParser::new(kinds.map(Kind::name))
        .try_map(|name| Kind::named(&name).ok_or("it is not a kind of solver"))
}

pub(super) fn shard_count() -> impl TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(1..=i64::from(crate::cluster::MAX_SHARDS))
}
