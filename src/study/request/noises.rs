//! Reading the `[[noise]]` tables of a study file, and expanding their grids.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use engine::uncertainty::{
    Breakdowns, Disruptions, Distribution, Family, GivenDraws, History, PastRecord, Variation,
};
use import::{HistoryKey, ScenarioKey, ScenarioTable};
use serde_json::Value;
use toml::Spanned;

use super::grid::{GridAxis, GridPoint, Owner, ParameterGrid, checked_name, to_json};
use super::toml_file::{NoiseEntry, StudyText};
use crate::definition::{Noise, NoiseId, Sweep};
use crate::study::limits::{Draws, MAX_NOISES};

/// The parameters of a noise that may be lists, in the order in which they appear in a level's name.
const SWEPT: [&str; 5] = ["bias", "correlation", "cv", "every", "repair"];

#[derive(Clone)]
pub(crate) struct NoiseRequest {
    pub name: String,
    pub distribution: Distribution,
    pub draws: Option<Draws>,
    pub sweep: Option<Sweep>,
    /// The user-supplied scenarios, which have not been matched with instances yet.
    pub table: Option<Arc<ScenarioTable>>,
}

impl NoiseRequest {
    pub fn paper() -> Self {
        Self {
            name: Family::Erlang.name().into(),
            distribution: Distribution::PAPER,
            draws: None,
            sweep: None,
            table: None,
        }
    }

    pub fn into_noise(self, id: NoiseId) -> Noise {
        Noise {
            id,
            name: self.name,
            distribution: self.distribution,
            draws: self.draws.map_or(Noise::PAPER_DRAWS, Draws::get),
            sweep: self.sweep,
        }
    }
}

/// Returns the noises that the entries define, with their grids expanded. The importer's messages go to `notes`.
pub(super) fn from_entries(
    entries: Vec<Spanned<NoiseEntry>>,
    origin: &StudyText,
    notes: &mut Vec<String>,
) -> Result<Vec<NoiseRequest>> {
    let mut requests = Vec::new();
    for entry in entries {
        let place = origin.place(entry.span());
        let table = NoiseTable::read(entry.into_inner(), origin, &place, notes)?;
        for point in table.grid()?.points().context(place.clone())? {
            ensure!(
                requests.len() < MAX_NOISES,
                "{place}: there are more noises than the limit of {MAX_NOISES}; use fewer, or shorter lists"
            );
            requests.push(table.request(&point)?);
        }
    }
    Ok(requests)
}

/// One `[[noise]]` table of a study file, with the contents of any file that it names.
struct NoiseTable<'a> {
    entry: NoiseEntry,
    origin: &'a StudyText,
    place: &'a str,
    family: Family,
    history: Option<Arc<History>>,
    scenarios: Option<Arc<ScenarioTable>>,
}

impl<'a> NoiseTable<'a> {
    /// Validates a `[[noise]]` table and reads its file. The name and the distribution each default to the other.
    fn read(
        entry: NoiseEntry,
        origin: &'a StudyText,
        place: &'a str,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let name = entry.name.as_ref().map(|name| &*name.0);
        let has_records = entry.file.is_some() || entry.ratios.is_some();
        let named_after = Family::ALL.into_iter().find(|&family| {
            !matches!(family, Family::History | Family::Scenarios) && name == Some(family.name())
        });
        let implied = has_records.then_some(Family::History).or(named_after);
        let family = entry.distribution.or(implied).unwrap_or(Family::Erlang);

        let is_about_file = entry.file.is_some() || entry.describes_file();
        let is_about_history = entry.ratios.is_some()
            || entry.similar_sizes.is_some()
            || entry.estimates.is_some()
            || entry.groups.is_some();
        ensure!(
            family == Family::History
                || !(is_about_history || (is_about_file && family != Family::Scenarios)),
            "{place}: keys such as `file`, `columns` and `similar_sizes` describe a history, and this \
             noise is {family}; leave them out, or write distribution = \"history\""
        );
        ensure!(
            family == Family::Scenarios || entry.table.is_none(),
            "{place}: `table` holds scenarios; leave it out, or write distribution = \"scenarios\""
        );

        let mut table = Self {
            origin,
            place,
            family,
            history: None,
            scenarios: None,
            entry,
        };
        let entry = &table.entry;
        if family == Family::History && has_records && entry.cv.is_none() {
            table.history = Some(Arc::new(
                history(entry, origin, notes).context(place.to_owned())?,
            ));
        }
        if family == Family::Scenarios && entry.cv.is_none() {
            table.scenarios = scenarios(entry, origin, notes)
                .context(place.to_owned())?
                .map(Arc::new);
        }
        Ok(table)
    }

    fn value_of(&self, key: &str) -> Option<&Spanned<toml::Value>> {
        let breakdowns = self.entry.breakdowns.as_ref();
        match key {
            "bias" => self.entry.bias.as_ref(),
            "correlation" => self.entry.correlation.as_ref(),
            "cv" => self.entry.cv.as_ref(),
            "every" => breakdowns.map(|it| &it.every),
            _ => breakdowns.map(|it| &it.repair),
        }
    }

