//! The address of one of the depot's pages: its path and its query.

use std::collections::BTreeMap;
use std::fmt;

use url::form_urlencoded;

use crate::depot::report::details::Subject;

#[derive(Clone, Debug, Default)]
pub struct Address {
    pub path: String,
    pub query: BTreeMap<String, String>,
}

impl Address {
    pub fn parse(text: &str) -> Self {
        let (path, query) = text.split_once('?').unwrap_or((text, ""));
        let query = form_urlencoded::parse(query.as_bytes()).into_owned().collect();
        Self { path: path.to_owned(), query }
    }

    /// Returns the address of the page about one unit, driver, shift, pass, receipt or notice.
    pub fn of(subject: Subject, id: impl ToString) -> Self {
        let (path, field) = match subject {
            Subject::Unit => ("/unit", "id"),
            Subject::Driver => ("/driver", "id"),
            Subject::Shift => ("/shift", "id"),
            Subject::Pass => ("/pass", "serial"),
            Subject::Receipt => ("/receipt", "number"),
            Subject::Notice => ("/penalty", "certificate"),
        };
        Self::parse(path).with(field, id)
    }

    pub fn with(&self, name: &str, value: impl ToString) -> Self {
        let mut other = self.clone();
        other.query.insert(name.to_owned(), value.to_string());
        other
    }

    pub fn without(&self, names: &[&str]) -> Self {
        let mut other = self.clone();
        other.query.retain(|name, _| !names.contains(&name.as_str()));
        other
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let query =
            form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.query).finish();
        write!(formatter, "{}{}{query}", self.path, if query.is_empty() { "" } else { "?" })
    }
}
