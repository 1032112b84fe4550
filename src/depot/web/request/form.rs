//! The fields and files of a request, from its query and its body.

use std::collections::BTreeMap;
use std::str::FromStr;

use axum::body::Bytes;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::{StatusCode, header};
use url::form_urlencoded;

use crate::depot::report::Length;
use crate::depot::web::access::limits;
use crate::fare::Money;
use crate::support::error::{Code, Error, Result};
use crate::support::files::TextFile;
use crate::support::input::SizeLimit;
use crate::support::text::{AnyError, AnyFault, Label, label, phrase, say};

pub const FORM_LIMIT: SizeLimit = SizeLimit::kib(phrase!("limit-form"), 16);
const UPLOAD_LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-upload"), 32);
pub const FEED_LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-feed"), 128);

/// The field that asks for [`Length::Long`] lists.
pub const LONG: &str = "long";
/// The field with the session's secret, which another site cannot know.
pub const TOKEN: &str = "token";
/// The field with a random number, new each time that a form is drawn. A script sends none.
pub const ONCE: &str = "once";
/// The field with the address of the page that the form is on.
pub const BACK: &str = "back";
/// The field with the digest of the question that was answered.
pub const AGREED: &str = "agreed";
/// The field with the key of the pending form that holds this form's files.
pub const UPLOAD: &str = "upload";

#[derive(Clone, Default)]
pub struct Form {
    pub fields: BTreeMap<String, String>,
    pub files: Vec<(String, Bytes)>,
}

pub fn limit_for(path: &str) -> SizeLimit {
    if path == "/timetables/import" { FEED_LIMIT } else { UPLOAD_LIMIT }
}

pub fn has_parts(request: &Request) -> bool {
    let content_type = request.headers().get(header::CONTENT_TYPE);
    content_type.is_some_and(|it| it.as_bytes().starts_with(b"multipart/"))
}

impl Form {
    pub async fn read(request: Request, takes_files: bool) -> Result<Self> {
        let mut form = Self::decode(request.uri().query().unwrap_or_default().as_bytes());
        if takes_files && has_parts(&request) {
            let reading = tokio::time::timeout(limits::BODY_TIME, form.add_parts(request));
            reading.await.map_err(bad_upload)??;
        } else {
            form.fields.extend(Self::decode(&limits::read_body(request, FORM_LIMIT).await?).fields);
        }
        Ok(form)
    }

    pub fn decode(encoded: &[u8]) -> Self {
        Self { fields: form_urlencoded::parse(encoded).into_owned().collect(), files: Vec::new() }
    }

    pub fn length(&self) -> Length {
        if self.is_ticked(LONG) { Length::Long } else { Length::Short }
    }

    /// Returns the fields as a query string, without files and secrets.
    pub fn encode(&self) -> String {
        let is_secret =
            |name: &str| [TOKEN, "pin", "signing_key"].contains(&name) || name.contains("password");
        let fields = self.fields.iter().filter(|(name, _)| !is_secret(name));
        form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
    }

    async fn add_parts(&mut self, request: Request) -> Result<()> {
        let limit = limit_for(request.uri().path());
        let too_large = || limits::too_large(limit.exceeded());
        let failed = |cause: axum::extract::multipart::MultipartError| match cause.status() {
            StatusCode::PAYLOAD_TOO_LARGE => too_large(),
            _ => bad_upload(cause),
        };
        let mut parts = Multipart::from_request(request, &()).await.map_err(bad_upload)?;
        let mut size: u64 = 0;
        while let Some(part) = parts.next_field().await.map_err(failed)? {
            let name = part.name().unwrap_or_default().to_owned();
            let file = part.file_name().map(str::to_owned);
            let bytes = part.bytes().await.map_err(failed)?;
            size += bytes.len() as u64;
            limit.admit(size).map_err(limits::too_large)?;
            match file {
                Some(file) if file.is_empty() => {}
                Some(file) => self.files.push((file, bytes)),
                None => _ = self.fields.insert(name, String::from_utf8_lossy(&bytes).into_owned()),
            }
        }
        Ok(())
    }

    /// Whether a page sent the form. A script is asked no questions, and may mean to act twice.
    pub fn is_from_a_page(&self) -> bool {
        !self.text(ONCE).is_empty()
    }

    /// Returns a hash that is the same whenever one drawn form is sent with the same contents.
    pub fn fingerprint(&self) -> String {
        let fields = self.fields.iter().filter(|(name, _)| *name != TOKEN);
        let fields = fields.map(|(name, it)| (name, it.as_bytes()));
        let mut hasher = blake3::Hasher::new();
        for (name, bytes) in fields.chain(self.files.iter().map(|(name, it)| (name, &it[..]))) {
            hasher.update(blake3::hash(name.as_bytes()).as_bytes());
            hasher.update(blake3::hash(bytes).as_bytes());
        }
        hasher.finalize().to_string()
    }

    /// Returns the form without its files, and with `defaults` for the fields that it lacks.
    pub fn over(&self, defaults: &BTreeMap<String, String>) -> Self {
        let fields = defaults.clone().into_iter().chain(self.fields.clone()).collect();
        Self { fields, files: Vec::new() }
    }

    /// Returns a field exactly as it was typed, or an empty string if it is absent.
    pub fn raw(&self, name: &str) -> &str {
        self.fields.get(name).map_or("", String::as_str)
    }

    pub fn text(&self, name: &str) -> &str {
        self.raw(name).trim()
    }

    /// Parses a field, or returns `None` if it is empty. An error names the field by its label.
    pub fn parsed<T, E: Into<AnyFault>>(
        &self,
        field: Label,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>> {
        let typed = Some(self.text(field.name)).filter(|text| !text.is_empty());
        typed.map(parse).transpose().map_err(|cause| {
            let cause: AnyFault = cause.into();
            let message = say!("bad-field", field = say!(field.heading), cause = cause.bilingual());
            Error::bad_input(Code::BadValue, message).caused_by(cause)
        })
    }

    pub fn optional<T: FromStr<Err: Into<AnyFault>>>(&self, field: Label) -> Result<Option<T>> {
        self.parsed(field, str::parse)
    }

    pub fn required<T: FromStr<Err: Into<AnyFault>>>(&self, field: Label) -> Result<T> {
        self.required_as(field, str::parse)
    }

    pub fn required_as<T, E: Into<AnyFault>>(
        &self,
        field: Label,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<T> {
        self.parsed(field, parse)?.ok_or_else(|| missing(field))
    }

    /// Returns a required amount of money, which must not be negative.
    pub fn amount(&self, field: Label) -> Result<Money> {
        self.required_as(field, |text| Money::parse_typed(text)?.as_amount())
    }

    pub fn is_ticked(&self, name: &str) -> bool {
        !self.text(name).is_empty()
    }

    pub fn file(&self) -> Result<&(String, Bytes)> {
        self.files.first().ok_or_else(|| missing(label!("file")))
    }

    pub fn text_file(&self, limit: SizeLimit) -> Result<TextFile> {
        let (name, bytes) = self.file()?;
        TextFile::decode(name, bytes, limit)
    }
}

pub fn missing(field: Label) -> Error {
    Error::bad_input(Code::MissingValue, say!("missing-field", field = say!(field.heading)))
}

fn bad_upload(cause: impl Into<AnyError>) -> Error {
    let cause: AnyError = cause.into();
    Error::bad_input(Code::BadUpload, say!("fault-upload", detail = cause)).caused_by(cause)
}
