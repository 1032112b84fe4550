//! The files of a GTFS feed, from a zip or a folder, as rows of named columns.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord};
use zip::ZipArchive;

use super::fault::FeedFault;
use crate::support::error::{Error, Flaw, Result};
use crate::support::input::{self, CleanText, InputFault, LONGEST_LINE, SizeLimit, fold};
use crate::support::text::{AnyFault, phrase};

const ARCHIVE_LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-feed"), 512);
const FILE_LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-feed-file"), 1024);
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
        if !path.is_dir() {
            let file = File::open(path)
                .map_err(|error| Error::bad_file(&name, InputFault::unreadable(error)))?;
            return Self::zipped(name, file);
        }
        let children = fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
        let anchored = children.filter(|folder| folder.join(ANCHOR).exists());
        let folder = if path.join(ANCHOR).exists() {
            path.to_owned()
        } else {
            only_feed(anchored).map_err(|fault| Error::bad_file(&name, fault))?
        };
        Ok(Self { name, files: Files::Folder(folder) })
    }

    pub fn zipped(name: String, file: File) -> Result<Self> {
        let size = file.metadata().map_or(0, |about| about.len());
        ARCHIVE_LIMIT.admit(size).map_err(|fault| Error::bad_file(&name, fault))?;
        let archive = ZipArchive::new(file)
            .map_err(|error| Error::bad_file(&name, FeedFault::NotAZip(error)))?;
        let folders = archive.file_names().filter_map(|name| {
            let folder = name.ok()?.strip_suffix(ANCHOR)?.to_owned();
            (folder.is_empty() || folder.ends_with(['/', '\\'])).then_some(folder)
        });
        let folder = only_feed(folders).map_err(|fault| Error::bad_file(&name, fault))?;
        Ok(Self { name, files: Files::Zip { archive, folder } })
    }

    pub fn in_memory(files: &[(&str, &str)]) -> Self {
        let files = files.iter().map(|(name, text)| ((*name).to_owned(), text.as_bytes().to_vec()));
        Self { name: "feed".to_owned(), files: Files::Memory(files.collect()) }
    }

    pub(super) fn flaw(&self, file: &str, flaw: impl Into<Flaw>) -> Error {
        Error::bad_file(format_args!("{}/{file}", self.name), flaw)
    }

    fn has(&self, file: &str) -> bool {
        match &self.files {
            Files::Folder(folder) => folder.join(file).exists(),
            Files::Zip { archive, folder } => {
                archive.index_for_name(&format!("{folder}{file}")).is_some()
            }
            Files::Memory(files) => files.contains_key(file),
        }
    }

    /// Passes the named columns of each row to `take`. The first `required` columns must exist.
    pub(super) fn read<const COLUMNS: usize>(
        &mut self,
        file: &str,
        columns: ([&str; COLUMNS], usize),
        take: impl FnMut([&str; COLUMNS]) -> Result<(), AnyFault>,
    ) -> Result<()> {
        self.read_reporting(file, columns, &|_, _| (), take)
    }

    /// Reads as [`Self::read`] does, and takes a missing file for one with no rows.
    pub(super) fn read_optional<const COLUMNS: usize>(
        &mut self,
        file: &str,
        columns: ([&str; COLUMNS], usize),
        take: impl FnMut([&str; COLUMNS]) -> Result<(), AnyFault>,
    ) -> Result<()> {
        if self.has(file) { self.read(file, columns, take) } else { Ok(()) }
    }

    /// Reads as [`Self::read`] does, and tells `report` the bytes read so far, and in all.
    pub(super) fn read_reporting<const COLUMNS: usize>(
        &mut self,
        file: &str,
        columns: ([&str; COLUMNS], usize),
        report: &dyn Fn(u64, u64),
        take: impl FnMut([&str; COLUMNS]) -> Result<(), AnyFault>,
    ) -> Result<()> {
        let outcome = self.files.open(file).and_then(|(source, size)| {
            FILE_LIMIT.admit(size)?;
            // A pipe has no size, and a zip may lie about one.
            let mut source = source.take(FILE_LIMIT.bytes + 1);
            let mut text = CleanText::new(&mut source);
            let outcome = read_rows(&mut text, columns, &|done| report(done, size), take);
            let outcome = text.flaw.map_or(outcome, Err);
            if source.limit() == 0 { Err(FILE_LIMIT.exceeded().into()) } else { outcome }
        });
        outcome.map_err(|flaw| self.flaw(file, flaw))
    }
}

