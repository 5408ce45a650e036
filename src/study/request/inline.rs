//! Instances that are written out in the study file.

use anyhow::{Context, Result, anyhow, ensure};
use engine::model::{
    Decimal, DesignCell, Instance, InstanceData, NamedInstance, NominalJob, Scale, Scales, Traits,
};
use engine::uncertainty::Family;

use super::toml_file::InlineInstance;

const UNEQUAL_LENGTHS: &str =
    "`p`, `w`, `d` and `jobs` differ in length, or `cv` or `groups` do; give each one value a job";

pub(super) fn from_inline(inline: InlineInstance) -> Result<NamedInstance> {
    let data = data(&inline)?;
    let n = data.jobs.len();
    let optional = [inline.jobs.len(), inline.cv.len(), inline.groups.len()];
    ensure!(
        optional.iter().all(|length| [0, n].contains(length)),
        UNEQUAL_LENGTHS
    );
    let most = Family::Gamma.max_cv();
    ensure!(
        inline
            .cv
            .iter()
            .all(|cv| cv.is_nan() || (0.0..=most).contains(cv)),
        "a `cv` must be from 0 to {most}, or nan for none"
    );

    let instance = with_decimals(&data, inline.time_decimals, inline.weight_decimals)?;
    let published_cost = inline.published_cost.map(|cost| cost.0.to_f64());
    ensure!(
        inline.json.is_some() || published_cost.is_none_or(|cost| cost >= 0.0),
        "`published_cost` is negative; use 0 or more"
    );

    let levels = inline.tf.zip(inline.rdd);

    Ok(NamedInstance {
        name: inline.name.0,
        instance,
        cell: levels.map(|(tf, rdd)| DesignCell {
            tf: tf.0,
            rdd: rdd.0,
        }),
        job_names: inline.jobs,
        traits: Traits::new(
            inline
                .cv
                .into_iter()
                .map(|cv| (!cv.is_nan()).then_some(cv))
                .collect(),
            inline
                .groups
                .into_iter()
                .map(|group| (!group.is_empty()).then_some(group))
                .collect(),
        ),
        published_cost,
    })
}

fn with_decimals(
    data: &InstanceData<Decimal>,
    time: Option<u32>,
    weight: Option<u32>,
) -> Result<Instance> {
    let natural = Instance::new(data)?;
    if time.is_none() && weight.is_none() {
        return Ok(natural);
    }

    let scale = |places: Option<u32>, natural: Scale| {
        places
            .map_or(Some(natural), Scale::from_places)
            .with_context(|| {
                format!(
                    "the limit on decimals is {}; lower the number",
                    Scale::MAX_PLACES
                )
            })
    };
    let scales = Scales {
        time: scale(time, natural.time_scale())?,
        weight: scale(weight, natural.scales().weight)?,
    };
    Instance::with_scales(data, scales)
        .map_err(|why| anyhow!("{why}; leave out `time_decimals` and `weight_decimals`"))
}

fn data(inline: &InlineInstance) -> Result<InstanceData<Decimal>> {
    let n = inline.p.len();
    ensure!(inline.w.len() == n && inline.d.len() == n, UNEQUAL_LENGTHS);
    if let Some(json) = &inline.json {
        ensure!(
            n == 0,
            "`json` holds the whole instance; leave out `p`, `w` and `d`"
        );
        return import::instance_from_json(json);
    }

    let job = |index: usize| NominalJob {
        p: inline.p[index].0,
        w: inline.w[index].0,
        d: inline.d[index].0,
    };
    Ok(InstanceData::single(&(0..n).map(job).collect::<Vec<_>>()))
}
