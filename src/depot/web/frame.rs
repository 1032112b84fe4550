//! What surrounds every page: its head, menu, language switch and messages.

use maud::{DOCTYPE, Markup, html};

use super::html::token;
use super::routes::{PAGES, Page};
use super::visit::Visit;
use crate::support::error::Error;
use crate::support::text::{Bilingual, Language, Phrase, phrase};

#[derive(Clone)]
pub(super) struct Frame {
    pub language: Language,
    pub is_simulated: bool,
    pub query: String,
}

impl Frame {
    pub fn page(
        &self,
        visit: &Visit,
        page: &Page,
        messages: &[Bilingual],
        failure: Option<&Error>,
        body: Markup,
    ) -> Markup {
        let menu = html! {
            nav {
                @for other in PAGES.iter().filter(|other| other.is_in_menu && visit.is(other.role)) {
                    a href=(other.path) aria-current=[(other.path == page.path).then_some("page")] { (visit.word(other.title)) }
                }
            }
            form method="post" action="/logout" {
                (token(visit))
                button.quiet { (visit.word(phrase!("log-out"))) ": " (visit.session.member.name) }
            }
        };
        let body = html! {
            @for message in messages { p.notice role="status" { (message.get(self.language)) } }
            (self.alert(failure))
            (body)
        };
        self.document(page.title, menu, body)
    }

    pub fn failure(&self, error: &Error) -> Markup {
        let body = html! { (self.alert(Some(error))) p { a href="/" { (self.language.word(phrase!("page-fleet"))) } } };
        self.document(phrase!("page-failure"), Markup::default(), body)
    }

    pub fn alert(&self, error: Option<&Error>) -> Markup {
        html! { @if let Some(error) = error { p.failure role="alert" { (error.message.get(self.language)) } } }
    }

    pub fn document(&self, title: Phrase, menu: Markup, body: Markup) -> Markup {
        let (language, other) = (self.language, self.language.other());
        let kept =
            self.query.split('&').filter(|pair| !pair.is_empty() && !pair.starts_with("lang="));
        let query: String = kept.flat_map(|pair| [pair, "&"]).collect();
        html! {
            (DOCTYPE)
            html lang=(language.tag()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (language.word(title)) " – kalauz" }
                    link rel="icon" href="data:,";
                    link rel="stylesheet" href="/style.css";
                }
                body {
                    header {
                        strong { "kalauz" }
                        (menu)
                        a.language href={ "?" (query) "lang=" (other.tag()) } lang=(other.tag()) { (other.word(phrase!("language-name"))) }
                    }
                    @if self.is_simulated { p.simulated { (language.word(phrase!("simulated"))) } }
                    main { h1 { (language.word(title)) } (body) }
                }
            }
        }
    }
}