impl Files {
    /// Opens one file of the feed, and returns it with its size.
    fn open(&mut self, file: &str) -> Result<(Box<dyn Read + '_>, u64), Flaw> {
        Ok(match self {
            Self::Folder(folder) => {
                let file = File::open(folder.join(file)).map_err(InputFault::unreadable)?;
                let size = file.metadata().map_err(InputFault::unreadable)?.len();
                (Box::new(file), size)
            }
            Self::Zip { archive, folder } => {
                let entry =
                    archive.by_name(&format!("{folder}{file}")).map_err(InputFault::unreadable)?;
                let size = entry.size();
                (Box::new(entry), size)
            }
            Self::Memory(files) => {
                let bytes = files.get(file).ok_or(FeedFault::MissingFile)?;
                (Box::new(&bytes[..]), bytes.len() as u64)
            }
        })
    }
}

fn read_rows<const COLUMNS: usize>(
    text: &mut CleanText<impl Read>,
    (columns, required): ([&str; COLUMNS], usize),
    report: &dyn Fn(u64),
    mut take: impl FnMut([&str; COLUMNS]) -> Result<(), AnyFault>,
) -> Result<(), Flaw> {
    let mut opening = text.peek().map_err(InputFault::library)?.lines();
    let header = opening.find(|line| !line.trim().is_empty()).unwrap_or_default();
    let separator =
        b",;\t".iter().copied().find(|it| header.as_bytes().contains(it)).unwrap_or(b',');
    let mut builder = ReaderBuilder::new();
    // The limit is reset for each row, since an unclosed quote makes one row of all the rest.
    let mut reader =
        builder.delimiter(separator).flexible(true).from_reader(text.take(LONGEST_LINE.bytes));

    let headings: Vec<String> =
        reader.headers().map_err(InputFault::library)?.iter().map(fold).collect();
    let positions = columns.map(|column| headings.iter().position(|it| *it == fold(column)));
    if let Some(absent) = positions[..required].iter().position(Option::is_none) {
        return Err(Flaw::on_line(1, FeedFault::NoColumn(columns[absent].to_owned())));
    }
    let mut row = StringRecord::new();
    loop {
        let next_line = reader.position().line() as usize;
        reader.get_mut().set_limit(2 * LONGEST_LINE.bytes);
        let has_row = reader.read_record(&mut row).map_err(InputFault::library)?;
        if reader.get_ref().limit() == 0 {
            return Err(Flaw::on_line(next_line, FeedFault::EndlessRow));
        }
        if !has_row {
            return Ok(());
        }
        if reader.position().record().is_multiple_of(ROWS_PER_REPORT) {
            report(reader.position().byte());
        }
        if row.iter().any(|cell| !cell.trim().is_empty()) {
            let cells =
                positions.map(|at| at.and_then(|at| row.get(at)).unwrap_or_default().trim());
            let checked = input::check_row(&row, headings.len(), &cells).map_err(AnyFault::from);
            checked.and_then(|()| take(cells)).map_err(|fault| {
                // A quote that is never closed takes in the last line end too.
                let own_line_ends = row.as_slice().split_terminator('\n').count().max(1);
                Flaw::on_line(reader.position().line() as usize - own_line_ends, fault)
            })?;
        }
    }
}

fn only_feed<T>(mut places: impl Iterator<Item = T>) -> Result<T, FeedFault> {
    match (places.next(), places.next()) {
        (Some(place), None) => Ok(place),
        (None, _) => Err(FeedFault::NoFeed(ANCHOR)),
        _ => Err(FeedFault::SeveralFeeds(ANCHOR)),
    }
}
