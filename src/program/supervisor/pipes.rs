//! Non-blocking access to a program's stdin, stdout and stderr.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::process::Child;

use rustix::event::{PollFd, PollFlags};

/// The most bytes read at once, which is a pipe's usual capacity. The cap keeps endless output from delaying the
/// check of the time limit.
const LARGEST_READ: usize = 64 << 10;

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

/// A program's stdout or stderr. It holds `None` once the stream has ended.
pub(super) struct OutputPipe(Option<File>);

impl OutputPipe {
    pub fn is_open(&self) -> bool {
        self.0.is_some()
    }
    /// Returns the bytes that have arrived, which may be none, without blocking.
    pub fn read(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let Some(pipe) = &self.0 else { return bytes };
        match pipe.take(LARGEST_READ as u64).read_to_end(&mut bytes) {
            Ok(LARGEST_READ) => {}
            Err(error) if is_transient(&error) => {}
            _ => self.0 = None,
        }
        bytes
    }
}

pub(super) struct Pipes<'a> {
    /// The program's stdin, or `None` once all input is written or the program has closed it.
    stdin: Option<File>,
    unwritten: &'a [u8],
    pub stdout: OutputPipe,
    pub stderr: OutputPipe,
}

impl<'a> Pipes<'a> {
    pub fn take(child: &mut Child, input: &'a [u8]) -> Self {
        Self {
            stdin: non_blocking(child.stdin.take()),
            unwritten: input,
            stdout: OutputPipe(non_blocking(child.stdout.take())),
            stderr: OutputPipe(non_blocking(child.stderr.take())),
        }
    }

    /// Writes as much of the remaining input to the program's stdin as the pipe has room for.
    pub fn write_input(&mut self) {
        match self.stdin.as_mut().map(|pipe| pipe.write(self.unwritten)) {
            Some(Ok(written)) if written < self.unwritten.len() => {
                self.unwritten = &self.unwritten[written..];
            }
            Some(Err(error)) if is_transient(&error) => {}
            _ => self.stdin = None,
        }
    }

    /// Returns the open pipes, each with the event to poll it for.
    pub fn interests(&self) -> impl Iterator<Item = PollFd<'_>> {
        let pipes = [
            (&self.stdin, PollFlags::OUT),
            (&self.stdout.0, PollFlags::IN),
            (&self.stderr.0, PollFlags::IN),
        ];
        pipes
            .into_iter()
            .filter_map(|(pipe, flags)| Some(PollFd::new(pipe.as_ref()?, flags)))
    }
}
