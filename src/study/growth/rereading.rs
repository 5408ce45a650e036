//! Keeping the stored data of instances that an older importer read, since the study's results rest on it.

use std::collections::HashMap;

use anyhow::Result;
use engine::model::NamedInstance;
use import::Finding;

use crate::definition::{InstanceId, Source};
use crate::host::say;
use crate::store::Store;
use crate::study::request::combined::Request;
use crate::study::request::sets::{FileReading, SetContent};

/// Removes from the request the files that an older importer has already stored. Fails if any other file was refused.
pub(crate) fn keep_earlier_readings(
    request: &mut Request,
    mut store: Option<&mut Store>,
) -> Result<()> {
    let mut earlier = HashMap::new();
    let mut earlier_files = Vec::new();
    if let Some(store) = &mut store {
        let mut listed = store.list_instances()?;
        listed.retain(|it| it.is_from_earlier_release());
        for set in store
            .definition_if_any()?
            .into_iter()
            .flat_map(|it| it.sets)
        {
            if let Source::Imported(files) = set.source
                && listed.iter().any(|it| it.set_id == set.id)
            {
                earlier_files.extend(files.into_iter().map(|file| (set.name.clone(), file)));
            }
        }
        earlier.extend(listed.into_iter().map(|it| (it.name, it.id)));
    }

    for set in request.sets.iter_mut().flatten() {
        let SetContent::Imported {
            instances,
            readings,
            ..
        } = &mut set.content
        else {
            continue;
        };
        let mut kept = Vec::new();
        for FileReading {
            path,
            instances: read,
        } in std::mem::take(readings)
        {
            let stem = import::stem(&path);
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            let has_name = [format!("{stem}-001"), stem]
                .iter()
                .any(|it| earlier.contains_key(it));
            let change = match (read, store.as_deref_mut()) {
                (Err(refusal), _)
                    if has_name || earlier_files.contains(&(set.name.clone(), file.into())) =>
                {
                    let refusal = format!("{refusal:#}");
                    format!(
                        "is now refused ({})",
                        refusal.lines().next().unwrap_or_default()
                    )
                }
                (Err(refusal), _) => return Err(refusal),
                (Ok(range), Some(store)) => {
                    if !differs(store, &earlier, has_name, &instances[range.clone()])? {
                        continue;
                    }
                    kept.push(range);
                    "now reads differently, or has changed".into()
                }
                (Ok(_), _) => continue,
            };
            let warning = format!(
                "{} {change}. The study keeps what an earlier tracker read from it; to use the \
                 present reading, give the file another name or start another study with --db",
                path.display()
            );
            say(Finding::warning(warning).to_string());
        }
        // From the last, so that the indices of the others hold.
        for range in kept.into_iter().rev() {
            instances.drain(range);
        }
    }
    Ok(())
}

/// Returns whether a file's instances differ from the `earlier` ones. `has_name` says whether one of those is named
/// after the file.
fn differs(
    store: &mut Store,
    earlier: &HashMap<String, InstanceId>,
    has_name: bool,
    read: &[NamedInstance],
) -> Result<bool> {
    for named in read {
        for stored in store.instances(earlier.get(&named.name).copied().as_slice())? {
            let has_same_data =
                stored.named.instance.nominal_data() == named.instance.nominal_data();
            if !has_same_data || stored.named.job_names != named.job_names {
                return Ok(true);
            }
        }
    }
    Ok(has_name
        && read
            .first()
            .is_some_and(|named| !earlier.contains_key(&named.name)))
}
