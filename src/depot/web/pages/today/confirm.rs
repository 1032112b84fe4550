//! The question before a change: what will change, and a button to agree.

use maud::html;

use crate::depot::web::html::hidden;
use crate::depot::web::request::form::{BACK, TOKEN};
use crate::depot::web::request::{Address, Asked, Outcome, Visit};
use crate::support::error::Result;
use crate::support::text::phrase;

pub fn show(visit: &Visit) -> Result<Outcome> {
    let key = visit.form.text("of");
    let Some(Asked { path, form, question }) = visit.desk().asked.get(key) else {
        let done = visit.desk().done.get(key);
        return Ok(Outcome::Page(html! {
            p.warning { (visit.word(if done.is_some() { phrase!("answered-already") } else { phrase!("question-is-gone") })) }
            @for message in done.iter().flat_map(|it| &it.messages) { p { (message.get(visit.language)) } }
        }));
    };
    let back = Address::parse(form.text(BACK));
    let back = Address { path: format!("/{}", back.path.replace(['/', '\\'], "")), ..back };
    Ok(Outcome::Page(html! {
        form.card.narrow method="post" action=(path) {
            h2 { (visit.word(question.deed)) }
            ul.changes #changes { @for change in &question.changes { li { (change.get(visit.language)) } } }
            @for detail in &question.details { p { (detail.get(visit.language)) } }
            (hidden(TOKEN, visit.session.form_token))
            @for (name, value) in form.fields.iter().filter(|(name, _)| *name != TOKEN) { (hidden(name, value)) }
            .fields {
                button autofocus aria-describedby="changes" { (visit.word(question.deed)) }
                a.button.second href=(back.with("draft", key)) { (visit.word(phrase!("key-back"))) }
            }
        }
    }))
}
