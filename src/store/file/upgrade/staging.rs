//! Upgrading a study of an older format. A reader upgrades a temporary copy. A writer makes a backup, and then
//! upgrades the file itself in one transaction.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use sqlx::FromRow;
use tempfile::TempPath;

use super::additions::Additions;
use super::migrations::MIGRATOR;
use super::schema::{EmptyStudy, Object};
use crate::host::say;
use crate::store::file::filesystem::{beside, create_like, first_free_name, publish};
use crate::store::file::journal::remove_draft;
use crate::store::file::stamp::begin_stamped;
use crate::store::rows::summing::{ALL_RUNS, keep_sums};
use crate::store::sqlite::connection::{Connection, Mode};
use crate::store::sqlite::explain::DatabaseError;

/// The file size above which the user is told that a temporary copy is being made.
const LARGE_FILE_BYTES: u64 = 500_000_000;

#[derive(FromRow)]
struct AppliedMigration {
    version: i64,
    checksum: Vec<u8>,
}

/// Returns the study's format if it is older than the current one. An unknown format is an error.
pub(crate) fn older_format(sql: &mut Connection, db_path: &Path) -> Result<Option<usize>> {
    let applied: Vec<AppliedMigration> = sql.all(sqlx::query(
        "SELECT version, checksum FROM _sqlx_migrations",
    ))?;
    let name = db_path.display();

    for AppliedMigration { version, checksum } in &applied {
        let Some(known) = MIGRATOR.iter().find(|known| known.version == *version) else {
            bail!(
                "{name} was written by a newer tracker (format {version}), and was left as it is; \
                 upgrade tracker"
            );
        };
        ensure!(
            *known.checksum == **checksum,
            "{name} was written by a tracker with a different format {version}; use the one that \
             wrote it"
        );
    }
    Ok(Some(applied.len()).filter(|&format| format < MIGRATOR.iter().len()))
}

/// Upgrades a file that nobody else uses to the current format. An empty file has format 0. Returns a message for
/// each of the user's objects that was renamed.
pub(crate) fn migrate(sql: &mut Connection, old_format: usize) -> Result<Vec<String>> {
    let renamings = begin_migration(sql, old_format)?;
    commit_migration(sql)?;
    Ok(renamings)
}

/// Applies the missing migrations in a transaction, and leaves it open.
fn begin_migration(sql: &mut Connection, old_format: usize) -> Result<Vec<String>> {
    // Inside a transaction the first pragma does nothing, and rebuilding a table would then delete
    // its child rows. The second carries rows that were edited by hand over, for `verify` to name.
    sql.script("PRAGMA foreign_keys = OFF; PRAGMA ignore_check_constraints = ON")?;
    begin_stamped(sql)?;
    if old_format == 0 {
        return apply_migrations(sql).map(|()| Vec::new());
    }

    let additions = Additions::remove(sql, old_format)?;
    let trackers_tables = EmptyStudy::of_format(old_format)?.objects;
    let orphans_before = count_orphans(sql, &trackers_tables)?;

    apply_migrations(sql)?;
    if old_format <= 2 {
        super::old_costs::fill_in(sql)?;
        super::old_grids::fill_in(sql)?;
        keep_sums(sql, &ALL_RUNS)?;
    }

    ensure!(
        count_orphans(sql, &trackers_tables)? <= orphans_before,
        "the upgrade would part some rows from others, so the study was left as it is; go on with \
         the tracker that wrote it"
    );
    additions.restore(sql)
}

fn apply_migrations(sql: &mut Connection) -> Result<()> {
    let (runtime, connection) = sql.parts()?;
    Ok(runtime.block_on(MIGRATOR.run(connection))?)
}

/// Counts the rows of these tables that violate a foreign key. The user's own tables are left out, since SQLite
/// cannot check a key that refers to a view.
fn count_orphans(sql: &mut Connection, objects: &[Object]) -> Result<i64> {
    let mut orphans = 0;
    for table in objects.iter().filter(|object| object.is_table()) {
        let count = sqlx::query("SELECT count(*) FROM pragma_foreign_key_check(?)");
        orphans += sql.value::<i64>(count.bind(&table.name))?;
    }
    Ok(orphans)
}

