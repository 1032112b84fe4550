//! The files of a GTFS feed, from a zip or a folder, as rows of named columns.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord};
use zip::ZipArchive;

use crate::support::error::{Error, Flaw, Result};
use crate::support::files;
use crate::support::input::{self, SizeLimit, fold};

const ARCHIVE_LIMIT: SizeLimit = SizeLimit::mebibytes("a GTFS zip", 512);
const FILE_LIMIT: SizeLimit = SizeLimit::mebibytes("a file of a GTFS feed", 1024);
const ROWS_PER_REPORT: u64 = 1 << 13;
/// Every feed has this file, so its place shows where the feed is.
const ANCHOR: &str = "routes.txt";

pub(crate) struct Feed {
    name: String,
    files: Files,
}

enum Files {
    Folder(PathBuf),
    Zip { archive: ZipArchive<File>, folder: String },
    Memory(BTreeMap<String, Vec<u8>>),
}

impl Feed {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let bad = |cause: String| Error::bad_file(&name, cause);
        let files = if path.is_dir() {
            let children =
                fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
            let anchored = children.filter(|folder| folder.join(ANCHOR).exists());
            if path.join(ANCHOR).exists() {
                Files::Folder(path.to_owned())
            } else {
                Files::Folder(only_feed(anchored).map_err(bad)?)
            }
        } else {
            let file = File::open(path).map_err(|e| bad(format!("cannot be read: {e}")))?;
            ARCHIVE_LIMIT.check(file.metadata().map_or(0, |about| about.len())).map_err(bad)?;
            let archive =
                ZipArchive::new(file).map_err(|e| bad(format!("not a GTFS zip or folder: {e}")))?;
            let folders = archive.file_names().filter_map(|name| {
                let folder = name.ok()?.strip_suffix(ANCHOR)?.to_owned();
                (folder.is_empty() || folder.ends_with(['/', '\\'])).then_some(folder)
            });
            let folder = only_feed(folders).map_err(bad)?;
            Files::Zip { archive, folder }
        };
        Ok(Self { name, files })
    }

    pub fn in_memory(files: &[(&str, &str)]) -> Self {
        let files = files.iter().map(|(name, text)| ((*name).to_owned(), text.as_bytes().to_vec()));
        Self { name: "feed".to_owned(), files: Files::Memory(files.collect()) }
    }

    pub(super) fn flaw(&self, file: &str, flaw: impl Into<Flaw>) -> Error {
        Error::bad_file(format_args!("{}/{file}", self.name), flaw)
    }

    /// Gives `take` the named columns of each row. The first `required` of them must exist.
    /// `report` hears how many bytes are done, of how many.
    pub(super) fn read<const COLUMNS: usize>(
        &mut self,
        file: &str,
        (columns, required): ([&str; COLUMNS], usize),
        report: &dyn Fn(u64, u64),
        mut take: impl FnMut([&str; COLUMNS]) -> Result<(), String>,
    ) -> Result<()> {
        let text = input::decode(&self.bytes(file)?).map_err(|flaw| self.flaw(file, flaw))?;
        let header = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
        let separator =
            b",;\t".iter().copied().find(|s| header.as_bytes().contains(s)).unwrap_or(b',');
        let mut reader: csv::Reader<Cursor<&str>> = ReaderBuilder::new()
            .delimiter(separator)
            .flexible(true)
            .from_reader(Cursor::new(&text));
        let malformed = |error: csv::Error| self.flaw(file, error.to_string());

        let headings: Vec<String> = reader.headers().map_err(malformed)?.iter().map(fold).collect();
        let positions: [Option<usize>; COLUMNS] =
            columns.map(|column| headings.iter().position(|heading| *heading == fold(column)));
        if let Some(absent) = positions[..required].iter().position(Option::is_none) {
            let cause = format!("there is no column `{}`", columns[absent]);
            return Err(self.flaw(file, Flaw::on_line(1, cause)));
        }

        let mut row = StringRecord::new();
        while reader.read_record(&mut row).map_err(malformed)? {
            let done = reader.position().byte();
            if reader.position().record().is_multiple_of(ROWS_PER_REPORT) {
                report(done, text.len() as u64);
            }
            if row.iter().any(|cell| !cell.trim().is_empty()) {
                let cells: [&str; COLUMNS] =
                    positions.map(|at| at.and_then(|at| row.get(at)).unwrap_or_default().trim());
                input::check_row(&row, headings.len(), &cells).and_then(|()| take(cells)).map_err(
                    |cause| self.flaw(file, Flaw::on_line(input::line_of(&row, &text), cause)),
                )?;
            }
        }
        Ok(())
    }

    fn bytes(&mut self, file: &str) -> Result<Vec<u8>> {
        let read = match &mut self.files {
            Files::Folder(folder) => return files::read(&folder.join(file), FILE_LIMIT),
            Files::Zip { archive, folder } => unzip(archive, &format!("{folder}{file}")),
            Files::Memory(files) => files.remove(file).ok_or_else(|| "it is missing".to_owned()),
        };
        read.map_err(|cause| self.flaw(file, cause))
    }
}

fn only_feed<T>(mut places: impl Iterator<Item = T>) -> Result<T, String> {
    match (places.next(), places.next()) {
        (Some(place), None) => Ok(place),
        (None, _) => Err(format!("not a GTFS feed: there is no {ANCHOR} in it")),
        _ => Err(format!("there are several feeds in it, each with its {ANCHOR}")),
    }
}

fn unzip(archive: &mut ZipArchive<File>, name: &str) -> Result<Vec<u8>, String> {
    let entry = archive.by_name(name).map_err(|error| format!("cannot be read: {error}"))?;
    let size = entry.size();
    FILE_LIMIT.check(size)?;
    let mut bytes: Vec<u8> = Vec::new();
    // One byte more lets the checksum be reached, and shows up an entry that lies about its size.
    entry.take(size + 1).read_to_end(&mut bytes).map_err(|error| format!("is damaged: {error}"))?;
    if bytes.len() as u64 > size {
        return Err("is damaged: it is larger than the zip says".to_owned());
    }
    Ok(bytes)
}
