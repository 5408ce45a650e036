//! A Gantt chart with a lane for each machine, and closed hours shaded. Lengths are in pixels.

use std::ops::Range;

use anyhow::Result;
use engine::model::Decimal;
use engine::text::abridged;
use import::calendar::{Calendar, DAY, MachineHours};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::bands::{LEGEND_HEIGHT, LEGEND_SPACING, colour, draw_bands, draw_swatch};
use super::strips::{self, MOST_STRIPS, Strip};
use crate::host::printable;
use crate::planner::AssessedPlan;
use crate::planner::output::{PlannedStep, by_machine};
use crate::report::page::chart::{Area, GREY, INK, ORANGE, TITLE_HEIGHT, canvas, font, label};
use crate::report::page::document::Figure;

const WIDTH: u32 = 960;
const RIGHT_MARGIN: i32 = 16;
/// The title, the legend and a margin below take this height together.
const FRAME_HEIGHT: u32 = TITLE_HEIGHT + LEGEND_HEIGHT + 6;
/// The middles of the rows of days and of hours, and where the lanes begin.
const DAYS_AT: i32 = 10;
const TICKS_AT: i32 = 29;
const LANES_AT: i32 = 40;
const LANE_HEIGHT: i32 = 54;
const BAR_MARGIN: i32 = 4;
const BAR_HEIGHT: i32 = LANE_HEIGHT - 2 * BAR_MARGIN;
/// The gap between one job and the next. A pause that is narrower than several of these would look
/// like one.
const BAR_GAP: i32 = 2;
const NARROWEST_PAUSE: i32 = 4 * BAR_GAP;

const TEXT: u32 = 13;
/// SVG cannot measure text, so this is a generous average.
const CHARACTER: f64 = 6.6;
const LINE_HEIGHT: i32 = 14;
const TEXT_MARGIN: i32 = 2;
const NAME_CHARACTERS: usize = 20;
const NAMES_MARGIN: i32 = 14;

const CLOSED: RGBColor = RGBColor(222, 226, 231);
/// A changeover is a dark bar of a third of the height.
const CHANGEOVER: RGBColor = RGBColor(60, 66, 76);
const CHANGEOVER_MARGIN: i32 = BAR_HEIGHT / 3;
const RULE: RGBColor = RGBColor(190, 196, 204);
/// The patterns for a day, with the most characters that each gives. The first that fits is a day's
/// heading.
const DAY_PATTERNS: [(&str, usize); 3] = [("%a %-d %b", 10), ("%a %-d", 6), ("%-d", 2)];

/// So many lanes fill a sheet of A4.
const MOST_LANES: usize = 20;
/// Beyond this many machines, a strip leaves out those that have no work in it.
const MOST_WITH_IDLE_LANES: usize = 8;
const MOST_FIGURES: usize = MOST_STRIPS;

struct MachineLane<'a> {
    name: String,
    planned_steps: &'a [PlannedStep],
    /// `None` where it keeps the shop's hours and is never down.
    hours: Option<&'a MachineHours>,
}

struct Drawing<'a> {
    strip: &'a Strip,
    calendar: Option<&'a Calendar>,
    has_steps: bool,
    /// The left end of the time axis.
    left: i32,
}

pub(super) fn lane_charts(
    schedule: &AssessedPlan,
    planned_steps: &[PlannedStep],
) -> Result<Vec<Figure>> {
    let calendar = schedule.details.timeline.as_ref().map(|it| &it.calendar);
    let strips = match calendar {
        Some(calendar) => strips::dated(planned_steps, calendar),
        None => vec![strips::counted(planned_steps)],
    };
    let lanes: Vec<MachineLane> = by_machine(planned_steps)
        .map(|planned_steps| {
            let machine = planned_steps[0].machine;
            let name = schedule
                .machine_name(machine)
                .map(|name| label(&name, NAME_CHARACTERS));
            MachineLane {
                name: name.unwrap_or_default(),
                planned_steps,
                hours: schedule
                    .details
                    .timeline
                    .as_ref()
                    .and_then(|it| it.machines.get(machine)),
            }
        })
        .collect();
    let longest = lanes.iter().map(|lane| lane.name.chars().count()).max();
    let left = NAMES_MARGIN + (CHARACTER * longest.unwrap_or(0) as f64) as i32;

    let mut figures = Vec::new();
    let mut is_cut = strips.len() == MOST_STRIPS;
    for strip in &strips {
        let drawing = Drawing {
            strip,
            calendar,
            has_steps: schedule.has_steps(),
            left,
        };
        let is_shown = |lane: &&MachineLane| {
            lanes.len() <= MOST_WITH_IDLE_LANES
                || lane.planned_steps.iter().any(|it| drawing.shows(it))
        };
        let shown: Vec<&MachineLane> = lanes.iter().filter(is_shown).collect();

        for lanes in shown.chunks(MOST_LANES) {
            if figures.len() == MOST_FIGURES {
                is_cut = true;
                break;
            }
            figures.push(Figure {
                data: None,
                marks: Default::default(),
                name: format!("gantt-{}", figures.len() + 1),
                svg: drawing.svg(lanes, planned_steps)?,
                title: strip.title.clone(),
                caption: String::new(),
            });
        }
    }

    if let Some(last) = figures.last_mut() {
        last.caption = caption(calendar.is_some(), is_cut);
    }
    Ok(figures)
}

