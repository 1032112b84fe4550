//! The first page: what needs doing, and how yesterday went. The warnings themselves are the checks
//! in `report/first_page.rs`.

use chrono::Days;
use maud::{Markup, html};

use crate::depot::books::Dimension;
use crate::depot::books::Role::{self, Administrator, Viewer};
use crate::depot::report::Period;
use crate::depot::report::details::Subject;
use crate::depot::report::first_page::{ToDo, Topic};
use crate::depot::web::pages::reports::takings::charts;
use crate::depot::web::request::{Address, Outcome, PageRequest};
use crate::support::error::Result;
use crate::support::text::{Phrase, phrase};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let steps = request.reports.set_up_steps()?;
    let mut warnings = request.reports.warnings(request.now)?;
    if !steps.is_empty() {
        // No bus has reported yet, so the warnings about buses and about the steps are left out.
        let is_a_step = |topic: &Topic| steps.iter().any(|step| step.topic == *topic);
        warnings.retain(|it| !is_a_step(&it.topic) && !matches!(it.topic, Topic::Bus(_)));
        return Ok(Outcome::Page(html! {
            (request.heading(phrase!("set-up-steps"))) (list(request, &steps))
            @if !warnings.is_empty() { (request.heading(phrase!("to-do"))) (list(request, &warnings)) }
        }));
    }
    let yesterday = request.today()? - Days::new(1);
    let period = Period::of_day(yesterday);
    let by_hour = request.reports.takings(Dimension::Hour, period, request.now)?;
    Ok(Outcome::Page(html! {
        (request.heading(phrase!("to-do")))
        @if warnings.iter().all(|item| item.is_done) { (request.hint(phrase!("nothing-to-do"))) }
        (list(request, &warnings))
        (request.heading(phrase!("yesterday-compared")))
        (request.table(&request.reports.day_in_brief(yesterday, request.now)?))
        (charts(request, Dimension::Hour, period, &by_hour)?)
    }))
}

fn list(request: &PageRequest, items: &[ToDo]) -> Markup {
    let line = |item: &ToDo| {
        let (address, title, role) = page_of(&item.topic);
        let words = html! { b { @if item.is_done { "✓ " } (request.word(title)) } span { (item.text.get(request.language)) } };
        html! { li.done[item.is_done] { @if request.is(role) { a href=(address) { (words) } } @else { div { (words) } } } }
    };
    html! { ul.link-list { @for item in items { (line(item)) } } }
}

/// Returns the page where a topic is dealt with, its title, and the role that may open it.
fn page_of(topic: &Topic) -> (Address, Phrase, Role) {
    let (path, title, role) = match topic {
        Topic::Bus(id) => return (Address::of(Subject::Unit, id), phrase!("page-fleet"), Viewer),
        Topic::Fleet => ("/fleet", phrase!("page-fleet"), Viewer),
        Topic::Cash => ("/cash", phrase!("page-cash"), Viewer),
        Topic::Shifts => ("/shifts?view=look", phrase!("page-shifts"), Viewer),
        Topic::Entries => ("/books?view=look", phrase!("page-books"), Viewer),
        Topic::Nav => ("/nav", phrase!("page-nav"), Viewer),
        Topic::Notices => ("/penalty", phrase!("page-penalty"), Viewer),
        Topic::Misuse => ("/misuse", phrase!("page-misuse"), Viewer),
        Topic::Tariffs => ("/tariffs", phrase!("page-tariffs"), Administrator),
        Topic::Timetables => ("/timetables", phrase!("page-timetables"), Administrator),
        Topic::Drivers => ("/drivers", phrase!("page-drivers"), Administrator),
        Topic::Units => ("/units", phrase!("page-units"), Administrator),
        Topic::Backup => ("/backup", phrase!("page-backup"), Administrator),
    };
    (Address::parse(path), title, role)
}
