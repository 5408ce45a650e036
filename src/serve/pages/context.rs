//! Collects the content of a dashboard page while it is built.

use std::sync::Arc;

use anyhow::Result;
use engine::text::{count, quote};

use crate::definition::StudyDefinition;
use crate::host::printable;

use crate::report::filter::study_sizes;
use crate::report::page::Plots;
use crate::report::page::document::{Content, Figure, MAX_DASHBOARD_ROWS, PageTable, Source};
use crate::report::{Filter, Output, Selection, Table, TableCell, solver_names};
use crate::serve::address::{Address, FILTER_KEYS};
use crate::serve::layout::{PagePart, View};
use crate::serve::links::PageLinks;
use crate::serve::message::PageRequest;
use crate::store::{Rows, Store};

/// The state of one page while it is built: the open study, the request and the content so far.
pub(super) struct PageContext<'a> {
    pub store: &'a mut Store,
    pub request: &'a PageRequest,
    pub study: StudyDefinition,
    pub sizes: Vec<String>,
    pub links: PageLinks,
    /// The content added since the last part was finished.
    contents: Vec<Content>,
    tables: usize,
    figures: usize,
}

impl<'a> PageContext<'a> {
    pub fn new(store: &'a mut Store, request: &'a PageRequest) -> Result<Self> {
        let study = store.definition()?;
        let sizes = study_sizes(store)?;
        let links = PageLinks {
            address: request.address.clone(),
            solvers: solver_names(&study).into_iter().zip(0..).collect(),
            has_shops: sizes.iter().any(|size| size.contains('x')),
        };
        Ok(Self {
            sizes,
            links,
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

    /// Returns the report filters in the page's address, as an address with no path.
    pub fn filters(&self) -> Address {
        self.address().copy_to("", &FILTER_KEYS)
    }

    pub fn command(&self, words: &str) -> String {
        format!("{} {words}", self.request.tracker)
    }

    pub fn sql_command(&self, query: &str) -> String {
        // Double quotes avoid escaping each of the query's single quotes.
        let is_shell_safe = !query.contains(['"', '$', '`', '\\', '!']);
        let word = match is_shell_safe {
            true => format!("\"{query}\""),
            false => quote(query).into_owned(),
        };

        // A query that begins with a comment would be read as a flag.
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

    /// Takes the content added since the last part as a new part, which the browser reloads from `source`.
    pub fn part(&mut self, id: &'static str, source: impl ToString) -> PagePart {
        PagePart {
            id,
            source: source.to_string(),
            contents: std::mem::take(&mut self.contents),
        }
    }

    /// Returns an untitled view whose only part holds all the content added since the last part.
    pub fn view(&mut self) -> View {
        View {
            parts: vec![self.part("content", self.address())],
            links: self.links.clone(),
            ..View::default()
        }
    }

    pub fn add_output(&mut self, output: Output, command: &str) {
        let data = Arc::new(output.rows);
        for table in output.tables {
            self.add_table_with_data(table, Some(Arc::clone(&data)), command);
        }
    }

    pub fn add_table(&mut self, table: Table, command: &str) {
        self.add_table_with_data(table, None, command);
    }

    fn add_table_with_data(&mut self, mut table: Table, data: Option<Arc<Rows>>, command: &str) {
        if table.rows.len() > MAX_DASHBOARD_ROWS {
            table.add_note(format!(
"The page shows, sorts and searches the first {} of {}, and the downloads have all.",
TableCell::count(MAX_DASHBOARD_ROWS as i64).text, count(table.rows.len(), "row")));
        }
        let source = Source {
            command: command.into(),
            item: self.tables,
        };
        self.tables += 1;
        self.add(Content::Table(PageTable {
            table,
            data,
            source,
            ..PageTable::default()
        }));
    }

    pub fn add_plots(&mut self, plots: Plots, command: &str) {
        if !plots.figures.is_empty() {
            self.add_figures(plots.figures, command);
            let notes = plots.notes.into_iter().map(Content::Note);
            self.contents.extend(notes);
        }
    }

    pub fn add_figures(&mut self, figures: Vec<Figure>, command: &str) {
        let source = Source {
            command: command.into(),
            item: self.figures,
        };
        self.figures += figures.len();
        self.add(Content::Figures(figures, source));
    }
}

/// Escapes control characters in text from a user or a program, except line breaks and tabs.
pub(super) fn printable_lines(text: &str) -> String {
    let line = |line: &str| {
        line.split('\t')
            .map(printable)
            .collect::<Vec<_>>()
            .join("\t")
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}
