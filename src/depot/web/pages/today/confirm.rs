//! The question before a change: what will change, and a button to agree.

use maud::html;

use crate::depot::web::html::hidden;
use crate::depot::web::request::form::{BACK, TOKEN};
use crate::depot::web::request::{Address, Outcome, PageRequest, PendingForm};
use crate::support::error::Result;
use crate::support::text::phrase;

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let key = request.form.text("of");
    let Some(PendingForm { path, form, question }) = request.state().pending.get(key) else {
        let done = request.state().results.get(key);
        return Ok(Outcome::Page(html! {
            p.warning { (request.word(if done.is_some() { phrase!("answered-already") } else { phrase!("question-is-gone") })) }
            @for message in done.iter().flat_map(|it| &it.messages) { p { (message.get(request.language)) } }
        }));
    };
    let back = Address::parse(form.text(BACK));
    let back = Address { path: format!("/{}", back.path.replace(['/', '\\'], "")), ..back };
    Ok(Outcome::Page(html! {
        form.card.narrow method="post" action=(path) {
            h2 { (request.word(question.title)) }
            ul.changes #changes { @for change in &question.changes { li { (change.get(request.language)) } } }
            @for detail in &question.details { p { (detail.get(request.language)) } }
            (hidden(TOKEN, request.session.form_token))
            @for (name, value) in form.fields.iter().filter(|(name, _)| *name != TOKEN) { (hidden(name, value)) }
            .fields {
                button autofocus aria-describedby="changes" { (request.word(question.title)) }
                a.button.second href=(back.with("draft", key)) { (request.word(phrase!("key-back"))) }
            }
        }
    }))
}
