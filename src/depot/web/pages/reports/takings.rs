//! Takings and boardings, one view at a time, and the exports.

use std::io::Seek;

use maud::{Markup, html};

use crate::depot::books::Dimension;
use crate::depot::report::comparison::compare;
use crate::depot::report::export::Format;
use crate::depot::report::{Period, Table};
use crate::depot::web::html::Chart;
use crate::depot::web::request::{Contents, Outcome, PageRequest};
use crate::support::error::{Context, Result};
use crate::support::text::{Dated, Label, label, phrase};

const PUNCTUALITY: &str = "punctuality";

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let period = request.period()?;
    let by = (request.form.text("by") != PUNCTUALITY)
        .then(|| request.form.text("by").parse().unwrap_or(Dimension::Day));
    let views = Dimension::ALL.iter().map(|it| (it.as_str(), it.phrase()));
    let views = views.chain([(PUNCTUALITY, phrase!("column-punctuality"))]);
    Ok(Outcome::Page(html! {
        (request.views("by", by.map_or(PUNCTUALITY, Dimension::as_str), views))
        (request.period_form(period))
        @match by {
            Some(by) => {
                @let table = request.reports.takings(by, period, request.now)?;
                (charts(request, by, period, &table)?)
                (request.table(&table))
            }
            None => (request.table(&request.reports.punctuality(period)?)),
        }
        (request.heading(phrase!("download")))
        p.fields {
            @for format in Format::ALL {
                a.button.second href={ "/export?format=" (format) "&from=" (period.from) "&to=" (period.to) } { (request.word(format.phrase())) }
            }
        }
    }))
}

/// Draws the charts that compare `now`, the takings of `period`, with an earlier period.
pub fn charts(request: &PageRequest, by: Dimension, period: Period, now: &Table) -> Result<Markup> {
    if by == Dimension::ProductOnLine {
        return Ok(Markup::default());
    }
    let before = request.reports.takings(by, period.earlier(), request.now)?;
    let legend = [period, period.earlier()].map(|it| {
        let Period { from, to } = it;
        if from == to { from.dated().get(request.language).to_owned() } else { request.days(it) }
    });
    let chart = |column: Label, unit: &str| {
        let bars = compare(period, [now, &before], column);
        let title = request.word(column.heading) + unit;
        let chart = Chart { title, bars: &bars, legend: &legend, language: request.language };
        chart.draw(matches!(by, Dimension::Day | Dimension::Hour))
    };
    Ok(html! { .pair { (chart(label!("takings"), " (Ft)")) (chart(label!("boardings"), "")) } })
}

pub fn export(request: &PageRequest) -> Result<Outcome> {
    let format = request.form.required(label!("format"))?;
    let period = request.period()?;
    let mut file = tempfile::tempfile().cannot("make a temporary file")?;
    request.reports.export(format, period, (request.language, request.now), &mut file)?;
    file.rewind().cannot("read the export back")?;
    let ending = if format == Format::Xlsx { "xlsx" } else { "csv" };
    let name = format!("kalauz-{format}-{}-{}.{ending}", period.from, period.to);
    Ok(Outcome::Download { name, contents: Contents::File(file) })
}
