//! The zips that pages have made for the administrator to take away.

use std::io::{Cursor, Write};

use maud::{Markup, html};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::depot::web::request::{Address, Contents, Download, Outcome, PageRequest};
use crate::support::error::{Context, Result};
use crate::support::files::Readers;
use crate::support::text::phrase;

/// Sends the download that the form names, or the latest if it names none.
pub fn show(request: &PageRequest) -> Result<Outcome> {
    let wanted = request.form.text("name");
    let is_wanted = |(name, _): &&(String, Download)| wanted.is_empty() || name == wanted;
    let found = request.state().downloads.0.iter().rfind(is_wanted).cloned();
    let Some((name, download)) = found else { return Outcome::go_to("/stick") };
    let contents = match download {
        Download::Bytes(bytes) => Contents::Bytes(bytes),
        Download::File(file) => Contents::File(file.reopen().cannot("read the download")?),
    };
    Ok(Outcome::Download { name, contents })
}

/// Draws a link to each of the session's downloads whose name begins with `kind`.
pub fn download_links(request: &PageRequest, kind: &str) -> Markup {
    html! {
        p.fields {
            @for (name, _) in request.state().downloads.0.iter().filter(|(name, _)| name.starts_with(kind)) {
                a.button href=(Address::parse("/download").with("name", name)) { (request.word(phrase!("download"))) ": " (name) }
            }
        }
    }
}

pub fn zip(files: impl Iterator<Item = (String, Vec<u8>, Readers)>) -> Result<Download> {
    let mut archive = ZipWriter::new(Cursor::default());
    for (name, bytes, readers) in files {
        let options = SimpleFileOptions::default().unix_permissions(readers as u32);
        archive.start_file(name, options).cannot("make a zip")?;
        archive.write_all(&bytes).cannot("make a zip")?;
    }
    Ok(Download::Bytes(archive.finish().cannot("make a zip")?.into_inner()))
}
