//! The two cookies: who is logged in, and in which language they read.

use axum::http::{HeaderMap, header};

use crate::support::text::Language;

pub const SESSION: &str = "__Host-kalauz";
pub const LANGUAGE: &str = "__Host-language";
const RULES: &str = "Path=/; Secure; HttpOnly; SameSite=Strict";

pub fn read<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    let lines = headers.get_all(header::COOKIE).iter().filter_map(|it| it.to_str().ok());
    let mut pairs = lines.flat_map(|line| line.split(';'));
    pairs.find_map(|pair| pair.trim().strip_prefix(name)?.strip_prefix('='))
}

pub fn for_session(secret: &str) -> String {
    format!("{SESSION}={secret}; {RULES}")
}

pub fn for_no_session() -> String {
    format!("{SESSION}=; Max-Age=0; {RULES}")
}

pub fn for_language(language: Language) -> String {
    format!("{LANGUAGE}={}; Max-Age=31536000; {RULES}", language.tag())
}
