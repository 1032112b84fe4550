//! What surrounds every page: its head, menu, search box, language switch and messages.

use maud::{DOCTYPE, Markup, html};

use crate::depot::web::pages::menu::{Group, MENU, Page};
use crate::depot::web::request::{Address, PageRequest};
use crate::support::error::Error;
use crate::support::text::{Language, phrase};

#[derive(Clone)]
pub struct Frame {
    pub language: Language,
    pub is_simulated: bool,
    pub address: Address,
}

impl Frame {
    pub fn page(
        &self,
        request: &PageRequest,
        page: &Page,
        subject: Option<String>,
        failure: Option<&Error>,
        body: Markup,
    ) -> Markup {
        let messages = std::mem::take(&mut request.state().messages);
        let hint = request.word(phrase!("search-hint"));
        let tools = html! {
            form role="search" action="/search" {
                input name="q" type="search" accesskey="s" aria-label=(hint) placeholder=(hint) value=(request.form.text("q"));
                button { (request.word(phrase!("page-search"))) }
            }
            a href="/account" { (request.member.name) }
            (request.post_form("/logout", html! { button.quiet { (request.word(phrase!("log-out"))) } }))
        };
        let body = html! {
            @if !messages.is_empty() {
                .notice role="status" { @for message in &messages { p { (message.get(self.language)) } } }
            }
            (self.alert(failure))
            (body)
        };
        let mut title = request.word(page.title);
        if let Some(subject) = subject {
            title += &format!(": {subject}");
        }
        self.document(&title, [tools, menu(request, page)], body)
    }

    pub fn failure(&self, error: &Error) -> Markup {
        let body = html! { (self.alert(Some(error))) p { a href="/" { (self.language.word(phrase!("page-today"))) } } };
        self.document(&self.language.word(phrase!("page-failure")), Default::default(), body)
    }

    pub fn alert(&self, error: Option<&Error>) -> Markup {
        html! { @if let Some(error) = error { p.failure role="alert" { (error.message.get(self.language)) } } }
    }

    pub fn document(&self, title: &str, [tools, menu]: [Markup; 2], body: Markup) -> Markup {
        let (language, other) = (self.language, self.language.other());
        // A browser would read a path that begins with `//` or `/\` as another site's address.
        let path = format!("/{}", self.address.path.trim_start_matches(['/', '\\']));
        let own = Address { path, ..self.address.clone() };
        html! {
            (DOCTYPE)
            html lang=(language.tag()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (title) " – kalauz" }
                    link rel="icon" href="data:,";
                    link rel="stylesheet" href="/style.css";
                }
                body {
                    header {
                        a.skip href="#main" { (language.word(phrase!("skip-the-menu"))) }
                        strong { "kalauz" }
                        (tools)
                        a href=(own.with("lang", other.tag())) lang=(other.tag()) { (other.word(phrase!("language-name"))) }
                    }
                    (menu)
                    main #main {
                        @if self.is_simulated { p.simulated { (language.word(phrase!("simulated"))) } }
                        h1 { (title) }
                        (body)
                    }
                }
            }
        }
    }
}

/// Draws the menu. A wide window lists every page; a narrow one lists the groups, and the pages of
/// the open group.
fn menu(request: &PageRequest, shown: &Page) -> Markup {
    let group = |group: &Group| {
        let pages: Vec<&Page> = group.listed.iter().filter(|page| request.is(page.role)).collect();
        let is_open = group.pages().any(|page| page.path == shown.path);
        let current = |page: &Page| (page.path == shown.path).then_some("page");
        let (first, is_alone) = (pages.first()?, group.listed.len() == 1);
        Some(html! {
            a.group.open[is_open] href=(first.path) aria-current=[current(first).filter(|_| is_alone)] { (request.word(group.title)) }
            @if !is_alone {
                .pages.open[is_open] { @for page in &pages { a href=(page.path) aria-current=[current(page)] { (request.word(page.title)) } } }
            }
        })
    };
    html! { nav.menu aria-label=(request.word(phrase!("key-menu"))) { @for group in MENU.iter().filter_map(group) { (group) } } }
}
