//! Where results go: stdout, and files that the user names.

use std::io::{self, BufWriter, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::host::{StagedFile, say};

/// The size of stdout's buffer, which equals the capacity of a Linux pipe.
const BUFFER_BYTES: usize = 64 << 10;

/// Buffered stdout that records whether the reader has closed the pipe.
pub(crate) struct Stdout {
    buffer: BufWriter<io::Stdout>,
    closed: bool,
}

impl Stdout {
    pub fn new() -> Self {
        Self {
            buffer: BufWriter::with_capacity(BUFFER_BYTES, io::stdout()),
            closed: false,
        }
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    fn watch<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        self.closed |= result
            .as_ref()
            .is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe);
        result.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write the output: {error}"))
        })
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.buffer.write(bytes);
        self.watch(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = self.buffer.flush();
        self.watch(result)
    }
}

/// The files that a command writes. None is replaced until all have been written.
pub(crate) struct OutputFiles<'a> {
    /// The input file, which no output may overwrite.
    source: &'a Path,
    staged: Vec<StagedFile>,
    messages: Vec<String>,
}

impl<'a> OutputFiles<'a> {
    pub fn new(source: &'a Path) -> Self {
        Self {
            source,
            staged: Vec::new(),
            messages: Vec::new(),
        }
    }

    /// Adds a file that the user has named, and that is announced once it is in place.
    pub fn add(&mut self, path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
        self.messages.push(format!("Wrote {}.", path.display()));
        self.add_silently(path, contents)
    }

    pub fn add_silently(&mut self, path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
        ensure_apart(path, self.source)?;
        self.staged
            .push(StagedFile::write(path, contents.as_ref())?);
        Ok(())
    }

    pub fn publish(self) -> Result<()> {
        self.staged.into_iter().try_for_each(StagedFile::publish)?;
        self.messages.iter().for_each(say);
        Ok(())
    }
}

/// Writes a command's only output file, which is made from `source`.
pub(crate) fn save(path: &Path, contents: impl AsRef<[u8]>, source: &Path) -> Result<()> {
    let mut files = OutputFiles::new(source);
    files.add(path, contents)?;
    files.publish()
}

/// Returns an error if `output` is the same file as `input`, even under another name.
pub(crate) fn ensure_apart(output: &Path, input: &Path) -> Result<()> {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    ensure!(
        identity(output).is_none() || identity(output) != identity(input),
        "{} is the input, and would be overwritten; choose another name",
        output.display()
    );
    Ok(())
}
