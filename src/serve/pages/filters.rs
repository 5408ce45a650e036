//! The filter form of a page. It omits filters that would have no effect in this study.

use anyhow::Result;

use super::context::PageContext;
use crate::host::printable;
use crate::report::{Measure, Selection, metric_names};
use crate::serve::address::{ALL_VERSIONS, Address, FILTER_KEYS};
use crate::serve::layout::{FieldOption, FilterField, FilterForm};

/// Builds a form with a field for each of `keys`. `selection` supplies the values that `address` does not set.
pub(super) fn form(
    context: &mut PageContext<'_>,
    address: &Address,
    selection: &Selection,
    keys: &[&'static str],
) -> Result<FilterForm> {
    let study = &context.study;
    let shows_kept = address.get(ALL_VERSIONS).is_some();
    let solvers = study
        .solvers
        .iter()
        .filter(|it| shows_kept || !it.is_kept());
    let solvers: Vec<String> = solvers.map(|it| it.name.clone()).collect();

    let mut fields = Vec::new();
    for &key in keys {
        let several =
            |label, values: Vec<String>| field(key, label, values, address.all(key), true);
        let one = |label, values: Vec<String>, chosen: &str| {
            field(key, label, values, vec![chosen], false)
        };
        let field = match key {
            "set" => several("Set", study.sets.iter().map(|it| it.name.clone()).collect()),
            "size" => several("Size", context.sizes.clone()),
            "tf" => several("TF", Vec::new()),
            "rdd" => several("RDD", Vec::new()),
            "noise" => several(
                "Noise",
                study.noises.iter().map(|it| it.name.clone()).collect(),
            ),
            "solver" => several("Solver", solvers.clone()),
            "reference" => {
                let names = study.references.iter().map(ToString::to_string);
                one("Reference", names.collect(), selection.reference.name())
            }
            "by" => {
                let metrics = metric_names(context.store)?
                    .into_iter()
                    .map(Measure::Metric);
                let measures = Measure::BUILT_IN.into_iter().chain(metrics);
                one(
                    "Measure",
                    measures.map(|it| it.flag()).collect(),
                    &selection.measure.flag(),
                )
            }
            "baseline" => {
                let values = [String::new()].into_iter().chain(solvers.clone());
                one(
                    "Baseline",
                    values.collect(),
                    address.get(key).unwrap_or_default(),
                )
            }
            _ => versions_field(shows_kept),
        };

        let is_useful = match key {
            "reference" => study.references.len() > 1,
            ALL_VERSIONS => study.solvers.iter().any(|it| it.is_kept()),
            _ => field.options.len() > 1 || address.get(key).is_some(),
        };
        fields.extend(is_useful.then_some(field));
    }

    let cleared = address.clone().without(&FILTER_KEYS).to_string();
    Ok(FilterForm {
        action: address.path.clone(),
        fields,
        fixed: Vec::new(),
        cleared: (cleared != address.to_string()).then_some(cleared),
    })
}

/// Builds a field with `values` as its options. Chosen values are added too, since they may be patterns.
fn field(
    key: &'static str,
    label: &'static str,
    mut values: Vec<String>,
    chosen: Vec<&str>,
    is_multiple: bool,
) -> FilterField {
    for value in &chosen {
        if !values.iter().any(|known| known == value) {
            values.push((*value).into());
        }
    }

    let option = |value: String| FieldOption {
        is_chosen: chosen.contains(&&*value),
        label: match &*value {
            "" => "none".into(),
            name => printable(name),
        },
        value,
    };
    FilterField {
        key,
        label,
        is_multiple,
        options: values.into_iter().map(option).collect(),
    }
}

fn versions_field(shows_kept: bool) -> FilterField {
    let option = |(is_all, label): (bool, &str)| FieldOption {
        value: is_all.to_string(),
        label: label.into(),
        is_chosen: is_all == shows_kept,
    };
    FilterField {
        key: ALL_VERSIONS,
        label: "Versions",
        is_multiple: false,
        options: [(false, "present"), (true, "all")].map(option).into(),
    }
}
