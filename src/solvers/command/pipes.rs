//! A program's three streams, served without ever blocking.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::process::Child;

use rustix::event::{PollFd, PollFlags};

/// Room for an answer on the largest instance, many times over.
const KEPT_STDOUT: usize = 1 << 20;
/// It is stored with every run.
const KEPT_STDERR: usize = 4 << 10;
/// No more is read at once, so that a flood cannot outlast a time limit.
const LARGEST_READ: usize = 1 << 20;

fn non_blocking(pipe: Option<impl Into<OwnedFd>>) -> Option<File> {
    let pipe = File::from(pipe?.into());
    rustix::io::ioctl_fionbio(&pipe, true).ok()?;
    Some(pipe)
}

fn is_transient(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted
    )
}

/// The last bytes that came through a pipe.
pub(super) struct Tail {
    /// `None` once it has ended.
    pipe: Option<File>,
    bytes: Vec<u8>,
    keep: usize,
}

impl Tail {
    fn new(pipe: Option<impl Into<OwnedFd>>, keep: usize) -> Self {
        Self {
            pipe: non_blocking(pipe),
            bytes: Vec::new(),
            keep,
        }
    }

    fn drain(&mut self) {
        let Some(pipe) = &self.pipe else { return };
        match pipe.take(LARGEST_READ as u64).read_to_end(&mut self.bytes) {
            Ok(LARGEST_READ) => {}
            Err(error) if is_transient(&error) => {}
            _ => self.pipe = None,
        }

        // Waiting for twice the length makes the copying linear.
        if self.bytes.len() > 2 * self.keep {
            self.bytes.drain(..self.bytes.len() - self.keep);
        }
    }

    pub fn finish(mut self) -> String {
        self.drain();
        let start = self.bytes.len().saturating_sub(self.keep);
        String::from_utf8_lossy(&self.bytes[start..]).into_owned()
    }
}

pub(super) struct Pipes<'a> {
    /// `None` once everything is written, or the program has closed it.
    stdin: Option<File>,
    unwritten: &'a [u8],
    pub stdout: Tail,
    pub stderr: Tail,
}

impl<'a> Pipes<'a> {
    pub fn take(child: &mut Child, input: &'a [u8]) -> Self {
        Self {
            stdin: non_blocking(child.stdin.take()),
            unwritten: input,
            stdout: Tail::new(child.stdout.take(), KEPT_STDOUT),
            stderr: Tail::new(child.stderr.take(), KEPT_STDERR),
        }
    }

    /// Moves what can be moved now.
    pub fn serve(&mut self) {
        match self.stdin.as_mut().map(|pipe| pipe.write(self.unwritten)) {
            Some(Ok(written)) if written < self.unwritten.len() => {
                self.unwritten = &self.unwritten[written..];
            }
            Some(Err(error)) if is_transient(&error) => {}
            _ => self.stdin = None,
        }
        self.stdout.drain();
        self.stderr.drain();
    }

    /// What to wait for.
    pub fn interests(&self) -> impl Iterator<Item = PollFd<'_>> {
        let pipes = [
            (&self.stdin, PollFlags::OUT),
            (&self.stdout.pipe, PollFlags::IN),
            (&self.stderr.pipe, PollFlags::IN),
        ];
        pipes
            .into_iter()
            .filter_map(|(pipe, flags)| Some(PollFd::new(pipe.as_ref()?, flags)))
    }
}
