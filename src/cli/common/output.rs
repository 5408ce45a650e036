//! Where results go: stdout, and files that the user names.

use std::io::{self, BufWriter, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// As much as a pipe holds.
const BUFFER_BYTES: usize = 64 << 10;

/// Buffered stdout that remembers whether its reader has gone.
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

/// Writes a page, a plot or a workbook, but never over the file that it was made from.
pub(crate) fn save(path: &Path, contents: impl AsRef<[u8]>, source: &Path) -> Result<()> {
    ensure_apart(path, source)?;
    std::fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

/// Refuses an output that is this input under any name.
pub(crate) fn ensure_apart(output: &Path, input: &Path) -> Result<()> {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    ensure!(
        identity(output).is_none() || identity(output) != identity(input),
        "{} is the input, and would be overwritten; choose another name",
        output.display()
    );
    Ok(())
}
