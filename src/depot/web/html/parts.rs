//! The parts that pages are made of. maud escapes every value, so a name is only ever text.

use maud::{Markup, html};

use crate::depot::report::Period;
use crate::depot::web::request::PageRequest;
use crate::depot::web::request::form::{BACK, ONCE, TOKEN};
use crate::record::Payment;
use crate::support::text::{Bilingual, Dated, Label, Phrase, label, phrase};

/// An option of a drop-down list: its value, and the words shown for it.
type Choice = (String, String);

pub fn hidden(name: &str, value: impl ToString) -> Markup {
    html! { input type="hidden" name=(name) value=(value.to_string()); }
}

impl PageRequest<'_> {
    /// Draws a bare POST form, with the hidden fields that every action needs.
    pub fn post_form(&self, path: &str, contents: Markup) -> Markup {
        let has_file = contents.0.contains("type=\"file\"");
        html! {
            form method="post" action=(path) enctype=[has_file.then_some("multipart/form-data")] autocomplete="off" {
                (hidden(TOKEN, self.session.form_token))
                (hidden(ONCE, format_args!("{:032x}", fastrand::u128(..))))
                (hidden(BACK, self.here))
                (contents)
            }
        }
    }

    /// Draws a POST form as a card with a title and a button.
    pub fn action_form(&self, title: Phrase, path: &str, fields: Markup) -> Markup {
        html! {
            section.card {
                h2 { (self.word(title)) }
                (self.post_form(path, html! { .fields { (fields) button { (self.word(title)) } } }))
            }
        }
    }

    /// Draws a POST form as a small button, such as one in a table's row.
    pub fn row_button(&self, title: Phrase, path: &str, fields: Markup) -> Markup {
        self.post_form(path, html! { (fields) button.second { (self.word(title)) } })
    }

    /// Draws a GET form, which changes nothing, as a card with a title and a button.
    pub fn query_form(&self, title: Phrase, path: &str, fields: Markup) -> Markup {
        html! {
            form.card action=(path) {
                h2 { (self.word(title)) }
                .fields { (fields) button { (self.word(phrase!("show"))) } }
            }
        }
    }

    pub fn heading(&self, title: Phrase) -> Markup {
        html! { h2 { (self.word(title)) } }
    }

    pub fn hint(&self, text: Phrase) -> Markup {
        html! { p.hint { (self.word(text)) } }
    }

    pub fn warnings<'a>(&self, warnings: impl IntoIterator<Item = &'a Bilingual>) -> Markup {
        html! { @for warning in warnings { p.warning { (warning.get(self.language)) } } }
    }

    /// Draws the links that choose one of several views of this page.
    pub fn views(
        &self,
        field: &str,
        chosen: &str,
        views: impl IntoIterator<Item = (&'static str, Phrase)>,
    ) -> Markup {
        let here = self.here.without(&["table", "sort", "page"]);
        html! {
            nav.views aria-label=(self.word(phrase!("views"))) {
                @for (name, title) in views {
                    a href=(here.with(field, name)) aria-current=[(name == chosen).then_some("true")] { (self.word(title)) }
                }
            }
        }
    }

    /// Draws an input that keeps what was typed in it, unless that is a password.
    pub fn input(&self, field: Label, kind: &str) -> Markup {
        self.input_with(field, kind, "")
    }

    /// Draws an input that holds `usual` until something is typed.
    pub fn input_with(&self, field: Label, kind: &str, usual: &str) -> Markup {
        let typed =
            Some(self.form.text(field.name)).filter(|it| !it.is_empty() && kind != "password");
        let autocomplete = if kind == "password" { "new-password" } else { "off" };
        self.labelled(field, html! { input name=(field.name) type=(kind) value=(typed.unwrap_or(usual)) autocomplete=(autocomplete); })
    }

    pub fn payment_choice(&self) -> Markup {
        let options = Payment::ALL.iter().map(|it| (it.to_string(), self.word(it.phrase())));
        self.select(label!("payment"), options)
    }

    pub fn checkbox(&self, field: Label) -> Markup {
        html! {
            label.check {
                input name=(field.name) type="checkbox" checked[self.form.is_ticked(field.name)];
                (self.word(field.heading))
            }
        }
    }

    pub fn file_input(&self, is_multiple: bool) -> Markup {
        let input = html! { input name="file" type="file" multiple[is_multiple]; };
        self.labelled(label!("file"), input)
    }

    /// Draws a drop-down list.
    pub fn select(&self, field: Label, options: impl IntoIterator<Item = Choice>) -> Markup {
        self.select_with(field, self.form.text(field.name), options)
    }

    pub fn select_with(
        &self,
        field: Label,
        chosen: &str,
        options: impl IntoIterator<Item = Choice>,
    ) -> Markup {
        let list = html! {
            select name=(field.name) { @for (value, words) in options { option value=(value) selected[value == chosen] { (words) } } }
        };
        self.labelled(field, list)
    }

    pub fn labelled(&self, field: Label, control: Markup) -> Markup {
        html! { label { span { (self.word(field.heading)) } (control) } }
    }

    /// Draws the form that shows this page for other days.
    pub fn period_form(&self, period: Period) -> Markup {
        html! {
            form.fields.period action=(self.here.path) {
                @for (name, value) in &self.here.without(&["from", "to", "page"]).query { (hidden(name, value)) }
                (self.input_with(label!("from"), "date", &period.from.to_string()))
                (self.input_with(label!("to"), "date", &period.to.to_string()))
                button.second { (self.word(phrase!("show"))) }
            }
            p.printed { (self.days(period)) }
        }
    }

    pub fn days(&self, Period { from, to }: Period) -> String {
        Bilingual::join(&[from.dated(), to.dated()], " – ").get(self.language).to_owned()
    }
}
