//! The page of one schedule, which prints as a work sheet.

use anyhow::Result;

use super::gantt::gantt;
use super::lanes::lane_charts;
use crate::host::printable;
use crate::planner::AssessedPlan;
use crate::planner::output::{
    PlannedStep, Room, ShopTables, about_changes, about_giving_up, about_rows, assumed_calendar,
    changes_table, costs_table, order_table, planned_steps, summary,
};
use crate::report::page::document::{Figure, Page, TableStyle};
use crate::report::table::TableCell;

pub(crate) fn schedule_page(schedule: &AssessedPlan) -> Result<Page> {
    let planned_steps = planned_steps(schedule)?;
    let title = format!("Schedule: {}", printable(&schedule.named.name));
    let warnings = schedule.warnings.iter().map(|it| printable(it)).collect();
    let mut page = Page::new(title, warnings);
    if schedule.is_plain() {
        add_plain_sections(&mut page, schedule, &planned_steps)?;
    } else {
        add_shop_sections(&mut page, schedule, &planned_steps)?;
    }
    Ok(page)
}

fn add_plain_sections(
    page: &mut Page,
    schedule: &AssessedPlan,
    planned_steps: &[PlannedStep],
) -> Result<()> {
    let title = "Planned times, due dates and risk";
    let caption =
        "Bars are at nominal durations. A due date outside the chart is drawn at its edge.";
    let mut figure = Figure::new("gantt", title, caption);
    figure.svg = gantt(title, planned_steps)?;

    page.add_heading("Schedule");
    page.add_points(vec![
        summary(schedule, planned_steps),
        schedule.assumption.clone(),
    ]);
    page.add_figures(vec![figure]);
    page.add_heading("Figures");
    let tables = [costs_table(schedule), order_table(schedule, planned_steps)];
    page.add_tables(tables, TableStyle::Plain);
    Ok(())
}

fn add_shop_sections(
    page: &mut Page,
    schedule: &AssessedPlan,
    planned_steps: &[PlannedStep],
) -> Result<()> {
    let tables = ShopTables {
        schedule,
        planned_steps,
        room: Room::Wide,
    };
    let mut orders = tables.orders();
    for order in &mut orders {
        order.add_column("done", vec![TableCell::text("☐"); order.rows.len()]);
        order.notes.extend(about_rows(schedule));
    }

    let mut points = vec![summary(schedule, planned_steps)];
    points.extend(about_changes(schedule, planned_steps));
    points.extend(assumed_calendar(schedule));
    let points = points.iter().map(|point| printable(point)).collect();
    let mut assumptions = vec![schedule.assumption.clone()];
    assumptions.extend(about_giving_up(planned_steps));

    page.add_heading("Schedule");
    page.add_points(points);
    page.add_figures(lane_charts(schedule, planned_steps)?);
    page.add_heading("Work sheet");
    page.add_tables(orders, TableStyle::WorkSheet);
    page.add_heading("Figures");
    page.add_points(assumptions);
    page.add_tables(changes_table(schedule, planned_steps), TableStyle::Plain);
    page.add_tables(tables.totals(), TableStyle::Plain);
    page.add_tables([costs_table(schedule)], TableStyle::Plain);
    Ok(())
}
