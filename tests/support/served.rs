//! A running `tracker serve`, and plain HTTP requests to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

pub struct Served {
    pub child: Child,
    /// Such as "127.0.0.1:43121".
    pub host: String,
    pub token: String,
}

pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Served {
    /// `child` is the command, with its stdout piped.
    pub fn new(mut child: Child) -> Self {
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        let address = line.trim().strip_prefix("http://").unwrap();
        let (host, token) = address.split_once("/?token=").unwrap();
        Self {
            child,
            host: host.into(),
            token: token.into(),
        }
    }

    /// `start` is the method and the path, and each of the headers ends its own line.
    pub fn send(&self, start: &str, headers: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        write!(
            stream,
            "{start} HTTP/1.1\r\n{headers}Connection: close\r\n\r\n"
        )
        .unwrap();
        stream
    }

    pub fn begin(&self, path: &str) -> TcpStream {
        let joint = if path.contains('?') { '&' } else { '?' };
        self.send(
            &format!("GET {path}{joint}token={}", self.token),
            &format!("Host: {}\r\n", self.host),
        )
    }

    pub fn get(&self, path: &str) -> Reply {
        Reply::from(self.begin(path))
    }

    #[track_caller]
    pub fn page(&self, path: &str) -> String {
        let reply = self.get(path);
        assert_eq!(reply.status, 200, "{path}: {}", reply.body);
        reply.body
    }
}

impl From<TcpStream> for Reply {
    fn from(mut stream: TcpStream) -> Self {
        let mut text = String::new();
        stream.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Self {
            status: head.split(' ').nth(1).unwrap().parse().unwrap(),
            head: head.into(),
            body: body.into(),
        }
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let pid = rustix::process::Pid::from_child(&self.child);
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = rustix::process::kill_process(pid, rustix::process::Signal::TERM);
            let _ = self.child.wait();
        }
    }
}

/// The addresses within the dashboard that a page links to, without the root that each must begin with.
pub fn links(page: &str) -> Vec<String> {
    let root = page.split("data-root=\"").nth(1).unwrap_or_default();
    let root = root.split('"').next().unwrap();
    let values = page
        .split("href=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap());
    let own = values.filter(|href| href.starts_with('/'));
    own.map(|href| href.strip_prefix(root).unwrap())
        .map(|href| href.replace("&#38;", "&").replace("&amp;", "&"))
        .collect()
}

pub fn encoded(text: &str) -> String {
    text.bytes().map(|byte| format!("%{byte:02X}")).collect()
}
