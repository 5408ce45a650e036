//! The files that a command names, whether or not they are part of its version.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::settings::CommandSettings;
use crate::program::startup::{EXECUTABLE_BITS, program_file};

/// Programs here are the system's, and not what the user is working on.
const SYSTEM_FOLDERS: [&str; 4] = ["/usr/bin", "/usr/lib", "/bin", "/nix/store"];
/// Nor are these, wherever they are installed. Each runs code that it finds by itself.
const RUNNERS: [&str; 18] = [
    "python",
    "pypy",
    "julia",
    "java",
    "Rscript",
    "minizinc",
    "node",
    "ruby",
    "perl",
    "dotnet",
    "cargo",
    "go",
    "make",
    "uv",
    "poetry",
    "conda",
    "mamba",
    "micromamba",
];
/// With one of these options the code is in the command itself.
const INLINE_CODE: [&str; 2] = ["-c", "-e"];

impl CommandSettings {
    /// A word may be a file, or hold one, as `--model=a.mzn` and a line for `sh -c` do.
    fn possible_names(&self) -> impl Iterator<Item = &str> {
        let words = self.fixed_words();
        words.flat_map(|word| std::iter::once(word).chain(word.split([' ', '='])))
    }

    /// What the command runs or reads that is no part of its version, in words for a warning.
    pub fn undeclared(&self, folder: &Path) -> Vec<String> {
        let real_path = |name: &str| folder.join(name).canonicalize().ok();
        let program = self.command.first().map_or("", String::as_str);
        let on_path = program_file(program, folder).and_then(|file| file.canonicalize().ok());

        let named = self.possible_names().map(|name| (name, real_path(name)));
        let mut known: Vec<PathBuf> = self.files.iter().filter_map(|it| real_path(it)).collect();
        let mut undeclared = Vec::new();
        for (name, path) in named.chain([(program, on_path)]) {
            let Some(path) = path.filter(|path| path.is_file() && !is_installed(path)) else {
                continue;
            };
            if !known.iter().any(|declared| path.starts_with(declared)) {
                known.push(path);
                undeclared.push(name.to_owned());
            }
        }

        let is_inline = self.fixed_words().any(|word| INLINE_CODE.contains(&word));
        if known.is_empty() && !is_inline && is_runner(Path::new(program)) {
            undeclared.push(format!("the code that {program} runs"));
        }
        undeclared
    }

    /// The relative names that must also work in a scratch folder: the declared files, the script,
    /// and any program. Other files may be what an earlier run wrote, and must not be shared.
    pub(crate) fn needed_in_scratch(&self, folder: &Path) -> Vec<String> {
        let is_executable = |name: &&str| {
            let found = folder.join(name).metadata();
            found.is_ok_and(|it| it.is_file() && it.permissions().mode() & EXECUTABLE_BITS != 0)
        };
        let mut after_program = self.command.iter().skip(1).map(String::as_str);
        let script = after_program.find(|word| !word.starts_with('-'));
        let is_interpreter = |name: &String| is_runner(Path::new(name)) || is_shell(name);
        let has_interpreter = self.command.first().is_some_and(is_interpreter);
        let script = script.filter(|name| has_interpreter && folder.join(name).is_file());

        let declared = self.files.iter().map(String::as_str);
        let names = declared
            .chain(script)
            .chain(self.possible_names().filter(is_executable));
        names
            .filter(|name| Path::new(name).is_relative())
            .map(String::from)
            .collect()
    }
}

fn is_runner(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    RUNNERS.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.'))
}

fn is_shell(program: &str) -> bool {
    let name = program.rsplit('/').next().unwrap_or(program);
    ["sh", "bash", "dash", "zsh", "ksh", "fish"].contains(&name)
}

fn is_installed(path: &Path) -> bool {
    is_runner(path) || SYSTEM_FOLDERS.iter().any(|folder| path.starts_with(folder))
}
