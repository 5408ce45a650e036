//! Identifies the user at the other end of a local TCP connection.

use std::net::SocketAddr;

/// The two ends of a connection to the server.
#[derive(Clone, Copy)]
pub(super) struct Peer {
    pub client: SocketAddr,
    pub server: SocketAddr,
}

impl Peer {
    /// Returns whether the client runs as this user or as root. Only Linux can tell, so elsewhere it is always true.
    pub fn is_trusted(self) -> bool {
        let own = rustix::process::geteuid().as_raw();
        !cfg!(target_os = "linux") || self.user().is_some_and(|user| user == own || user == 0)
    }

    /// Returns the client's user id from the kernel's socket table, whose format is described in proc_net(5).
    fn user(self) -> Option<u32> {
        let client = as_in_table(self.client)?;
        let server = as_in_table(self.server)?;
        let table = std::fs::read_to_string("/proc/net/tcp").ok()?;
        table.lines().find_map(|line| {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                // A socket that its process has closed has no inode, and is listed as root's.
                [_, local, remote, _, _, _, _, user, _, inode, ..]
                    if local == client && remote == server && inode != "0" =>
                {
                    user.parse().ok()
                }
                _ => None,
            }
        })
    }
}

fn as_in_table(address: SocketAddr) -> Option<String> {
    let SocketAddr::V4(address) = address else {
        return None;
    };
    let host = u32::from_ne_bytes(address.ip().octets());
    Some(format!("{host:08X}:{:04X}", address.port()))
}

#[cfg(test)]
mod tests {
    use std::net::{TcpListener, TcpStream};

    use super::*;

    #[test]
    #[cfg(target_os = "linux")]
    fn a_connection_has_its_user_until_it_is_closed() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = listener.local_addr().unwrap();
        let stream = TcpStream::connect(server).unwrap();
        let (_accepted, client) = listener.accept().unwrap();

        let peer = Peer { client, server };
        assert_eq!(peer.user(), Some(rustix::process::geteuid().as_raw()));
        drop(stream);
        assert!(!peer.is_trusted());
    }
}
