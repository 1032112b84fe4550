//! Takings and boardings, one view at a time, and the exports.

use std::io::Seek;

use maud::{Markup, html};

use crate::depot::books::Dimension;
use crate::depot::report::comparison::compare;
use crate::depot::report::export::Format;
use crate::depot::report::{Period, Table};
use crate::depot::web::html::Chart;
use crate::depot::web::request::{Contents, Outcome, Visit};
use crate::support::error::{Context, Result};
use crate::support::text::{Dated, Label, label, phrase};

const PUNCTUALITY: &str = "punctuality";

pub fn show(visit: &Visit) -> Result<Outcome> {
    let period = visit.period()?;
    let by = (visit.form.text("by") != PUNCTUALITY)
        .then(|| visit.form.text("by").parse().unwrap_or(Dimension::Day));
    let views = Dimension::ALL.iter().map(|it| (it.as_str(), it.phrase()));
    let views = views.chain([(PUNCTUALITY, phrase!("column-punctuality"))]);
    Ok(Outcome::Page(html! {
        (visit.views("by", by.map_or(PUNCTUALITY, Dimension::as_str), views))
        (visit.period_form(period))
        @match by {
            Some(by) => {
                @let table = visit.depot.takings(by, period, visit.now)?;
                (charts(visit, by, period, &table)?)
                (visit.table(&table))
            }
            None => (visit.table(&visit.depot.punctuality(period)?)),
        }
        (visit.heading(phrase!("download")))
        p.fields {
            @for format in Format::ALL {
                a.button.second href={ "/export?format=" (format) "&from=" (period.from) "&to=" (period.to) } { (visit.word(format.phrase())) }
            }
        }
    }))
}

/// Draws the charts that compare `now`, the takings of `period`, with an earlier period.
pub fn charts(visit: &Visit, by: Dimension, period: Period, now: &Table) -> Result<Markup> {
    if by == Dimension::ProductOnLine {
        return Ok(Markup::default());
    }
    let before = visit.depot.takings(by, period.earlier(), visit.now)?;
    let legend = [period, period.earlier()].map(|it| {
        if it.from == it.to {
            it.from.dated().get(visit.language).to_owned()
        } else {
            visit.days(it)
        }
    });
    let chart = |column: Label, unit: &str| {
        let bars = compare(period, [now, &before], column);
        let chart = Chart {
            title: visit.word(column.heading) + unit,
            bars: &bars,
            legend: &legend,
            language: visit.language,
        };
        chart.draw(matches!(by, Dimension::Day | Dimension::Hour))
    };
    Ok(html! { .pair { (chart(label!("takings"), " (Ft)")) (chart(label!("boardings"), "")) } })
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