    fn place_of(&self, key: &str) -> String {
        let value = self.value_of(key);
        value.map_or(self.place.into(), |value| self.origin.place(value.span()))
    }

    fn grid(&self) -> Result<ParameterGrid> {
        let mut grid = ParameterGrid::default();
        for key in SWEPT {
            let Some(value) = self.value_of(key) else {
                continue;
            };
            let place = || format!("{}: `{key}`", self.place_of(key));
            let range = || match key {
                "correlation" => place(),
                _ => format!("{} must be above 0", place()),
            };
            let value = to_json(value.get_ref(), 0).with_context(range)?;
            let is_list = value.is_array();

            let axis = GridAxis::listed(Owner::Tracker, key, value);
            let other = axis.values.iter().find(|value| !value.is_number());
            if let Some(other) = other.filter(|_| is_list || key != "cv") {
                bail!(
                    "{} has {other}; write a number, or a list of numbers",
                    place()
                );
            }
            grid.add(axis).context(self.place_of(key))?;
        }
        Ok(grid)
    }

    fn request(&self, point: &GridPoint) -> Result<NoiseRequest> {
        let entry = &self.entry;
        let number = |key: &str| point.definition[key].as_f64();
        let base = entry
            .name
            .as_ref()
            .map_or(self.family.name(), |name| &name.0);
        let variation = self
            .variation(&point.definition["cv"])
            .context(self.place_of("cv"))?;
        let sweep = self.sweep(base, point).context(self.place.to_owned())?;

        let breakdowns = number("every").zip(number("repair"));
        let breakdowns = breakdowns.map(|(every, repair)| Breakdowns::new(every, repair));
        let disruptions = Disruptions::new(
            entry.varies.clone(),
            breakdowns.transpose().context(self.place_of("every"))?,
            entry.execution.unwrap_or_default(),
        );
        let distribution = Distribution::new(variation, number("bias"), number("correlation"))
            .and_then(|distribution| distribution.with_disruptions(disruptions))
            .context(self.place.to_owned())?;

        Ok(NoiseRequest {
            name: checked_name(base, &point.levels, self.place)?,
            distribution: distribution.in_sweep(sweep.is_some()),
            draws: entry.draws,
            sweep,
            table: self.scenarios.clone(),
        })
    }

    fn variation(&self, cv: &Value) -> Result<Variation> {
        if let Some(history) = &self.history {
            return Ok(Variation::History {
                history: Arc::clone(history),
                similar_sizes: self.entry.similar_sizes.unwrap_or(false),
            });
        }
        match cv {
            _ if self.scenarios.is_some() => Ok(Variation::Given(GivenDraws::new())),
            Value::Null | Value::Number(_) => Variation::new(self.family, cv.as_f64()),
            Value::String(word) if word == "jobs" => Variation::of_jobs(self.family),
            other => {
                bail!("`cv` is {other}; write a number, or \"jobs\" for the imported sd column")
            }
        }
    }

    fn sweep(&self, base: &str, point: &GridPoint) -> Result<Option<Sweep>> {
        let listed: Vec<String> = point.levels.iter().map(|(key, _)| key.clone()).collect();
        let is_number =
            |key: &String| SWEPT.contains(&key.as_str()) && point.definition[key].is_number();
        let (family, parameters) = match (&self.entry.family, &self.entry.swept) {
            (None, None) => (base, listed),
            (Some(family), Some(swept)) if listed.is_empty() && swept.iter().all(is_number) => {
                (&*family.0, swept.clone())
            }
            _ => bail!(
                "`family` and `swept` mark one level of a grid, as `export` writes it; to make a grid, \
                 leave them out and write a list such as cv = [0.1, 0.2]"
            ),
        };
        Ok((!parameters.is_empty()).then(|| Sweep {
            family: family.into(),
            parameters,
        }))
    }
}

/// Reads the user-supplied scenarios of a noise, or returns `None` if its entry names none.
fn scenarios(
    entry: &NoiseEntry,
    origin: &StudyText,
    notes: &mut Vec<String>,
) -> Result<Option<ScenarioTable>> {
    let options = entry.import_options::<ScenarioKey>()?;
    let (table, findings) = match (&entry.file, &entry.table) {
        (Some(file), None) => {
            let path = origin.folder().join(file);
            import::parse_scenarios(&import::read_bytes(&path)?, &path, &options)?
        }
        (None, Some(text)) => {
            import::parse_scenarios(text.as_bytes(), "`table`".as_ref(), &options)?
        }
        (None, None) => return Ok(None),
        (Some(_), Some(_)) => bail!(
            "the scenarios come from `file` or from `table`, and not from both; leave one out"
        ),
    };
    notes.extend(findings.iter().map(ToString::to_string));
    Ok(Some(table))
}

fn history(entry: &NoiseEntry, origin: &StudyText, notes: &mut Vec<String>) -> Result<History> {
    let Some(file) = &entry.file else {
        return written_out(entry);
    };
    ensure!(
        entry.ratios.is_none() && entry.estimates.is_none() && entry.groups.is_none(),
        "the records come from `file` or from `ratios`, and not from both; leave one out"
    );

    let past = import::read_history(
        &origin.folder().join(file),
        &entry.import_options::<HistoryKey>()?,
    )?;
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
