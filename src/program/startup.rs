//! Explaining why a program does not start. The system's own errors blame a script for a missing interpreter.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// The length to which Linux reads a script's `#!` line.
const FIRST_LINE_BYTES: u64 = 256;
const EXECUTABLE_BITS: u32 = 0o111;

/// Returns the path to execute. A name with a slash is relative to `directory`, and any other is left to `PATH`.
pub(super) fn program_path(program: &str, directory: &Path) -> PathBuf {
    if program.contains('/') {
        directory.join(program)
    } else {
        program.into()
    }
}

pub(crate) fn is_executable_file(path: &Path) -> bool {
    let metadata = path.metadata();
    metadata.is_ok_and(|it| it.is_file() && it.permissions().mode() & EXECUTABLE_BITS != 0)
}

pub(super) fn program_file(program: &str, directory: &Path) -> Option<PathBuf> {
    if program.contains('/') {
        return Some(directory.join(program)).filter(|path| path.is_file());
    }
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| directory.join(folder).join(program))
        .find(|path| path.is_file())
}

/// Returns the rest of a script's `#!` line, including any carriage return, or `None` if it has no such line.
pub(super) fn interpreter_line(file: &Path) -> Option<String> {
    let mut start = Vec::new();
    File::open(file)
        .ok()?
        .take(FIRST_LINE_BYTES)
        .read_to_end(&mut start)
        .ok()?;
    let line = start
        .strip_prefix(b"#!")?
        .split(|&byte| byte == b'\n')
        .next()?;
    Some(String::from_utf8_lossy(line).into_owned())
}

pub(super) const CRLF: &str =
    "its #! line ends in a Windows line end (CRLF). Save the script with Unix line ends (LF)";

pub(super) fn has_crlf_line(program: &str, directory: &Path) -> bool {
    let line = program_file(program, directory).and_then(|file| interpreter_line(&file));
    line.is_some_and(|line| line.ends_with('\r'))
}

/// Returns the likely reason why `program` could not be started, with advice on fixing it.
pub(super) fn diagnose(program: &str, directory: &Path, system_error: &str) -> String {
    if !directory.is_dir() {
        return "there is no such folder. Name the right one with --solver-dir".into();
    }
    if has_crlf_line(program, directory) {
        return CRLF.into();
    }

    let fallback = format!("{system_error}. Install the program or correct its `command`");
    let Some(file) = program_file(program, directory) else {
        if directory.join(program).is_file() {
            return format!("it is not on PATH. For the file in that folder, write ./{program}");
        }
        return fallback;
    };

    if !is_executable_file(&file) {
        return "it is not executable. Allow that with `chmod +x`".into();
    }
    let line = interpreter_line(&file).unwrap_or_default();
    match line.split_whitespace().next() {
        Some(interpreter) if !directory.join(interpreter).exists() => {
            format!("its #! line names {interpreter}, which does not exist. Correct that line")
        }
        _ if system_error.contains("Permission denied") => format!(
            "{system_error}. If {} allows no programs (`noexec`), set TMPDIR to a folder that does",
            std::env::temp_dir().display()
        ),
        _ => fallback,
    }
}
