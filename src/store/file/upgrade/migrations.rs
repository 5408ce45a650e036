//! The files in `migrations/`, compiled into the binary. A file's number is the format that it gives.

use std::sync::LazyLock;

use sqlx::SqlSafeStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

/// The description and the text of each migration, in order.
const FILES: [(&str, &str); 4] = [
    (
        "study",
        include_str!("../../../../migrations/0001_study.sql"),
    ),
    (
        "revisions and folders",
        include_str!("../../../../migrations/0002_revisions_and_folders.sql"),
    ),
    (
        "shops",
        include_str!("../../../../migrations/0003_shops.sql"),
    ),
    (
        "open studies",
        include_str!("../../../../migrations/0004_open_studies.sql"),
    ),
];

/// The flag that keeps sqlx from opening a transaction for each migration, since the caller opens one around all.
const WITHOUT_OWN_TRANSACTION: bool = true;

pub(super) static MIGRATOR: LazyLock<Migrator> = LazyLock::new(|| {
    let migration = |((description, sql), format): ((&'static str, &'static str), i64)| {
        Migration::new(
            format,
            description.into(),
            MigrationType::Simple,
            sql.into_sql_str(),
            WITHOUT_OWN_TRANSACTION,
        )
    };
    Migrator::with_migrations(FILES.into_iter().zip(1..).map(migration).collect())
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_of_the_folder_is_listed_in_order() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/migrations");
        let entries = std::fs::read_dir(folder).unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();

        let texts: Vec<String> = paths
            .iter()
            .map(|path| std::fs::read_to_string(path).unwrap())
            .collect();
        assert_eq!(texts, FILES.map(|(_, sql)| sql));
    }
}
