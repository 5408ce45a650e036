//! Matching files of published values to a set's instances.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use engine::model::NamedInstance;
use engine::text::count;
use import::{Finding, Published, read_published};

/// `by_file` has the instances of each file that they came from. Returns the warnings.
pub(super) fn publish(
    by_file: &mut [&mut [NamedInstance]],
    paths: &[PathBuf],
) -> Result<Vec<String>> {
    let mut in_order = Vec::new();
    let mut warnings = Vec::new();
    for path in paths {
        match read_published(path)? {
            Published::InOrder(values) => in_order.push((path.as_path(), values)),
            Published::ByName(values) => warnings.extend(by_name(by_file, path, &values)?),
            Published::ByMachines(mut values) => {
                // A value counts only for the number of machines that it was found on.
                let instances = || by_file.iter().flat_map(|file| file.iter());
                let names: HashMap<&str, usize> = instances()
                    .map(|it| {
                        (
                            it.name.strip_suffix("-001").unwrap_or(&it.name),
                            it.instance.machines(),
                        )
                    })
                    .collect();
                values.retain(|(name, machines), _| names.get(&**name) == Some(machines));
                let values = values
                    .into_iter()
                    .map(|((name, _), value)| (name, value))
                    .collect();
                let fitted = by_name(by_file, path, &values);
                warnings.extend(
                    fitted.context("only rows with the instances' number of machines count")?,
                );
            }
        }
    }

    // Taken in pairs, a short file and a long one cannot make up for each other.
    if in_order.len() == by_file.len() {
        for (instances, file) in by_file.chunks_mut(1).zip(in_order.chunks(1)) {
            by_position(instances, file)?;
        }
    } else if !in_order.is_empty() {
        by_position(by_file, &in_order)?;
    }
    Ok(warnings)
}

fn by_position(by_file: &mut [&mut [NamedInstance]], files: &[(&Path, Vec<f64>)]) -> Result<()> {
    let mut instances: Vec<&mut NamedInstance> = by_file
        .iter_mut()
        .flat_map(|file| file.iter_mut())
        .collect();
    let values: Vec<f64> = files
        .iter()
        .flat_map(|(_, values)| values)
        .copied()
        .collect();

    let names: Vec<String> = files
        .iter()
        .map(|(path, _)| path.display().to_string())
        .collect();
    ensure!(
        values.len() == instances.len(),
        "{}: {} for {}, from {} on; list one value for each, in their order, or \
         lines of `instance,value`",
        names.join(", "),
        count(values.len(), "published value"),
        count(instances.len(), "instance"),
        instances.first().map_or("", |named| &named.name)
    );

    for (named, value) in instances.iter_mut().zip(values) {
        named.published_cost = Some(value);
    }
    Ok(())
}

/// A list may cover more instances than the set has, or fewer. That gets a warning.
fn by_name(
    by_file: &mut [&mut [NamedInstance]],
    path: &Path,
    values: &HashMap<String, f64>,
) -> Result<Option<String>> {
    let mut names = Vec::new();
    let mut used = 0;
    for file in by_file {
        let is_alone = file.len() == 1;
        for named in file.iter_mut() {
            // A file's only instance may go by the file's name, without its number.
            let stem = named.name.strip_suffix("-001").filter(|_| is_alone);
            if let Some(&value) = values.get(&named.name).or_else(|| values.get(stem?)) {
                named.published_cost = Some(value);
                used += 1;
            }
            names.push(&named.name);
        }
    }

    let file = path.display();
    ensure!(
        used > 0,
        "{file} names none of the set's instances; use their names, such as {}",
        names.first().map_or("", |name| name)
    );
    let warning = format!(
        "{file} lists {}, of which {used} are for the set's {}; the rest of either are \
         left out of the comparison",
        count(values.len(), "published value"),
        count(names.len(), "instance")
    );
    let fits = used == values.len() && used == names.len();
    Ok((!fits).then(|| Finding::warning(warning).to_string()))
}
