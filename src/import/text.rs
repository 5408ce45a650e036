//! Bytes to text, whatever the encoding and line ends.

use std::str::Utf8Chunk;

use anyhow::{Context, Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The text with `\n` line ends, and the name of the encoding if it had to be guessed.
pub(crate) fn decode(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<&'static str>)> {
    ensure!(
        !bytes.starts_with(b"\xFF\xFE\0\0") && !bytes.starts_with(b"\0\0\xFE\xFF"),
        "the file is UTF-32; save it as UTF-8"
    );
    let named = label.map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes()).with_context(|| {
            format!(
                "{label:?} is not a known encoding; try utf-8, utf-16, windows-1250 or windows-1252"
            )
        })
    });
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let certain = marked
        .or(named.transpose()?)
        .or_else(|| unmarked_unicode(bytes));
    let encoding = certain.unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let from = bytes
            .iter()
            .position(|byte| !byte.is_ascii())
            .unwrap_or(0)
            .saturating_sub(8);
        detector.feed(&bytes[from..bytes.len().min(from + (64 << 10))], false);
        detector.guess(None, Utf8Detection::Deny)
    });
    let (text, malformed) = encoding.decode_with_bom_removal(bytes);
    let body = text
        .trim_start_matches('\u{FEFF}')
        .trim_end_matches(['\u{1A}', '\0']);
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
        "line {} holds a zero byte, which text does not; save the file as CSV, xlsx or ods",
        line_of('\0')
    );
    ensure!(
        !malformed,
        "line {} is not valid {}; retype it, or name the file's encoding with --encoding",
        line_of(char::REPLACEMENT_CHARACTER),
        encoding.name()
    );
    let mut unified = String::with_capacity(body.len());
    for (index, piece) in body.split('\r').enumerate() {
        // CR LF, and the CR CR LF of a file written in text mode twice, are one line end.
        if index > 0 && !piece.is_empty() && !piece.starts_with('\n') {
            unified.push('\n');
        }
        unified.push_str(piece);
    }
    Ok((unified, certain.is_none().then(|| encoding.name())))
}

/// UTF-16 shows in the zero bytes beside digits and separators.
fn unmarked_unicode(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(1024)];
    let often_zero = |parity: usize| {
        start
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            * 6
            > start.len()
    };
    match (often_zero(0), often_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => {
            // A code page seldom forms valid UTF-8 by chance, so mostly valid UTF-8 is UTF-8 with a stray byte.
            let accents =
                |chunk: &Utf8Chunk<'_>| chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            let tally = |(valid, stray), chunk: Utf8Chunk<'_>| {
                (valid + accents(&chunk), stray + chunk.invalid().len())
            };
            let (valid, stray) = bytes.utf8_chunks().fold((0, 0), tally);
            (stray == 0 || valid > 2 * stray).then_some(UTF_8)
        }
    }
}
