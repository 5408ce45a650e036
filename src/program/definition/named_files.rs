//! Finding the scripts, executables and interpreters that a solver's command line names.

use std::path::{Path, PathBuf};

use engine::text::quote;

use super::file_tree::{FileTree, absolute_in};
use super::settings::CommandSettings;
use crate::program::startup::{interpreter_line, is_executable_file, program_file};

/// The folders of system software. A program in one of them is never part of a solver's version.
const SYSTEM_FOLDERS: [&str; 4] = ["/usr/bin", "/usr/lib", "/bin", "/nix/store"];
/// The names of interpreters and build tools, without version numbers. They are never copied for a run, since
/// they find their libraries by their own location.
const INTERPRETERS: &str = "sh bash dash zsh ksh fish python pypy julia java Rscript minizinc node \
                            ruby perl lua php dotnet cargo go make uv poetry conda mamba micromamba";
/// The extensions that mark a file as a script, wherever the command line names it.
const SCRIPT_EXTENSIONS: &str = "sh bash py pyz jl jar R r mzn js mjs ts rb pl lua php awk";
/// The characters that delimit a path within one argument, as in `--model=a.mzn` or a line for `sh -c`.
const SEPARATORS: [char; 6] = [' ', '\n', '=', ':', ';', '"'];

impl CommandSettings {
    /// Returns these settings with the command's scripts, and its executables under `directory` or
    /// `study_folder`, added to `files`.
    pub fn with_named_files(&self, directory: &Path, study_folder: &Path) -> Self {
        let mut settings = self.clone();
        if let Some(path) = self.local_program_on_path(study_folder, directory)
            && !FileTree::new(&self.files, directory).contains(&path)
        {
            let name = path.strip_prefix(directory).unwrap_or(&path);
            settings.files.push(name.to_string_lossy().into());
        }
        for name in self.fixed_words().flat_map(possible_paths) {
            let path = absolute_in(directory, name);
            let is_local = path.starts_with(directory) || path.starts_with(study_folder);
            let is_own = self.is_script(name, directory)
                || (is_local && self.is_executable(name, directory));
            if is_own
                && !is_installed(&path)
                && !FileTree::new(&settings.files, directory).contains(name)
            {
                settings.files.push(name.into());
            }
        }
        settings
    }

    /// Returns the settings for running a copy of the version's files, laid out under `root`.
    ///
    /// An absolute path of one of those files then leads to the copy. A relative path of an
    /// interpreter, or of other code that is no part of the version, leads to the original.
    pub fn for_copy_in(&self, root: &Path, tree: &FileTree) -> Self {
        let directory = &tree.directory;
        let in_copy = |name: &str| {
            let place = Path::new(name)
                .is_absolute()
                .then(|| tree.place_of(name))??;
            let mut path = root.join(place).to_string_lossy().into_owned();
            if name.ends_with('/') {
                path.push('/');
            }
            Some(path)
        };
        let in_command = |name: &str| {
            if is_interpreter(&directory.join(name)) || !tree.contains(name) {
                let is_code =
                    || self.is_executable(name, directory) || self.is_script(name, directory);
                let is_moved = Path::new(name).is_relative() && is_code();
                return is_moved.then(|| directory.join(name).to_string_lossy().into());
            }
            in_copy(name)
        };

        let mut settings = self.clone();
        for word in &mut settings.command {
            *word = replace_paths(word, directory, &in_command);
        }
        let on_path = self.local_program_on_path(Path::new("/"), directory);
        if let Some(copy) = on_path.and_then(|path| in_copy(path.to_str()?)) {
            settings.command[0] = copy;
        }
        for argument in &mut settings.arguments {
            argument.edit_text(|text| replace_paths(text, directory, &in_command));
        }
        // A search path such as PYTHONPATH names the folders around the files. Another variable may name an output folder.
        let in_search_path = |name: &str| {
            let place = tree
                .place_of_parent(name)
                .filter(|_| Path::new(name).is_absolute());
            in_copy(name).or(place.map(|place| root.join(place).to_string_lossy().into()))
        };
        for (variable, value) in &mut settings.env {
            *value = match variable.ends_with("PATH") {
                true => replace_paths(value, directory, &in_search_path),
                false => replace_paths(value, directory, &in_copy),
            };
        }
        for name in &mut settings.files {
            *name = in_copy(name).unwrap_or(name.clone());
        }
        settings
    }

