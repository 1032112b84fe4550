//! Reading files within a limit, and writing them so that a power cut leaves them whole.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::support::error::{Context, Error, Flaw, Result};
use crate::support::input::{self, InputFault, SizeLimit};

/// Who may read a file.
#[derive(Clone, Copy)]
pub(crate) enum Readers {
    Owner = 0o600,
    Anyone = 0o644,
}

pub(crate) fn read(path: &Path, limit: SizeLimit) -> Result<Vec<u8>> {
    let read = || -> Result<Vec<u8>, Flaw> {
        let file = File::open(path).map_err(InputFault::unreadable)?;
        limit.admit(file.metadata().map_err(InputFault::unreadable)?.len())?;
        // A pipe has no size until it has been read.
        let mut bytes: Vec<u8> = Vec::new();
        file.take(limit.bytes + 1).read_to_end(&mut bytes).map_err(InputFault::unreadable)?;
        limit.admit(bytes.len() as u64)?;
        Ok(bytes)
    };
    read().map_err(|flaw| Error::bad_file(path.display(), flaw))
}

/// A text that a person saved, with the file name under which its faults are reported.
pub(crate) struct TextFile {
    pub name: String,
    pub text: String,
}

impl TextFile {
    pub fn read(path: &Path, limit: SizeLimit) -> Result<Self> {
        Self::decode(&path.display().to_string(), &read(path, limit)?, limit)
    }

    pub fn decode(name: &str, bytes: &[u8], limit: SizeLimit) -> Result<Self> {
        limit.admit(bytes.len() as u64).map_err(|cause| Error::bad_file(name, cause))?;
        let decode =
            if input::is_a_workbook(bytes) { input::workbook_as_csv } else { input::decode };
        let text = decode(bytes).map_err(|flaw| Error::bad_file(name, flaw))?;
        Ok(Self { name: name.to_owned(), text })
    }

    pub fn parse<T>(&self, parse: impl FnOnce(&str) -> Result<T, Flaw>) -> Result<T> {
        parse(&self.text).map_err(|flaw| Error::bad_file(&self.name, flaw))
    }
}

pub(crate) fn write(path: &Path, bytes: &[u8], readers: Readers) -> Result<()> {
    replace(path, readers, |file| {
        file.write_all(bytes).cannot(format_args!("write {}", path.display()))
    })
}

/// Fills a hidden file beside `path`, syncs it and renames it, so `path` is never half written.
pub(crate) fn replace<T>(
    path: &Path,
    readers: Readers,
    fill: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    let action = format!("write {}", path.display());
    let folder = folder_of(path);
    let mut draft: NamedTempFile = tempfile::Builder::new()
        .permissions(Permissions::from_mode(readers as u32))
        .tempfile_in(folder)
        .cannot(&action)?;
    let outcome: T = fill(draft.as_file_mut())?;
    draft.as_file().sync_all().cannot(&action)?;
    draft.persist(path).cannot(&action)?;
    sync_folder(folder).cannot(&action)?;
    Ok(outcome)
}

pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
}

/// Fails unless a stick's folder exists. Creating it would put the stick's files on this disk.
pub(crate) fn need_mounted(stick: &Path) -> Result<()> {
    if stick.is_dir() { Ok(()) } else { Err(Error::bad_file(stick.display(), InputFault::NoStick)) }
}

pub(crate) fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).cannot(format_args!("create {}", path.display()))
}

/// Creates a folder that only its owner can enter.
pub(crate) fn create_private_folder(path: &Path) -> Result<()> {
    create_folder(folder_of(path))?;
    let created = DirBuilder::new().recursive(true).mode(0o700).create(path);
    let synced = created.and_then(|()| sync_folder(folder_of(path)));
    synced.cannot(format_args!("create {}", path.display()))
}
