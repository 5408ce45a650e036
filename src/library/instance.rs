//! Reading instances.

use std::path::Path;
use std::sync::Arc;

use clap::ValueEnum;
use engine::model::{NamedInstance, Shop};
use import::{Config, JobList};

use super::error::Error;
use super::scenario::Scenario;

/// A scheduling problem's jobs and machines. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(super) named: Arc<NamedInstance>,
    warnings: Arc<[String]>,
}

impl Instance {
    /// Reads every instance in a file, as `tracker generate --from` does.
    pub fn read(path: impl AsRef<Path>) -> Result<Vec<Self>, Error> {
        let path = path.as_ref();
        Self::all_in(&import::read_bytes(path).map_err(Error::new)?, path, None)
    }

    /// Reads every instance in a file as the shop that `--shop` would name, such as `flow` or `job`.
    pub fn read_as(path: impl AsRef<Path>, shop: &str) -> Result<Vec<Self>, Error> {
        let path = path.as_ref();
        let shop = Shop::from_str(shop, true).map_err(Error::new)?;
        Self::all_in(
            &import::read_bytes(path).map_err(Error::new)?,
            path,
            Some(shop),
        )
    }

    /// Reads the one instance in a text, which may have any form that a file can.
    ///
    /// ```
    /// let instance = stability_tracker::Instance::parse("duration,due\n2,3\n4,5")?;
    /// assert_eq!((instance.jobs(), instance.machines()), (2, 1));
    /// # Ok::<(), stability_tracker::Error>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        let all = Self::all_in(text.as_bytes(), Path::new("text"), None)?;
        let [only] = all.try_into().map_err(|all: Vec<Self>| {
            let count = all.len();
            Error::new(format!(
                "the text holds {count} instances; use `Instance::read`"
            ))
        })?;
        Ok(only)
    }

    fn all_in(bytes: &[u8], path: &Path, shop: Option<Shop>) -> Result<Vec<Self>, Error> {
        let options = Config {
            shop,
            ..Config::default()
        };
        let imported = import::read(bytes, path, &options).map_err(Error::new)?;

        let doubts = imported.findings.into_iter().filter(|it| it.is_warning());
        let warnings: Arc<[String]> = doubts.map(|doubt| doubt.text).collect();
        let wrap = |list: JobList| Self::new(list.named, Arc::clone(&warnings));
        Ok(imported.lists.into_iter().map(wrap).collect())
    }

    pub(super) fn new(named: NamedInstance, warnings: Arc<[String]>) -> Self {
        Self {
            named: Arc::new(named),
            warnings,
        }
    }

    /// Returns the name that the instance would have in a study. Its random draws depend on the name.
    pub fn name(&self) -> &str {
        &self.named.name
    }

    /// The number of jobs.
    pub fn jobs(&self) -> usize {
        self.named.instance.n()
    }

    /// The number of machines.
    pub fn machines(&self) -> usize {
        self.named.instance.machines()
    }

    /// Returns warnings about ways in which the instance's file may have been misread.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Returns the nominal scenario, which has the instance's own times and no disturbances.
    pub fn nominal(&self) -> Scenario {
        Scenario {
            named: Arc::clone(&self.named),
            times: self.named.instance.nominal().clone(),
        }
    }
}
