//! What every view works with, and how a report's tables and plots become a page's, with their links.

use std::collections::HashMap;
use std::rc::Rc;

use anyhow::Result;
use engine::text::{count, quote};

use crate::definition::StudyDefinition;
use crate::host::printable;
use crate::report::drill::{DrillTarget, InstanceSubset, RunKey};
use crate::report::filter::study_sizes;
use crate::report::page::chart::solver_colour;
use crate::report::page::document::{Figure, Section};
use crate::report::rows::SizeLabel;
use crate::report::{Filter, Output, Selection, Table, TableCell};
use crate::serve::address::{Address, FILTER_KEYS};
use crate::serve::layout::{Content, PagePart, ShownCell, ShownFigure, ShownMark, ShownTable};
use crate::serve::message::PageRequest;
use crate::store::Store;

/// A browser is slow with more rows than this. The downloads have them all.
const MAX_ROWS: usize = 2000;
/// The columns in which a solver's name leads to its page.
const SOLVER_COLUMNS: [&str; 3] = ["solver", "other", "favours"];
/// The filters that stay as they are on the way from a mean to its instances.
const INHERITED_FILTERS: [&str; 7] = ["reference", "set", "size", "tf", "rdd", "noise", "by"];

pub(super) struct PageContext<'a> {
    pub store: &'a mut Store,
    pub request: &'a PageRequest,
    pub study: StudyDefinition,
    pub sizes: Vec<String>,
    /// Each solver's place in the plan, by its name.
    places: HashMap<String, usize>,
    /// The contents of the part that is being made.
    contents: Vec<Content>,
    tables: usize,
    figures: usize,
}

impl<'a> PageContext<'a> {
    pub fn new(store: &'a mut Store, request: &'a PageRequest) -> Result<Self> {
        let study = store.definition()?;
        let names = study.solvers.iter().map(|it| it.name.clone());

        Ok(Self {
            sizes: study_sizes(store)?,
            places: names.zip(0..).collect(),
            store,
            request,
            study,
            contents: Vec::new(),
            tables: 0,
            figures: 0,
        })
    }

