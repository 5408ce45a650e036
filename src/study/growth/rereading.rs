//! Files that an earlier importer read. Their instances keep the data that it gave them, since the
//! study's results rest on that.

use std::collections::HashMap;

use anyhow::{Result, bail};
use engine::model::NamedInstance;
use import::Finding;

use crate::definition::InstanceId;
use crate::host::say;
use crate::store::Store;
use crate::study::request::combined::Request;
use crate::study::request::sets::{FileReading, SetContent};

/// Drops from the request what the study holds in an earlier reading, and gives the error of any
/// other file that was refused.
pub(crate) fn keep_earlier_readings(
    request: &mut Request,
    mut store: Option<&mut Store>,
) -> Result<()> {
    let mut earlier = HashMap::new();
    if let Some(store) = &mut store {
        let listed = store.list_instances()?.into_iter();
        let old = listed.filter(|listed| listed.import_revision < import::REVISION);
        earlier.extend(old.map(|listed| (listed.name, listed.id)));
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
            let first = [format!("{stem}-001"), stem]
                .into_iter()
                .find(|name| earlier.contains_key(name));

            let change = match (read, first.zip(store.as_deref_mut())) {
                (Err(refusal), None) => bail!(refusal),
                (Err(refusal), Some(_)) => format!("is now refused ({refusal})"),
                (Ok(range), Some((first, store))) => {
                    if !differs(store, &earlier, &first, &instances[range.clone()])? {
                        continue;
                    }
                    kept.push(range);
                    "now reads differently, or has changed".into()
                }
                (Ok(_), None) => continue,
            };
            let warning = format!(
                "{} {change}. The study keeps what an earlier tracker read from it; to use the \
                 present reading, give the file another name or start another study with --db",
                path.display()
            );
            say(Finding::doubt(warning).to_string());
        }

        // From the last, so that the indices of the others hold.
        for range in kept.into_iter().rev() {
            instances.drain(range);
        }
    }
    Ok(())
}

/// `first` is the name that the file's first instance was stored under.
fn differs(
    store: &mut Store,
    earlier: &HashMap<String, InstanceId>,
    first: &str,
    read: &[NamedInstance],
) -> Result<bool> {
    for named in read {
        for stored in store.instances(earlier.get(&named.name).copied().as_slice())? {
            let has_same_jobs = stored
                .named
                .instance
                .nominal_jobs()
                .eq(named.instance.nominal_jobs());
            if !has_same_jobs || stored.named.job_names != named.job_names {
                return Ok(true);
            }
        }
    }
    Ok(read.first().is_some_and(|named| named.name != first))
}
