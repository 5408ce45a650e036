//! booktabs tables that pdflatex accepts.

use crate::host::printable;
use crate::report::Table;
use crate::report::table::Cell;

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
}

pub(super) fn paragraph(text: &str) -> String {
    escaped(text) + "\n"
}

fn cell(cell: &Cell) -> String {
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

fn halves(header: &str) -> [&str; 2] {
    header.rsplit_once(' ').unwrap_or(("", header)).into()
}

/// In characters, with the gaps between columns.
fn width(table: &Table, of_header: impl Fn(&str) -> usize) -> usize {
    let widest = |column: usize| {
        table
            .rows
            .iter()
            .map(|row| row[column].text.chars().count())
            .max()
            .unwrap_or(0)
    };
    table
        .headers
        .iter()
        .enumerate()
        .map(|(column, header)| of_header(header).max(widest(column)) + 2)
        .sum()
}

pub(super) fn table(table: &Table) -> String {
    let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
    let alignment: String = (0..table.headers.len())
        .map(|column| if table.is_numeric(column) { 'r' } else { 'l' })
        .collect();
    let mut text =
        String::from("% needs \\usepackage{booktabs}\n\\begin{table}[htbp]\n\\centering\n");
    // An article's line holds about 70 characters. A wider table gets headers of two lines, and smaller type.
    let is_wide = width(table, |header| header.chars().count()) > 70;
    if is_wide {
        let stacked = width(table, |header| {
            halves(header)
                .iter()
                .map(|half| half.chars().count())
                .max()
                .unwrap_or(0)
        });
        text += if stacked > 84 {
            "\\scriptsize"
        } else {
            "\\footnotesize"
        };
        text += "\\setlength{\\tabcolsep}{3pt}\n";
    }
    let header = |header: &String| match halves(header) {
        [top, bottom] if is_wide && !top.is_empty() => {
            format!("\\shortstack{{{}\\\\{}}}", escaped(top), escaped(bottom))
        }
        _ => escaped(header),
    };
    if !table.title.is_empty() {
        text += &format!("\\caption{{{}}}\n", escaped(&table.title));
    }
    text += &format!("\\begin{{tabular}}{{{alignment}}}\n\\toprule\n");
    text += &line(table.headers.iter().map(header).collect());
    text += "\\midrule\n";
    text.extend(
        table
            .rows
            .iter()
            .map(|row| line(row.iter().map(cell).collect())),
    );
    text += "\\bottomrule\n\\end{tabular}\n";
    if !table.notes.is_empty() {
        text += &format!(
            "\\par\\smallskip{{\\footnotesize {}\\par}}\n",
            escaped(&table.notes.join(" "))
        );
    }
    text + "\\end{table}\n"
}
