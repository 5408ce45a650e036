//! From bare numbers to instances.

use anyhow::{Context, Result, ensure};
use engine::model::{Field, InstanceData, NominalJob, Traits};
use engine::text::count;

use super::cut::{Cut, InstanceNumbers};
use super::fields::{Inferred, infer};
use super::lines::Numbers;
use super::{counted, orlib, uncounted};
use crate::config::Config;
use crate::findings::{Findings, listed};
use crate::jobs::{JobList, cv};
use crate::options::{Fields, Layout, Weights, name_of};
use crate::role::Role;
use crate::timeline::Timeline;

/// A cut is clearly right if every other has this many times its dispersion, on enough numbers.
const CLEAR_DISPERSION_RATIO: f64 = 1.5;
const FEWEST_TO_JUDGE: usize = 18;

struct CandidateCut {
    cut: Cut,
    inferred: Option<Inferred>,
    dispersion: f64,
}

pub fn read(
    text: &str,
    stem: &str,
    config: &mut Config,
    findings: &mut Findings,
) -> Result<Vec<JobList>> {
    let maps_weights = config
        .weights
        .as_ref()
        .is_some_and(|it| *it != Weights::Value);
    let names_column =
        Role::all().any(|role| config.column(role).is_some()) || config.is_off(Role::W);
    ensure!(
        config.filters.is_empty() && !maps_weights && !names_column,
        "it has no header row for --column, --where or --weights to refer to; add one, or describe \
         its numbers with --layout and --fields alone"
    );

    let numbers = Numbers::read(text, config)?;
    ensure!(
        !numbers.lines.is_empty(),
        "it has no lines of numbers; leave out --layout and --fields if it has a header"
    );
    let candidates = candidates(&numbers, stem, config)?;
    let (best, others) = candidates.split_first().context(
        "its lines do not have that layout; correct --layout and --fields, or leave them out",
    )?;

    let inferred = best.inferred.as_ref();
    let fields = config.fields.as_deref().or(inferred.map(|inferred| &inferred.fields)).with_context(|| {
        format!(
            "cannot tell which of a job's {} numbers are its duration, weight and due date, or a \
             duration is not positive; name them as in --layout {} --fields job,p,_,w,d",
            best.cut.fields, name_of(best.cut.layout)
        )
    })?;
    let flags = format!("--layout {} --fields {fields}", name_of(best.cut.layout));
    let mut lists = lists(&numbers, &best.cut, fields, stem, findings)?;
    if config.wants_calendar() {
        let timeline = Timeline::new(config.calendar(&[])?, None, config, findings);
        for list in &mut lists {
            list.unit = Some(timeline.unit);
            list.details.timeline = Some(timeline.clone());
        }
    }

    let is_close = |other: &CandidateCut| {
        numbers.words.len() < FEWEST_TO_JUDGE
            || other.dispersion < CLEAR_DISPERSION_RATIO * best.dispersion
    };
    if others.iter().any(is_close) {
        let n = best.cut.blocks[0].n;
        let text = format!(
            "the numbers could also be cut into jobs in another way; confirm this one with {flags} --sizes {n}, or give another"
        );
        findings.suggest("sizes", vec![n as i64], text);
    } else if inferred.is_some_and(|it| !it.is_sure) {
        let text = format!(
            "the values do not settle the order of the fields; confirm it with {flags}, or give another"
        );
        findings.doubt("fields", text);
    }
    let fields = fields.to_string().parse().ok();
    check_size(&numbers, &best.cut, config, findings);
    report(&numbers, &best.cut, &flags, findings);
    config.fields = fields;
    config.layout = Some(best.cut.layout);
    Ok(lists)
}

/// Where the number of jobs could be another than the one that was found.
fn check_size(numbers: &Numbers<'_>, cut: &Cut, config: &Config, findings: &mut Findings) {
    let InstanceNumbers { start, n } = cut.blocks[0];
    if config.sizes.contains(&n) {
        return;
    }

    if start > 0 && numbers.lines.iter().all(|line| line.width() == 2) {
        findings.suggest("sizes", vec![n as i64], format!("line {} is taken for a count of {n} jobs on one machine, but may be a job; confirm it \
             with --sizes {n}, or give --sizes {}",
            numbers.lines[0].number,
            numbers.lines.len()
        ));
    } else if start == 0 && !config.sizes.is_empty() {
        findings.doubt(
            "sizes",
            format!(
                "its lines make instances of {}, and none of the size that --sizes gives; correct \
             --sizes, or give --layout and --fields",
                count(n, "job")
            ),
        );
    }
}

