//! Importing a stick's batches in the browser.

use maud::html;

use super::download::{download_links, zip};
use crate::depot::web::request::{Outcome, PageRequest};
use crate::exchange::stick;
use crate::support::error::{Code, Error, Result};
use crate::support::files::Readers;
use crate::support::text::{phrase, say};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (download_links(request, "stick"))
        (request.action_form(phrase!("import-stick"), "/stick/import", html! { p.hint { (request.word(phrase!("stick-hint"))) } (request.file_input(true)) }))
    }))
}

pub fn import(request: &PageRequest) -> Result<Outcome> {
    let is_all_foreign =
        request.form.files.iter().all(|(name, _)| !name.to_lowercase().contains(".kz"));
    let batches = request.form.files.iter().filter(|(name, _)| stick::is_batch(name));
    if is_all_foreign && let Some((name, _)) = request.form.files.first() {
        return Err(Error::bad_input(Code::BadFile, say!("not-a-sticks-file", file = *name)));
    }
    let batches = batches.map(|(name, bytes)| (name.clone(), Ok(bytes.to_vec())));
    let (imported, replies) = request.depot.intake().import_batches(batches, request.author)?;
    let in_folder = |(name, bytes)| (format!("{}/{name}", stick::FOLDER), bytes, Readers::Anyone);
    let archive = zip(replies.into_iter().map(in_folder))?;
    request.state().downloads.put("stick.zip".to_owned(), archive);
    Ok(Outcome::Changed(imported.summary().into_iter().chain([say!("stick-download")]).collect()))
}
