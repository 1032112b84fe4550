//! Making a backup to download.

use std::sync::Arc;

use maud::html;
use tempfile::NamedTempFile;

use crate::depot::web::pages::buses::download::download_links;
use crate::depot::web::request::{Download, Outcome, PageRequest};
use crate::support::error::{Context, Result};
use crate::support::text::{phrase, say};

const KIND: &str = "kalauz-backup";

pub fn show(request: &PageRequest) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        p { (request.reports.backup_status(request.now)?.text.get(request.language)) }
        (download_links(request, KIND))
        (request.action_form(phrase!("make-backup"), "/backup/make", request.hint(phrase!("backup-hint"))))
    }))
}

pub fn make(request: &PageRequest) -> Result<Outcome> {
    let name = format!("{KIND}-{}.zip", request.today()?);
    let mut file = NamedTempFile::new().cannot("make a temporary file")?;
    request.depot.upkeep().back_up_zipped(file.as_file_mut(), &name, request.author)?;
    request.state().downloads.put(name, Download::File(Arc::new(file)));
    Outcome::changed(say!("backup-made"))
}
