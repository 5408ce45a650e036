//! The page of one schedule, which prints as a work sheet.

use anyhow::Result;

use super::gantt::gantt;
use super::lanes::lane_charts;
use crate::host::printable;
use crate::planner::AssessedPlan;
use crate::planner::output::{
    Room, ShopTables, Slot, about_changes, about_giving_up, about_rows, assumed_calendar,
    changes_table, costs_table, order_table, slots, summary,
};
use crate::report::page::document::{Figure, Page, Section};
use crate::report::table::{Table, TableCell};

pub(crate) fn schedule_page(schedule: &AssessedPlan) -> Result<Page> {
    let slots = slots(schedule)?;
    let mut sections = if schedule.is_plain() {
        plain_sections(schedule, &slots)?
    } else {
        shop_sections(schedule, &slots)?
    };
    for table in sections.iter_mut().flat_map(|section| &mut section.tables) {
        make_printable(table);
    }

    Ok(Page {
        title: format!("Schedule: {}", printable(&schedule.named.name)),
        warnings: schedule.warnings.iter().map(|it| printable(it)).collect(),
        sections,
    })
}

fn make_printable(table: &mut Table) {
    table.title = printable(&table.title);
    for cell in table.rows.iter_mut().flatten() {
        cell.text = printable(&cell.text);
    }
}

fn plain_sections(schedule: &AssessedPlan, slots: &[Slot]) -> Result<Vec<Section>> {
    let title = "Planned times, due dates and risk";
    let caption =
        "Bars are at nominal durations. A due date outside the chart is drawn at its edge.";
    let figure = Figure {
        data: None,
        marks: Default::default(),
        name: "gantt".into(),
        svg: gantt(title, slots)?,
        title: title.into(),
        caption: caption.into(),
    };

    Ok(vec![
        Section {
            heading: "Schedule",
            points: vec![summary(schedule, slots), schedule.assumption.clone()],
            figures: vec![figure],
            ..Section::default()
        },
        Section {
            heading: "Figures",
            tables: vec![costs_table(schedule), order_table(schedule, slots)],
            ..Section::default()
        },
    ])
}

fn shop_sections(schedule: &AssessedPlan, slots: &[Slot]) -> Result<Vec<Section>> {
    let tables = ShopTables {
        schedule,
        slots,
        room: Room::Wide,
    };
    let mut orders = tables.orders();
    for order in &mut orders {
        order.add_column("done", vec![TableCell::text("☐"); order.rows.len()]);
        order.notes.extend(about_rows(schedule));
    }

    let mut points = vec![summary(schedule, slots)];
    points.extend(about_changes(schedule, slots));
    points.extend(assumed_calendar(schedule));
    let points = points.iter().map(|point| printable(point)).collect();
    let mut assumptions = vec![schedule.assumption.clone()];
    assumptions.extend(about_giving_up(slots));

    Ok(vec![
        Section {
            heading: "Schedule",
            points,
            figures: lane_charts(schedule, slots)?,
            ..Section::default()
        },
        Section {
            heading: "Work sheet",
            tables: orders,
            is_work_sheet: true,
            ..Section::default()
        },
        Section {
            heading: "Figures",
            points: assumptions,
            tables: changes_table(schedule, slots)
                .into_iter()
                .chain(tables.totals())
                .chain([costs_table(schedule)])
                .collect(),
            ..Section::default()
        },
    ])
}
