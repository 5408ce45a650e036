//! Taking colours and cursor movements out of a program's output, as it arrives in pieces.

const ESCAPE: u8 = 0x1B;
const BELL: u8 = 0x07;

/// Where the stream stands, in the grammar of ECMA-48.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum CodeState {
    #[default]
    Text,
    /// The escape character has just come.
    Escape,
    /// `ESC (` or the like has come, and one more character ends it.
    Intermediate,
    /// `ESC [` has come, and this is the last number so far.
    Control(u32),
    /// A window title or a link has begun, with `ESC ]` or the like.
    String,
}

#[derive(Default)]
pub(super) struct CodeFilter(CodeState);

impl CodeFilter {
    pub fn strip(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        if self.0 == CodeState::Text && !bytes.contains(&ESCAPE) {
            return bytes;
        }
        bytes
            .into_iter()
            .filter_map(|byte| self.step(byte))
            .collect()
    }

    /// What stands for this byte in the text, if anything does.
    fn step(&mut self, byte: u8) -> Option<u8> {
        let state = std::mem::take(&mut self.0);
        self.0 = match (state, byte) {
            (_, ESCAPE) => CodeState::Escape,
            // A code that was cut short must not swallow the next line.
            (CodeState::Text, _) | (_, b'\n' | b'\r') => return Some(byte),
            (CodeState::Escape, b'[') => CodeState::Control(0),
            (CodeState::Escape, b']' | b'P' | b'X' | b'^' | b'_') => CodeState::String,
            (CodeState::Escape | CodeState::Intermediate, b' '..=b'/') => CodeState::Intermediate,
            (CodeState::Control(number), b'0'..=b'9') => CodeState::Control(
                number
                    .saturating_mul(10)
                    .saturating_add((byte - b'0').into()),
            ),
            (CodeState::Control(_), b' '..=b'?') => CodeState::Control(0),
            (CodeState::Control(number), _) => return movement(byte, number),
            (CodeState::String, BELL) | (CodeState::Escape | CodeState::Intermediate, _) => {
                CodeState::Text
            }
            (CodeState::String, _) => CodeState::String,
        };
        None
    }
}

/// A move to the start of a line ends the line, as in a progress bar. Any other parts two words.
fn movement(command: u8, column: u32) -> Option<u8> {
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
