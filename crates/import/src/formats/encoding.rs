//! Bytes to text, whatever the encoding and line ends.

use anyhow::{Context, Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

const UTF_32_MARKS: [&[u8]; 2] = [b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"];
/// DOS ends a file with this.
const CONTROL_Z: char = '\u{1A}';
/// The detector sees so many bytes, from a little before the first that is not ASCII.
const DETECTED_BYTES: usize = 64 << 10;
const DETECTED_CONTEXT: usize = 8;
/// UTF-16 shows in the zero bytes beside digits and separators: over one in six of the first 1,024.
const UTF_16_SAMPLE: usize = 1024;
const UTF_16_BYTES_PER_ZERO: usize = 6;
/// A code page seldom forms valid UTF-8 by chance. With more valid accents than this for each
/// invalid byte, the text is UTF-8 with stray bytes.
const ACCENTS_PER_STRAY_BYTE: usize = 2;

pub struct Decoded {
    /// With `\n` line ends.
    pub text: String,
    /// The name of the encoding, if it had to be guessed.
    pub guess: Option<&'static str>,
}

pub fn decode(bytes: &[u8], label: Option<&str>) -> Result<Decoded> {
    ensure!(
        !UTF_32_MARKS.iter().any(|mark| bytes.starts_with(mark)),
        "the file is UTF-32; save it as UTF-8"
    );
    let named = label.map(labelled).transpose()?;
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let certain = marked.or(named).or_else(|| unmarked_unicode(bytes));
    let encoding = certain.unwrap_or_else(|| code_page(bytes));

    let (text, is_malformed) = encoding.decode_with_bom_removal(bytes);
    let body = text
        .trim_start_matches('\u{FEFF}')
        .trim_end_matches([CONTROL_Z, '\0']);
    let line_of = |c: char| {
        body.split(c)
            .next()
            .unwrap_or_default()
            .matches('\n')
            .count()
            + 1
    };
    ensure!(
        !body.contains('\0'),
        "line {} holds a zero byte, which text does not; its layout is unknown, so save it as CSV, xlsx, ods or in the JSON form",
        line_of('\0')
    );
    ensure!(
        !is_malformed,
        "line {} is not valid {}; retype it, or name the file's encoding with --encoding",
        line_of(char::REPLACEMENT_CHARACTER),
        encoding.name()
    );

    Ok(Decoded {
        text: with_unix_line_ends(body),
        guess: certain.is_none().then(|| encoding.name()),
    })
}

fn labelled(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).with_context(|| {
        format!(
            "{label:?} is not a known encoding; try utf-8, utf-16, windows-1250 or windows-1252"
        )
    })
}

fn unmarked_unicode(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(UTF_16_SAMPLE)];
    let is_often_zero = |parity: usize| {
        let zeros = sample
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0);
        zeros.count() * UTF_16_BYTES_PER_ZERO > sample.len()
    };
    match (is_often_zero(0), is_often_zero(1)) {
        (false, true) => return Some(UTF_16LE),
        (true, false) => return Some(UTF_16BE),
        _ => {}
    }

    let mut accents = 0;
    let mut stray = 0;
    for chunk in bytes.utf8_chunks() {
        accents += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    (stray == 0 || accents > ACCENTS_PER_STRAY_BYTE * stray).then_some(UTF_8)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let first_accent = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let from = first_accent.saturating_sub(DETECTED_CONTEXT);

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[from..bytes.len().min(from + DETECTED_BYTES)], false);
    detector.guess(None, Utf8Detection::Deny)
}

fn with_unix_line_ends(text: &str) -> String {
    let mut unified = String::with_capacity(text.len());
    for (index, piece) in text.split('\r').enumerate() {
        // CR LF, and the CR CR LF of a file written in text mode twice, are one line end.
        if index > 0 && !piece.is_empty() && !piece.starts_with('\n') {
            unified.push('\n');
        }
        unified.push_str(piece);
    }
    unified
}
