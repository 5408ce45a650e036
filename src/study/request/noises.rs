//! Requested noises.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use toml::{Spanned, Value};

use super::toml_file::{NoiseEntry, StudyText};
use crate::import;
use crate::study::limits::Draws;
use crate::uncertainty::{Distribution, Family, History, PastRecord, Variation};

pub(crate) struct NoiseRequest {
    pub name: String,
    pub distribution: Distribution,
    pub draws: Option<Draws>,
}

/// The name and the distribution each default to the other. What the importer says goes to `notes`.
pub(super) fn from_entry(
    spanned: Spanned<NoiseEntry>,
    origin: &StudyText,
    notes: &mut Vec<String>,
) -> Result<NoiseRequest> {
    let place = origin.place(spanned.span());
    let entry = spanned.into_inner();
    let name = entry.name.as_ref().map(|name| &*name.0);

    let has_records = entry.file.is_some() || entry.ratios.is_some();
    let named_after = Family::ALL
        .into_iter()
        .find(|&family| family != Family::History && name == Some(family.name()));
    let implied = has_records.then_some(Family::History).or(named_after);
    let family = entry.distribution.or(implied).unwrap_or(Family::Erlang);

    let variation = match &entry.cv {
        Some(cv) => with_cv(family, cv.get_ref()).with_context(|| origin.place(cv.span()))?,
        None if family == Family::History && has_records => Variation::History {
            history: Arc::new(history(&entry, origin, notes).context(place.clone())?),
            similar_sizes: entry.similar_sizes.unwrap_or(false),
        },
        None => Variation::new(family, None).context(place.clone())?,
    };

    let is_about_history = has_records
        || entry.describes_file()
        || entry.similar_sizes.is_some()
        || entry.estimates.is_some()
        || entry.groups.is_some();
    ensure!(
        family == Family::History || !is_about_history,
        "{place}: keys such as `file`, `columns` and `similar_sizes` describe a history, and this \
         noise is {family}; leave them out, or write distribution = \"history\""
    );

    Ok(NoiseRequest {
        name: name.unwrap_or(family.name()).into(),
        distribution: Distribution::new(variation, entry.bias, entry.correlation).context(place)?,
        draws: entry.draws,
    })
}

fn with_cv(family: Family, cv: &Value) -> Result<Variation> {
    match cv {
        Value::Float(cv) => Variation::new(family, Some(*cv)),
        Value::Integer(cv) => Variation::new(family, Some(*cv as f64)),
        Value::String(word) if word == "jobs" => Variation::of_jobs(family),
        other => bail!("`cv` is {other}; write a number, or \"jobs\" for the imported sd column"),
    }
}

fn history(entry: &NoiseEntry, origin: &StudyText, notes: &mut Vec<String>) -> Result<History> {
    let Some(file) = &entry.file else {
        return written_out(entry);
    };
    ensure!(
        entry.ratios.is_none() && entry.estimates.is_none() && entry.groups.is_none(),
        "the records come from `file` or from `ratios`, and not from both; leave one out"
    );

    let past = import::read_history(&origin.folder().join(file), &entry.import_options()?)?;
    notes.extend(past.findings.iter().map(ToString::to_string));
    if entry.similar_sizes == Some(true) {
        let unit = past
            .log
            .unit
            .map_or("the same unit".into(), |unit| unit.to_string());
        notes.push(format!(
            "{}: to match its sizes, the jobs' durations are taken to be in {unit}",
            file.display()
        ));
    }
    past.log.history()
}

fn written_out(entry: &NoiseEntry) -> Result<History> {
    let ratios = entry.ratios.as_deref().unwrap_or_default();
    let estimates = entry.estimates.as_deref();
    let groups = entry.groups.as_deref();
    ensure!(
        !entry.describes_file(),
        "keys such as `columns` and `sheet` describe a `file`, and there is none"
    );
    ensure!(
        estimates.is_none_or(|list| list.len() == ratios.len())
            && groups.is_none_or(|list| list.len() == ratios.len()),
        "`ratios`, `estimates` and `groups` differ in length; give each one value a record"
    );
    ensure!(
        estimates.is_some() || entry.similar_sizes != Some(true),
        "`similar_sizes` needs the records' `estimates`"
    );

    let record = |(index, &ratio): (usize, &f64)| PastRecord {
        estimate: estimates.map_or(1.0, |list| list[index]),
        ratio,
        group: groups
            .map(|list| list[index].clone())
            .filter(|group| !group.is_empty()),
    };
    History::new(ratios.iter().enumerate().map(record).collect())
}
