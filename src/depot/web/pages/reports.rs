//! The pages that only show: fleet, takings, search, misuse and changes, and the exports.

use std::io::Seek;

use maud::{Markup, html};

use crate::depot::books::Dimension;
use crate::depot::report::Table;
use crate::depot::report::export::Format;
use crate::depot::web::chart::chart;
use crate::depot::web::visit::{Contents, Outcome, Visit};
use crate::fare::LineName;
use crate::support::error::{Context, Result};
use crate::support::text::{label, phrase};
use crate::ticket::Serial;

pub fn fleet(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(visit.table(&visit.depot.fleet(visit.now)?)))
}

pub fn takings(visit: &Visit) -> Result<Outcome> {
    let period = visit.period()?;
    let section = |by: &Dimension| -> Result<Markup> {
        let mut table = visit.depot.takings(*by, period, visit.now)?;
        // They are the same for all, so only the first has them.
        table.warnings.retain(|_| *by == Dimension::Day);
        Ok(html! {
            h2 { (visit.word(by.phrase())) }
            @if *by < Dimension::ProductOnLine {
                .pair { @for column in [label!("takings"), label!("boardings")] { (chart(&table, column, *by != Dimension::Product, visit.language)) } }
            }
            (visit.table(&table))
        })
    };
    Ok(Outcome::Page(html! {
        (visit.period_form("/takings", period))
        p.fields {
            @for format in Format::ALL {
                a.button href={ "/export?format=" (format) "&from=" (period.from) "&to=" (period.to) } { (visit.word(format.phrase())) }
            }
        }
        @for by in Dimension::ALL { (section(by)?) }
        h2 { (visit.word(phrase!("column-punctuality"))) }
        (visit.table(&visit.depot.punctuality(period)?))
    }))
}

pub fn export(visit: &Visit) -> Result<Outcome> {
    let format = visit.form.required(label!("format"))?;
    let period = visit.period()?;
    let mut file = tempfile::tempfile().cannot("make a temporary file")?;
    visit.depot.export(format, period, (visit.language, visit.now), &mut file)?;
    file.rewind().cannot("read the export back")?;
    let ending = if format == Format::Xlsx { "xlsx" } else { "csv" };
    Ok(Outcome::Download {
        name: format!("kalauz-{format}-{}-{}.{ending}", period.from, period.to),
        contents: Contents::File(file),
    })
}

pub fn search(visit: &Visit) -> Result<Outcome> {
    let found: Option<Table> = match (
        visit.form.optional::<Serial>(label!("number"))?,
        visit.form.optional::<LineName>(label!("line"))?,
    ) {
        (Some(serial), _) => Some(visit.depot.history(serial, visit.now)?),
        (None, Some(line)) => {
            Some(visit.depot.trace_stamp(&line, visit.form.required(label!("time"))?, visit.now)?)
        }
        (None, None) => None,
    };
    Ok(Outcome::Page(html! {
        .pair {
            (visit.question(phrase!("search-number"), "/search", visit.input(label!("number"), "text")))
            (visit.question(phrase!("search-stamp"), "/search", html! { (visit.input(label!("line"), "text")) (visit.input(label!("time"), "datetime-local")) }))
        }
        @if let Some(table) = found { (visit.table(&table)) }
    }))
}

pub fn misuse(visit: &Visit) -> Result<Outcome> {
    let period = visit.period()?;
    Ok(Outcome::Page(
        html! { (visit.period_form("/misuse", period)) (visit.table(&visit.depot.suspects(period, visit.now)?))
            h2 { (visit.word(phrase!("paper-tickets"))) }
            (visit.table(&visit.depot.odd_paper_tickets(period)?))
        },
    ))
}

pub fn changes(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(visit.table(&visit.depot.change_log(visit.now)?)))
}
