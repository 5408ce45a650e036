//! Records of finished work as a file has them, on their way to a history.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use engine::text::count;
use engine::uncertainty::{History, MAX_RATIO, PastRecord};

use super::cells::units::{DayLength, Unit};
use super::findings::Findings;

/// With fewer records, the worst of them is passed by more than one job in fifty.
const FEWEST_TO_TRUST: usize = 50;
/// A median ratio beyond this, or its inverse, is more likely a wrong unit or column than a habit.
const ABSURD_MEDIAN: f64 = 5.0;
/// Groups of fewer records understate their spread. That matters past this share of all records.
const SMALL_GROUP: usize = 5;
const MOST_IN_SMALL_GROUPS: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct LogEntry {
    /// Either every entry of a log has one, or none has and each has a group.
    pub estimate: Option<f64>,
    pub actual: f64,
    pub group: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Log {
    pub entries: Vec<LogEntry>,
    /// `None` if the file states none.
    pub unit: Option<Unit>,
}

/// Each group's median actual time, for entries that have no estimate.
pub struct Medians(HashMap<String, f64>);

impl Medians {
    /// The entry's own estimate, or else its group's median.
    pub fn estimate(&self, entry: &LogEntry) -> Option<f64> {
        let of_group = || self.0.get(&entry.group.as_ref()?.to_lowercase()).copied();
        entry.estimate.or_else(of_group)
    }
}

impl Log {
    /// Returns each group's actual times, for the entries that have no estimate.
    fn unestimated_times(&self) -> HashMap<String, Vec<f64>> {
        let mut times: HashMap<String, Vec<f64>> = HashMap::new();
        for entry in self.entries.iter().filter(|entry| entry.estimate.is_none()) {
            if let Some(group) = &entry.group {
                times
                    .entry(group.to_lowercase())
                    .or_default()
                    .push(entry.actual);
            }
        }
        times
    }

    pub fn medians(&self) -> Medians {
        let groups = self.unestimated_times().into_iter();
        Medians(groups.map(|(group, it)| (group, median(it))).collect())
    }

    pub fn history(&self) -> Result<History> {
        let medians = self.medians();
        let record = |entry: &LogEntry| {
            let estimate = medians.estimate(entry)?;
            Some(PastRecord {
                estimate,
                ratio: in_any_unit(entry.actual / estimate),
                group: entry.group.clone(),
            })
        };
        History::new(self.entries.iter().filter_map(record).collect())
    }

    /// The same times in another unit, if both units are known.
    pub fn convert(&mut self, unit: Option<Unit>, day: DayLength) {
        let Some((from, to)) = self.unit.zip(unit) else {
            return;
        };

        let factor = from.milliseconds(day) as f64 / to.milliseconds(day) as f64;
        for entry in &mut self.entries {
            entry.estimate = entry.estimate.map(|estimate| estimate * factor);
            entry.actual *= factor;
        }
        self.unit = unit;
    }

    /// The last check: whether the records can carry the chances that will be drawn from them.
    pub(super) fn check(&self, findings: &mut Findings) -> Result<()> {
        let medians = self.medians();
        let ratio = |entry: &LogEntry| Some(entry.actual / medians.estimate(entry)?);
        let ratios: Vec<f64> = self.entries.iter().filter_map(ratio).collect();
        let records = ratios.len();
        ensure!(
            ratios.iter().all(|&ratio| ratio <= MAX_RATIO),
            "an actual time is more than {MAX_RATIO} times its estimate; correct it"
        );

        if records < FEWEST_TO_TRUST {
            findings.warn(format!(
                "{} cannot show the rare overruns, so small chances will be too small; add records \
                 until there are {FEWEST_TO_TRUST}, or state a spread with --cv instead",
                count(records, "record")
            ));
        }

        let typical = median(ratios);
        if !(1.0 / ABSURD_MEDIAN..=ABSURD_MEDIAN).contains(&typical) {
            findings.warn(format!(
                "the median actual time is {typical:.3} times its estimate, so a column or unit is \
                 probably wrong; put the units in the headers, as in \"actual (min)\", or name the \
                 columns with --column"
            ));
        }

        self.warn_of_small_groups(findings);
        Ok(())
    }

    /// A median of few records lies close to each of them, which hides their spread.
    fn warn_of_small_groups(&self, findings: &mut Findings) {
        let sizes = self.unestimated_times().into_values().map(|it| it.len());
        let in_small: usize = sizes.filter(|&size| size < SMALL_GROUP).sum();
        if in_small as f64 > MOST_IN_SMALL_GROUPS * self.entries.len() as f64 {
            findings.warn(format!(
                "{in_small} of the records are in groups so small that their medians hide the \
                 spread; name wider groups with --column group=HEADER, or the estimates with \
                 --column estimate=HEADER"
            ));
        }
    }
}

/// Twelve digits, which do not show the unit that the times were in.
fn in_any_unit(ratio: f64) -> f64 {
    format!("{ratio:.11e}").parse().unwrap_or(ratio)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    let count = values.len();
    values
        .get(count / 2)
        .map_or(f64::NAN, |upper| (values[(count - 1) / 2] + upper) / 2.0)
}
