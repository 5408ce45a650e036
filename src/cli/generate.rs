use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use engine::model::{Objective, Stop};
use engine::solvers::Kind;

use super::common::console::Console;
use super::common::flags::{ImportFlags, built_in_kind};
use crate::definition::Reference;
use crate::host::{command_line, printable, say};
use crate::store::{Store, resolve};
use crate::study::runner::versions;
use crate::study::{self, Draws, Flags, NewVersion, PerCell, Request, Seed, Size};

/// Create a study, or add to one, and store its instances and perturbations
#[derive(clap::Args)]
#[command(
    after_help = "With no arguments this creates the paper's study. On an existing study, what you leave out keeps its \
stored value, and only missing work is added.

Examples:
  tracker generate
  tracker generate --sizes 200 --draws 500 --solvers robust
  tracker generate study.toml --dry-run
  tracker generate study.toml --new-version --note 'cools more slowly'
  tracker generate --shop flow --sizes 20,50 --machines 5,10
  tracker generate --shop job --from jobshop/ --best-known values.csv
  tracker generate --from wt40.txt wt50.txt --solvers ad,ap,dp
  tracker generate --objective tardiness --solvers exact --from wt40.txt --best-known wtopt40.txt"
)]
pub(super) struct Arguments {
    /// Make every check and say what would be added, but change nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    study: StudyArguments,
}

#[derive(clap::Args)]
pub(super) struct StudyArguments {
    /// A study file, whose values the flags override
    #[arg(value_name = "STUDY.toml")]
    file: Option<PathBuf>,
    /// The objective to minimise [default: late; for shops with no due dates makespan]
    #[arg(long)]
    objective: Option<Objective>,
    /// The seed of every random stream [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<Seed>,
    /// Numbers of jobs; with --from, the n of OR-Library files [default: 40,50,100; fewer for shops]
    #[arg(long, value_delimiter = ',', value_name = "N,...")]
    sizes: Vec<Size>,
    /// Instances for each size, TF and RDD [default: 5]
    #[arg(long, value_name = "N", conflicts_with = "from")]
    per_cell: Option<PerCell>,
    /// Perturbations of each instance under each noise [default: 100]
    #[arg(long, value_name = "N")]
    draws: Option<Draws>,
    /// Kinds of solver [default: ad,ap; for shops search,robust]
    #[arg(long, value_delimiter = ',', value_name = "KIND,...", value_parser = built_in_kind(), ignore_case = true)]
    solvers: Vec<Kind>,
    /// References to compute [default: cold,warm,optimum; for tardiness cold,warm,best; for shops best]
    #[arg(long, value_delimiter = ',', value_name = "R,...")]
    references: Vec<Reference>,
    /// Import instances from these files, folders or patterns, in place of generating them
    #[arg(long, num_args = 1.., value_name = "FILE")]
    from: Vec<PathBuf>,
    /// Files of published costs for the imported instances
    #[arg(long, num_args = 1.., value_name = "FILE", requires = "from")]
    best_known: Vec<PathBuf>,
    /// Keep the runs of a solver that has changed as NAME@1, and start it afresh on the same seeds
    #[arg(long)]
    new_version: bool,
    /// A note that describes the new version
    #[arg(long, value_name = "TEXT", requires = "new_version")]
    note: Option<String>,
    #[command(flatten)]
    import: ImportFlags,
}

impl StudyArguments {
    pub fn into_request(self) -> Result<Request> {
        let flags = Flags {
            seed: self.seed,
            objective: self.objective,
            best_known: self.best_known,
            sizes: self.sizes,
            per_cell: self.per_cell,
            draws: self.draws,
            solvers: self.solvers,
            references: self.references,
            from: self.from,
            import: self.import.into_config(),
            new_version: self.new_version.then_some(NewVersion { note: self.note }),
        };

        let request = Request::new(self.file.as_deref(), flags)?;
        request.notes.iter().for_each(say);
        Ok(request)
    }
}

pub(super) struct Generated {
    /// The open study, which still holds the writer's locks.
    pub store: Store,
    has_grown: bool,
}

pub(super) fn generate(request: &mut Request, console: &Console) -> Result<Generated> {
    let interrupted = format!(
        "Interrupted, and nothing was added. Start again with: {}",
        command_line()
    );

    console.interruptible(&interrupted, |stop| {
        let mut store = Store::write_or_create(&console.db)?;
        study::keep_earlier_readings(request, Some(&mut store))?;
        let mut growth = study::prepare(Some(&mut store), request)?;
        growth.apply(&mut store, stop)?;
        let store = store.publish()?;

        let name = console.db.display();
        let additions = growth.additions();
        let moves = growth.moves("now starts");
        growth.renamings("are").iter().chain(&moves).for_each(say);
        match &additions[..] {
            [] if !moves.is_empty() => {}
            [] => say(format!("Nothing to add: {name} already has all of that.")),
            _ => say(format!("Added to {name}: {}.", additions.join("; "))),
        }
        Ok(Generated {
            store,
            has_grown: !additions.is_empty(),
        })
    })
}

pub(super) fn execute(arguments: Arguments, console: &mut Console) -> Result<()> {
    let mut request = arguments.study.into_request()?;
    if arguments.dry_run {
        return preview(&mut request, console);
    }

    let mut generated = generate(&mut request, console)?;
    generated.store.finish()?;
    if generated.has_grown {
        say(format!("Next: {}", console.suggest("run --resume")));
    }
    Ok(())
}

fn preview(request: &mut Request, console: &mut Console) -> Result<()> {
    // A signal ends a dry run at once, since it has nothing to undo.
    let stop = &Stop::default();
    let growth = if Store::exists(&console.db)? {
        Store::inspect(&console.db, |store| {
            study::keep_earlier_readings(request, Some(store))
        })?;
        let request = &*request;
        Store::inspect(&console.db, |store| {
            let growth = study::prepare(Some(store), request)?;
            growth.dry_run(Some(store), stop).map(|()| growth)
        })?
    } else {
        study::keep_earlier_readings(request, None)?;
        let growth = study::prepare(None, request)?;
        versions::check_apart_from(&resolve(&console.db)?, &growth.study)?;
        growth.dry_run(None, stop)?;
        growth
    };

    for sentence in [growth.renamings("would be"), growth.moves("would start")].concat() {
        writeln!(console.out, "{}", printable(&sentence))?;
    }
    match &growth.additions()[..] {
        [] => writeln!(console.out, "Would add nothing.")?,
        additions => writeln!(console.out, "Would add:\n  {}", additions.join("\n  "))?,
    }
    Ok(())
}
