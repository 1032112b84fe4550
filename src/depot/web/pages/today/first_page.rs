//! The first page: what needs doing, and how yesterday went. The warnings themselves are the checks
//! in `report/first_page.rs`.

use chrono::Days;
use maud::{Markup, html};

use crate::depot::books::Dimension;
use crate::depot::report::Period;
use crate::depot::report::details::Subject;
use crate::depot::report::first_page::{Chore, Matter};
use crate::depot::supply::Role::{self, Administrator, Viewer};
use crate::depot::web::pages::reports::takings::charts;
use crate::depot::web::request::{Address, Outcome, Visit};
use crate::support::error::Result;
use crate::support::text::{Phrase, phrase};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let (steps, mut chores) = (visit.depot.set_up_steps()?, visit.depot.chores(visit.now)?);
    if !steps.is_empty() {
        // No bus has reported yet, but the office may be selling, so its warnings are shown.
        chores.retain(|it| {
            matches!(it.matter, Matter::Cash | Matter::Entries | Matter::Nav | Matter::Notices)
        });
        return Ok(Outcome::Page(html! {
            (visit.heading(phrase!("set-up-steps"))) (list(visit, &steps))
            @if !chores.is_empty() { (visit.heading(phrase!("chores"))) (list(visit, &chores)) }
        }));
    }
    let yesterday = visit.today()? - Days::new(1);
    let period = Period::of_day(yesterday);
    let by_hour = visit.depot.takings(Dimension::Hour, period, visit.now)?;
    Ok(Outcome::Page(html! {
        (visit.heading(phrase!("chores")))
        @if chores.iter().all(|chore| chore.is_done) { (visit.hint(phrase!("no-chores"))) }
        (list(visit, &chores))
        (visit.heading(phrase!("yesterday-compared")))
        (visit.table(&visit.depot.day_in_brief(yesterday, visit.now)?))
        (charts(visit, Dimension::Hour, period, &by_hour)?)
    }))
}

fn list(visit: &Visit, chores: &[Chore]) -> Markup {
    let line = |chore: &Chore| {
        let (address, title, role) = place_of(&chore.matter);
        let words = html! { b { @if chore.is_done { "✓ " } (visit.word(title)) } span { (chore.text.get(visit.language)) } };
        html! { li.done[chore.is_done] { @if visit.is(role) { a href=(address) { (words) } } @else { div { (words) } } } }
    };
    html! { ul.chores { @for chore in chores { (line(chore)) } } }
}

/// Returns the page where a topic is dealt with, its title, and the role that may open it.
fn place_of(matter: &Matter) -> (Address, Phrase, Role) {
    let (path, title, role) = match matter {
        Matter::Bus(id) => return (Address::of(Subject::Unit, id), phrase!("page-fleet"), Viewer),
        Matter::Fleet => ("/fleet", phrase!("page-fleet"), Viewer),
        Matter::Cash => ("/cash", phrase!("page-cash"), Viewer),
        Matter::Shifts => ("/shifts?view=look", phrase!("page-shifts"), Viewer),
        Matter::Entries => ("/books?view=look", phrase!("page-books"), Viewer),
        Matter::Nav => ("/nav", phrase!("page-nav"), Viewer),
        Matter::Notices => ("/penalty", phrase!("page-penalty"), Viewer),
        Matter::Misuse => ("/misuse", phrase!("page-misuse"), Viewer),
        Matter::Tariffs => ("/tariffs", phrase!("page-tariffs"), Administrator),
        Matter::Timetables => ("/timetables", phrase!("page-timetables"), Administrator),
        Matter::Drivers => ("/drivers", phrase!("page-drivers"), Administrator),
        Matter::Units => ("/units", phrase!("page-units"), Administrator),
        Matter::Backup => ("/backup", phrase!("page-backup"), Administrator),
    };
    (Address::parse(path), title, role)
}