fn commit_migration(sql: &mut Connection) -> Result<()> {
    sql.script("COMMIT; PRAGMA foreign_keys = ON; PRAGMA ignore_check_constraints = OFF")
}

/// Copies a consistent snapshot of the study, including its write-ahead log, into an empty file.
pub(crate) fn copy_into(sql: &mut Connection, empty_file: &Path) -> Result<()> {
    let copy = sqlx::query("VACUUM INTO ?").bind(empty_file.to_string_lossy().into_owned());
    sql.execute(copy).map(drop)
}

/// The upgraded copy through which an older study is read.
pub(crate) struct TemporaryUpgrade {
    /// The connection to the study itself.
    pub original: Connection,
    /// The copy's path. The file is deleted when this is dropped.
    pub copy: Option<TempPath>,
    /// A message for each user-created database object that the upgrade renamed in the copy.
    pub renamings: Vec<String>,
}

impl TemporaryUpgrade {
    /// Makes the upgraded copy, and returns it with a connection to it.
    pub fn new(
        mut original: Connection,
        db_path: &Path,
        old_format: usize,
    ) -> Result<(Self, Connection)> {
        if fs::metadata(db_path)?.len() > LARGE_FILE_BYTES {
            say(format!(
                "{} has an older format, and is read through a temporary copy. Any command that \
                 writes it will upgrade it.",
                db_path.display()
            ));
        }

        let no_room = |cause: &dyn std::fmt::Display| {
            anyhow!(
                "{} has an older format, and the temporary copy for reading it cannot be made in \
                 {}: {cause}. Set TMPDIR to a folder with room for it",
                db_path.display(),
                std::env::temp_dir().display()
            )
        };
        let copy = tempfile::NamedTempFile::with_prefix("tracker-")
            .map_err(|cause| no_room(&cause))?
            .into_temp_path();

        let mut upgraded = || {
            // This pragma would forbid even writing a copy.
            original.script("PRAGMA query_only = OFF")?;
            copy_into(&mut original, &copy)?;
            let mut sql = Connection::open(&copy, Mode::Draft)?;
            let renamings = migrate(&mut sql, old_format)?;
            sql.script("PRAGMA locking_mode = NORMAL; PRAGMA query_only = ON")?;
            anyhow::Ok((sql, renamings))
        };
        let (sql, renamings) = upgraded().map_err(|error| match DatabaseError::behind(&error) {
            Some(cause) if cause.is_lack_of_room() => no_room(&cause.message),
            _ => error,
        })?;

        let upgrade = Self {
            original,
            copy: Some(copy),
            renamings,
        };
        Ok((upgrade, sql))
    }
}

/// An upgrade in an open transaction, with the backup that was made before it. Unless it is
/// committed, the backup is deleted, and the caller rolls back.
pub(crate) struct StagedUpgrade {
    old_format: usize,
    backup_draft: PathBuf,
    renamings: Vec<String>,
}

impl StagedUpgrade {
    pub fn begin(sql: &mut Connection, db_path: &Path, old_format: usize) -> Result<Self> {
        let mut staged = Self {
            old_format,
            renamings: Vec::new(),
            backup_draft: beside(db_path, ".backup-draft"),
        };

        let draft = &staged.backup_draft;
        remove_draft(draft);
        create_like(draft, db_path)?;
        copy_into(sql, draft)?;

        staged.renamings = begin_migration(sql, old_format)?;
        Ok(staged)
    }

    pub fn commit(self, sql: &mut Connection, db_path: &Path) -> Result<()> {
        // An earlier backup may be of another state, or of another study.
        let format = self.old_format;
        let backup =
            first_free_name(|number| beside(db_path, &format!(".format{format}{number}.bak")));
        publish(&self.backup_draft, &backup)?;
        commit_migration(sql)?;

        say(format!(
            "Upgraded {} from format {} to {}, which older trackers cannot open. The study as it \
             was is in {}.",
            db_path.display(),
            self.old_format,
            MIGRATOR.iter().len(),
            backup.display()
        ));
        self.renamings.iter().for_each(say);
        Ok(())
    }
}

impl Drop for StagedUpgrade {
    fn drop(&mut self) {
        remove_draft(&self.backup_draft);
    }
}
