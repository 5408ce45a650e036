//! Exporting each instance as a file, for programs that run elsewhere.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, bail};
use engine::model::NamedInstance;

use crate::host::say;
use crate::program::FileLayout;
use crate::store::{KeptFile, Store, StoredInstance};
use crate::study::instance_pages::for_each_instance;
use crate::study::versions::checkout::{check_destination, write_file};

/// The length limit in bytes of a file name without its extension, so that the name fits any filesystem.
const LONGEST_STEM: usize = 240;

/// Converts an instance's name to a file stem: slashes and a leading dot are replaced, and the length is limited.
fn stem_of(name: &str) -> String {
    let safe = name.replace(['/', '\\'], "_");
    let safe = safe
        .strip_prefix('.')
        .map_or(safe.clone(), |rest| format!("_{rest}"));
    safe[..safe.floor_char_boundary(LONGEST_STEM)].into()
}

fn text_of(named: &NamedInstance, layout: FileLayout) -> Result<String> {
    if let Some(text) = layout.write(&named.instance, &[], 1) {
        return Ok(text);
    }
    let json = named.instance.nominal_data().to_json()?;
    let rest = json
        .strip_prefix('{')
        .context("an instance is no JSON object")?;
    Ok(format!(
        "{{\"instance\":{},{rest}\n",
        serde_json::json!(named.name)
    ))
}

/// Writes a file for each instance to `folder`, and returns their number. It writes nothing if any of them would
/// replace a file with other contents.
pub(crate) fn write_instances(
    store: &mut Store,
    folder: &Path,
    layout: FileLayout,
) -> Result<usize> {
    let objective = store.definition()?.objective;
    let listed = store.list_instances()?;
    let extension = Path::new(layout.file_name())
        .extension()
        .unwrap_or_default()
        .display();

    let mut owners = HashMap::new();
    for instance in &listed {
        if let Some(other) = owners.insert(stem_of(&instance.name).to_lowercase(), &instance.name) {
            bail!(
                "the instances {other} and {} would have one file name; export them from separate studies",
                instance.name
            );
        }
    }
    let mut has_warned = false;
    for visit in [check_destination, write_file] {
        for_each_instance(store, &listed, |StoredInstance { named, .. }| {
            let lost = layout.leaves_out(&named.instance, objective);
            if !lost.is_empty() && !std::mem::replace(&mut has_warned, true) {
                say(format!(
                    "warning: this layout has no place for the {} of instances such as {}; JSON has it all",
                    lost.join(" or the "),
                    named.name
                ));
            }
            let name = format!("{}.{extension}", stem_of(&named.name));
            let file = KeptFile::plain(name, text_of(&named, layout)?.into());
            visit(folder, &file)
        })?;
    }
    Ok(listed.len())
}
