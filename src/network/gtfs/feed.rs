//! The files of a GTFS feed, from a zip or a folder, as rows of named columns.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord};
use zip::ZipArchive;

use crate::support::error::{Error, Flaw, Result};
use crate::support::input::{self, CleanText, LONGEST_LINE, SizeLimit, fold};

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
        if !path.is_dir() {
            let file = File::open(path).map_err(|e| bad(format!("cannot be read: {e}")))?;
            return Self::zipped(name, file);
        }
        let children = fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
        let anchored = children.filter(|folder| folder.join(ANCHOR).exists());
        let folder = if path.join(ANCHOR).exists() {
            path.to_owned()
        } else {
            only_feed(anchored).map_err(bad)?
        };
        let files = Files::Folder(folder);
        Ok(Self { name, files })
    }

    pub fn zipped(name: String, file: File) -> Result<Self> {
        let bad = |cause: String| Error::bad_file(&name, cause);
        ARCHIVE_LIMIT.check(file.metadata().map_or(0, |about| about.len())).map_err(bad)?;
        let archive =
            ZipArchive::new(file).map_err(|e| bad(format!("not a GTFS zip or folder: {e}")))?;
        let folders = archive.file_names().filter_map(|name| {
            let folder = name.ok()?.strip_suffix(ANCHOR)?.to_owned();
            (folder.is_empty() || folder.ends_with(['/', '\\'])).then_some(folder)
        });
        let folder = only_feed(folders).map_err(bad)?;
        Ok(Self { name, files: Files::Zip { archive, folder } })
    }

    pub fn in_memory(files: &[(&str, &str)]) -> Self {
        let files = files.iter().map(|(name, text)| ((*name).to_owned(), text.as_bytes().to_vec()));
        Self { name: "feed".to_owned(), files: Files::Memory(files.collect()) }
    }

    pub(super) fn flaw(&self, file: &str, flaw: impl Into<Flaw>) -> Error {
        Error::bad_file(format_args!("{}/{file}", self.name), flaw)
    }

    pub(super) fn has(&self, file: &str) -> bool {
        match &self.files {
            Files::Folder(folder) => folder.join(file).exists(),
            Files::Zip { archive, folder } => {
                archive.index_for_name(&format!("{folder}{file}")).is_some()
            }
            Files::Memory(files) => files.contains_key(file),
        }
    }

    /// Gives `take` the named columns of each row. The first `required` of them must exist.
    pub(super) fn read<const COLUMNS: usize>(
        &mut self,
        file: &str,
        columns: ([&str; COLUMNS], usize),
        take: impl FnMut([&str; COLUMNS]) -> Result<(), String>,
    ) -> Result<()> {
        self.read_reporting(file, columns, &|_, _| (), take)
    }

    /// `report` hears how many bytes are done, of how many.
    pub(super) fn read_reporting<const COLUMNS: usize>(
        &mut self,
        file: &str,
        columns: ([&str; COLUMNS], usize),
        report: &dyn Fn(u64, u64),
        take: impl FnMut([&str; COLUMNS]) -> Result<(), String>,
    ) -> Result<()> {
        let outcome = self.files.open(file).map_err(Flaw::from).and_then(|(source, size)| {
            FILE_LIMIT.check(size)?;
            // A pipe has no size, and a zip may lie about one.
            let mut source = source.take(FILE_LIMIT.bytes + 1);
            let mut text = CleanText::new(&mut source);
            let outcome = read_rows(&mut text, columns, &|done| report(done, size), take);
            let outcome = text.flaw.map_or(outcome, Err);
            if source.limit() == 0 { Err(FILE_LIMIT.excess().into()) } else { outcome }
        });
        outcome.map_err(|flaw| self.flaw(file, flaw))
    }
}

impl Files {
    /// With its size.
    fn open(&mut self, file: &str) -> Result<(Box<dyn Read + '_>, u64), String> {
        let unreadable = |error: &dyn std::error::Error| format!("cannot be read: {error}");
        Ok(match self {
            Self::Folder(folder) => {
                let file = File::open(folder.join(file)).map_err(|it| unreadable(&it))?;
                let size = file.metadata().map_err(|it| unreadable(&it))?.len();
                (Box::new(file), size)
            }
            Self::Zip { archive, folder } => {
                let entry =
                    archive.by_name(&format!("{folder}{file}")).map_err(|it| unreadable(&it))?;
                let size = entry.size();
                (Box::new(entry), size)
            }
            Self::Memory(files) => {
                let bytes = files.get(file).ok_or("it is missing")?;
                (Box::new(&bytes[..]), bytes.len() as u64)
            }
        })
    }
}

fn read_rows<const COLUMNS: usize>(
    text: &mut CleanText<impl Read>,
    (columns, required): ([&str; COLUMNS], usize),
    report: &dyn Fn(u64),
    mut take: impl FnMut([&str; COLUMNS]) -> Result<(), String>,
) -> Result<(), Flaw> {
    let mut opening = text.peek().map_err(|it| it.to_string())?.lines();
    let header = opening.find(|line| !line.trim().is_empty()).unwrap_or_default();
    let separator =
        b",;\t".iter().copied().find(|it| header.as_bytes().contains(it)).unwrap_or(b',');
    let mut builder = ReaderBuilder::new();
    // The limit is set afresh for each row, since a quote that is never closed makes one of the rest.
    let mut reader =
        builder.delimiter(separator).flexible(true).from_reader(text.take(LONGEST_LINE.bytes));

    let headings: Vec<String> =
        reader.headers().map_err(|it| it.to_string())?.iter().map(fold).collect();
    let positions = columns.map(|column| headings.iter().position(|it| *it == fold(column)));
    if let Some(absent) = positions[..required].iter().position(Option::is_none) {
        return Err(Flaw::on_line(1, format!("there is no column `{}`", columns[absent])));
    }
    let mut row = StringRecord::new();
    loop {
        let next_line = reader.position().line() as usize;
        reader.get_mut().set_limit(2 * LONGEST_LINE.bytes);
        let has_row = reader.read_record(&mut row).map_err(|it| it.to_string())?;
        if reader.get_ref().limit() == 0 {
            return Err(Flaw::on_line(next_line, "a quote is not closed, or the row is too long"));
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
            input::check_row(&row, headings.len(), &cells).and_then(|()| take(cells)).map_err(
                |cause| {
                    // A quote that is never closed takes in the last line end too.
                    let own_line_ends = row.as_slice().split_terminator('\n').count().max(1);
                    Flaw::on_line(reader.position().line() as usize - own_line_ends, cause)
                },
            )?;
        }
    }
}

fn only_feed<T>(mut places: impl Iterator<Item = T>) -> Result<T, String> {
    match (places.next(), places.next()) {
        (Some(place), None) => Ok(place),
        (None, _) => Err(format!("not a GTFS feed: there is no {ANCHOR} in it")),
        _ => Err(format!("there are several feeds in it, each with its {ANCHOR}")),
    }
}
