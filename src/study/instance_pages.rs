//! Reading many stored instances in bounded memory.

use anyhow::Result;

use super::limits::INSTANCES_PER_READ;
use crate::store::{InstanceSummary, Store, StoredInstance};

/// Calls `visit` with each of the `listed` instances, reading them from the store a page at a time.
pub(super) fn for_each_instance<'a>(
    store: &mut Store,
    listed: impl IntoIterator<Item = &'a InstanceSummary>,
    mut visit: impl FnMut(StoredInstance) -> Result<()>,
) -> Result<()> {
    let ids: Vec<_> = listed.into_iter().map(|it| it.id).collect();
    for page in ids.chunks(INSTANCES_PER_READ) {
        store
            .instances(page)?
            .into_iter()
            .try_for_each(&mut visit)?;
    }
    Ok(())
}
