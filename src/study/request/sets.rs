//! Requested instance sets: a design to generate, or instances read from files.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use engine::model::{NamedInstance, Shop};
use import::{JobList, Unit};
use toml::Spanned;

use super::best_known::publish;
use super::design::{DesignRequest, default_name};
use super::inline::from_inline;
use super::toml_file::{SetEntry, StudyText};
use crate::study::limits::Name;

const DEFAULT_IMPORTED_NAME: &str = "imported";
/// Imported jobs are all held in memory until they are stored.
const MAX_IMPORTED_JOBS: usize = 20_000_000;
/// A step counts as a job there, and so do this many set-ups.
const SETUPS_PER_JOB: usize = 8;

pub(crate) struct SetRequest {
    pub name: String,
    pub content: SetContent,
}

pub(crate) enum SetContent {
    Generated(DesignRequest),
    Imported {
        files: BTreeSet<String>,
        instances: Vec<NamedInstance>,
        readings: Vec<FileReading>,
    },
}

/// What became of one file. A refusal waits until it is known whether the study has the file's
/// instances already.
pub(crate) struct FileReading {
    pub path: PathBuf,
    /// The indices of its instances in the set's, or why it was refused.
    pub instances: Result<Range<usize>>,
}

/// Turns the study file's entries, or `--from`, into sets.
#[derive(Default)]
pub(super) struct SetReader {
    /// What the importer assumed.
    pub notes: Vec<String>,
    /// The unit of time of each imported instance that has one, by its name.
    pub units: HashMap<String, Unit>,
}

/// The instances of some files.
#[derive(Default)]
struct Read {
    files: BTreeSet<String>,
    instances: Vec<NamedInstance>,
    readings: Vec<FileReading>,
}

impl Read {
    fn into_set(self, name: String) -> SetRequest {
        let content = SetContent::Imported {
            files: self.files,
            instances: self.instances,
            readings: self.readings,
        };
        SetRequest { name, content }
    }
}

impl SetReader {
    pub fn entries(
        &mut self,
        entries: Vec<Spanned<SetEntry>>,
        origin: &StudyText,
        flags: &import::Config,
    ) -> Result<Vec<SetRequest>> {
        let read = |entry: Spanned<SetEntry>| {
            let place = origin.place(entry.span());
            self.entry(entry.into_inner(), origin.folder(), flags)
                .context(place)
        };
        entries.into_iter().map(read).collect()
    }

    /// A set for each file or folder, named after it.
    pub fn paths(&mut self, paths: &[PathBuf], config: &import::Config) -> Result<Vec<SetRequest>> {
        let here = Path::new("");
        let mut sources = Vec::new();
        for path in paths {
            if path.is_dir() {
                sources.push(path.clone());
            } else {
                sources.extend(import::expand(here, path)?);
            }
        }
        let mut seen = BTreeSet::new();
        sources.retain(|path| seen.insert(path.clone()));

        let mut sets = Vec::new();
        for path in sources {
            let read = self.files(here, std::slice::from_ref(&path), config)?;
            let named = if path.is_dir() {
                path.canonicalize()?
            } else {
                path
            };
            let stem = named.file_stem().map(|stem| stem.to_string_lossy());
            let name = checked_name(stem.as_deref().unwrap_or(DEFAULT_IMPORTED_NAME))?;
            sets.push(read.into_set(name));
        }
        Ok(sets)
    }

    fn entry(
        &mut self,
        entry: SetEntry,
        folder: &Path,
        flags: &import::Config,
    ) -> Result<SetRequest> {
        check_no_list_is_empty(&entry)?;
        if entry.files.is_none() && entry.data.is_none() {
            return generated(entry, flags.shop);
        }
        ensure!(
            !entry.describes_recipe(),
            "`releases`, `setups`, `unrelated`, `p_range` and `w_range` generate instances, and \
             this set imports them; make two sets"
        );

        let about_design = entry.tf.is_some()
            || entry.rdd.is_some()
            || entry.per_cell.is_some()
            || entry.due_dates.is_some();
        ensure!(
            !about_design,
            "`tf`, `rdd`, `per_cell` and `due_dates` generate instances, and this set imports \
             them; make two sets"
        );

        let config = flags.or(entry.reading_config(folder)?)?;
        let mut read = self.files(folder, &entry.files.unwrap_or_default(), &config)?;

        for inline in entry.data.into_iter().flatten() {
            let place = format!("instance {}", inline.name.0);
            read.instances.push(from_inline(inline).context(place)?);
        }
        let name = entry
            .name
            .map_or(DEFAULT_IMPORTED_NAME.into(), |name| name.0);
        let mut sets = [read.into_set(name)];
        self.publish(&mut sets, folder, &entry.best_known.unwrap_or_default())?;
        let [set] = sets;
        Ok(set)
    }

