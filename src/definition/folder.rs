//! A folder that a study refers to, and that may have been copied or moved together with it.

use std::path::{Component, Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Folder {
    /// Where it was when it was recorded.
    pub recorded: PathBuf,
    /// Where it is if it has kept its place relative to the study. Format 1 does not say.
    pub with_study: Option<PathBuf>,
}

impl Folder {
    /// The path must be absolute, and have no symbolic links.
    pub fn at(path: PathBuf) -> Self {
        Self {
            with_study: Some(path.clone()),
            recorded: path,
        }
    }

    /// `relative` starts at `base`, the study's folder.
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

    /// The way to the folder from `base`, the study's.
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

    /// The first of its possible places that exists.
    pub fn existing(&self) -> Option<&Path> {
        let places = self.with_study.iter().chain([&self.recorded]);
        places.map(PathBuf::as_path).find(|place| place.is_dir())
    }
}
