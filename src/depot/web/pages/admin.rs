//! The administrator's pages: drivers, units, tariffs, sticks, staff and the log of changes.

use std::io::{Cursor, Write};

use maud::{Markup, html};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::depot::tariffs::Preview;
use crate::depot::web::form::missing;
use crate::depot::web::visit::{Contents, Outcome, Visit};
use crate::depot::{Depot, Role};
use crate::error::{Context, Result};
use crate::exchange::stick;
use crate::fare::{Calendar, Tariff, TariffId};
use crate::files::{Readers, TextFile};
use crate::record::DriverId;
use crate::text::{Bilingual, say, word};
use crate::ticket::UnitId;

pub(in crate::depot::web) fn drivers(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (visit.action("add-driver", "/drivers/add", html! {
            (visit.input("driver", "text")) (visit.input("name", "text")) (visit.input("pin", "password")) (visit.checkbox("replace"))
        }))
        .pair {
            (visit.action("import-drivers", "/drivers/import", html! { p.hint { (visit.word("drivers-hint")) } (visit.file_input(false)) }))
            (visit.action("remove-driver", "/drivers/remove", visit.input("driver", "text")))
        }
        (visit.table(&visit.depot.driver_list()?))
    }))
}

pub(in crate::depot::web) fn add_driver(visit: &Visit) -> Result<Outcome> {
    let (id, may_replace): (DriverId, bool) =
        (visit.form.required("driver")?, !visit.form.text("replace").is_empty());
    visit.depot.add_driver(
        &id,
        visit.form.text("name"),
        &visit.form.text("pin").parse()?,
        may_replace,
        &visit.author(),
    )?;
    Outcome::done(say!("driver-saved", id = id))
}

pub(in crate::depot::web) fn remove_driver(visit: &Visit) -> Result<Outcome> {
    let id: DriverId = visit.form.required("driver")?;
    visit.depot.remove_driver(&id, &visit.author())?;
    Outcome::done(say!("driver-removed", id = id))
}

pub(in crate::depot::web) fn import_drivers(visit: &Visit) -> Result<Outcome> {
    Outcome::done(
        visit
            .depot
            .import_drivers(&visit.form.text_file(Depot::DRIVER_LIST_LIMIT)?, &visit.author())?
            .summary(),
    )
}

pub(in crate::depot::web) fn units(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (download_link(visit))
        .pair {
            (visit.action("add-unit", "/units/add", visit.input("unit", "text")))
            (visit.action("revoke-unit", "/units/revoke", html! { (visit.input("unit", "text")) (visit.checkbox("for_good")) }))
        }
        (visit.table_with(&visit.depot.fleet(visit.now)?, &["missing", "faults"], |_, _| None))
    }))
}

pub(in crate::depot::web) fn add_unit(visit: &Visit) -> Result<Outcome> {
    let id: UnitId = visit.form.required("unit")?;
    let archive: Vec<u8> = visit.depot.add_unit(&id, &visit.author(), |kit| {
        zip(kit.into_iter().map(|(name, bytes, readers)| (format!("{id}/{name}"), bytes, readers)))
    })?;
    visit.desk().download = Some((format!("unit-{id}.zip"), archive));
    Outcome::done(say!("unit-added-download", id = id))
}

pub(in crate::depot::web) fn revoke_unit(visit: &Visit) -> Result<Outcome> {
    let (id, _confirmed): (UnitId, String) =
        (visit.form.required("unit")?, visit.form.required("for_good")?);
    visit.depot.revoke_unit(&id, &visit.author())?;
    Outcome::done(say!("unit-was-revoked", id = id))
}

pub(in crate::depot::web) fn tariffs(visit: &Visit) -> Result<Outcome> {
    let previewed = |file: &TextFile| {
        visit.depot.preview_tariff(file, visit.now).map(|it| (TariffId::of(&file.text), it))
    };
    let preview: Option<(TariffId, Preview)> =
        visit.desk().tariff.as_ref().map(previewed).transpose()?;
    Ok(Outcome::Page(html! {
        @if let Some((id, preview)) = preview {
            (visit.action("add-tariff", "/tariffs/add", html! {
                input type="hidden" name="tariff" value=(id);
                .hint {
                    p { (word!(visit.language, "tariff-preview", version = preview.version, starts = preview.starts)) }
                    @for warning in &preview.warnings { p.failure { (warning.get(visit.language)) } }
                    ul { @for change in &preview.changes { li { (change.get(visit.language)) } } }
                }
            }))
        }
        .pair {
            (visit.action("preview-tariff", "/tariffs/preview", visit.file_input(false)))
            (visit.action("set-calendar", "/tariffs/calendar", visit.file_input(false)))
        }
        (visit.table(&visit.depot.tariff_list(visit.now)?))
    }))
}