    /// Gives the sets' instances the published values in these files.
    pub fn publish(
        &mut self,
        sets: &mut [SetRequest],
        base: &Path,
        patterns: &[PathBuf],
    ) -> Result<()> {
        let mut by_file: Vec<&mut [NamedInstance]> = Vec::new();
        for set in sets {
            let SetContent::Imported {
                instances,
                readings,
                ..
            } = &mut set.content
            else {
                continue;
            };
            let mut rest = &mut instances[..];
            for reading in readings {
                // The refusal is the better message, and it comes later.
                let Ok(range) = &reading.instances else {
                    return Ok(());
                };
                by_file.extend(rest.split_off_mut(..range.len()));
            }
            by_file.extend((!rest.is_empty()).then_some(rest));
        }

        let mut paths = Vec::new();
        for pattern in patterns {
            paths.extend(import::expand(base, pattern)?);
        }
        self.notes.extend(publish(&mut by_file, &paths)?);
        Ok(())
    }

    fn files(
        &mut self,
        base: &Path,
        patterns: &[PathBuf],
        config: &import::Config,
    ) -> Result<Read> {
        let mut paths = Vec::new();
        for pattern in patterns {
            paths.extend(import::expand(base, pattern)?);
        }
        let mut seen = BTreeSet::new();
        paths.retain(|path| seen.insert(path.clone()));

        let counts = config
            .machines
            .iter()
            .filter(|it| it.parse::<usize>().is_ok());
        ensure!(
            counts.count() < 2,
            "a file is read for one number of machines; make a set for each"
        );
        let mut read = Read::default();
        let mut jobs = 0;
        let has_several = paths.len() > 1;
        let is_json = |path: &Path| {
            path.extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("json"))
        };
        let has_other_formats = !paths.iter().all(|path| is_json(path));
        for path in paths {
            let bytes = import::read_bytes(&path)?;
            if has_several && import::is_table_of_values(&bytes) {
                self.notes.push(format!(
                    "{}: left out, since it lists published values",
                    path.display()
                ));
                continue;
            }

            // Beside instances in other formats, a JSON file with no jobs describes the data set.
            let parsed = import::read(&bytes, &path, config).and_then(|imported| {
                let stored = |list: JobList| Ok((list.unit, list.into_study_instance()?));
                let instances: Result<Vec<_>> = imported.lists.into_iter().map(stored).collect();
                Ok((
                    instances.with_context(|| path.display().to_string())?,
                    imported.findings,
                ))
            });
            if let Err(refusal) = &parsed
                && has_other_formats
                && is_json(&path)
                && !patterns.iter().any(|named| base.join(named) == path)
                && !import::has_steps(&String::from_utf8_lossy(&bytes))
            {
                self.notes
                    .push(format!("left out, since it is no instance: {refusal:#}"));
                continue;
            }
            let name = path.file_name().unwrap_or_default();
            read.files.insert(name.to_string_lossy().into());

            let (instances, findings) = match parsed {
                Ok(imported) => imported,
                Err(refusal) => {
                    read.readings.push(FileReading {
                        path,
                        instances: Err(refusal),
                    });
                    continue;
                }
            };
            self.notes.extend(findings.iter().map(ToString::to_string));
            let first = read.instances.len();
            for (unit, named) in instances {
                self.units
                    .extend(unit.map(|unit| (named.name.clone(), unit)));
                let nominal = named.instance.nominal();
                jobs += nominal.durations.len() + nominal.setups.len() / SETUPS_PER_JOB;
                ensure!(
                    jobs <= MAX_IMPORTED_JOBS,
                    "the files hold more than the limit of {MAX_IMPORTED_JOBS} jobs; import them \
                     in steps"
                );
                checked_name(&named.name)?;
                read.instances.push(named);
            }
            read.readings.push(FileReading {
                path,
                instances: Ok(first..read.instances.len()),
            });
        }
        Ok(read)
    }
}

fn check_no_list_is_empty(entry: &SetEntry) -> Result<()> {
    for (key, length) in [
        ("sizes", entry.sizes.as_ref().map(Vec::len)),
        ("tf", entry.tf.as_ref().map(Vec::len)),
        ("rdd", entry.rdd.as_ref().map(Vec::len)),
        ("files", entry.files.as_ref().map(Vec::len)),
        ("data", entry.data.as_ref().map(Vec::len)),
        ("best_known", entry.best_known.as_ref().map(Vec::len)),
    ] {
        ensure!(
            length != Some(0),
            "`{key}` is empty; give it a value, or leave the key out"
        );
    }
    Ok(())
}

fn generated(entry: SetEntry, flagged_shop: Option<Shop>) -> Result<SetRequest> {
    ensure!(
        !entry.describes_files() && entry.best_known.is_none(),
        "keys such as `columns`, `sheet` and `best_known` describe `files`, which this set has \
         none of"
    );

    let design = DesignRequest::new(&entry, flagged_shop)?;
    let usual_name = default_name(design.recipe.shop);
    Ok(SetRequest {
        name: entry.name.map_or(usual_name.into(), |name| name.0),
        content: SetContent::Generated(design),
    })
}

fn checked_name(name: &str) -> Result<String> {
    let checked = Name::try_from(name.to_owned())
        .map_err(|why| anyhow!("{name:?} comes from a file's name, and {why}; rename it"))?;
    Ok(checked.0)
}
