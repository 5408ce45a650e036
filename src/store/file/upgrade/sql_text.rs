//! A minimal SQL tokeniser, for editing the `CREATE` statements that SQLite keeps in its schema.

/// Quotes a name as an SQL identifier.
pub(crate) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The length in bytes of the word, quoted text, comment or single character that `text` begins with.
fn token_length(text: &str) -> usize {
    let through = |opening: usize, closing: &str| {
        let end = text[opening..].find(closing);
        end.map_or(text.len(), |at| opening + at + closing.len())
    };
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || "_$".contains(c) || !c.is_ascii();

    match text.chars().next() {
        None => 0,
        Some('"' | '\'' | '`') => {
            // A doubled mark stands for itself, and reads like a second text right after the first.
            let mark = &text[..1];
            let mut end = through(1, mark);
            while text[end..].starts_with(mark) {
                end = through(end + 1, mark);
            }
            end
        }
        Some('[') => through(1, "]"),
        Some(_) if text.starts_with("--") => through(2, "\n"),
        Some(_) if text.starts_with("/*") => through(2, "*/"),
        Some(c) if is_in_word(c) => text.find(|c| !is_in_word(c)).unwrap_or(text.len()),
        Some(c) => c.len_utf8(),
    }
}

/// Splits a statement into tokens, including whitespace. A comment becomes one space.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (token, after) = rest.split_at(token_length(rest));
        rest = after;
        let is_comment = token.starts_with("--") || token.starts_with("/*");
        (!token.is_empty()).then_some(if is_comment { " " } else { token })
    })
}

/// Returns a `CREATE` statement of a view, an index or a trigger with the object's name replaced.
pub(super) fn with_name(statement: &str, name: &str) -> String {
    with_name_after(&["VIEW", "INDEX", "TRIGGER"], statement, name)
}

/// Returns a `CREATE TRIGGER` statement with its table or view replaced.
pub(super) fn with_owner(statement: &str, name: &str) -> String {
    with_name_after(&["ON"], statement, name)
}

/// Replaces the name that follows the first of these keywords.
fn with_name_after(keywords: &[&str], statement: &str, name: &str) -> String {
    let mut words: Vec<&str> = tokens(statement).collect();
    let is_keyword = |word: &&str| keywords.iter().any(|it| it.eq_ignore_ascii_case(word));
    let after = words.iter().position(is_keyword).map_or(0, |at| at + 1);

    let name = quoted(name);
    if let Some(old) = words[after..]
        .iter_mut()
        .find(|word| !word.trim().is_empty())
    {
        *old = &name;
    }
    words.concat()
}

/// The definitions in a `CREATE TABLE` statement: one for each column, and then the constraints.
pub(super) fn definitions(statement: &str) -> Vec<String> {
    let mut definitions = Vec::new();
    let mut definition = String::new();
    let mut depth = 0;
    for token in tokens(statement) {
        if token == ")" {
            depth -= 1;
        }
        match (token, depth) {
            (",", 1) | (")", 0) => definitions.push(std::mem::take(&mut definition)),
            (_, 1..) => definition += token,
            _ => {}
        }
        if token == "(" {
            depth += 1;
        }
    }
    definitions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_and_brackets_in_texts_and_comments_part_nothing() {
        let table = "CREATE TABLE \"a(\" (x, -- one, (\n [y,] CHECK (y IN (1, 2)) DEFAULT 'it''s,)', \
                     ż /* ) */, UNIQUE (x, ż)) WITHOUT ROWID";
        let found = definitions(table);
        let found: Vec<&str> = found.iter().map(|text| text.trim()).collect();
        let second = "[y,] CHECK (y IN (1, 2)) DEFAULT 'it''s,)'";
        assert_eq!(found, ["x", second, "ż", "UNIQUE (x, ż)"]);
    }

    #[test]
    fn only_the_name_is_replaced() {
        for (before, after) in [
            (
                "CREATE VIEW v(a) AS SELECT 'v'",
                "CREATE VIEW \"n\"(a) AS SELECT 'v'",
            ),
            (
                "CREATE VIEW \"a\"\" b\" AS SELECT 1",
                "CREATE VIEW \"n\" AS SELECT 1",
            ),
            (
                "CREATE UNIQUE INDEX [view] ON t (x)",
                "CREATE UNIQUE INDEX \"n\" ON t (x)",
            ),
        ] {
            assert_eq!(with_name(before, "n"), after);
        }
    }
}
