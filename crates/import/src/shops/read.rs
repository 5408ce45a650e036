//! Telling the benchmark files of shops apart. What could be two shops is refused, never guessed.

use anyhow::{Context, Result, bail, ensure};
use engine::model::Shop;
use engine::text::count;

use super::labelled;
use super::layouts::{self, LaidOut};
use super::lines::{ShopText, TextLine, lines};
use crate::config::Config;
use crate::findings::Findings;
use crate::jobs::JobList;
use crate::options::name_of;

/// Taillard's files have n, m, a seed and bounds on an instance's first line.
const WIDEST_HEAD: usize = 6;

/// A label has at most this many words, with its colon.
const LONGEST_LABEL: usize = 3;

/// One instance's lines, with the name that the file gives it.
struct FilePart<'a> {
    name: Option<&'a str>,
    lines: &'a [TextLine<'a>],
}

/// Whether the text is a shop's even if some words in its prose or comments could be a header.
pub fn is_no_table(text: &str, config: &Config) -> bool {
    const LABELS: [&str; 5] = [
        "process times",
        "processing times",
        "times",
        "ssd",
        "reldue",
    ];

    let lines = lines(text);
    let is_short = |line: &&TextLine<'_>| line.words().nth(LONGEST_LABEL).is_none();
    let has_label = lines
        .iter()
        .filter(is_short)
        .any(|line| LABELS.iter().any(|it| line.is(it)));
    let is_bare = config.shop.is_some() && !lines.iter().any(|line| line.is_label());
    has_label || is_bare || parts(&lines)[0].name.is_some()
}

/// `None` if the text is no such file, and may be a list of jobs.
pub fn read(
    text: &str,
    stem: &str,
    config: &Config,
    findings: &mut Findings,
) -> Result<Option<Vec<JobList>>> {
    let lines = lines(text);
    let parts = parts(&lines);
    let mut lists = Vec::new();
    let mut description = String::new();

    for (part, number) in parts.iter().zip(1..) {
        let (body, dates) = part.lines.split_at(
            part.lines
                .iter()
                .position(|line| line.is("reldue"))
                .unwrap_or(part.lines.len()),
        );
        let Some(LaidOut {
            mut data,
            layout,
            guessed,
        }) = read_part(body, config)?
        else {
            ensure!(
                number == 1,
                "line {}: no instance of a shop follows",
                part.lines[0].number
            );
            return Ok(None);
        };
        ensure!(
            config.shop.is_none_or(|shop| shop == data.shop),
            "its layout is that of the shop {}; give --shop {0}, or leave it out",
            data.shop
        );

        if let Some((_, dates)) = dates.split_first() {
            labelled::add_dates(&mut data, dates)?;
        }
        if let Some(guessed) = guessed.map(name_of) {
            let text = format!(
                "its matrix may have a line for each job or for each machine. Release 3 read {} on {}, as --layout {guessed} \
                 does; give --layout job-rows or --layout machine-rows",
                count(data.jobs.len(), "job"),
                count(data.machines, "machine")
            );
            findings.suggest("layout", guessed, text);
        }
        let name = match part.name {
            Some(name) => name.to_owned(),
            None if parts.len() == 1 => stem.to_owned(),
            None => format!("{stem}-{number:03}"),
        };
        let place = format!("instance {name}");
        lists.push(JobList::of_data(name, &data, findings).context(place)?);
        description = format!("the shop {}, as {layout}", data.shop);
    }

    findings.used(format!(
        "read {} of {description}",
        count(lists.len(), "instance")
    ));
    Ok(Some(lists))
}

