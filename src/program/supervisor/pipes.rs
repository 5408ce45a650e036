//! A program's three streams, served without ever blocking.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::process::Child;

use rustix::event::{PollFd, PollFlags};

/// What a pipe usually holds. No more is read at once, so that a flood cannot outlast a time limit.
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

/// One of the program's two outputs. `None` once it has ended.
pub(super) struct Outlet(Option<File>);

impl Outlet {
    pub fn is_open(&self) -> bool {
        self.0.is_some()
    }
    /// What has arrived, which may be nothing.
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
    /// `None` once everything is written, or the program has closed it.
    stdin: Option<File>,
    unwritten: &'a [u8],
    pub stdout: Outlet,
    pub stderr: Outlet,
}

impl<'a> Pipes<'a> {
    pub fn take(child: &mut Child, input: &'a [u8]) -> Self {
        Self {
            stdin: non_blocking(child.stdin.take()),
            unwritten: input,
            stdout: Outlet(non_blocking(child.stdout.take())),
            stderr: Outlet(non_blocking(child.stderr.take())),
        }
    }

    /// Writes as much of the input as there is room for.
    pub fn feed(&mut self) {
        match self.stdin.as_mut().map(|pipe| pipe.write(self.unwritten)) {
            Some(Ok(written)) if written < self.unwritten.len() => {
                self.unwritten = &self.unwritten[written..];
            }
            Some(Err(error)) if is_transient(&error) => {}
            _ => self.stdin = None,
        }
    }

    /// What to wait for.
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