    /// Returns the program's file if it is found through `PATH`, lies under `folder`, and is not installed software.
    fn local_program_on_path(&self, folder: &Path, directory: &Path) -> Option<PathBuf> {
        let program = self.program();
        if program.contains('/') || has_interpreter_name(program.as_ref()) {
            return None;
        }
        let path = absolute_in(directory, program_file(program, directory)?);
        (path.starts_with(folder) && !is_installed(&path)).then_some(path)
    }

    /// Returns whether `name` is the path of the program, even one that is not built yet, or of
    /// another executable file.
    fn is_executable(&self, name: &str, directory: &Path) -> bool {
        name.contains('/') && (self.program() == name || is_executable_file(&directory.join(name)))
    }

    /// Returns whether `name` is a script. Any other file on the command line may be the program's output, which
    /// must not count towards its version.
    fn is_script(&self, name: &str, directory: &Path) -> bool {
        let path = directory.join(name);
        if name == self.program() {
            return name.contains('/') && path.is_file() && interpreter_line(&path).is_some();
        }

        let extension = path.extension().and_then(|it| it.to_str());
        let has_extension = extension.is_some_and(|it| is_listed(it, SCRIPT_EXTENSIONS));
        let mut words = self.fixed_words().skip(1);
        let operand = words.find(|word| !word.starts_with('-') || ["-c", "-m"].contains(word));
        let is_interpreted = operand == Some(name) && has_interpreter_name(self.program().as_ref());
        (has_extension && is_interpreted) || ((has_extension || is_interpreted) && path.is_file())
    }
}

/// Lists the parts of an argument that may be paths: all of it, what follows its first `=`, and what lies between
/// separators.
fn possible_paths(word: &str) -> impl Iterator<Item = &str> {
    let value = word.split_once('=').map(|(_, value)| value);
    let paths = [word]
        .into_iter()
        .chain(value)
        .chain(word.split(SEPARATORS));
    paths.filter(|path| !path.is_empty())
}

/// Replaces each of the word's [`possible_paths`] for which `replacement` returns a new path.
fn replace_paths(
    word: &str,
    directory: &Path,
    replacement: &dyn Fn(&str) -> Option<String>,
) -> String {
    let value_start = word.find('=').map(|index| index + 1);
    for start in [0].into_iter().chain(value_start) {
        let (option, path) = word.split_at(start);
        let is_one_path = !path.contains(SEPARATORS) || directory.join(path).exists();
        if is_one_path && let Some(new) = replacement(path) {
            return format!("{option}{new}");
        }
    }

    let is_shell_line = word.contains(' ');
    let replace_part = |part: &str| {
        let path = part.trim_end_matches(SEPARATORS);
        let separator = &part[path.len()..];
        match replacement(path) {
            Some(new) if is_shell_line && separator != "\"" => {
                format!("{}{separator}", quote(&new))
            }
            Some(new) => new + separator,
            None => part.into(),
        }
    };
    word.split_inclusive(SEPARATORS).map(replace_part).collect()
}

fn is_listed(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn has_interpreter_name(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    is_listed(name, INTERPRETERS)
}

/// Returns whether `path` is an installed interpreter, such as `.venv/bin/python`. A user's own `./go` is not.
fn is_interpreter(path: &Path) -> bool {
    let is_in_bin = |folder: &Path| folder.ends_with("bin") || folder.ends_with("shims");
    path.parent().is_some_and(is_in_bin) && has_interpreter_name(path)
}

fn is_installed(path: &Path) -> bool {
    let real_path = path.canonicalize().unwrap_or(path.into());
    let is_in = |folder: &&str| real_path.starts_with(folder);
    is_interpreter(path) || is_interpreter(&real_path) || SYSTEM_FOLDERS.iter().any(is_in)
}
