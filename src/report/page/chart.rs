//! What all plots share: the canvas, the axes, the colours and the legend. Lengths are in pixels.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::host::printable;
use crate::report::table::{fixed, significant};

pub(crate) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(crate) type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub(crate) const INK: RGBColor = RGBColor(28, 33, 40);
/// The colours of text on a coloured fill. They differ from `INK` and white, which the dark theme swaps.
pub(crate) const DARK_ON_FILL: RGBColor = RGBColor(27, 32, 39);
pub(crate) const LIGHT_ON_FILL: RGBColor = RGBColor(254, 254, 254);
const GRID: RGBColor = RGBColor(228, 231, 235);

pub(crate) const BLUE: RGBColor = RGBColor(0, 114, 178);
pub(crate) const VERMILION: RGBColor = RGBColor(213, 94, 0);
pub(crate) const ORANGE: RGBColor = RGBColor(230, 159, 0);
pub(crate) const GREY: RGBColor = RGBColor(140, 140, 140);
/// The colour-blind-safe palette of Okabe and Ito (2008), with grey in place of its pale yellow.
const COLOURS: [RGBColor; 8] = [
    BLUE,
    VERMILION,
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    ORANGE,
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    GREY,
];

/// The step between generated hues, as a fraction of the circle. The golden angle keeps any number of them distinct.
pub(crate) const HUE_STEP: f64 = 0.381_966;
/// The saturation and lightness of generated colours, which must show on both light and dark pages.
const SATURATION: f64 = 0.7;
const LIGHTNESS: f64 = 0.45;

/// Returns the colour of the solver with this index in its study.
pub(crate) fn solver_colour(place: usize) -> RGBColor {
    COLOURS.get(place).copied().unwrap_or_else(|| {
        let hue = (place as f64 * HUE_STEP).fract();
        let (red, green, blue) = HSLColor(hue, SATURATION, LIGHTNESS).rgb();
        RGBColor(red, green, blue)
    })
}

const FAMILY: &str = "sans-serif";
pub(crate) const TEXT_SIZE: u32 = 15;
const AXIS_TITLE_SIZE: u32 = 16;
const TITLE_SIZE: u32 = 19;
/// The average width in pixels of a character of text and of a title. The SVG backend cannot measure text.
pub(crate) const CHARACTER_WIDTH: u32 = 7;
const TITLE_CHARACTER_WIDTH: f64 = 9.2;
const TITLE_AT: (i32, i32) = (4, 16);
pub(crate) const TITLE_HEIGHT: u32 = 34;

/// About how many horizontal positions in a plot a reader can tell apart.
pub(crate) const VISIBLE_STEPS: f64 = 600.0;

pub(crate) fn font(size: u32, colour: RGBColor, anchor: HPos) -> TextStyle<'static> {
    (FAMILY, size)
        .into_font()
        .color(&colour)
        .pos(Pos::new(anchor, VPos::Center))
}

/// Shortens text to `most` characters by cutting its middle. It keeps more of the end, where a grid's names differ.
pub(crate) fn label(text: &str, most: usize) -> String {
    let chars: Vec<char> = printable(text).chars().collect();
    if chars.len() <= most {
        return chars.into_iter().collect();
    }

    let head = &chars[..most / 3];
    let tail = &chars[chars.len() - (most - head.len() - 1)..];
    head.iter().chain(&['…']).chain(tail).collect()
}

