//! Importing a stick's batches in the browser.

use maud::html;

use super::download::{download_links, zip};
use crate::depot::web::request::{Outcome, Visit};
use crate::exchange::stick;
use crate::support::error::{Code, Error, Result};
use crate::support::files::Readers;
use crate::support::text::{Bilingual, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (download_links(visit, "stick"))
        (visit.action(phrase!("import-stick"), "/stick/import", html! { p.hint { (visit.word(phrase!("stick-hint"))) } (visit.file_input(true)) }))
    }))
}

pub fn import(visit: &Visit) -> Result<Outcome> {
    let is_all_foreign =
        visit.form.files.iter().all(|(name, _)| !name.to_lowercase().contains(".kz"));
    let batches = visit.form.files.iter().filter(|(name, _)| stick::is_batch(name));
    if let Some((name, _)) = visit.form.files.iter().find(|_| is_all_foreign) {
        return Err(Error::bad_input(Code::BadFile, say!("not-a-sticks-file", file = *name)));
    }
    let (imported, replies) = visit.depot.import_batches(
        batches.map(|(name, bytes)| (name.clone(), Ok(bytes.to_vec()))),
        &visit.author(),
    )?;
    let archive = zip(replies
        .into_iter()
        .map(|(name, bytes)| (format!("{}/{name}", stick::FOLDER), bytes, Readers::Anyone)))?;
    visit.desk().downloads.put("stick.zip".to_owned(), archive);
    Ok(Outcome::Done(
        imported.summary().into_iter().chain([say!("stick-download")]).collect::<Vec<Bilingual>>(),
    ))
}
