//! Requested instance sets: a design to generate, or instances read from files.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use toml::Spanned;

use super::best_known::publish;
use super::toml_file::{InlineInstance, SetEntry, StudyText};
use crate::import::{self, JobList};
use crate::model::generator::DueDates;
use crate::model::{
    Decimal, DesignCell, Instance, InstanceData, NamedInstance, NominalJob, Scale, Scales, Traits,
};
use crate::study::limits::{Level, Name, PerCell, Size};
use crate::uncertainty::Family;

pub(crate) const DEFAULT_NAME: &str = "potts";
const DEFAULT_IMPORTED_NAME: &str = "imported";
/// Imported jobs are all held in memory until they are stored.
const MAX_IMPORTED_JOBS: usize = 20_000_000;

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
    pub instances: Result<Range<usize>, String>,
}

#[derive(Clone, Default)]
pub(crate) struct DesignRequest {
    pub sizes: Option<Vec<Size>>,
    pub tf: Option<Vec<Level>>,
    pub rdd: Option<Vec<Level>>,
    pub per_cell: Option<PerCell>,
    pub due_dates: DueDates,
}

/// Turns the study file's entries, or `--from`, into sets.
#[derive(Default)]
pub(super) struct SetReader {
    /// What the importer assumed.
    pub notes: Vec<String>,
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
        flags: &import::ImportOptions,
    ) -> Result<Vec<SetRequest>> {
        let read = |entry: Spanned<SetEntry>| {
            let place = origin.place(entry.span());
            self.entry(entry.into_inner(), origin.folder(), flags)
                .context(place)
        };
        entries.into_iter().map(read).collect()
    }

    /// A set for each file or folder, named after it.
    pub fn paths(
        &mut self,
        paths: &[PathBuf],
        options: &import::ImportOptions,
    ) -> Result<Vec<SetRequest>> {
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
            let read = self.files(here, std::slice::from_ref(&path), options)?;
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
        flags: &import::ImportOptions,
    ) -> Result<SetRequest> {
        check_no_list_is_empty(&entry)?;
        if entry.files.is_none() && entry.data.is_none() {
            return generated(entry);
        }

        let about_design = entry.tf.is_some()
            || entry.rdd.is_some()
            || entry.per_cell.is_some()
            || entry.due_dates.is_some();
        ensure!(
            !about_design,
            "`tf`, `rdd`, `per_cell` and `due_dates` generate instances, and this set imports \
             them; make two sets"
        );

        let options = flags.or(entry.import_options()?);
        let mut read = self.files(folder, &entry.files.unwrap_or_default(), &options)?;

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
        options: &import::ImportOptions,
    ) -> Result<Read> {
        let mut paths = Vec::new();
        for pattern in patterns {
            paths.extend(import::expand(base, pattern)?);
        }
        let mut seen = BTreeSet::new();
        paths.retain(|path| seen.insert(path.clone()));

        let mut read = Read::default();
        let mut jobs = 0;
        for path in paths {
            let bytes = import::read_bytes(&path)?;
            let name = path.file_name().unwrap_or_default();
            read.files.insert(name.to_string_lossy().into());

            let imported = match import::parse_file(&bytes, &path, options) {
                Ok(imported) => imported,
                Err(refusal) => {
                    read.readings.push(FileReading {
                        path,
                        instances: Err(format!("{refusal:#}")),
                    });
                    continue;
                }
            };
            self.notes
                .extend(imported.findings.iter().map(ToString::to_string));
            let first = read.instances.len();
            for JobList { named, .. } in imported.lists {
                jobs += named.instance.n();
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

fn generated(entry: SetEntry) -> Result<SetRequest> {
    ensure!(
        !entry.describes_files() && entry.best_known.is_none(),
        "keys such as `columns`, `sheet` and `best_known` describe `files`, which this set has \
         none of"
    );

    Ok(SetRequest {
        name: entry.name.map_or(DEFAULT_NAME.into(), |name| name.0),
        content: SetContent::Generated(DesignRequest {
            sizes: entry.sizes,
            tf: entry.tf,
            rdd: entry.rdd,
            per_cell: entry.per_cell,
            due_dates: entry.due_dates.unwrap_or_default(),
        }),
    })
}

fn checked_name(name: &str) -> Result<String> {
    let checked = Name::try_from(name.to_owned())
        .map_err(|why| anyhow!("{name:?} comes from a file's name, and {why}; rename it"))?;
    Ok(checked.0)
}

fn from_inline(inline: InlineInstance) -> Result<NamedInstance> {
    let n = inline.p.len();
    let optional = [inline.jobs.len(), inline.cv.len(), inline.groups.len()];
    ensure!(
        inline.w.len() == n
            && inline.d.len() == n
            && optional.iter().all(|length| [0, n].contains(length)),
        "`p`, `w`, `d` and `jobs` differ in length, or `cv` or `groups` do; give each one value a job"
    );
    let most = Family::Gamma.max_cv();
    ensure!(
        inline
            .cv
            .iter()
            .all(|cv| cv.is_nan() || (0.0..=most).contains(cv)),
        "a `cv` must be from 0 to {most}, or nan for none"
    );

    let job = |index: usize| NominalJob {
        p: inline.p[index].0,
        w: inline.w[index].0,
        d: inline.d[index].0,
    };
    let jobs: Vec<NominalJob> = (0..n).map(job).collect();
    let instance = with_decimals(
        &InstanceData::single(&jobs),
        inline.time_decimals,
        inline.weight_decimals,
    )?;
    let published_cost = inline.published_cost.map(|cost| cost.0.to_f64());
    ensure!(
        published_cost.is_none_or(|cost| cost >= 0.0),
        "`published_cost` is negative; use 0 or more"
    );

    let levels = inline.tf.zip(inline.rdd);

    Ok(NamedInstance {
        name: inline.name.0,
        instance,
        cell: levels.map(|(tf, rdd)| DesignCell {
            tf: tf.0,
            rdd: rdd.0,
        }),
        job_names: inline.jobs,
        traits: Traits::new(
            inline
                .cv
                .into_iter()
                .map(|cv| (!cv.is_nan()).then_some(cv))
                .collect(),
            inline
                .groups
                .into_iter()
                .map(|group| (!group.is_empty()).then_some(group))
                .collect(),
        ),
        published_cost,
    })
}

fn with_decimals(
    data: &InstanceData<Decimal>,
    time: Option<u32>,
    weight: Option<u32>,
) -> Result<Instance> {
    let natural = Instance::new(data)?;
    if time.is_none() && weight.is_none() {
        return Ok(natural);
    }

    let scale = |places: Option<u32>, natural: Scale| {
        places
            .map_or(Some(natural), Scale::from_places)
            .with_context(|| {
                format!(
                    "the limit on decimals is {}; lower the number",
                    Scale::MAX_PLACES
                )
            })
    };
    let scales = Scales {
        time: scale(time, natural.time_scale())?,
        weight: scale(weight, natural.scales().weight)?,
    };
    Instance::with_scales(data, scales)
        .map_err(|why| anyhow!("{why}; leave out `time_decimals` and `weight_decimals`"))
}
