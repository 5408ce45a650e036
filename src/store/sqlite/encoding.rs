//! How ids, enums and JSON documents are held in columns.

use engine::model::{Execution, Objective, Shop};
use engine::uncertainty::Family;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::sqlite::{SqliteTypeInfo, SqliteValueRef};
use sqlx::{Database, Decode, Encode, Sqlite, Type};

use crate::definition::{
    InstanceId, InstanceSetId, NoiseId, ProvenanceId, Reference, RunId, SolverId, TuningId,
};
use crate::store::rows::status::Status;

type Arguments = <Sqlite as Database>::ArgumentBuffer;

/// Implements sqlx's traits to store `$type` in a column of type `$column`, given a conversion each way.
macro_rules! stored_as {
    ($type:ty, $column:ty, $encode:expr, $decode:expr) => {
        impl Type<Sqlite> for $type {
            fn type_info() -> SqliteTypeInfo {
                <$column as Type<Sqlite>>::type_info()
            }
        }

        impl Encode<'_, Sqlite> for $type {
            fn encode_by_ref(&self, arguments: &mut Arguments) -> Result<IsNull, BoxDynError> {
                Encode::<Sqlite>::encode($encode(*self), arguments)
            }
        }

        impl Decode<'_, Sqlite> for $type {
            fn decode(value: SqliteValueRef<'_>) -> Result<Self, BoxDynError> {
                $decode(<$column as Decode<Sqlite>>::decode(value)?)
            }
        }
    };
}

macro_rules! stored_as_number {
    ($($id:ident),*) => {$(
        stored_as!($id, i64, |id: $id| id.0, |number| Ok($id(number)));
    )*};
}

/// A wrapper that stores an enum by its name. It is needed because this crate cannot implement sqlx's traits for the
/// engine's types.
#[derive(Clone, Copy)]
pub(crate) struct ByName<T>(pub T);

macro_rules! stored_by_name {
    ($($kind:ident),*) => {$(
        stored_as!(ByName<$kind>, &str, |value: Self| value.0.name(), |name: &str| {
            let known = $kind::ALL.into_iter().find(|known| known.name() == name);
            known.map(ByName).ok_or_else(|| format!("{name:?} is unknown to this tracker").into())
        });

        impl From<ByName<$kind>> for $kind {
            fn from(value: ByName<$kind>) -> Self {
                value.0
            }
        }
    )*};
}

stored_as_number!(
    InstanceSetId,
    InstanceId,
    NoiseId,
    SolverId,
    RunId,
    ProvenanceId,
    TuningId
);
stored_by_name!(Execution, Objective, Shop, Reference, Family, Status);

/// A value that a column holds as JSON text.
pub(crate) struct Json<T>(pub T);

impl<T> Type<Sqlite> for Json<T> {
    fn type_info() -> SqliteTypeInfo {
        <&str as Type<Sqlite>>::type_info()
    }
}

impl<T: Serialize> Encode<'_, Sqlite> for Json<T> {
    fn encode_by_ref(&self, arguments: &mut Arguments) -> Result<IsNull, BoxDynError> {
        Encode::<Sqlite>::encode(serde_json::to_string(&self.0)?, arguments)
    }
}

impl<T: DeserializeOwned> Decode<'_, Sqlite> for Json<T> {
    fn decode(value: SqliteValueRef<'_>) -> Result<Self, BoxDynError> {
        let text = <&str as Decode<Sqlite>>::decode(value)?;
        Ok(Self(serde_json::from_str(text)?))
    }
}
