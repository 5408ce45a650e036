//! SQLite's errors in the user's terms.

use std::path::Path;

use libsqlite3_sys as ffi;

/// SQLite's own words and its primary result code, if the error came from the database.
pub(super) fn database_error(error: &anyhow::Error) -> Option<(String, i32)> {
    let error = error
        .chain()
        .find_map(|cause| cause.downcast_ref::<sqlx::Error>())?;
    Some(match error.as_database_error() {
        Some(error) => (
            error.message().into(),
            error.code().and_then(|code| code.parse().ok()).unwrap_or(0) & 0xFF,
        ),
        None => (error.to_string(), ffi::SQLITE_MISMATCH),
    })
}

/// One line for any error. One from the database at `path` gets advice.
pub(crate) fn explain(error: &anyhow::Error, path: &Path) -> String {
    let Some((message, code)) = database_error(error) else {
        return format!("{error:#}");
    };
    let advice = match code {
        ffi::SQLITE_FULL => {
            "Free some disk space and repeat the command; what was stored before is intact"
        }
        ffi::SQLITE_IOERR => {
            "The disk may be full or over its quota: mend that and repeat the command, since what was stored is intact"
        }
        ffi::SQLITE_CORRUPT | ffi::SQLITE_NOTADB => {
            "The file is damaged or truncated; copy it again, or restore a backup"
        }
        ffi::SQLITE_BUSY | ffi::SQLITE_LOCKED => {
            "Another program holds it; close that and repeat the command"
        }
        ffi::SQLITE_READONLY | ffi::SQLITE_CANTOPEN => {
            "Check the permissions of the file and its folder, and the free space"
        }
        _ => "If the file was edited by hand, `tracker verify` may find where",
    };
    format!("{}: {message}. {advice}", path.display())
}
