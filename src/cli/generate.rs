use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::flags::{ImportFlags, built_in_kind};
use super::{Console, if_interrupted};
use crate::host::{command_line, say};
use crate::plan::Reference;
use crate::solvers::Kind;
use crate::store::Store;
use crate::study::{self, Draws, Flags, PerCell, Request, Seed, Size};

/// Plan a study, or add to one, and store its instances and perturbations
#[derive(clap::Args)]
#[command(
    after_help = "With no arguments this plans the paper's study. On an existing study, what you leave out keeps its \
stored value, and only missing work is added.

Examples:
  tracker generate
  tracker generate --sizes 200 --draws 500 --solvers robust
  tracker generate study.toml --dry-run
  tracker generate --from wt40.txt wt50.txt --solvers ad,ap,dp"
)]
pub(super) struct Arguments {
    /// Say what would be added, and change nothing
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
    /// The seed of every random stream [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<Seed>,
    /// Numbers of jobs; with --from, the n of OR-Library files [default: 40,50,100]
    #[arg(long, value_delimiter = ',', value_name = "N,...")]
    sizes: Vec<Size>,
    /// Instances for each size, TF and RDD [default: 5]
    #[arg(long, value_name = "N", conflicts_with = "from")]
    per_cell: Option<PerCell>,
    /// Perturbations of each instance under each noise [default: 100]
    #[arg(long, value_name = "N")]
    draws: Option<Draws>,
    /// Kinds of solver [default: ad,ap]
    #[arg(long, value_delimiter = ',', value_name = "KIND,...", value_parser = built_in_kind(), ignore_case = true)]
    solvers: Vec<Kind>,
    /// References to compute [default: all three]
    #[arg(long, value_delimiter = ',', value_name = "R,...")]
    references: Vec<Reference>,
    /// Import instances from these files, folders or patterns, in place of generating them
    #[arg(long, num_args = 1.., value_name = "FILE")]
    from: Vec<PathBuf>,
    #[command(flatten)]
    import: ImportFlags,
}

impl StudyArguments {
    pub fn into_request(self) -> Result<Request> {
        let Self {
            file,
            seed,
            sizes,
            per_cell,
            draws,
            solvers,
            references,
            from,
            import,
        } = self;
        let flags = Flags {
            seed,
            sizes,
            per_cell,
            draws,
            solvers,
            references,
            from,
            import: import.into_options(),
        };
        let request = Request::new(file.as_deref(), flags)?;
        request.notes.iter().for_each(say);
        Ok(request)
    }
}

/// Returns the study, still locked, and whether anything was added.
pub(super) fn generate(request: &Request, console: &Console<'_>) -> Result<(Store, bool)> {
    let stored = console.signals.gracefully(|stop| {
        let mut store = Store::write_or_create(console.db)?;
        let growth = study::prepare(Some(&mut store), request)?;
        growth.apply(&mut store, stop)?;
        anyhow::Ok((store.publish()?, growth.additions()))
    });
    let again = format!(
        "Interrupted, and nothing was added. Start again with: {}",
        command_line()
    );
    let (store, additions) = stored.map_err(|error| if_interrupted(error, again))?;
    say(match &additions[..] {
        [] => format!(
            "Nothing to add: {} already has all of that.",
            console.db.display()
        ),
        _ => format!(
            "Added to {}: {}.",
            console.db.display(),
            additions.join("; ")
        ),
    });
    Ok((store, !additions.is_empty()))
}

pub(super) fn execute(arguments: Arguments, console: &mut Console<'_>) -> Result<()> {
    let request = arguments.study.into_request()?;
    if arguments.dry_run {
        let additions =
            study::prepare(Store::read_if_exists(console.db)?.as_mut(), &request)?.additions();
        let lines: String = additions
            .iter()
            .map(|addition| format!("\n  {addition}"))
            .collect();
        return Ok(writeln!(
            console.out,
            "Would add{}",
            if additions.is_empty() {
                " nothing.".into()
            } else {
                format!(":{lines}")
            }
        )?);
    }
    if generate(&request, console)?.1 {
        say(format!("Next: {}", console.suggest("run --resume")));
    }
    Ok(())
}