fn caption(is_dated: bool, is_cut: bool) -> String {
    let mut caption = String::from("Bars are at nominal durations.");
    if is_dated {
        caption += " Closed hours are shaded, and drawn shorter than they are.";
    }
    if is_cut {
        caption += " The chart stops here, and the tables have every job.";
    }
    caption
}

impl Drawing<'_> {
    fn x(&self, time: f64) -> i32 {
        let width = WIDTH as i32 - RIGHT_MARGIN - self.left;
        self.left + (self.strip.place(time) * f64::from(width)).round() as i32
    }

    fn shows(&self, planned: &PlannedStep) -> bool {
        let changeover = strips::changeover_times(planned, self.calendar);
        self.strip.overlaps(&strips::times(planned, self.calendar))
            || (!changeover.is_empty() && self.strip.overlaps(&changeover))
    }

    /// When a machine does not work within the strip, beside the times that the shop is closed.
    fn stoppages(&self, lane: &MachineLane) -> Vec<Range<f64>> {
        let (Some(hours), Some(calendar), [first, ..]) =
            (lane.hours, self.calendar, &self.strip.days[..])
        else {
            return Vec::new();
        };
        let days = first.midnight..first.midnight.plus(self.strip.days.len() as i64 * DAY);
        let on_axis = |time| strips::seconds(calendar, time);
        hours
            .stoppages(days)
            .into_iter()
            .map(|it| on_axis(it.start)..on_axis(it.end))
            .collect()
    }

    /// The pixels in which work from one time to another goes on.
    fn pieces(&self, times: &Range<f64>, stoppages: &[Range<f64>]) -> Vec<Range<i32>> {
        let mut pieces: Vec<Range<i32>> = Vec::new();
        let mut add = |from: f64, to: f64| match pieces.last_mut() {
            _ if from > to || (from == to && !times.is_empty()) => {}
            Some(last) if self.x(from) - last.end < NARROWEST_PAUSE => last.end = self.x(to),
            _ => pieces.push(self.x(from)..self.x(to)),
        };

        for open in self.strip.segments.iter().filter(|it| it.is_open) {
            let mut from = times.start.max(open.times.start);
            let to = times.end.min(open.times.end);
            for stoppage in stoppages.iter().filter(|it| it.start < to) {
                add(from, stoppage.start);
                from = from.max(stoppage.end);
            }
            add(from, to);
        }
        pieces
    }

    fn svg(&self, lanes: &[&MachineLane], planned_steps: &[PlannedStep]) -> Result<String> {
        let bottom = LANES_AT + LANE_HEIGHT * lanes.len() as i32;
        let size = (WIDTH, FRAME_HEIGHT + bottom as u32);

        canvas(&self.strip.title, size, |area| {
            let (legend, area) = area.split_vertically(LEGEND_HEIGHT);
            let mut x = draw_bands(&legend, planned_steps)?;
            if self.calendar.is_some() {
                draw_swatch(&legend, x, "closed", CLOSED)?;
                x += LEGEND_SPACING;
            }
            if planned_steps
                .iter()
                .any(|planned| planned.changeover > Decimal::ZERO)
            {
                draw_swatch(&legend, x, "changeover", CHANGEOVER)?;
            }

            self.draw_axis(&area, bottom)?;
            for (lane, place) in lanes.iter().zip(0..) {
                self.draw_lane(&area, lane, LANES_AT + LANE_HEIGHT * place)?;
            }
            Ok(())
        })
    }

    fn draw_axis(&self, area: &Area<'_>, bottom: i32) -> Result<()> {
        let line = |from, to| area.draw(&PathElement::new([from, to], RULE));
        let centred = font(TEXT, INK, HPos::Center);

        for closed in self.strip.segments.iter().filter(|it| !it.is_open) {
            let corners = [
                (self.x(closed.times.start), LANES_AT),
                (self.x(closed.times.end), bottom),
            ];
            area.draw(&Rectangle::new(corners, CLOSED.filled()))?;
        }

        for day in &self.strip.days {
            let left = self.x(day.times.start);
            let right = self.x(day.times.end);
            line((left, 0), (left, TICKS_AT - LINE_HEIGHT / 2))?;
            line((left, LANES_AT), (left, bottom))?;

            let room = characters(right - left);
            if let Some((pattern, _)) = DAY_PATTERNS.iter().find(|it| it.1 <= room) {
                let heading = day.midnight.written(pattern);
                area.draw_text(&heading, &centred, (left.midpoint(right), DAYS_AT))?;
            }
        }

        for tick in &self.strip.ticks {
            let x = self.x(tick.time);
            line((x, LANES_AT - BAR_MARGIN), (x, LANES_AT))?;
            area.draw_text(&tick.text, &centred, (x, TICKS_AT))?;
        }
        Ok(line(
            (self.left, LANES_AT),
            (self.x(f64::INFINITY), LANES_AT),
        )?)
    }

    fn draw_lane(&self, area: &Area<'_>, lane: &MachineLane, top: i32) -> Result<()> {
        let name_at = (self.left - NAMES_MARGIN / 2, top + LANE_HEIGHT / 2);
        area.draw_text(&lane.name, &font(TEXT, INK, HPos::Right), name_at)?;

        let bottom = top + LANE_HEIGHT;
        let stoppages = self.stoppages(lane);
        for stoppage in &stoppages {
            let corners = [
                (self.x(stoppage.start), top + 1),
                (self.x(stoppage.end), bottom),
            ];
            area.draw(&Rectangle::new(corners, CLOSED.filled()))?;
        }
        let rule = [(self.left, bottom), (self.x(f64::INFINITY), bottom)];
        area.draw(&PathElement::new(rule, RULE))?;

        for planned in lane
            .planned_steps
            .iter()
            .filter(|planned| self.shows(planned))
        {
            if planned.changeover > Decimal::ZERO {
                self.draw_changeover(area, planned, &stoppages, top + BAR_MARGIN)?;
            }
            if self.strip.overlaps(&strips::times(planned, self.calendar)) {
                self.draw_bar(area, planned, &stoppages, top + BAR_MARGIN)?;
            }
        }
        Ok(())
    }

    fn draw_changeover(
        &self,
        area: &Area<'_>,
        planned: &PlannedStep,
        stoppages: &[Range<f64>],
        top: i32,
    ) -> Result<()> {
        for piece in self.pieces(&strips::changeover_times(planned, self.calendar), stoppages) {
            let right = (piece.end - BAR_GAP).max(piece.start + 1);
            let corners = [
                (piece.start, top + CHANGEOVER_MARGIN),
                (right, top + BAR_HEIGHT - CHANGEOVER_MARGIN),
            ];
            area.draw(&Rectangle::new(corners, CHANGEOVER.filled()))?;
        }
        Ok(())
    }

    /// A job pauses in closed hours, where a line joins its pieces.
    fn draw_bar(
        &self,
        area: &Area<'_>,
        planned: &PlannedStep,
        stoppages: &[Range<f64>],
        top: i32,
    ) -> Result<()> {
        let times = strips::times(planned, self.calendar);
        let middle = top + BAR_HEIGHT / 2;
        let link = [
            (self.x(times.start), middle - 1),
            (
                (self.x(times.end) - BAR_GAP).max(self.x(times.start)),
                middle + 1,
            ),
        ];

        let pieces = self.pieces(&times, stoppages);
        let fill = colour(planned).filled();
        area.draw(&Rectangle::new(link, fill))?;
        for piece in &pieces {
            // A job too short for a pixel still gets a sliver.
            let right = (piece.end - BAR_GAP).max(piece.start + 1);
            let corners = [(piece.start, top), (right, top + BAR_HEIGHT)];
            area.draw(&Rectangle::new(corners, fill))?;
        }

        match pieces.into_iter().max_by_key(Range::len) {
            Some(widest) => draw_name(area, planned, self.has_steps, widest, middle),
            None => Ok(()),
        }
    }
}

