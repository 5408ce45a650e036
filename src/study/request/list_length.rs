//! Finding an overlong list in a study file before parsing it, since parsing takes seventy times the text's size
//! in memory.

/// The length limit of a list. It fits the records of the largest history, which is the longest list that a study
/// needs.
pub(super) const MAX_LIST_VALUES: usize = 250_000;

/// A list that has been opened and not yet closed.
struct OpenList {
    start: usize,
    commas: usize,
}

/// Returns the byte offset of the first list in the TOML `text` that has too many values.
pub(super) fn overlong_list(text: &str) -> Option<usize> {
    let mut open: Vec<OpenList> = Vec::new();
    let mut at = 0;
    while let Some(&byte) = text.as_bytes().get(at) {
        match (byte, open.last_mut()) {
            (b'[', _) => open.push(OpenList {
                start: at,
                commas: 0,
            }),
            (b']', _) => _ = open.pop(),
            (b',', Some(list)) if list.commas == MAX_LIST_VALUES => return Some(list.start),
            (b',', Some(list)) => list.commas += 1,
            _ => {}
        }
        at += token_length(&text.as_bytes()[at..]);
    }
    None
}

/// Returns the length of the TOML comment or string that `rest` begins with, and otherwise 1.
fn token_length(rest: &[u8]) -> usize {
    let (opening, closing): (usize, &[u8]) = match rest {
        [b'#', ..] => (1, b"\n"),
        [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => (3, &rest[..3]),
        [b'"' | b'\'', ..] => (1, &rest[..1]),
        _ => return 1,
    };

    let mut at = opening;
    while at < rest.len() && !rest[at..].starts_with(closing) {
        let is_escape = rest[at] == b'\\' && rest[0] == b'"';
        at += if is_escape { 2 } else { 1 };
    }
    at + closing.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_commas_of_one_list_count() {
        let many = "1,".repeat(MAX_LIST_VALUES);
        let fitting =
            format!("a = [{many}]\nb = [\"\\\"{many},\", '''\n{many},''', # {many},\n[{many}]]");
        assert_eq!(overlong_list(&fitting), None);
        assert_eq!(
            overlong_list(&format!("a = '['\nb = [{many}1,1]")),
            Some(12)
        );
    }
}
