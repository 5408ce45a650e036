//! A disk that is really full, and system calls made to answer as a network filesystem's do.

use crate::support::*;

const SHIM: &str = r#"
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/vfs.h>
int statfs64(const char *path, struct statfs64 *found) {
    int result = ((int (*)(const char *, struct statfs64 *))dlsym(RTLD_NEXT, "statfs64"))(path, found);
    found->f_type = getenv("MAGIC") ? strtol(getenv("MAGIC"), 0, 16) : 0x6969;
    return result;
}
int fcntl64(int file, int command, ...) {
    __builtin_va_list rest;
    __builtin_va_start(rest, command);
    if (getenv("WITHOUT_LOCKS") && (command == F_SETLK || command == F_GETLK)) return errno = ENOLCK, -1;
    return ((int (*)(int, int, void *))dlsym(RTLD_NEXT, "fcntl64"))(file, command, __builtin_va_arg(rest, void *));
}
int fcntl(int, int, ...) __attribute__((alias("fcntl64")));
"#;

#[test]
fn nfs_gets_a_rollback_journal_and_missing_locks_a_way_out() {
    let folder = Folder::new();
    let elsewhere = tempfile::tempdir().unwrap();
    let shim = elsewhere.path().join("shim.so").display().to_string();
    folder.write("shim.c", SHIM);
    folder
        .shell(&format!("cc -shared -fPIC -o {shim} shim.c -ldl"))
        .exits(0);
    let on_nfs = |settings: &str, line: &str| {
        folder.shell(&format!("LD_PRELOAD={shim} {settings} \"$TRACKER\" {line}"))
    };
    // The program sees which journal the study has while a run writes it.
    let script = format!("ls tracker.db-wal >seen; {ANSWER}");
    folder.write("solver.sh", observed(&script));
    folder.write("study.toml", command_study(""));
    folder.ok("generate study.toml");

    // NFS, the kernel's AFS, OCFS2 and Weka, and then ext4.
    for (settings, has_log) in [
        ("", false),
        ("MAGIC=6B414653", false),
        ("MAGIC=7461636F", false),
        ("MAGIC=18031977", false),
        ("MAGIC=EF53", true),
    ] {
        folder.edit("tracker.db", "PRAGMA journal_mode = WAL");
        on_nfs(settings, "run --threads 1").exits(0);
        assert_eq!(!folder.read("seen").is_empty(), has_log, "{settings}");
        folder.ok("forget mine --yes");
        folder.ok("forget DP --yes");
        folder.edit("tracker.db", "DELETE FROM shared_references");
    }
    on_nfs("WITHOUT_LOCKS=1", "reproduce --draws 7")
        .exits(1)
        .says(&["no working file locks", "TRACKER_NO_LOCKS=1"]);
    on_nfs("WITHOUT_LOCKS=1", "status")
        .exits(1)
        .says(&["TRACKER_NO_LOCKS=1"]);
    on_nfs("WITHOUT_LOCKS=1 TRACKER_NO_LOCKS=1", "reproduce --draws 7").exits(0);
    folder.ok("verify");
}

#[test]
fn a_full_disk_stops_a_run_that_later_resumes() {
    let folder = Folder::new();
    folder.write(
        "full.sh",
        r#"set -e; mkdir small; mount -t tmpfs -o size=3m none small; cd small
        "$TRACKER" generate --sizes 40 --per-cell 1 --draws 200
        if "$TRACKER" run; then exit 9; fi
        mount -o remount,size=64m .
        "$TRACKER" run --resume; "$TRACKER" verify"#,
    );
    folder
        .shell("unshare --mount --map-root-user sh full.sh")
        .exits(0)
        .says(&["disk is full", "all match"]);
}
