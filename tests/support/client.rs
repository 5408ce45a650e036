//! Another program's connection to a study.

use std::path::Path;

use libsqlite3_sys as ffi;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, SqliteConnection};

pub struct Client {
    runtime: tokio::runtime::Runtime,
    connection: Option<SqliteConnection>,
}

impl Client {
    pub fn writing(path: &Path) -> Self {
        Self::connect(
            SqliteConnectOptions::new()
                .create_if_missing(true)
                .filename(path),
        )
    }

    pub fn reading(path: &Path) -> Self {
        Self::connect(SqliteConnectOptions::new().read_only(true).filename(path))
    }

    fn connect(options: SqliteConnectOptions) -> Self {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .build()
            .unwrap();
        let options = options.busy_timeout(std::time::Duration::from_secs(60));
        let connection = Some(runtime.block_on(options.connect()).unwrap());
        Self {
            runtime,
            connection,
        }
    }

    #[track_caller]
    pub fn execute(&mut self, sql: &str) {
        let statements = sqlx::raw_sql(AssertSqlSafe(sql));
        self.runtime
            .block_on(statements.execute(self.connection.as_mut().unwrap()))
            .unwrap();
    }

    /// The first column of each row, which must be text.
    #[track_caller]
    pub fn texts(&mut self, sql: &str) -> Vec<String> {
        let query = sqlx::query_scalar(AssertSqlSafe(sql)).persistent(false);
        self.runtime
            .block_on(query.fetch_all(self.connection.as_mut().unwrap()))
            .unwrap()
    }

    fn handle(&mut self) -> *mut ffi::sqlite3 {
        let locking = self.connection.as_mut().unwrap().lock_handle();
        let mut handle = self.runtime.block_on(locking).unwrap();
        handle.as_raw_handle().as_ptr()
    }

    /// Through SQLite's backup interface, as Python's `backup` and the shell's `.restore` do.
    pub fn copy_to(&mut self, target: &mut Self) {
        let main = c"main".as_ptr();
        // SAFETY: both connections are open, and idle while they are borrowed.
        unsafe {
            let backup = ffi::sqlite3_backup_init(target.handle(), main, self.handle(), main);
            assert_eq!(ffi::sqlite3_backup_step(backup, -1), ffi::SQLITE_DONE);
            assert_eq!(ffi::sqlite3_backup_finish(backup), ffi::SQLITE_OK);
        }
    }

    /// Leaves the write-ahead log behind, as a program that is killed does.
    pub fn abandon(mut self) {
        let option = ffi::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
        // SAFETY: the connection is open and idle, and the option takes an int and a null pointer.
        unsafe { ffi::sqlite3_db_config(self.handle(), option, 1, std::ptr::null_mut::<i32>()) };
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.runtime
            .block_on(self.connection.take().unwrap().close())
            .unwrap();
    }
}
