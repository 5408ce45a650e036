//! A SQLite authoriser that keeps a user's SQL read-only. sqlx has no safe interface for it.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;

use libsqlite3_sys as ffi;
use sqlx::sqlite::LockedSqliteHandle;

/// The endings of pragmas that only read, whatever their argument.
const DESCRIBING_ENDINGS: [&str; 4] = ["_info", "_xinfo", "_list", "_check"];
/// The only pragmas that write without being given an argument.
const WRITING_PRAGMAS: [&str; 3] = ["wal_checkpoint", "optimize", "incremental_vacuum"];

/// Installs an authoriser that denies everything but reading. `query_only` alone could be turned off, and lets
/// ATTACH create files.
pub(crate) fn allow_only_reading(handle: &mut LockedSqliteHandle<'_>) {
    let database = handle.as_raw_handle().as_ptr();
    // SAFETY: the handle is locked, and the callback uses no user data.
    unsafe { ffi::sqlite3_set_authorizer(database, Some(authorise), null_mut()) };
}

unsafe extern "C" fn authorise(
    _: *mut c_void,
    action: c_int,
    name: *const c_char,
    argument: *const c_char,
    _: *const c_char,
    _: *const c_char,
) -> c_int {
    let is_allowed = match action {
        ffi::SQLITE_SELECT | ffi::SQLITE_READ | ffi::SQLITE_FUNCTION | ffi::SQLITE_RECURSIVE => {
            true
        }
        ffi::SQLITE_PRAGMA if !name.is_null() => {
            // SAFETY: SQLite passes a pragma's name as a C string that lives through the call.
            let name = unsafe { CStr::from_ptr(name) };
            only_reads(&name.to_string_lossy().to_lowercase(), !argument.is_null())
        }
        _ => false,
    };
    if is_allowed {
        ffi::SQLITE_OK
    } else {
        ffi::SQLITE_DENY
    }
}

fn only_reads(pragma: &str, has_argument: bool) -> bool {
    DESCRIBING_ENDINGS
        .iter()
        .any(|ending| pragma.ends_with(ending))
        || !(has_argument || WRITING_PRAGMAS.contains(&pragma))
}