/// OR-Library starts each instance with `instance NAME` between rows of plus signs, and Taillard
/// with a line of words about the number of jobs.
fn parts<'a>(lines: &'a [TextLine<'a>]) -> Vec<FilePart<'a>> {
    let is_rule = |line: &TextLine<'_>| line.text.starts_with("+++");
    let name_at = |at: usize| {
        let words: Vec<&str> = lines[at].words().take(3).collect();
        match words[..] {
            ["instance", name] if at > 0 && is_rule(&lines[at - 1]) => Some(name),
            _ => None,
        }
    };
    let is_taillards = |&at: &usize| {
        let text = lines[at].text.to_ascii_lowercase();
        text.contains("of jobs") && text.contains("of machines") && text.contains("seed")
    };

    let mut starts: Vec<usize> = (0..lines.len())
        .filter(|&at| name_at(at).is_some())
        .collect();
    if starts.is_empty() {
        starts.extend((0..lines.len()).filter(is_taillards));
    }
    if starts.is_empty() {
        return vec![FilePart { name: None, lines }];
    }

    let ends = starts[1..].iter().copied().chain([lines.len()]);
    let part = |(&start, end): (&usize, usize)| FilePart {
        name: name_at(start),
        lines: &lines[start..end],
    };
    starts.iter().zip(ends).map(part).collect()
}

fn read_part(lines: &[TextLine<'_>], config: &Config) -> Result<Option<LaidOut>> {
    if labelled::is_cicirello(lines) {
        return labelled::cicirello(lines).map(Some);
    }
    if lines.iter().any(|line| line.is("ssd")) {
        return labelled::with_setups(lines, config.shop).map(Some);
    }

    let has = |label: &str| lines.iter().any(|line| line.is(label));
    let text = ShopText::new(lines);
    if let Ok(text) = text {
        match (has("processing times"), has("machines")) {
            (true, true) => {
                bail!("this is one of Taillard's open shops, which tracker does not model")
            }
            (true, false) if text.head.width() > 2 => {
                return layouts::matrix(text, &text.rows(), Shop::Flow, true).map(Some);
            }
            (false, true) if has("times") => {
                return layouts::two_matrices(text, &text.rows()).map(Some);
            }
            _ => {}
        }
    }

    // Under a header, a first line of numbers is a job and not a size.
    let text = text.ok().filter(|text| text.head.width() <= WIDEST_HEAD);
    let is_ragged = |text: &ShopText<'_>| {
        let first = text.rows().first().copied();
        first.is_none_or(|line| line.width() != text.head.width())
    };
    let is_bare = lines.first().is_some_and(|line| !line.is_label());
    let Some(text) = text else { return Ok(None) };

    match config.shop {
        Some(Shop::Single) => Ok(None),
        Some(Shop::Parallel) if !config.machines.is_empty() && !fits(text, Shop::Parallel) => {
            Ok(None)
        }
        Some(shop) if is_bare || is_ragged(&text) => {
            layouts::of_shop(text, shop, config.layout).map(Some)
        }
        None if text.machines > 1
            && text.head.width() > 1
            && config.sizes.is_empty()
            && (is_ragged(&text) || fits(text, Shop::Flow)) =>
        {
            unstated(text)
        }
        _ => Ok(None),
    }
}

fn fits(text: ShopText<'_>, shop: Shop) -> bool {
    let has_routes = |found: LaidOut| {
        found
            .data
            .jobs
            .iter()
            .all(|job| job.fits(shop, text.machines))
    };
    layouts::of_shop(text, shop, None).is_ok_and(has_routes)
}

/// Only a flexible shop's layout can be nothing else.
fn unstated(text: ShopText<'_>) -> Result<Option<LaidOut>> {
    let shops = [Shop::Flow, Shop::Job, Shop::Parallel, Shop::Flexible];
    let possible: Vec<Shop> = shops.into_iter().filter(|&shop| fits(text, shop)).collect();
    match possible[..] {
        // No list of jobs has a first line of two or three numbers above longer lines.
        [] if text.head.width() <= 3
            && text
                .rows()
                .first()
                .is_some_and(|it| it.width() > text.head.width() + 1) =>
        {
            let shop = if text.head.width() == 3 {
                Shop::Flexible
            } else {
                Shop::Job
            };
            let refusal = layouts::of_shop(text, shop, None)
                .err()
                .map(|it| format!(". As a {shop} shop: {it:#}"));
            bail!(
                "it starts as a shop's file does, and fits no known layout{}",
                refusal.unwrap_or_default()
            )
        }
        [] => Ok(None),
        [Shop::Flexible] => layouts::of_shop(text, Shop::Flexible, None).map(Some),
        _ => {
            let flags: Vec<String> = possible
                .iter()
                .map(|shop| format!("--shop {shop}"))
                .collect();
            bail!(
                "it holds {} on {}, and does not say in what shop; give {}, or for a list on one \
                 machine --shop single",
                count(text.n, "job"),
                count(text.machines, "machine"),
                flags.join(" or ")
            )
        }
    }
}
