use crate::support::text::Bilingual;

macro_rules! refused {
    ($code:ident, $($message:tt)+) => {
        $crate::support::error::Error::refused(
            $crate::support::error::Code::$code,
            $crate::support::text::say!($($message)+),
        )
    };
}

pub(crate) use refused;

impl Bilingual {
    pub fn sentences(parts: impl IntoIterator<Item = Option<Self>>) -> Self {
        Self::join(&parts.into_iter().flatten().collect::<Vec<Self>>(), " ")
    }
}
