//! An instance as it was read, with what its file says beside the numbers.

use std::ops::Range;

use anyhow::{Result, ensure};
use engine::model::{Decimal, Instance, InstanceData, NamedInstance, Traits, Workplace};
use engine::uncertainty::Family;

use super::cells::units::Unit;
use super::details::ListDetails;
use super::findings::Findings;

/// A ratio is kept to nine digits, so that it is the same in any unit.
const RATIO_PRECISION: f64 = 1e9;

#[derive(Debug)]
pub struct JobList {
    pub named: NamedInstance,
    /// The unit of the list's times, where the file or the user states one.
    pub unit: Option<Unit>,
    pub details: ListDetails,
    /// What the rows say of the workplace, until it is made part of the instance.
    pub(super) workplace: Workplace<Decimal>,
    pub(super) has_workplace: bool,
}

impl JobList {
    /// Returns the instance as a study stores it, which has a deviation and a group for each job and not for each step.
    pub fn into_study_instance(self) -> Result<NamedInstance> {
        let mut named = self.named;
        ensure!(
            !self.has_workplace,
            "a study cannot store changeovers by family, a machine's own hours or the release date of a later step; \
             leave them out, or write set-ups in the JSON form"
        );
        if named.traits.are_by_step {
            let routing = named.instance.routing();
            let traits = &named.traits;
            let jobs = || (0..named.instance.n()).map(|job| routing.steps_of(job));
            let agree = |steps: Range<usize>| {
                steps
                    .clone()
                    .all(|step| traits.cv(step) == traits.cv(steps.start))
            };
            ensure!(
                jobs().all(agree),
                "in a study all the steps of a job slip by one share, and here they have different deviations; give --column sd=none"
            );
            let cvs = jobs().map(|steps| traits.cv(steps.start)).collect();
            let groups = jobs()
                .map(|steps| traits.group(steps.start).map(str::to_owned))
                .collect();
            named.traits = Traits::new(cvs, groups);
        }
        Ok(named)
    }

    /// An instance with nothing known of it but its numbers.
    pub(super) fn of_data(
        name: String,
        data: &InstanceData<Decimal>,
        findings: &mut Findings,
    ) -> Result<Self> {
        const ROUNDED: &str = "some numbers have more decimals than can be kept, and were rounded";

        let instance = Instance::new(data)?;
        let is_said = findings.remarks.last().is_some_and(|it| it.text == ROUNDED);
        if !instance.holds_exactly(data) && !is_said {
            findings.note(ROUNDED.into());
        }
        Ok(Self {
            named: NamedInstance::new(name, instance),
            unit: None,
            details: ListDetails::default(),
            workplace: Workplace::default(),
            has_workplace: false,
        })
    }
}

/// The coefficient of variation.
pub(super) fn cv(sd: Decimal, p: Decimal) -> Result<f64> {
    let cv = (sd.to_f64() / p.to_f64() * RATIO_PRECISION).round() / RATIO_PRECISION;
    ensure!(
        (0.0..=Family::Gamma.max_cv()).contains(&cv),
        "a standard deviation must be from 0 to three times the duration; correct it"
    );
    Ok(cv)
}
