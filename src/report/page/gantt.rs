//! A timetable as a Gantt chart, with a row for each machine and a colour for each job.

use anyhow::Result;
use engine::model::{NamedInstance, Scenario, TimedStep, Timetable};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{
    CHARACTER_WIDTH, ChartAxis, DARK_ON_FILL, HUE_STEP, INK, TEXT_SIZE, VERMILION, VISIBLE_STEPS,
    axes, canvas, font, label,
};
use super::marks::{Marks, in_pixels};

/// The chart's width. This and the following sizes are in pixels.
const WIDTH: u32 = 1000;
/// The combined height of the title and the time axis.
const FRAME_HEIGHT: u32 = 96;
const ROW_HEIGHT: u32 = 28;
const NAMES_MARGIN: u32 = 24;
const NAME_OFFSET: i32 = -12;
const LATE_BORDER: u32 = 3;

const NAME_CHARACTERS: usize = 24;
/// Half the height of a bar, as a fraction of the distance between rows.
const HALF_BAR: f64 = 0.38;
const OUTAGE_HEIGHT: f64 = 0.16;
/// The saturation and lightness of the bars, which are pale so that their labels stay legible.
const SATURATION: f64 = 0.55;
const LIGHTNESS: f64 = 0.78;

pub(crate) struct MachineChart<'a> {
    pub named: &'a NamedInstance,
    /// The machines' names. If the list is empty, the machines are numbered.
    pub machine_names: &'a [String],
    pub scenario: &'a Scenario,
    pub timetable: &'a Timetable,
}

impl MachineChart<'_> {
    pub const CAPTION: &'static str = "Each bar is a step, in its job's colour. A gap is a set-up or \
        a wait. A thick line marks an outage, and a red border the last step of a job that is late.";

    /// Returns the time at which the last step ends, in the user's unit.
    pub fn end(&self) -> f64 {
        let last = self.timetable.completions.iter().copied().max();
        self.named.instance.time_scale().to_f64(last.unwrap_or(0))
    }

    fn machine_name(&self, machine: usize) -> String {
        let name = self.machine_names.get(machine);
        name.map_or(format!("machine {}", machine + 1), |name| {
            label(name, NAME_CHARACTERS)
        })
    }

    fn is_late(&self, timed: &TimedStep) -> bool {
        let steps = self.named.instance.routing().steps_of(timed.job).len();
        timed.step + 1 == steps && timed.finish > self.scenario.due[timed.job]
    }

    fn describe(&self, timed: &TimedStep) -> String {
        let time = |ticks: i64| self.named.instance.time_scale().to_f64(ticks);
        let mut text = format!(
            "job {}, step {}, on {}: from {} to {}",
            self.named.job_name(timed.job),
            timed.step + 1,
            self.machine_name(timed.machine),
            time(timed.start),
            time(timed.finish)
        );
        if self.is_late(timed) {
            text += &format!(
                "; late, since it was due at {}",
                time(self.scenario.due[timed.job])
            );
        }
        text
    }

    /// Returns the corners of a thin rectangle for each machine outage that starts before `end`.
    fn outages(&self, end: f64) -> Vec<[(f64, f64); 2]> {
        let time = |ticks: i64| self.named.instance.time_scale().to_f64(ticks);
        let mut lines = Vec::new();
        for (machine, own) in self
            .scenario
            .outages
            .iter()
            .flat_map(|it| &it.0)
            .enumerate()
        {
            let y = -(machine as f64) - HALF_BAR;
            for outage in own.iter().take_while(|outage| time(outage.start) < end) {
                let corners = [
                    (time(outage.start), y),
                    (time(outage.finish).min(end), y + OUTAGE_HEIGHT),
                ];
                lines.push(corners);
            }
        }
        lines
    }

    /// Draws the chart as SVG. The time axis ends at `end`, so that several charts can share one scale.
    pub fn svg(&self, title: &str, end: f64, marks: &mut Marks) -> Result<String> {
        let instance = &self.named.instance;
        let names: Vec<String> = (0..instance.machines())
            .map(|it| self.machine_name(it))
            .collect();
        let longest = names
            .iter()
            .map(|name| name.chars().count())
            .max()
            .unwrap_or(0);
        let names_width = NAMES_MARGIN + CHARACTER_WIDTH * longest as u32;
        let characters_per_time = f64::from((WIDTH - names_width) / CHARACTER_WIDTH) / end;

        canvas(
            title,
            (WIDTH, FRAME_HEIGHT + ROW_HEIGHT * names.len() as u32),
            |area| {
                let y = ChartAxis {
                    title: "",
                    range: 0.5 - names.len() as f64..0.5,
                    names: &[String::new()],
                    power: None,
                };
                let mut chart = axes(area, &ChartAxis::numeric("time", 0.0..end), &y, names_width)?;
                let text = |text: String, at: (f64, f64), offset: i32, anchor: HPos| {
                    let ink = if offset == 0 { DARK_ON_FILL } else { INK };
                    EmptyElement::at(at)
                        + Text::new(text, (offset, 0), font(TEXT_SIZE, ink, anchor))
                };
                for (row, name) in names.iter().enumerate() {
                    chart.draw_series([text(
                        name.clone(),
                        (0.0, -(row as f64)),
                        NAME_OFFSET,
                        HPos::Right,
                    )])?;
                }

                for timed in &self.timetable.steps {
                    let y = -(timed.machine as f64);
                    let start = instance.time_scale().to_f64(timed.start);
                    let finish = instance.time_scale().to_f64(timed.finish);
                    let bar = [
                        (start, y - HALF_BAR),
                        (finish.max(start + end / VISIBLE_STEPS), y + HALF_BAR),
                    ];
                    let colour =
                        HSLColor((timed.job as f64 * HUE_STEP).fract(), SATURATION, LIGHTNESS);

                    marks.add(in_pixels(&chart, bar), self.describe(timed), None);
                    chart.draw_series([
                        Rectangle::new(bar, colour.filled()),
                        Rectangle::new(bar, WHITE),
                    ])?;
                    if self.is_late(timed) {
                        // The plotting library draws a rectangle's border one pixel wide, whatever its style says.
                        let [(left, low), (right, high)] = bar;
                        let corners = [
                            (left, low),
                            (left, high),
                            (right, high),
                            (right, low),
                            (left, low),
                        ];
                        chart.draw_series([PathElement::new(
                            corners,
                            VERMILION.stroke_width(LATE_BORDER),
                        )])?;
                    }

                    let name = self.named.job_name(timed.job);
                    if (name.chars().count() as f64) < (finish - start) * characters_per_time {
                        chart.draw_series([text(
                            name,
                            (start.midpoint(finish), y),
                            0,
                            HPos::Center,
                        )])?;
                    }
                }
                for corners in self.outages(end) {
                    chart.draw_series([Rectangle::new(corners, INK.filled())])?;
                    let text = format!("an outage, from {} to {}", corners[0].0, corners[1].0);
                    marks.add(in_pixels(&chart, corners), text, None);
                }
                Ok(())
            },
        )
    }
}
