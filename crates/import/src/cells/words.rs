//! Text as words that can be compared, whatever their case and accents.

const ACCENTED: &str = "ąćęłńóśźżäöüàâçéèêëîïôùûáíñúⱼᵢ";
const PLAIN: &str = "acelnoszzaouaaceeeeiiouuainuji";

/// Puts the text in lower case, and takes away its accents.
pub(super) fn folded(text: &str) -> String {
    let plain = |c: char| match ACCENTED.chars().position(|accented| accented == c) {
        Some(index) => char::from(PLAIN.as_bytes()[index]),
        None => c,
    };
    let is_combining = |c: &char| ('\u{300}'..='\u{36F}').contains(c);
    text.chars()
        .flat_map(char::to_lowercase)
        .filter(|c| !is_combining(c))
        .map(|c| if c.is_ascii() { c } else { plain(c) })
        .collect()
}

/// The words of a text, folded.
pub fn words(text: &str) -> Vec<String> {
    let folded = folded(text);
    let words = folded.split(|c: char| !c.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}
