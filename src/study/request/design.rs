//! The design of a generated instance set, as a study file requests it.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use engine::model::Shop;
use engine::model::generator::{DURATIONS, Recipe, WEIGHTS};

use super::toml_file::SetEntry;
use crate::study::limits::{IntegerAmount, Level, PerCell, Size};

/// The valid values of `releases` and `setups`. Above these, jobs would never compete or set-ups would dominate.
const SHARES: RangeInclusive<f64> = 0.0..=100.0;

/// The requested design of a generated set. A field that is `None` keeps its stored value, or else takes its
/// default.
#[derive(Clone, Default)]
pub(crate) struct DesignRequest {
    pub sizes: Option<Vec<Size>>,
    pub machines: Option<Vec<usize>>,
    pub tf: Option<Vec<Level>>,
    pub rdd: Option<Vec<Level>>,
    pub per_cell: Option<PerCell>,
    pub recipe: Recipe,
}

pub(crate) fn default_name(shop: Shop) -> &'static str {
    match shop {
        Shop::Single => "potts",
        _ => shop.name(),
    }
}

impl DesignRequest {
    /// Reads the design from a study file's entry. `flagged_shop`, from the command line, overrides the entry's
    /// shop.
    pub(super) fn new(entry: &SetEntry, flagged_shop: Option<Shop>) -> Result<Self> {
        let recipe = Recipe {
            due_dates: entry.due_dates.unwrap_or_default(),
            shop: flagged_shop.or(entry.shop).unwrap_or_default(),
            unrelated: entry.unrelated.unwrap_or(false),
            releases: share("releases", entry.releases)?,
            setups: share("setups", entry.setups)?,
            p_range: range("p_range", entry.p_range, DURATIONS, 1)?,
            w_range: range("w_range", entry.w_range, WEIGHTS, 0)?,
        };
        ensure!(
            !recipe.unrelated || recipe.shop == Shop::Parallel,
            "`unrelated` describes parallel machines; leave it out, or write shop = \"parallel\""
        );

        Ok(Self {
            sizes: entry.sizes.clone(),
            machines: entry.machine_counts()?,
            tf: entry.tf.clone(),
            rdd: entry.rdd.clone(),
            per_cell: entry.per_cell,
            recipe,
        })
    }
}

fn share(key: &str, stated: Option<f64>) -> Result<f64> {
    let share = stated.unwrap_or(0.0);
    ensure!(
        SHARES.contains(&share),
        "`{key}` is {share}, but it must be from 0 to {}",
        SHARES.end()
    );
    Ok(share)
}

/// Validates a stated range. Returns `None` if it equals the default one, so that stating the default changes
/// nothing.
fn range(
    key: &str,
    stated: Option<[IntegerAmount; 2]>,
    usual: RangeInclusive<i64>,
    least: i64,
) -> Result<Option<[i64; 2]>> {
    let Some([low, high]) = stated.map(|ends| ends.map(IntegerAmount::get)) else {
        return Ok(None);
    };
    ensure!(
        least <= low && low <= high,
        "`{key}` is [{low}, {high}]; write the least and then the greatest value, from {least} on"
    );
    Ok((usual != (low..=high)).then_some([low, high]))
}
