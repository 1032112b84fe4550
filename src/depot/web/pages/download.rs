//! The zip that a page has made for the administrator to take away.

use std::io::{Cursor, Write};

use maud::{Markup, html};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::depot::web::visit::{Contents, Outcome, Visit};
use crate::support::error::{Context, Result};
use crate::support::files::Readers;
use crate::support::text::phrase;

pub fn show(visit: &Visit) -> Result<Outcome> {
    Ok(match visit.desk().download.clone() {
        Some((name, bytes)) => Outcome::Download { name, contents: Contents::Bytes(bytes) },
        None => Outcome::GoTo("/stick"),
    })
}

pub(super) fn download_link(visit: &Visit) -> Markup {
    html! { @if let Some((name, _)) = &visit.desk().download { p { a.button href="/download" { (visit.word(phrase!("download"))) ": " (name) } } } }
}

pub(super) fn zip(files: impl Iterator<Item = (String, Vec<u8>, Readers)>) -> Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::default());
    for (name, bytes, readers) in files {
        archive
            .start_file(name, SimpleFileOptions::default().unix_permissions(readers as u32))
            .cannot("make a zip")?;
        archive.write_all(&bytes).cannot("make a zip")?;
    }
    Ok(archive.finish().cannot("make a zip")?.into_inner())
}