/// Creates an SVG document with a title, and calls `draw` for the area below the title.
pub(crate) fn canvas(
    title: &str,
    (width, height): (u32, u32),
    draw: impl FnOnce(&Area<'_>) -> Result<()>,
) -> Result<String> {
    let title = label(title, (f64::from(width) / TITLE_CHARACTER_WIDTH) as usize);
    let style = (FAMILY, TITLE_SIZE, FontStyle::Bold)
        .into_font()
        .color(&INK)
        .pos(Pos::new(HPos::Left, VPos::Center));

    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
    root.fill(&WHITE)?;
    root.draw_text(&title, &style, TITLE_AT)?;
    draw(&root.margin(TITLE_HEIGHT, 0, 0, 0))?;
    root.present()?;

    drop(root);
    Ok(svg)
}

/// Removes the title, and the space that it takes, from an SVG made by [`canvas`].
pub(crate) fn without_title(svg: &str) -> Option<String> {
    let (head, body) = svg.split_once('>')?;
    let length = |name: &str| {
        head.split_once(name)?
            .1
            .split('"')
            .nth(1)?
            .parse::<u32>()
            .ok()
    };
    let width = length("width=")?;
    let height = length("height=")? - TITLE_HEIGHT;

    let (background, title_on) = body.split_once("<text")?;
    let (_, rest) = title_on.split_once("</text>")?;
    Some(format!(
        "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 {TITLE_HEIGHT} {width} {height}\" \
         xmlns=\"http://www.w3.org/2000/svg\">{background}{rest}"
    ))
}

pub(crate) struct ChartAxis<'a> {
    pub title: &'a str,
    pub range: Range<f64>,
    /// Names for the positions 0, 1, 2, …, or none for a numeric axis.
    pub names: &'a [String],
    /// For a base-10 logarithmic axis, the function that formats a tick from its exponent.
    pub power: Option<fn(i32) -> String>,
}

impl<'a> ChartAxis<'a> {
    /// The minimum length of a numeric axis, since an empty range cannot be drawn.
    const SHORTEST: f64 = 1e-3;
    const NUMERIC_TICKS: usize = 9;
    const MAX_NAMED_TICKS: usize = 20;
    const TICK_PLACES: usize = 4;
    /// The tolerance within which a tick counts as an integer. The plotting library's ticks have rounding errors.
    const TICK_ERROR: f64 = 1e-6;

    pub fn numeric(title: &'a str, range: Range<f64>) -> Self {
        Self {
            title,
            range: range.start..range.end.max(range.start + Self::SHORTEST),
            names: &[],
            power: None,
        }
    }

    pub fn named(title: &'a str, names: &'a [String]) -> Self {
        Self {
            title,
            range: -0.5..names.len().max(1) as f64 - 0.5,
            names,
            power: None,
        }
    }

    /// Creates an axis whose positions are base-10 logarithms. `power` formats a tick from its exponent.
    pub fn logarithmic(title: &'a str, range: Range<f64>, power: fn(i32) -> String) -> Self {
        Self {
            power: Some(power),
            ..Self::numeric(title, range)
        }
    }

    /// Formats the value at a position on the axis, for a tooltip.
    pub fn value(&self, position: f64) -> String {
        match self.power {
            Some(_) => significant(10f64.powf(position)),
            None if self.names.is_empty() => significant(position),
            None => self.tick(position),
        }
    }

    pub fn tick(&self, value: f64) -> String {
        if let Some(power) = self.power {
            let is_whole = (value - value.round()).abs() < Self::TICK_ERROR;
            return if is_whole {
                power(value.round() as i32)
            } else {
                String::new()
            };
        }
        if self.names.is_empty() {
            let text = fixed(value, Self::TICK_PLACES);
            return text.trim_end_matches('0').trim_end_matches('.').to_owned();
        }

        let position = value.round().max(0.0);
        match self.names.get(position as usize) {
            Some(name) if (value - position).abs() < Self::TICK_ERROR => name.clone(),
            _ => String::new(),
        }
    }

    fn ticks(&self) -> usize {
        match self.names.len() {
            0 if self.power.is_some() => (self.range.end - self.range.start) as usize + 2,
            0 => Self::NUMERIC_TICKS,
            names => names.min(Self::MAX_NAMED_TICKS) + 1,
        }
    }
}

