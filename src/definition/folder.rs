//! A folder that a study refers to, and that may have been copied or moved together with it.

use std::path::{Component, Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Folder {
    /// The folder's absolute path when it was recorded.
    pub recorded: PathBuf,
    /// The folder's path resolved from the study's current location, or `None` if no relative path was stored.
    pub with_study: Option<PathBuf>,
}

impl Folder {
    /// Creates a folder from an absolute path that has no symbolic links.
    pub fn at(path: PathBuf) -> Self {
        Self {
            with_study: Some(path.clone()),
            recorded: path,
        }
    }

    /// Creates a folder from its stored columns. `relative` starts at `base`, the study's folder.
    pub fn stored(recorded: PathBuf, relative: Option<&Path>, base: &Path) -> Self {
        let follow = |relative: &Path| {
            let mut path = base.to_owned();
            for step in relative.components() {
                match step {
                    Component::ParentDir => _ = path.pop(),
                    Component::CurDir => {}
                    step => path.push(step),
                }
            }
            path
        };

        Self {
            recorded,
            with_study: relative.map(follow),
        }
    }

    /// Returns the folder's path relative to `base`, the study's folder.
    pub fn relative_to(&self, base: &Path) -> Option<PathBuf> {
        let path = self.with_study.as_ref()?;
        let shared = base
            .components()
            .zip(path.components())
            .take_while(|(a, b)| a == b)
            .count();

        let up = base.components().skip(shared).map(|_| Component::ParentDir);
        let down = path.components().skip(shared);
        Some(
            std::iter::once(Component::CurDir)
                .chain(up)
                .chain(down)
                .collect(),
        )
    }

    /// Returns the path relative to the study if that exists, and otherwise the recorded path if that exists.
    pub fn existing(&self) -> Option<&Path> {
        let places = self.with_study.iter().chain([&self.recorded]);
        places.map(PathBuf::as_path).find(|place| place.is_dir())
    }
}
