//! Removing colour and cursor codes from a program's output, which arrives in pieces.

use anstyle_parse::state::{Action, State, state_change};

const ESCAPE: u8 = 0x1B;

/// Removes ECMA-48 escape sequences from a stream. All other bytes pass unchanged, even if they are not UTF-8.
#[derive(Default)]
pub(super) struct CodeFilter {
    state: State,
    /// The last numeric parameter of the current sequence.
    number: u8,
}

impl CodeFilter {
    pub fn strip(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        if self.state == State::Ground && !bytes.contains(&ESCAPE) {
            return bytes;
        }
        let text = bytes.into_iter().filter_map(|byte| self.step(byte));
        text.collect()
    }

    /// Advances by one byte, and returns the byte that replaces it in the text, if any.
    fn step(&mut self, byte: u8) -> Option<u8> {
        // A sequence that was cut short must not swallow the next line.
        if (self.state == State::Ground && byte != ESCAPE) || matches!(byte, b'\n' | b'\r') {
            self.state = State::Ground;
            return Some(byte);
        }
        let (next, action) = state_change(self.state, byte);
        if next != State::Anywhere {
            self.state = next;
        }
        self.number = match (action, byte) {
            (Action::CsiDispatch, _) => return replacement(byte, self.number),
            (Action::Param, b'0'..=b'9') => {
                self.number.saturating_mul(10).saturating_add(byte - b'0')
            }
            _ => 0,
        };
        None
    }
}

/// Returns the byte that replaces a cursor movement: a carriage return for a move to the start of a line, as in
/// a progress bar, and a space for any other move along the line.
fn replacement(command: u8, column: u8) -> Option<u8> {
    match command {
        b'G' | b'H' | b'f' if column <= 1 => Some(b'\r'),
        b'E' | b'F' => Some(b'\r'),
        b'G' | b'H' | b'f' | b'C' => Some(b' '),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_go_wherever_the_stream_is_cut() {
        let coloured = "\x1b[1;38;5;196m3\x1b(B\x1b[m \x1b]8;;http://a/7\x1b\\1\x1b]0;9\x07\x1b[5Cż2\
                        \x1b[?25l\x1b[2K\x1b[1G4\x1b[3\n5";
        for cut in 0..coloured.len() {
            let (first, second) = coloured.as_bytes().split_at(cut);
            let mut filter = CodeFilter::default();
            let plain = [filter.strip(first.into()), filter.strip(second.into())].concat();
            assert_eq!(String::from_utf8(plain).unwrap(), "3 1 ż2\r4\n5");
        }
    }
}
