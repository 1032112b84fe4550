//! Making a backup to download.

use std::sync::Arc;

use maud::html;
use tempfile::NamedTempFile;

use crate::depot::web::pages::buses::download::download_links;
use crate::depot::web::request::{Download, Outcome, Visit};
use crate::support::error::{Context, Result};
use crate::support::text::{phrase, say};

const KIND: &str = "kalauz-backup";

pub fn show(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        p { (visit.depot.backup_chore(visit.now)?.text.get(visit.language)) }
        (download_links(visit, KIND))
        (visit.action(phrase!("make-backup"), "/backup/make", visit.hint(phrase!("backup-hint"))))
    }))
}

pub fn make(visit: &Visit) -> Result<Outcome> {
    let name = format!("{KIND}-{}.zip", visit.today()?);
    let mut file = NamedTempFile::new().cannot("make a temporary file")?;
    visit.depot.back_up_zipped(file.as_file_mut(), &name, &visit.author())?;
    visit.desk().downloads.put(name, Download::File(Arc::new(file)));
    Outcome::done(say!("backup-made"))
}