pub(in crate::depot::web) fn preview_tariff(visit: &Visit) -> Result<Outcome> {
    visit.desk().tariff = None;
    let file: TextFile = visit.form.text_file(Tariff::LIMIT)?;
    file.parse(Tariff::parse)?;
    visit.desk().tariff = Some(file);
    Ok(Outcome::GoTo("/tariffs"))
}

/// Adds the very file that was previewed, even if another tab has uploaded a second.
pub(in crate::depot::web) fn add_tariff(visit: &Visit) -> Result<Outcome> {
    let file: Option<TextFile> = visit
        .desk()
        .tariff
        .take_if(|file| TariffId::of(&file.text).to_string() == visit.form.text("tariff"));
    let added: Preview =
        visit.depot.add_tariff(&file.ok_or_else(|| missing("file"))?, &visit.author())?;
    Outcome::done(say!("tariff-added", version = added.version, starts = added.starts))
}

pub(in crate::depot::web) fn set_calendar(visit: &Visit) -> Result<Outcome> {
    visit.depot.set_calendar(&visit.form.text_file(Calendar::LIMIT)?, &visit.author())?;
    Outcome::done(say!("calendar-set"))
}

pub(in crate::depot::web) fn stick(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (download_link(visit))
        (visit.action("import-stick", "/stick/import", html! { p.hint { (visit.word("stick-hint")) } (visit.file_input(true)) }))
    }))
}

pub(in crate::depot::web) fn import_stick(visit: &Visit) -> Result<Outcome> {
    let batches = visit.form.files.iter().filter(|(name, _)| stick::is_batch(name));
    let (imported, replies) = visit.depot.import_batches(
        batches.map(|(name, bytes)| (name.clone(), Ok(bytes.clone()))),
        &visit.author(),
    )?;
    let archive: Vec<u8> = zip(replies
        .into_iter()
        .map(|(name, bytes)| (format!("{}/{name}", stick::FOLDER), bytes, Readers::Anyone)))?;
    visit.desk().download = Some(("stick.zip".to_owned(), archive));
    Ok(Outcome::Done(
        imported.summary().into_iter().chain([say!("stick-download")]).collect::<Vec<Bilingual>>(),
    ))
}

pub(in crate::depot::web) fn download(visit: &Visit) -> Result<Outcome> {
    Ok(match visit.desk().download.clone() {
        Some((name, bytes)) => Outcome::Download { name, contents: Contents::Bytes(bytes) },
        None => Outcome::GoTo("/stick"),
    })
}

pub(in crate::depot::web) fn staff(visit: &Visit) -> Result<Outcome> {
    let roles =
        Role::ALL.iter().map(|role| (role.to_string(), visit.word(&format!("role-{role}"))));
    Ok(Outcome::Page(html! {
        (visit.action("set-staff", "/staff/add", html! { (visit.input("login", "text")) (visit.select("role", roles)) (visit.input("password", "password")) }))
        (visit.action("remove-staff", "/staff/remove", visit.input("login", "text")))
        (visit.table(&visit.depot.staff_list()?))
    }))
}

pub(in crate::depot::web) fn set_staff(visit: &Visit) -> Result<Outcome> {
    let name: String = visit.form.required("login")?;
    visit.depot.set_staff(
        &name,
        visit.form.required("role")?,
        visit.form.raw("password"),
        &visit.author(),
    )?;
    Outcome::done(say!("staff-saved", name = name))
}

pub(in crate::depot::web) fn remove_staff(visit: &Visit) -> Result<Outcome> {
    let name: String = visit.form.required("login")?;
    visit.depot.remove_staff(&name, &visit.author())?;
    Outcome::done(say!("staff-removed", name = name))
}

pub(in crate::depot::web) fn changes(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(visit.table(&visit.depot.change_log(visit.now)?)))
}

fn download_link(visit: &Visit) -> Markup {
    html! { @if let Some((name, _)) = &visit.desk().download { p { a.button href="/download" { (visit.word("download")) ": " (name) } } } }
}

fn zip(files: impl Iterator<Item = (String, Vec<u8>, Readers)>) -> Result<Vec<u8>> {
    let mut archive: ZipWriter<Cursor<Vec<u8>>> = ZipWriter::new(Cursor::default());
    for (name, bytes, readers) in files {
        archive
            .start_file(name, SimpleFileOptions::default().unix_permissions(readers as u32))
            .cannot("make a zip")?;
        archive.write_all(&bytes).cannot("make a zip")?;
    }
    Ok(archive.finish().cannot("make a zip")?.into_inner())
}
