//! A table of the times that it takes to go from one family to another.

use engine::model::Decimal;

use super::cells::units::Unit;

#[derive(Clone, Debug)]
pub struct ChangeoverTable {
    pub(super) file: String,
    /// `None` if the table states none.
    pub(super) unit: Option<Unit>,
    pub(super) entries: Vec<Changeover>,
}

#[derive(Clone, Debug)]
pub(super) struct Changeover {
    /// How a message names the row.
    pub place: String,
    /// `None` stands for every machine.
    pub machine: Option<String>,
    pub from: FamilyCell,
    pub to: FamilyCell,
    /// `None` for a change that is not allowed.
    pub time: Option<Decimal>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum FamilyCell {
    /// It holds the family's key.
    Named(String),
    Any,
    /// The machine has done nothing yet.
    Idle,
}

impl ChangeoverTable {
    pub(super) fn family_keys(&self) -> impl Iterator<Item = &str> {
        let cells = self.entries.iter().flat_map(|it| [&it.from, &it.to]);
        cells.filter_map(|cell| match cell {
            FamilyCell::Named(key) => Some(key.as_str()),
            _ => None,
        })
    }
}
