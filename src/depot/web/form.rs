//! The fields and files of a request, from its query and its body.

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;

use axum::extract::{FromRequest, Multipart, Request};
use axum::http::header;

use super::guard;
use crate::support::error::{Code, Error, Result};
use crate::support::files::TextFile;
use crate::support::input::SizeLimit;
use crate::support::text::{Label, label, say};

pub(super) const FORM_LIMIT: SizeLimit = SizeLimit::kibibytes("a form", 16);
pub(super) const UPLOAD_LIMIT: SizeLimit = SizeLimit::mebibytes("an upload", 32);

#[derive(Default)]
pub(super) struct Form {
    fields: HashMap<String, String>,
    pub files: Vec<(String, Vec<u8>)>,
}

impl Form {
    pub async fn read(request: Request, takes_files: bool) -> Result<Self> {
        let mut form = Self::default();
        form.add_fields(request.uri().query().unwrap_or_default().as_bytes());
        let content_type = request.headers().get(header::CONTENT_TYPE).map(|it| it.as_bytes());
        if takes_files && content_type.is_some_and(|it| it.starts_with(b"multipart/")) {
            guard::check_length(&request, UPLOAD_LIMIT)?;
            let reading = tokio::time::timeout(guard::BODY_TIME, form.add_parts(request));
            reading.await.map_err(bad_upload)??;
        } else {
            form.add_fields(&guard::read_body(request, FORM_LIMIT).await?);
        }
        Ok(form)
    }

    fn add_fields(&mut self, encoded: &[u8]) {
        self.fields.extend(url::form_urlencoded::parse(encoded).into_owned());
    }

    async fn add_parts(&mut self, request: Request) -> Result<()> {
        let mut parts = Multipart::from_request(request, &()).await.map_err(bad_upload)?;
        while let Some(part) = parts.next_field().await.map_err(bad_upload)? {
            let name = part.name().unwrap_or_default().to_owned();
            let file = part.file_name().map(str::to_owned);
            let bytes: Vec<u8> = part.bytes().await.map_err(bad_upload)?.into();
            match file {
                Some(file) if file.is_empty() => {}
                Some(file) => self.files.push((file, bytes)),
                None => {
                    drop(self.fields.insert(name, String::from_utf8_lossy(&bytes).into_owned()))
                }
            }
        }
        Ok(())
    }

    /// Exactly as typed; empty if absent.
    pub fn raw(&self, name: &str) -> &str {
        self.fields.get(name).map_or("", String::as_str)
    }

    pub fn text(&self, name: &str) -> &str {
        self.raw(name).trim()
    }

    /// `None` for a field left empty. A fault is named by the field's label.
    pub fn parsed<T, E: Display>(
        &self,
        field: Label,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>> {
        let typed = Some(self.text(field.name)).filter(|text| !text.is_empty());
        typed.map(parse).transpose().map_err(|cause| {
            let mut message = say!("bad-field", field = say!(field.heading));
            message.en += &format!(" {cause}.");
            Error::bad_input(Code::BadValue, message)
        })
    }

    pub fn optional<T: FromStr<Err: Display>>(&self, field: Label) -> Result<Option<T>> {
        self.parsed(field, str::parse)
    }

    pub fn required<T: FromStr<Err: Display>>(&self, field: Label) -> Result<T> {
        self.required_as(field, str::parse)
    }

    pub fn required_as<T, E: Display>(
        &self,
        field: Label,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<T> {
        self.parsed(field, parse)?.ok_or_else(|| missing(field))
    }

    pub fn is_ticked(&self, name: &str) -> bool {
        !self.text(name).is_empty()
    }

    pub fn text_file(&self, limit: SizeLimit) -> Result<TextFile> {
        let (name, bytes) = self.files.first().ok_or_else(|| missing(label!("file")))?;
        TextFile::decode(name, bytes, limit)
    }
}

pub(super) fn missing(field: Label) -> Error {
    Error::bad_input(Code::MissingValue, say!("missing-field", field = say!(field.heading)))
}

fn bad_upload(cause: impl Display) -> Error {
    Error::bad_input(Code::BadUpload, format!("the upload cannot be read: {cause}"))
}
