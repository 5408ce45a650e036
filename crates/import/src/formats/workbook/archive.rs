//! A workbook's zip archive, and the XML of its parts.

use std::io::{BufReader, Cursor, Read, sink};

use anyhow::{Context, Result, anyhow, ensure};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

const MAX_UNPACKED_MEGABYTES: u64 = 48;
pub(super) const MAX_UNPACKED_BYTES: u64 = MAX_UNPACKED_MEGABYTES << 20;
const MAX_PARTS: usize = 5_000;
const DAMAGED: &str =
    "the workbook is damaged, or is not xlsx or ods; save it again from the spreadsheet, or as CSV";

pub(super) fn damaged(cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("{DAMAGED} ({cause})")
}

pub(super) fn is_damage(error: &anyhow::Error) -> bool {
    error.root_cause().to_string().starts_with(DAMAGED)
}

pub(super) struct Archive<'a>(zip::ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    /// Unpacks everything once, because the sizes that an archive declares may be false.
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let too_large = || {
            format!(
                "unpacked, the workbook is larger than the limit of {MAX_UNPACKED_MEGABYTES} MB; \
                 copy the jobs to a new one"
            )
        };
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        ensure!(archive.len() <= MAX_PARTS, too_large());

        let mut room = MAX_UNPACKED_BYTES;
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(damaged)?;
            ensure!(part.size() <= room, too_large());
            let size = std::io::copy(&mut part.take(room + 1), &mut sink()).map_err(damaged)?;
            room = room.checked_sub(size).with_context(too_large)?;
        }
        Ok(Self(archive))
    }

    pub fn has(&self, part: &str) -> bool {
        self.0.index_for_name(part).is_some()
    }

    /// Passes `visit` each event of the part's XML. An empty element is a start and an end.
    pub fn walk(
        &mut self,
        part: &str,
        mut visit: impl FnMut(&Event<'_>) -> Result<()>,
    ) -> Result<()> {
        let part = self.0.by_name(part).map_err(damaged)?;
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
        reader.config_mut().expand_empty_elements = true;

        let mut buffer = Vec::new();
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Eof => return Ok(()),
                event => visit(&event)?,
            }
        }
    }
}

/// Finds an attribute by its name, whatever its prefix.
pub(super) fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = tag
        .attributes()
        .with_checks(false)
        .flatten()
        .find(|it| it.key.local_name().as_ref() == name)?;
    Some(
        found
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .into_owned(),
    )
}

pub(super) fn whole_attribute(tag: &BytesStart<'_>, name: &str) -> Option<usize> {
    attribute(tag, name)?
        .parse::<u32>()
        .ok()
        .map(|number| number as usize)
}
