//! Plots as PDF, with their font embedded.

use anyhow::{Context, Result, anyhow};
use svg2pdf::usvg::{Options, Tree};
use svg2pdf::{ConversionOptions, PageOptions};

pub(crate) struct PdfWriter(Options<'static>);

impl PdfWriter {
    /// The font is part of the program, so a plot looks the same where none is installed. The system's
    /// fonts serve the letters that it lacks.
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
        let tree = Tree::from_str(svg, &self.0).context("cannot read a plot")?;
        svg2pdf::to_pdf(&tree, ConversionOptions::default(), PageOptions::default())
            .map_err(|error| anyhow!("cannot write a plot as PDF: {error}"))
    }
}
