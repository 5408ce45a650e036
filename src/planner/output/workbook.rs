//! The plan as an xlsx workbook, with the input's other columns.

use std::collections::HashSet;

use anyhow::Result;
use engine::model::{Decimal, Objective};
use import::WORK_SHEET_TITLE;
use import::calendar::Moment;
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet};

use super::cells::CellContent;
use super::changes::about_changes;
use super::planned_step::{PlannedStep, StepDates, by_machine, planned_steps};
use super::shop::promise_heading;
use super::summary::{about_giving_up, about_rows, assumed_calendar, summary};
use crate::host::printable;
use crate::planner::AssessedPlan;

/// These widths are in characters. The margin leaves room for the indent and a filter's button.
const WIDEST_COLUMN: usize = 50;
const COLUMN_MARGIN: usize = 4;
const NOTES_WIDTH: f64 = 110.0;
/// The format's code for the paper size.
const A4: u8 = 9;
/// No one leafs through more sheets than this, so a larger shop gets none for its machines.
const MOST_WORK_SHEETS: usize = 250;
/// A sheet's name has at most 31 characters, which leaves this many UTF-16 units beside a number.
const NAME_UNITS: usize = 25;
const PLAN: &str = "Plan";
const NOTES: &str = "Notes";

type ContentOf<'a> = Box<dyn Fn(&PlannedStep) -> Option<CellContent> + 'a>;

#[derive(Default)]
struct WorkbookColumns<'a> {
    titles: Vec<String>,
    contents: Vec<ContentOf<'a>>,
}

impl<'a> WorkbookColumns<'a> {
    fn add(&mut self, title: &str, content_of: impl Fn(&PlannedStep) -> Option<CellContent> + 'a) {
        self.titles.push(title.into());
        self.contents.push(Box::new(content_of));
    }
}

pub(crate) fn workbook(schedule: &AssessedPlan) -> Result<Vec<u8>> {
    let planned_steps = planned_steps(schedule)?;
    let mut workbook = Workbook::new();
    let mut columns = columns(schedule);
    write_rows(
        workbook.add_worksheet().set_name(PLAN)?,
        &columns,
        &planned_steps,
        0,
    )?;
    write_notes(workbook.add_worksheet(), schedule, &planned_steps)?;

    if (2..=MOST_WORK_SHEETS).contains(&schedule.named.instance.machines()) {
        // The first column is the machine's.
        columns.titles.remove(0);
        drop(columns.contents.remove(0));

        // Spreadsheets keep the name History for themselves.
        let mut taken: HashSet<String> = [PLAN, NOTES, "History"].map(str::to_lowercase).into();
        for own in by_machine(&planned_steps) {
            let machine = schedule.details.machine_name(own[0].machine);
            let sheet = workbook
                .add_worksheet()
                .set_name(sheet_name(&machine, &mut taken))?;
            let title =
                format!("{WORK_SHEET_TITLE}{machine}. To change the plan, edit the sheet {PLAN}.");
            CellContent::Text(title).write(sheet, 0, 0, Format::new().set_bold())?;
            write_rows(sheet, &columns, own, 2)?;
        }
    }
    Ok(workbook.save_to_buffer()?)
}

/// The machine's name, as far as the format allows it and no other sheet has it.
fn sheet_name(machine: &str, taken: &mut HashSet<String>) -> String {
    let mut units = 0;
    let fits = |c: &char| {
        units += c.len_utf16();
        units <= NAME_UNITS
    };
    let allowed = printable(machine).replace(['[', ']', ':', '*', '?', '/', '\\', '\''], "-");
    let stem: String = allowed.chars().take_while(fits).collect();

    let mut name = stem.clone();
    for number in 2.. {
        if taken.insert(name.to_lowercase()) {
            break;
        }
        name = format!("{stem} ({number})");
    }
    name
}

fn number(number: Decimal) -> Option<CellContent> {
    Some(CellContent::Number(number.to_f64()))
}