/// The best first.
fn candidates(numbers: &Numbers<'_>, stem: &str, config: &Config) -> Result<Vec<CandidateCut>> {
    let mut cuts = counted::cuts(numbers, config);
    // A first line such as `5 1` is a job if the user counts it as one.
    if numbers.lines[0].width() == 2 && config.sizes.contains(&numbers.lines.len()) {
        cuts.clear();
    }
    if cuts.is_empty() {
        counted::check_no_count(numbers)?;
        cuts = uncounted::cuts(numbers, stem, config)?;
    }
    cuts.retain(|cut| config.layout.is_none_or(|layout| cut.layout == layout));
    let has_size = |cut: &Cut| {
        cut.blocks
            .iter()
            .all(|block| config.sizes.contains(&block.n))
    };
    if cuts.iter().any(has_size) {
        cuts.retain(has_size);
    }

    let is_contested = cuts.len() > 1;
    let weigh = |cut: Cut| CandidateCut {
        inferred: config
            .fields
            .is_none()
            .then(|| infer(numbers, &cut))
            .flatten(),
        dispersion: if is_contested {
            cut.dispersion(numbers)
        } else {
            0.0
        },
        cut,
    };
    let mut candidates: Vec<CandidateCut> = cuts.into_iter().map(weigh).collect();
    candidates.sort_by(|a, b| a.dispersion.total_cmp(&b.dispersion));

    // A cut with no possible fields is left only to be refused, and only if it is clearly the one.
    let is_readable =
        |candidate: &CandidateCut| config.fields.is_some() || candidate.inferred.is_some();
    if let Some(readable) = candidates.iter().find(|candidate| is_readable(candidate))
        && (readable.dispersion <= CLEAR_DISPERSION_RATIO * candidates[0].dispersion
            || readable
                .inferred
                .as_ref()
                .is_some_and(|inferred| inferred.is_usual)
                && numbers.words.len() < FEWEST_TO_JUDGE)
    {
        candidates.retain(is_readable);
    }
    Ok(candidates)
}

fn lists(
    numbers: &Numbers<'_>,
    cut: &Cut,
    fields: &Fields,
    stem: &str,
    findings: &mut Findings,
) -> Result<Vec<JobList>> {
    let is_published = cut.layout == Layout::Lines
        && cut.blocks.len() == orlib::PUBLISHED_INSTANCES
        && fields.to_string() == "p,w,d"
        && orlib::fits_scheme(&numbers.words, cut.blocks[0].n);

    let mut lists = Vec::new();
    for (index, &block) in cut.blocks.iter().enumerate() {
        let name = format!("{stem}-{:03}", index + 1);
        let list = list(name, numbers, cut, block, fields, findings);
        let mut list = list.with_context(|| format!("instance {}", index + 1))?;
        list.named.cell = is_published.then(|| orlib::cell(index));
        lists.push(list);
    }
    Ok(lists)
}

fn list(
    name: String,
    numbers: &Numbers<'_>,
    cut: &Cut,
    block: InstanceNumbers,
    fields: &Fields,
    findings: &mut Findings,
) -> Result<JobList> {
    let mut jobs = Vec::new();
    let mut names = Vec::new();
    let mut cvs = Vec::new();
    for job in 0..block.n {
        let word = |role: Role| Some(cut.word(numbers, block, job, fields.position(role)?));
        let place = |role: Role| {
            word(role).map_or_else(String::new, |word| {
                format!("line {}, value {}", word.line, word.text)
            })
        };
        let value = |role: Role, field: Field| match word(role) {
            Some(word) => field.check(word.number()?).with_context(|| place(role)),
            None => Ok(1.into()),
        };

        let p = value(Role::P, Field::Duration)?;
        jobs.push(NominalJob {
            p,
            w: value(Role::W, Field::Weight)?,
            d: value(Role::D, Field::Due)?,
        });
        names.extend(word(Role::Job).map(|word| word.text.to_owned()));
        if let Some(sd) = word(Role::Sd) {
            cvs.push(Some(cv(sd.number()?, p).with_context(|| place(Role::Sd))?));
        }
    }
    let mut list = JobList::of_data(name, &InstanceData::single(&jobs), findings)?;
    list.named.job_names = names;
    list.named.traits = Traits::new(cvs, Vec::new());
    Ok(list)
}

fn report(numbers: &Numbers<'_>, cut: &Cut, flags: &str, findings: &mut Findings) {
    let blocks = &cut.blocks;
    let sizes = || blocks.iter().map(|block| block.n);
    let jobs = match (sizes().min(), sizes().max()) {
        (Some(least), Some(most)) if least < most => format!("{least} to {most} jobs"),
        _ => count(blocks[0].n, "job"),
    };
    findings.used(format!(
        "read {} of {jobs}, as {flags}",
        count(blocks.len(), "instance")
    ));

    let mut skipped = [&numbers.text_lines[..], &cut.skipped].concat();
    skipped.sort_unstable();
    if !skipped.is_empty() {
        findings.note(format!(
            "took line {} for labels and notes",
            listed(skipped)
        ));
    }
}