fn characters(width: i32) -> usize {
    (f64::from(width - 2 * TEXT_MARGIN) / CHARACTER) as usize
}

/// The beginning of a text, which is where a job's name says most.
fn shortened(text: &str, most: usize) -> String {
    abridged(&printable(text), most)
}

/// Across the bar with its step and its description, or upright where the bar is narrow.
fn draw_name(
    area: &Area<'_>,
    planned: &PlannedStep,
    has_steps: bool,
    bar: Range<i32>,
    middle: i32,
) -> Result<()> {
    let ink = if [ORANGE, GREY].contains(&colour(planned)) {
        BLACK
    } else {
        WHITE
    };
    let style = font(TEXT, ink, HPos::Center);
    let x = bar.start.midpoint(bar.end);
    let across = characters(bar.len() as i32);
    let upright = characters(BAR_HEIGHT);

    if across < upright.min(planned.name.chars().count()) {
        if bar.len() as i32 >= LINE_HEIGHT - TEXT_MARGIN {
            let style = style.transform(FontTransform::Rotate270);
            area.draw_text(&shortened(&planned.name, upright), &style, (x, middle))?;
        }
        return Ok(());
    }

    let description = planned.description.as_ref().filter(|_| across >= upright);
    let with_noun = format!("step {}", planned.step);
    let has_room =
        with_noun.len() <= across && planned.step.starts_with(|c: char| c.is_ascii_digit());
    let step = has_steps.then_some(if has_room { &with_noun } else { &planned.step });
    let lines: Vec<&String> = [Some(&planned.name), step, description]
        .into_iter()
        .flatten()
        .collect();
    let first = middle - LINE_HEIGHT * (lines.len() as i32 - 1) / 2;
    for (line, place) in lines.into_iter().zip(0..) {
        area.draw_text(
            &shortened(line, across),
            &style,
            (x, first + LINE_HEIGHT * place),
        )?;
    }
    Ok(())
}