fn columns(schedule: &AssessedPlan) -> WorkbookColumns<'_> {
    let details = &schedule.details;
    let in_unit = |title: &str| match &details.timeline {
        Some(timeline) => format!("{title} ({})", timeline.unit),
        None => title.into(),
    };

    let mut columns = WorkbookColumns::default();
    if schedule.machine_name(0).is_some() {
        columns.add("Machine", |planned| {
            schedule
                .machine_name(planned.machine)
                .map(CellContent::Text)
        });
    }
    columns.add("Position", |planned| number(planned.position.into()));
    columns.add("Job", |planned| {
        Some(CellContent::Text(planned.name.clone()))
    });
    if schedule.has_steps() {
        let as_number = |planned: &PlannedStep| {
            Decimal::parse(&planned.step).filter(|it| it.to_string() == planned.step)
        };
        columns.add("Step", move |planned| {
            as_number(planned).map_or(Some(CellContent::Text(planned.step.clone())), number)
        });
    }
    if schedule.named.instance.has_setups() {
        columns.add(&in_unit("Changeover"), |planned| number(planned.changeover));
    }
    add_times(&mut columns, schedule);

    columns.add(&in_unit("Duration"), |planned| number(planned.job.p));
    columns.add("Weight", |planned| number(planned.job.w));
    columns.add("Chance late", |planned| {
        Some(CellContent::Share(planned.late))
    });
    if schedule.objective == Objective::Tardiness {
        columns.add(&in_unit("Expected lateness"), |planned| {
            Some(CellContent::Estimate(planned.lateness))
        });
    }
    columns.add("Note", |planned| {
        Some(CellContent::Text(planned.note()?.into()))
    });
    if schedule.changes.is_some() {
        columns.add("Change", |planned| {
            Some(CellContent::Text(planned.change()?.into()))
        });
    }

    let own: HashSet<String> = columns.titles.iter().map(|it| it.to_lowercase()).collect();
    for other in &details.other_columns {
        let mut title = other.title.clone();
        if own.contains(&title.to_lowercase()) {
            title += " (from the sheet)";
        }
        columns.add(&title, |planned| {
            other.cells.get(&planned.row).map(CellContent::from)
        });
    }
    columns
}

/// Adds the columns of times, as dates where there is a calendar, and otherwise as counts.
fn add_times(columns: &mut WorkbookColumns<'_>, schedule: &AssessedPlan) {
    let mut add = |title: &str,
                   date_of: fn(&StepDates) -> Option<Moment>,
                   count_of: fn(&PlannedStep) -> Option<CellContent>| {
        columns.add(title, move |planned| match &planned.dates {
            Some(dates) => date_of(dates).map(CellContent::Date),
            None => count_of(planned),
        })
    };

    add(
        "Start",
        |it| Some(Moment::At(it.start)),
        |it| number(it.start),
    );
    add(
        "Finish",
        |it| Some(Moment::At(it.finish)),
        |it| number(it.finish),
    );
    add(
        &promise_heading(),
        |it| Some(Moment::At(it.promised)),
        |it| Some(CellContent::Estimate(it.promised)),
    );
    add(
        "Due",
        |it| it.due,
        |it| number(it.job.d).filter(|_| it.has_due_date),
    );
    if schedule.details.has_release_column {
        add("Release", |it| it.release, |it| number(it.release));
    }
}

/// `top` is the row of the titles.
fn write_rows(
    sheet: &mut Worksheet,
    columns: &WorkbookColumns<'_>,
    planned_steps: &[PlannedStep],
    top: u32,
) -> Result<()> {
    let heading = Format::new()
        .set_bold()
        .set_border_bottom(FormatBorder::Thin);
    for ((title, content_of), column) in columns.titles.iter().zip(&columns.contents).zip(0..) {
        let title = CellContent::Text(title.clone());
        let mut width = title.width();
        let mut alignment = title.alignment();
        for (planned, row) in planned_steps.iter().zip(top + 1..) {
            if let Some(content) = content_of(planned) {
                alignment = content.alignment();
                content.write(sheet, row, column, aligned(Format::new(), alignment))?;
                width = width.max(content.width());
            }
        }

        title.write(sheet, top, column, aligned(heading.clone(), alignment))?;
        sheet.set_column_width(column, (width.min(WIDEST_COLUMN) + COLUMN_MARGIN) as f64)?;
    }

    sheet
        .set_freeze_panes(top + 1, 0)?
        .autofilter(
            top,
            0,
            top + planned_steps.len() as u32,
            columns.titles.len() as u16 - 1,
        )?
        .set_repeat_rows(0, top)?
        .set_paper_size(A4)
        .set_landscape()
        .set_print_fit_to_pages(1, 0);
    Ok(())
}

/// The indent parts a number from the text to its right.
fn aligned(format: Format, alignment: FormatAlign) -> Format {
    format.set_align(alignment).set_indent(1)
}

fn write_notes(
    sheet: &mut Worksheet,
    schedule: &AssessedPlan,
    planned_steps: &[PlannedStep],
) -> Result<()> {
    let mut notes = vec![summary(schedule, planned_steps)];
    notes.extend(about_changes(schedule, planned_steps));
    notes.extend(about_rows(schedule));
    notes.extend(assumed_calendar(schedule));
    notes.push(schedule.assumption.clone());
    notes.extend(about_giving_up(planned_steps));
    notes.extend(schedule.warnings.iter().map(|it| format!("Warning: {it}")));

    let wrapped = Format::new().set_text_wrap().set_align(FormatAlign::Top);
    for (note, row) in notes.into_iter().zip(0..) {
        CellContent::Text(note).write(sheet, row, 0, wrapped.clone())?;
    }
    sheet
        .set_name(NOTES)?
        .set_column_width(0, NOTES_WIDTH)?
        .set_paper_size(A4)
        .set_print_fit_to_pages(1, 0);
    Ok(())
}
