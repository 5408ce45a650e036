//! Turning SQLite's errors into messages with advice for the user.

use std::path::Path;

use libsqlite3_sys as ffi;

/// The mask that extracts the primary result code from an extended one.
const PRIMARY_CODE: i32 = 0xFF;

pub(crate) struct DatabaseError {
    /// SQLite's error message.
    pub message: String,
    /// The primary result code.
    pub code: i32,
}

impl DatabaseError {
    /// Finds the database error in an error's chain of causes, if there is one.
    pub fn behind(error: &anyhow::Error) -> Option<Self> {
        let error: &sqlx::Error = error.chain().find_map(|cause| cause.downcast_ref())?;
        let Some(from_sqlite) = error.as_database_error() else {
            return Some(Self {
                message: error.to_string(),
                code: ffi::SQLITE_MISMATCH,
            });
        };

        let code = from_sqlite.code().and_then(|code| code.parse().ok());
        Some(Self {
            message: from_sqlite.message().into(),
            code: code.unwrap_or(0) & PRIMARY_CODE,
        })
    }

    pub fn is_lack_of_room(&self) -> bool {
        matches!(self.code, ffi::SQLITE_FULL | ffi::SQLITE_IOERR)
    }

    fn advice(&self) -> &'static str {
        match self.code {
            ffi::SQLITE_FULL => {
                "Free some disk space and repeat the command; what was stored before is intact"
            }
            ffi::SQLITE_IOERR => {
                "The disk may be full or over its quota: fix that and repeat the command, since \
                 what was stored is intact"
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
            ffi::SQLITE_CONSTRAINT => {
                "If a table, column or trigger of your own forbids the change, fix or drop it, and \
                 repeat the command"
            }
            _ => "If the file was edited by hand, `tracker verify` may find where",
        }
    }
}

/// Formats any error as one line. An error from the database at `path` also gets advice.
pub(crate) fn explain(error: &anyhow::Error, path: &Path) -> String {
    match DatabaseError::behind(error) {
        Some(cause) => format!("{}: {}. {}", path.display(), cause.message, cause.advice()),
        None => format!("{error:#}"),
    }
}
