//! The end of a stream of any length.

/// Holds at least the last `keep` bytes, and at most about twice as many.
pub(crate) struct Tail {
    bytes: Vec<u8>,
    keep: usize,
}

impl Tail {
    pub fn new(keep: usize) -> Self {
        Self {
            bytes: Vec::new(),
            keep,
        }
    }

    /// Whether the next `push` drops the older half. Waiting for it makes the copying linear.
    pub fn is_full(&self) -> bool {
        self.bytes.len() > 2 * self.keep
    }

    pub fn push(&mut self, more: &[u8]) {
        if self.is_full() {
            let excess = self.bytes.len() - self.keep;
            // Half a line could pass for a whole one.
            let line_end = self.bytes[..excess].iter().rposition(|&byte| byte == b'\n');
            let line_start = line_end.map(|at| at + 1).filter(|&at| at > excess / 2);
            self.bytes.drain(..line_start.unwrap_or(excess));
        }
        self.bytes.extend_from_slice(more);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The output so far, without the line that is still being written.
    pub fn whole_lines(&self) -> &[u8] {
        let last_end = self.bytes.iter().rposition(|byte| b"\n\r".contains(byte));
        &self.bytes[..last_end.map_or(0, |at| at + 1)]
    }

    pub fn last(&self, bytes: usize) -> String {
        let start = self.bytes.len().saturating_sub(bytes);
        String::from_utf8_lossy(&self.bytes[start..]).into_owned()
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
    }
}