pub(crate) fn axes<'a, 'b>(
    area: &'a Area<'b>,
    x: &ChartAxis<'_>,
    y: &ChartAxis<'_>,
    y_labels_width: u32,
) -> Result<Chart<'a, 'b>> {
    const MARGIN: u32 = 6;
    /// The right margin in pixels, which leaves room for half of the last tick label.
    const RIGHT_MARGIN: u32 = 16;
    const X_LABELS_HEIGHT: u32 = 46;

    let mut chart = ChartBuilder::on(area)
        .margin(MARGIN)
        .margin_right(RIGHT_MARGIN)
        .x_label_area_size(X_LABELS_HEIGHT)
        .y_label_area_size(y_labels_width)
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;

    let x_tick = |value: &f64| x.tick(*value);
    let y_tick = |value: &f64| y.tick(*value);
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .bold_line_style(GRID)
        .axis_style(INK)
        .x_desc(x.title)
        .y_desc(y.title)
        .label_style((FAMILY, TEXT_SIZE, &INK))
        .axis_desc_style((FAMILY, AXIS_TITLE_SIZE, &INK))
        .x_labels(x.ticks())
        .y_labels(if y.title.is_empty() { 0 } else { y.ticks() })
        .x_label_formatter(&x_tick)
        .y_label_formatter(&y_tick);

    if !x.names.is_empty() {
        mesh.disable_x_mesh();
    }
    if !y.names.is_empty() {
        mesh.disable_y_mesh();
    }
    mesh.draw()?;
    Ok(chart)
}

/// The name and colour of one line or set of points in a plot, usually a solver's.
pub(crate) struct Series<'a> {
    /// The solver's index in its study, which decides the colour. A series that is not a solver is drawn in black.
    pub place: Option<usize>,
    pub name: &'a str,
}

impl<'a> Series<'a> {
    const LINE_WIDTH: u32 = 2;

    /// Creates the series called `name`, coloured by its index in `solvers`, the list of all the study's solvers.
    pub fn among(solvers: &[String], name: &'a str) -> Self {
        let place = solvers.iter().position(|solver| solver == name);
        Self { place, name }
    }

    pub fn colour(&self) -> RGBColor {
        self.place.map_or(INK, solver_colour)
    }

    /// Returns the series' style. Alternate groups of eight are hollow and dashed, to help tell many colours apart.
    pub fn style(&self) -> ShapeStyle {
        ShapeStyle {
            color: self.colour().into(),
            filled: (self.place.unwrap_or(0) / COLOURS.len()).is_multiple_of(2),
            stroke_width: Self::LINE_WIDTH,
        }
    }
}

/// Creates an SVG plot with axes and a legend on the right, and calls `draw` for its contents.
pub(crate) fn with_legend(
    title: &str,
    all: &[Series<'_>],
    x: &ChartAxis<'_>,
    y: &ChartAxis<'_>,
    draw: impl FnOnce(&mut Chart<'_, '_>) -> Result<()>,
) -> Result<String> {
    const PLOT_WIDTH: u32 = 690;
    const HEIGHT: u32 = 420;
    const Y_LABELS_WIDTH: u32 = 64;
    /// The legend's width in pixels without its names. The next two constants bound the characters of a name.
    const LEGEND_MARGIN: u32 = 40;
    const MIN_CHARACTERS: usize = 8;
    const MAX_CHARACTERS: usize = 40;
    /// The position of the legend's first dot and name, and the distance between its lines, in pixels.
    const DOT_X: i32 = 10;
    const NAME_X: i32 = 24;
    const FIRST_Y: i32 = 16;
    const LINE_HEIGHT: i32 = 22;
    const DOT_RADIUS: u32 = 5;

    let names: Vec<String> = all
        .iter()
        .map(|series| label(series.name, MAX_CHARACTERS))
        .collect();
    let longest = names
        .iter()
        .map(|name| name.chars().count())
        .fold(MIN_CHARACTERS, usize::max);
    let width = PLOT_WIDTH + LEGEND_MARGIN + CHARACTER_WIDTH * longest as u32;

    canvas(title, (width, HEIGHT), |area| {
        let (plot, legend) = area.split_horizontally(PLOT_WIDTH);
        for ((series, name), line) in all.iter().zip(&names).zip(0..) {
            let y = FIRST_Y + LINE_HEIGHT * line;
            legend.draw(&Circle::new((DOT_X, y), DOT_RADIUS, series.style()))?;
            legend.draw_text(name, &font(TEXT_SIZE, INK, HPos::Left), (NAME_X, y))?;
        }
        draw(&mut axes(&plot, x, y, Y_LABELS_WIDTH)?)
    })
}
