//! A page for the ticket printer, free of any printer's commands and width.

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Paper(pub Vec<Row>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Row {
    /// Text that is centred, and wrapped between words.
    Text(Style, String),
    /// A label at the left edge and its value at the right.
    Pair(String, String),
    Rule,
    Qr(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Style {
    #[default]
    Plain,
    Bold,
    /// Bold, twice as wide and twice as high.
    Large,
}

impl Paper {
    pub fn text(self, text: impl Into<String>) -> Self {
        self.with(Row::Text(Style::Plain, text.into()))
    }

    pub fn bold(self, text: impl Into<String>) -> Self {
        self.with(Row::Text(Style::Bold, text.into()))
    }

    pub fn large(self, text: impl Into<String>) -> Self {
        self.with(Row::Text(Style::Large, text.into()))
    }

    pub fn pair(self, label: impl Into<String>, value: impl ToString) -> Self {
        self.with(Row::Pair(label.into(), value.to_string()))
    }

    pub fn rule(self) -> Self {
        self.with(Row::Rule)
    }

    pub fn qr(self, text: impl Into<String>) -> Self {
        self.with(Row::Qr(text.into()))
    }

    /// Calls `add` for each item. Given an `Option`, it adds rows only if there is a value.
    pub fn each<T>(
        self,
        items: impl IntoIterator<Item = T>,
        add: impl FnMut(Self, T) -> Self,
    ) -> Self {
        items.into_iter().fold(self, add)
    }

    fn with(mut self, row: Row) -> Self {
        self.0.push(row);
        self
    }
}
