//! The critical difference diagram (Demšar, 2006): the solvers on an axis of mean ranks, with a bar over each
//! group that Nemenyi's test cannot tell apart. Lengths are in pixels.

use std::ops::RangeInclusive;

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{
    Area, CHARACTER_WIDTH, INK, Series, TEXT_SIZE, TITLE_HEIGHT, canvas, font, label,
};
use super::marks::Marks;
use crate::report::drill::{DrillTarget, InstanceSubset};
use crate::report::named::ranks::{RANK_PLACES, Row};
use crate::report::table::fixed;

const AXIS_WIDTH: i32 = 480;
const NAME_CHARACTERS: usize = 30;
/// The fewest characters reserved for solver names, so that the diagram is wide enough for its title.
const MIN_CHARACTERS: usize = 16;
/// How far a solver's line extends past the end of the axis. `NAME_GAP` is the space before its name.
const OVERHANG: i32 = 14;
const NAME_GAP: i32 = 6;

/// The vertical positions, below the title, of the critical difference ruler, the tick labels and the axis.
const RULER_Y: i32 = 14;
const TICK_LABELS_Y: i32 = 38;
const AXIS_Y: i32 = 54;
const TICK_LENGTH: i32 = 4;
const BAR_SPACING: i32 = 7;
const ROW_HEIGHT: i32 = 20;

const BAR_THICKNESS: u32 = 4;
/// How far a group's bar extends past its outermost solvers, so that a bar over a tie is still visible.
const BAR_OVERHANG: i32 = 3;
const MAX_TICKS: usize = 12;

struct Diagram {
    /// The solvers' mean ranks, in ascending order.
    ranks: Vec<f64>,
    names: Vec<String>,
    difference: f64,
    /// The horizontal position at which the axis begins.
    left: i32,
}

/// Draws the diagram as SVG. `rows` are in order of mean rank, and `difference` is the critical difference.
pub(super) fn critical_difference(
    title: &str,
    rows: &[&Row],
    difference: f64,
    solvers: &[String],
    marks: &mut Marks,
) -> Result<String> {
    let ranks: Vec<f64> = rows.iter().filter_map(|row| row.mean_rank).collect();
    let name = |(row, &rank): (&&Row, &f64)| {
        let solver = label(&row.solver, NAME_CHARACTERS);
        format!("{solver}  {}", fixed(rank, RANK_PLACES))
    };
    let names: Vec<String> = rows.iter().zip(&ranks).map(name).collect();

    let lengths = names.iter().map(|name| name.chars().count());
    let longest = lengths.fold(MIN_CHARACTERS, usize::max) as i32;
    let diagram = Diagram {
        ranks,
        names,
        difference,
        left: longest * CHARACTER_WIDTH as i32 + 2 * OVERHANG + NAME_GAP,
    };

    let rows_a_side = diagram.ranks.len().div_ceil(2) as i32;
    let width = AXIS_WIDTH + 2 * diagram.left;
    let height = diagram.first_row_y() + ROW_HEIGHT * (rows_a_side + 2);
    canvas(title, (width as u32, height as u32), |area| {
        diagram.draw_axis(area)?;
        diagram.draw_solvers(area, rows, solvers, marks)?;
        diagram.draw_groups(area)
    })
}

impl Diagram {
    fn x(&self, rank: f64) -> i32 {
        let share = (rank - 1.0) / (self.ranks.len() - 1) as f64;
        self.left + (share * f64::from(AXIS_WIDTH)).round() as i32
    }

    /// Returns the maximal index ranges of solvers whose mean ranks are within the critical difference.
    fn groups(&self) -> Vec<RangeInclusive<usize>> {
        let mut groups: Vec<RangeInclusive<usize>> = Vec::new();
        for (first, &rank) in self.ranks.iter().enumerate() {
            let within = |&other: &f64| other - rank <= self.difference;
            let last = self.ranks.partition_point(within) - 1;
            if last > groups.last().map_or(first, |group| first.max(*group.end())) {
                groups.push(first..=last);
            }
        }
        groups
    }

    fn first_row_y(&self) -> i32 {
        AXIS_Y + BAR_SPACING * self.groups().len() as i32 + ROW_HEIGHT
    }

