//! The page of one schedule.

use anyhow::Result;

use super::document::{Figure, Page, Section};
use super::gantt::gantt;
use crate::host::printable;
use crate::report::schedule::{costs_table, order_table, slots};
use crate::schedule::Schedule;

pub(crate) fn schedule_page(schedule: &Schedule) -> Result<Page> {
    let slots = slots(schedule);
    let title = "Planned times, due dates and risk";
    let caption =
        "Bars are at nominal durations. A due date outside the chart is drawn at its edge.";
    let figure = Figure {
        name: "gantt".into(),
        svg: gantt(title, &slots)?,
        title: title.into(),
        caption: caption.into(),
    };

    let mut order = order_table(schedule, &slots);
    for cell in order.rows.iter_mut().flatten() {
        cell.text = printable(&cell.text);
    }

    let sections = vec![
        Section {
            heading: "Schedule",
            points: vec![schedule.assumption.clone()],
            figures: vec![figure],
            ..Section::default()
        },
        Section {
            heading: "Figures",
            tables: vec![costs_table(schedule), order],
            ..Section::default()
        },
    ];
    Ok(Page {
        title: format!("Schedule: {}", printable(&schedule.named.name)),
        warnings: schedule
            .warnings
            .iter()
            .map(|warning| printable(warning))
            .collect(),
        sections,
    })
}
