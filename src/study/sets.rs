//! Requested instance sets: a design to generate, or instances read from files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use super::file::{InlineInstance, SetEntry};
use super::limits::{Level, Name, PerCell, Size};
use crate::import;
use crate::problem::generator::DueDates;
use crate::problem::{Instance, NamedInstance, NominalJob};

pub(super) const DEFAULT_NAME: &str = "potts";
/// Imported jobs are all held in memory until they are stored.
const MAX_IMPORTED_JOBS: usize = 20_000_000;

pub(super) struct SetRequest {
    pub name: String,
    pub content: Content,
}

pub(super) enum Content {
    Generated(DesignRequest),
    Imported {
        files: BTreeSet<String>,
        instances: Vec<NamedInstance>,
    },
}

#[derive(Clone, Default)]
pub(super) struct DesignRequest {
    pub sizes: Option<Vec<Size>>,
    pub tf: Option<Vec<Level>>,
    pub rdd: Option<Vec<Level>>,
    pub per_cell: Option<PerCell>,
    pub due_dates: DueDates,
}

pub(super) fn from_entry(
    entry: SetEntry,
    folder: &Path,
    flags: &import::Options,
    notes: &mut Vec<String>,
) -> Result<SetRequest> {
    let SetEntry {
        name,
        sizes,
        tf,
        rdd,
        per_cell,
        due_dates,
        files,
        columns,
        sheet,
        decimal,
        encoding,
        data,
    } = entry;
    let lengths = [
        ("sizes", sizes.as_ref().map(Vec::len)),
        ("tf", tf.as_ref().map(Vec::len)),
        ("rdd", rdd.as_ref().map(Vec::len)),
    ];
    for (key, length) in lengths.into_iter().chain([
        ("files", files.as_ref().map(Vec::len)),
        ("data", data.as_ref().map(Vec::len)),
    ]) {
        ensure!(
            length != Some(0),
            "`{key}` is empty; give it a value, or leave the key out"
        );
    }
    if files.is_none() && data.is_none() {
        let about_files =
            columns.is_some() || sheet.is_some() || decimal.is_some() || encoding.is_some();
        ensure!(
            !about_files,
            "`columns`, `sheet`, `decimal` and `encoding` describe `files`, which this set has none of"
        );
        let design = DesignRequest {
            sizes,
            tf,
            rdd,
            per_cell,
            due_dates: due_dates.unwrap_or_default(),
        };
        return Ok(SetRequest {
            name: name.map_or(DEFAULT_NAME.into(), |name| name.0),
            content: Content::Generated(design),
        });
    }
    let about_design = tf.is_some() || rdd.is_some() || per_cell.is_some() || due_dates.is_some();
    ensure!(
        !about_design,
        "`tf`, `rdd`, `per_cell` and `due_dates` generate instances, and this set imports them; make two sets"
    );
    let options = import::Options {
        columns: columns
            .into_iter()
            .flatten()
            .chain(flags.columns.clone())
            .collect(),
        sheet: flags.sheet.clone().or(sheet),
        decimal: flags.decimal.or(decimal),
        encoding: flags.encoding.clone().or(encoding),
        sizes: sizes.into_iter().flatten().map(Size::get).collect(),
        needs_every_sd: false,
    };
    let (files, mut instances) = read_files(folder, &files.unwrap_or_default(), &options, notes)?;
    for inline in data.into_iter().flatten() {
        let name = inline.name.0.clone();
        instances.push(from_inline(inline).with_context(|| format!("instance {name}"))?);
    }
    Ok(SetRequest {
        name: name.map_or("imported".into(), |name| name.0),
        content: Content::Imported { files, instances },
    })
}

/// `--from`: a set for each file or folder, named after it.
pub(super) fn from_paths(
    paths: &[PathBuf],
    options: &import::Options,
    notes: &mut Vec<String>,
) -> Result<Vec<SetRequest>> {
    let mut sources = Vec::new();
    for path in paths {
        sources.extend(if path.is_dir() {
            vec![path.clone()]
        } else {
            import::expand(Path::new(""), path)?
        });
    }
    let mut seen = BTreeSet::new();
    sources.retain(|path| seen.insert(path.clone()));
    let set = |path: PathBuf| {
        let (files, instances) =
            read_files(Path::new(""), std::slice::from_ref(&path), options, notes)?;
        let named = if path.is_dir() {
            path.canonicalize()?
        } else {
            path
        };
        let stem = named.file_stem().map_or("imported".into(), |stem| {
            stem.to_string_lossy().into_owned()
        });
        Ok(SetRequest {
            name: checked(stem)?,
            content: Content::Imported { files, instances },
        })
    };
    sources.into_iter().map(set).collect()
}

fn checked(name: String) -> Result<String> {
    Name::try_from(name.clone())
        .map(|name| name.0)
        .map_err(|why| anyhow!("{name:?} comes from a file's name, and {why}; rename it"))
}

fn read_files(
    base: &Path,
    patterns: &[PathBuf],
    options: &import::Options,
    notes: &mut Vec<String>,
) -> Result<(BTreeSet<String>, Vec<NamedInstance>)> {
    let (mut seen, mut instances, mut jobs) = (BTreeSet::new(), Vec::new(), 0);
    for pattern in patterns {
        for path in import::expand(base, pattern)?
            .into_iter()
            .filter(|path| seen.insert(path.clone()))
        {
            let imported = import::read(&path, options)?;
            notes.extend(imported.notes);
            notes.extend(imported.cvs.map(|_| {
                format!(
                    "{}: a study draws from its noises, so the sd column is not used",
                    path.display()
                )
            }));
            for named in imported.instances {
                jobs += named.instance.n();
                ensure!(
                    jobs <= MAX_IMPORTED_JOBS,
                    "the files hold more than the limit of {MAX_IMPORTED_JOBS} jobs; import them in steps"
                );
                instances.push(NamedInstance {
                    name: checked(named.name)?,
                    ..named
                });
            }
        }
    }
    let names = seen.iter().map(|path| {
        path.file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    });
    Ok((names.collect(), instances))
}

fn from_inline(
    InlineInstance {
        name,
        tf,
        rdd,
        p,
        w,
        d,
        jobs: job_names,
    }: InlineInstance,
) -> Result<NamedInstance> {
    let same = w.len() == p.len()
        && d.len() == p.len()
        && (job_names.is_empty() || job_names.len() == p.len());
    ensure!(
        same,
        "`p`, `w`, `d` and `jobs` differ in length; give each one value a job"
    );
    let jobs: Vec<_> = (0..p.len())
        .map(|job| NominalJob {
            p: p[job].0,
            w: w[job].0,
            d: d[job].0,
        })
        .collect();
    Ok(NamedInstance {
        name: name.0,
        instance: Instance::new(&jobs)?,
        cell: tf.zip(rdd).map(|(tf, rdd)| (tf.0, rdd.0)),
        job_names,
    })
}
