//! Growing a plan's instance sets.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};

use crate::plan::{Design, InstanceSet, InstanceSetId, Plan, Source};
use crate::study::limits::Level;
use crate::study::request::combined::Request;
use crate::study::request::sets::{DEFAULT_NAME, DesignRequest, SetContent};

pub(super) fn grow_sets(plan: &mut Plan, request: &Request, is_new: bool) -> Result<()> {
    let has_flags = !request.sizes.is_empty() || request.per_cell.is_some();
    let Some(sets) = &request.sets else {
        if is_new || has_flags {
            grow_generated_sets(plan, request)?;
        }
        return Ok(());
    };

    let mut generates = false;
    for set in sets {
        grow_set(plan, &set.name, |stored| match &set.content {
            SetContent::Generated(design) => {
                generates = true;
                grown_design(stored, design, request)
            }
            SetContent::Imported { files, .. } => grown_files(stored, files),
        })?;
    }

    ensure!(
        generates || !has_flags,
        "--sizes and --per-cell shape generated instances, and these are all imported; leave them out"
    );
    Ok(())
}

/// Flags alone apply to every generated set, or make the default one.
fn grow_generated_sets(plan: &mut Plan, request: &Request) -> Result<()> {
    let mut generated: Vec<_> = plan
        .sets
        .iter()
        .filter_map(|set| Some((set.name.clone(), set.design()?.due_dates)))
        .collect();
    if generated.is_empty() {
        generated.push((DEFAULT_NAME.into(), Design::paper().due_dates));
    }

    for (name, due_dates) in generated {
        let design = DesignRequest {
            due_dates,
            ..DesignRequest::default()
        };
        grow_set(plan, &name, |stored| grown_design(stored, &design, request))?;
    }
    Ok(())
}

fn grow_set(
    plan: &mut Plan,
    name: &str,
    grow: impl FnOnce(Option<&Source>) -> Result<Source>,
) -> Result<()> {
    match plan.sets.iter_mut().find(|set| set.name == name) {
        Some(set) => {
            set.source = grow(Some(&set.source))
                .with_context(|| format!("the study's instance set {name:?} differs"))?;
        }
        None => plan.sets.push(InstanceSet {
            id: InstanceSetId::after(plan.sets.last().map(|set| set.id)),
            name: name.into(),
            source: grow(None)?,
        }),
    }
    Ok(())
}

fn grown_files(stored: Option<&Source>, files: &BTreeSet<String>) -> Result<Source> {
    match stored {
        None => Ok(Source::Imported(files.clone())),
        Some(Source::Imported(stored)) => Ok(Source::Imported(stored | files)),
        Some(Source::Generated(_)) => {
            bail!("it is generated, not imported; give the new one another name")
        }
    }
}

/// The request's flags override the `wanted` design.
fn grown_design(
    stored: Option<&Source>,
    wanted: &DesignRequest,
    request: &Request,
) -> Result<Source> {
    let is_new = stored.is_none();
    let base = match stored {
        None => Design {
            due_dates: wanted.due_dates,
            ..Design::paper()
        },
        Some(Source::Generated(design)) => design.clone(),
        Some(Source::Imported(_)) => {
            bail!("it is imported, not generated; give the new one another name")
        }
    };
    ensure!(
        base.due_dates == wanted.due_dates,
        "it has due_dates = {}, not {}; give the new one another name",
        serde_json::to_string(&base.due_dates)?,
        serde_json::to_string(&wanted.due_dates)?
    );

    let flagged_sizes = Some(&request.sizes).filter(|sizes| !sizes.is_empty());
    let sizes = flagged_sizes
        .or(wanted.sizes.as_ref())
        .map(|sizes| sizes.iter().map(|size| size.count()).collect());
    let levels = |levels: &Option<Vec<Level>>| {
        let levels = levels.as_ref()?;
        Some(levels.iter().map(|level| level.0).collect())
    };
    let per_cell = match request.per_cell.or(wanted.per_cell) {
        None => base.per_cell,
        Some(per_cell) if is_new => per_cell.count(),
        Some(per_cell) => per_cell.count().max(base.per_cell),
    };

    Ok(Source::Generated(Design {
        sizes: combined(base.sizes, sizes, is_new),
        tf: combined(base.tf, levels(&wanted.tf), is_new),
        rdd: combined(base.rdd, levels(&wanted.rdd), is_new),
        per_cell,
        due_dates: base.due_dates,
    }))
}

/// Wanted values replace the paper's in a new set, and join the stored ones otherwise.
fn combined<T: PartialOrd>(base: Vec<T>, wanted: Option<Vec<T>>, is_new: bool) -> Vec<T> {
    let Some(mut all) = wanted else { return base };
    if !is_new {
        all.extend(base);
    }

    all.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    all.dedup();
    all
}