    fn draw_axis(&self, area: &Area<'_>) -> Result<()> {
        let line = |from, to| area.draw(&PathElement::new([from, to], INK));
        let last = self.ranks.len();
        line((self.left, AXIS_Y), (self.left + AXIS_WIDTH, AXIS_Y))?;

        let steps = [1, 2, 5].into_iter().chain((1..).map(|tens| 10 * tens));
        let step = steps.into_iter().find(|step| last <= step * MAX_TICKS);
        for rank in (1..=last).filter(|rank| *rank == 1 || rank % step.unwrap_or(1) == 0) {
            let x = self.x(rank as f64);
            line((x, AXIS_Y - TICK_LENGTH), (x, AXIS_Y))?;
            let style = font(TEXT_SIZE, INK, HPos::Center);
            area.draw_text(&rank.to_string(), &style, (x, TICK_LABELS_Y))?;
        }

        // With few instances the difference is longer than the axis.
        let end = self.x((1.0 + self.difference).min(last as f64));
        line((self.left, RULER_Y), (end, RULER_Y))?;
        for x in [self.left, end] {
            line((x, RULER_Y - TICK_LENGTH), (x, RULER_Y + TICK_LENGTH))?;
        }
        let text = format!("CD = {}", fixed(self.difference, RANK_PLACES));
        let style = font(TEXT_SIZE, INK, HPos::Left);
        Ok(area.draw_text(&text, &style, (end + NAME_GAP, RULER_Y))?)
    }

    /// Draws each solver's line and name. The better half is on the left, ordered so that no lines cross.
    fn draw_solvers(
        &self,
        area: &Area<'_>,
        rows: &[&Row],
        solvers: &[String],
        marks: &mut Marks,
    ) -> Result<()> {
        let count = self.ranks.len();
        let top = self.first_row_y();

        for (place, (&rank, name)) in self.ranks.iter().zip(&self.names).enumerate() {
            let (row, end, name_x, anchor) = if place < count.div_ceil(2) {
                let end = self.left - OVERHANG;
                (place, end, end - NAME_GAP, HPos::Right)
            } else {
                let end = self.left + AXIS_WIDTH + OVERHANG;
                (count - 1 - place, end, end + NAME_GAP, HPos::Left)
            };

            let Row { solver, noise, .. } = rows[place];
            let x = self.x(rank);
            let y = top + ROW_HEIGHT * row as i32;
            let style = Series::among(solvers, solver).style();
            area.draw(&PathElement::new([(x, AXIS_Y), (x, y), (end, y)], style))?;
            area.draw_text(name, &font(TEXT_SIZE, INK, anchor), (name_x, y))?;

            let edge = if end < self.left {
                0
            } else {
                AXIS_WIDTH + 2 * self.left
            };
            let middle = y + TITLE_HEIGHT as i32;
            marks.add(
                [
                    (edge, middle - ROW_HEIGHT / 2),
                    (x, middle + ROW_HEIGHT / 2),
                ],
                format!("{solver}: mean rank {}", fixed(rank, RANK_PLACES)),
                Some(DrillTarget::Instances(InstanceSubset::of(solver, noise))),
            );
        }
        Ok(())
    }

    fn draw_groups(&self, area: &Area<'_>) -> Result<()> {
        for (group, level) in self.groups().into_iter().zip(1..) {
            let y = AXIS_Y + BAR_SPACING * level;
            let from = self.x(self.ranks[*group.start()]) - BAR_OVERHANG;
            let to = self.x(self.ranks[*group.end()]) + BAR_OVERHANG;
            let style = INK.stroke_width(BAR_THICKNESS);
            area.draw(&PathElement::new([(from, y), (to, y)], style))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_joins_each_largest_group_within_the_difference() {
        let diagram = Diagram {
            ranks: vec![1.0, 2.5, 3.0, 3.4, 4.2, 6.0, 6.0],
            names: Vec::new(),
            difference: 1.0,
            left: 0,
        };
        assert_eq!(diagram.groups(), [1..=3, 3..=4, 5..=6]);
    }
}
