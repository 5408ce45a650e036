//! Converts SVG plots to PDF, with their fonts embedded.

use std::collections::BTreeSet;

use anyhow::{Context, Result, anyhow};
use svg2pdf::usvg::{Node, Options, Tree};
use svg2pdf::{ConversionOptions, PageOptions};

const NAMESPACE: &str = "xmlns=\"http://www.w3.org/2000/svg\"";

pub(crate) struct PdfWriter(Options<'static>);

impl PdfWriter {
    /// Creates a writer with the bundled font, so that plots look the same everywhere. System fonts supply missing glyphs.
    pub fn new() -> Self {
        let mut options = Options::default();
        let fonts = options.fontdb_mut();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        fonts.load_font_data(dejavu::sans::bold().to_vec());
        fonts.load_system_fonts();
        fonts.set_sans_serif_family("DejaVu Sans");
        Self(options)
    }

    pub fn convert(&self, svg: &str) -> Result<Vec<u8>> {
        let tree = self.fit_page_to_text(&self.spell_missing_glyphs(svg)?)?;
        svg2pdf::to_pdf(&tree, ConversionOptions::default(), PageOptions::default())
            .map_err(|error| anyhow!("cannot write a plot as PDF: {error}"))
    }

    fn parse(&self, svg: &str) -> Result<Tree> {
        Tree::from_str(svg, &self.0).context("cannot read a plot")
    }

    /// Replaces each character that no font has with its code, such as `[U+6771]`, since empty boxes all look alike.
    fn spell_missing_glyphs(&self, svg: &str) -> Result<String> {
        let characters: BTreeSet<char> = svg.chars().filter(|c| !c.is_ascii()).collect();
        let mut spelt = svg.to_owned();
        for character in characters {
            if self.is_glyph_missing(character)? {
                spelt = spelt.replace(character, &format!("[U+{:04X}]", u32::from(character)));
            }
        }
        Ok(spelt)
    }

    /// Returns whether the character would be drawn with glyph 0, which is every font's empty box.
    fn is_glyph_missing(&self, character: char) -> Result<bool> {
        let sample = self.parse(&format!(
            "<svg {NAMESPACE}><text font-family=\"sans-serif\">{character}</text></svg>"
        ))?;
        let Some(Node::Text(text)) = sample.root().children().first() else {
            return Ok(false);
        };
        let mut glyphs = text
            .layouted()
            .iter()
            .flat_map(|span| &span.positioned_glyphs);
        Ok(glyphs.any(|glyph| glyph.id.0 == 0))
    }

    /// Parses the SVG, and widens its page to hold all its text. The layout had only estimated each text's width.
    fn fit_page_to_text(&self, svg: &str) -> Result<Tree> {
        let tree = self.parse(svg)?;
        let drawn = tree.root().abs_bounding_box();
        let left = drawn.left().min(0.0).floor();
        let width = drawn.right().max(tree.size().width()).ceil() - left;
        let height = tree.size().height();

        let plot = svg.replacen("<svg", "<svg overflow=\"visible\"", 1);
        self.parse(&format!(
            "<svg {NAMESPACE} width=\"{width}\" height=\"{height}\" viewBox=\"{left} 0 {width} {height}\">{plot}</svg>"
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns a writer with only the bundled font, as on a machine with no fonts installed.
    fn without_system_fonts() -> PdfWriter {
        let mut options = Options::default();
        options
            .fontdb_mut()
            .load_font_data(dejavu::sans::regular().to_vec());
        options.fontdb_mut().set_sans_serif_family("DejaVu Sans");
        PdfWriter(options)
    }

    #[test]
    fn only_characters_that_no_font_has_are_spelt() {
        let spelt = without_system_fonts().spell_missing_glyphs("<text>東京 Δ ż 東</text>");
        assert_eq!(spelt.unwrap(), "<text>[U+6771][U+4EAC] Δ ż [U+6771]</text>");
    }

    #[test]
    fn the_page_grows_to_hold_long_text() {
        let page = |text: &str| {
            let svg = format!(
                "<svg {NAMESPACE} width=\"50\" height=\"30\" font-family=\"sans-serif\">\
                 <text x=\"20\" y=\"12\" text-anchor=\"end\">{text}</text><text x=\"30\" y=\"12\">{text}</text></svg>"
            );
            without_system_fonts().fit_page_to_text(&svg).unwrap()
        };
        assert_eq!(page("a").size().width(), 50.0);

        let wide = page("[U+6771][U+4EAC]");
        let drawn = wide.root().abs_bounding_box();
        assert!(drawn.width() > 200.0 && drawn.width() <= wide.size().width());
    }
}