    pub fn address(&self) -> &'a Address {
        &self.request.address
    }

    pub fn selection(&mut self, filter: &Filter) -> Result<Selection> {
        Selection::new(self.store, filter)
    }

    /// The page's own filters.
    pub fn filters(&self) -> Address {
        self.address().copy_to("", &FILTER_KEYS)
    }

    pub fn command(&self, words: &str) -> String {
        format!("{} {words}", self.request.tracker)
    }

    pub fn sql_command(&self, query: &str) -> String {
        // Double quotes spare the reader an escape at each of SQL's single ones.
        let is_inert = !query.contains(['"', '$', '`', '\\', '!']);
        let word = match is_inert {
            true => format!("\"{query}\""),
            false => quote(query).into_owned(),
        };

        // A query that opens with a comment would pass for a flag.
        let end_of_flags = if query.starts_with('-') { "-- " } else { "" };
        self.command(&format!("sql {end_of_flags}{word}"))
    }

    pub fn add(&mut self, content: Content) {
        self.contents.push(content);
    }

    pub fn add_warnings(&mut self, warnings: &[String]) {
        for warning in warnings {
            self.add(Content::Warning(printable_lines(warning)));
        }
    }

    /// All that has been added since the last part. It is kept up to date from `source`.
    pub fn part(&mut self, id: &'static str, source: impl ToString) -> PagePart {
        PagePart {
            id,
            source: source.to_string(),
            contents: std::mem::take(&mut self.contents),
        }
    }

    pub fn only_part(&mut self) -> Vec<PagePart> {
        vec![self.part("content", self.address())]
    }

    pub fn add_output(&mut self, output: Output, command: &str) {
        let data = Rc::new(output.rows);
        for table in output.tables {
            let shown = ShownTable {
                data: Some(Rc::clone(&data)),
                ..self.shown_table(table, command)
            };
            self.add(Content::Table(shown));
        }
    }

    pub fn add_table(&mut self, table: Table, command: &str) {
        let shown = self.shown_table(table, command);
        self.add(Content::Table(shown));
    }

    pub fn shown_table(&mut self, mut table: Table, command: &str) -> ShownTable {
        if table.rows.len() > MAX_ROWS {
            table.add_note(format!(
                "The page shows, sorts and searches the first {} of {}, and the downloads have all.",
                TableCell::count(MAX_ROWS as i64).text,
                count(table.rows.len(), "row")
            ));
        }

        let row = |row: &Vec<TableCell>| {
            let cells = row.iter().zip(&table.headers);
            cells
                .map(|(cell, header)| self.shown_cell(cell, header))
                .collect()
        };
        let rows = table.rows.iter().take(MAX_ROWS).map(row).collect();
        self.tables += 1;
        ShownTable {
            table,
            rows,
            data: None,
            command: command.into(),
            download: self.download(self.tables - 1),
        }
    }

    fn shown_cell(&self, cell: &TableCell, header: &str) -> ShownCell {
        let place = self
            .places
            .get(&cell.text)
            .filter(|_| SOLVER_COLUMNS.contains(&header));
        let solver = place.map(|_| solver_address(&cell.text));
        let colour = place.map(|&place| solver_colour(place));

        ShownCell {
            text: printable(&cell.text),
            class: match (cell.is_number, cell.is_best) {
                (true, true) => "number best",
                (true, false) => "number",
                (false, true) => "best",
                (false, false) if cell.is_date => "date",
                (false, false) => "",
            },
            href: cell
                .target
                .as_deref()
                .map(|it| self.lead(it))
                .or(solver)
                .map(|it| it.to_string()),
            colour: colour.map(|it| format!("#{:02X}{:02X}{:02X}", it.0, it.1, it.2)),
            bar: None,
        }
    }

    fn download(&self, item: usize) -> String {
        format!(
            "{}&download=",
            self.address()
                .clone()
                .without(&["download"])
                .with("item", item)
        )
    }

    pub fn add_plots(&mut self, section: Section, command: &str) {
        if !section.figures.is_empty() {
            self.add_figures(section.figures, command);
            self.contents
                .extend(section.points.into_iter().map(Content::Note));
        }
    }

    pub fn add_figures(&mut self, figures: Vec<Figure>, command: &str) {
        let mut shown = Vec::new();
        for figure in figures {
            let marks = figure.marks.0.into_iter().map(|mark| ShownMark {
                href: mark.target.as_ref().map(|it| self.lead(it).to_string()),
                mark,
            });
            shown.push(ShownFigure {
                marks: marks.collect(),
                name: figure.name,
                title: figure.title,
                caption: figure.caption,
                svg: figure.svg,
                command: command.into(),
                download: self.download(self.figures),
            });
            self.figures += 1;
        }
        self.add(Content::Figures(shown));
    }

    /// The address of what is behind a figure.
    pub fn lead(&self, target: &DrillTarget) -> Address {
        match target {
            DrillTarget::Instances(subset) => self.instances_address(subset),
            DrillTarget::Instance(name) => self
                .address()
                .copy_to("/instance", &["reference"])
                .and("name", name),
            DrillTarget::Run(run) => self.run_address("/run", run),
            DrillTarget::Draw(name) => self
                .run_address("/draw", &name.run)
                .and("noise", &name.noise)
                .and("draw", name.draw),
        }
    }

    fn run_address(&self, path: &str, run: &RunKey) -> Address {
        self.address()
            .copy_to(path, &["reference"])
            .and("instance", &run.instance)
            .and("solver", &run.solver)
            .and("repeat", run.repeat)
    }

    fn instances_address(&self, subset: &InstanceSubset) -> Address {
        let mut address = self
            .address()
            .copy_to("/reports/instances", &INHERITED_FILTERS);
        for solver in &subset.solvers {
            address = address.and("solver", solver);
        }

        let has_shops = self.sizes.iter().any(|size| size.contains('x'));
        let instances = match &subset.size {
            None | Some(SizeLabel::All) => ("size", None),
            Some(SizeLabel::Jobs(n)) if has_shops => ("size", Some(format!("{n}x1"))),
            Some(SizeLabel::Jobs(n)) => ("size", Some(n.to_string())),
            Some(SizeLabel::Group(label)) => match label.strip_prefix("set ") {
                Some(set) => ("set", Some(set.into())),
                None => ("size", Some(label.replace(" × ", "x"))),
            },
        };
        for (key, value) in [
            instances,
            ("baseline", subset.baseline.clone()),
            (
                "noise",
                Some(subset.noise.clone()).filter(|it| !it.is_empty()),
            ),
            ("tf", subset.tf.map(|it| it.to_string())),
            ("rdd", subset.rdd.map(|it| it.to_string())),
            ("by", subset.measure.as_ref().map(|it| it.flag())),
        ] {
            if let Some(value) = value {
                address = address.with(key, value);
            }
        }
        address
    }
}

pub(super) fn solver_address(name: &str) -> Address {
    Address::new("/solver").and("name", name)
}

/// Makes text that a user or a program wrote printable, but keeps its lines and tabs.
pub(super) fn printable_lines(text: &str) -> String {
    let line = |line: &str| {
        line.split('\t')
            .map(printable)
            .collect::<Vec<_>>()
            .join("\t")
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}
