//! A bounded buffer for the last part of a stream of any length.

/// A buffer that holds at least the last `keep` bytes of a stream, and at most about twice as many.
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

    /// Returns whether the next `push` will drop the older half. Dropping it all at once keeps the copying
    /// linear.
    pub fn is_full(&self) -> bool {
        self.bytes.len() > 2 * self.keep
    }

    pub fn push(&mut self, more: &[u8]) {
        if self.is_full() {
            let excess = self.bytes.len() - self.keep;
            // Cut at a line start if possible, since half a line could be mistaken for a complete one.
            let line_end = self.bytes[..excess].iter().rposition(|&byte| byte == b'\n');
            let line_start = line_end.map(|at| at + 1).filter(|&at| at > excess / 2);
            self.bytes.drain(..line_start.unwrap_or(excess));
        }
        self.bytes.extend_from_slice(more);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Returns the buffered bytes without the unfinished last line.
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
