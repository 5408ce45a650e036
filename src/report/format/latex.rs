//! LaTeX output: `booktabs` tables that pdflatex can compile.

use crate::host::printable;
use crate::report::table::{Table, TableCell};

/// About how many characters fit on a line of the `article` class, at normal size and in `\footnotesize`.
const LINE_CHARACTERS: usize = 70;
const SMALL_LINE_CHARACTERS: usize = 84;
const GAP_CHARACTERS: usize = 2;

fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After \\ or a rule, these would be read as its arguments.
        '[' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '"' => "\\texttt{\\char34}".into(),
        '`' => "\\textasciigrave{}".into(),
        '–' => "\\textendash{}".into(),
        '…' => "\\dots{}".into(),
        '−' => "$-$".into(),
        '×' => "$\\times$".into(),
        '±' => "$\\pm$".into(),
        'Δ' => "$\\Delta$".into(),
        'λ' => "$\\lambda$".into(),
        'χ' => "$\\chi$".into(),
        '²' => "$^2$".into(),
        'Ą' | 'ą' | 'Ę' | 'ę' | 'Į' | 'į' | 'Ų' | 'ų' | 'Ð' | 'ð' | 'Đ' | 'đ' | 'Þ' | 'þ' | 'Ŋ'
        | 'ŋ' => {
            format!("{{\\fontencoding{{T1}}\\selectfont {c}}}")
        }
        ' '..='~' | 'À'..='ž' if !"ĦħĸĿŀŉŦŧ".contains(c) => c.to_string(),
        // pdflatex stops at a character that it has no glyph for.
        _ => format!("{{[}}U+{:04X}]", u32::from(c)),
    };
    printable(text)
        .chars()
        .map(escape)
        .collect::<String>()
        .replace("--", "-{}-")
        .replace("$$^2$", "^2$")
}

pub(super) fn paragraph(text: &str) -> String {
    escaped(text) + "\n"
}

fn cell(cell: &TableCell) -> String {
    let text = if cell.is_number {
        escaped(&cell.text.replace('-', "−"))
    } else {
        escaped(&cell.text)
    };
    if cell.is_best {
        format!("\\textbf{{{text}}}")
    } else {
        text
    }
}

/// Splits a header before its last word. Returns `None` for a single word.
fn split_header(header: &str) -> Option<(&str, &str)> {
    header.rsplit_once(' ').filter(|(top, _)| !top.is_empty())
}

fn length(text: &str) -> usize {
    text.chars().count()
}

fn stacked_length(header: &str) -> usize {
    split_header(header).map_or(length(header), |(top, bottom)| {
        length(top).max(length(bottom))
    })
}

/// Returns the table's width in characters, including the gaps between columns.
fn width(table: &Table, header_length: fn(&str) -> usize) -> usize {
    let column_width = |(column, header): (usize, &String)| {
        let cells = table.rows.iter().map(|row| length(&row[column].text));
        cells.fold(header_length(header), usize::max) + GAP_CHARACTERS
    };
    table.headers.iter().enumerate().map(column_width).sum()
}

fn line(cells: impl Iterator<Item = String>) -> String {
    cells.collect::<Vec<_>>().join(" & ") + " \\\\\n"
}

/// Formats a table as LaTeX. One that is wider than a line gets two-line headers and smaller type.
pub(super) fn table(table: &Table) -> String {
    let mut text =
        String::from("% needs \\usepackage{booktabs}\n\\begin{table}[htbp]\n\\centering\n");
    let is_wide = width(table, length) > LINE_CHARACTERS;
    if is_wide {
        let is_very_wide = width(table, stacked_length) > SMALL_LINE_CHARACTERS;
        text += if is_very_wide {
            "\\scriptsize"
        } else {
            "\\footnotesize"
        };
        text += "\\setlength{\\tabcolsep}{3pt}\n";
    }
    if !table.title.is_empty() {
        text += &format!("\\caption{{{}}}\n", escaped(&table.title));
    }

    let alignment: String = table
        .columns()
        .map(|(_, is_numeric)| if is_numeric { 'r' } else { 'l' })
        .collect();
    let header = |header: &String| match split_header(header).filter(|_| is_wide) {
        Some((top, bottom)) => format!("\\shortstack{{{}\\\\{}}}", escaped(top), escaped(bottom)),
        None => escaped(header),
    };
    text += &format!("\\begin{{tabular}}{{{alignment}}}\n\\toprule\n");
    text += &line(table.headers.iter().map(header));
    text += "\\midrule\n";
    text.extend(table.rows.iter().map(|row| line(row.iter().map(cell))));
    text += "\\bottomrule\n\\end{tabular}\n";

    if !table.notes.is_empty() {
        let notes = escaped(&table.notes.join(" "));
        text += &format!("\\par\\smallskip{{\\footnotesize {notes}\\par}}\n");
    }
    text + "\\end{table}\n"
}
