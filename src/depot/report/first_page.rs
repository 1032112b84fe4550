//! The first page's warnings, and the steps of setting up a new depot.
//!
//! To add a warning, write a check and put it in [`CHECKS`]. Its [`Topic`] decides which page it
//! links to. Unless another page words it already, give it a `to-do-` message in both `depot.ftl`.

use chrono::TimeDelta;

use super::{Period, Reports, Row};
use crate::depot::store::Shifts;
use crate::fare::{Moment, Money};
use crate::support::error::Result;
use crate::support::text::{Bilingual, Phrase, phrase, say};

/// Any more buses that need attention are summed up in one line.
const MOST_BUSES_NAMED: usize = 5;
/// A larger count is shown as "500+".
const MOST_COUNTED: u32 = 500;
const BACKUP_EVERY: TimeDelta = TimeDelta::hours(48);

/// A check returns its lines for the first page, usually none if all is well.
type Check = fn(&Reports, Moment) -> Result<Vec<ToDo>>;

/// The checks, in the order in which the page shows their warnings.
const CHECKS: &[Check] = &[
    buses_that_need_attention,
    cash_not_handed_in,
    entries_on_one_clerks_word,
    shifts_that_need_a_look,
    overdue_notices,
    suspected_misuse,
    days_not_reported_to_nav,
    tariff_or_calendar_running_out,
    timetable_running_out,
    last_backup,
];

/// One line of the first page's list: a warning, or a step of setting up.
pub(crate) struct ToDo {
    pub topic: Topic,
    pub text: Bilingual,
    /// Whether the line is ticked off, as a finished step or a recent backup is.
    pub is_done: bool,
}

/// What a line is about. `web/pages/today/first_page.rs` gives each topic its page.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Topic {
    Bus(String),
    Fleet,
    Cash,
    Shifts,
    Entries,
    Nav,
    Notices,
    Misuse,
    Tariffs,
    Timetables,
    Drivers,
    Units,
    Backup,
}

impl Reports<'_> {
    /// Returns the steps of setting up a depot, or none once a bus has reported.
    pub fn set_up_steps(&self) -> Result<Vec<ToDo>> {
        let units = self.units.contacts()?;
        if units.iter().any(|unit| unit.last.is_some()) {
            return Ok(Vec::new());
        }
        let has_timetable = !self.timetables.network()?.lines.is_empty();
        let steps: [(Topic, Phrase, bool); 6] = [
            (Topic::Tariffs, phrase!("step-tariff"), true),
            (Topic::Timetables, phrase!("step-timetable"), has_timetable),
            (Topic::Drivers, phrase!("step-drivers"), !self.drivers.all()?.is_empty()),
            (Topic::Units, phrase!("step-unit"), !units.is_empty()),
            (Topic::Backup, phrase!("step-backup"), self.log.last_backup()?.is_some()),
            (Topic::Fleet, phrase!("step-contact"), false),
        ];
        Ok(steps.map(|(topic, text, is_done)| ToDo { topic, text: say!(text), is_done }).into())
    }

    /// Runs every check, and returns the first page's warnings.
    pub fn warnings(&self, now: Moment) -> Result<Vec<ToDo>> {
        let mut warnings: Vec<ToDo> = Vec::new();
        for check in CHECKS {
            warnings.extend(check(self, now)?);
        }
        Ok(warnings)
    }

    /// Says when the last backup was made. That is a warning unless it is recent and none failed.
    pub fn backup_status(&self, now: Moment) -> Result<ToDo> {
        let (last, clock) = (self.log.last_backup()?, self.tariffs.clock(now)?);
        let made = match last {
            Some(at) => say!("to-do-backup", time = clock.spelled(at)),
            None => say!("to-do-no-backup"),
        };
        let failures = self.failed_backups.since(now - BACKUP_EVERY)?;
        let told = failures.iter().map(|(at, cause)| {
            say!("to-do-backup-failed", time = clock.spelled(*at), cause = *cause)
        });
        let text = Bilingual::sentences(told.chain([made]).map(Some));
        let is_done = failures.is_empty() && last.is_some_and(|at| now - at < BACKUP_EVERY);
        Ok(ToDo { topic: Topic::Backup, text, is_done })
    }
}

fn buses_that_need_attention(reports: &Reports, now: Moment) -> Result<Vec<ToDo>> {
    let fleet = reports.buses(now)?;
    let rows: Vec<&Row> = fleet.rows.iter().filter(|row| row.stands_out).collect();
    let mut warnings: Vec<ToDo> = Vec::new();
    for row in rows.iter().take(MOST_BUSES_NAMED) {
        let unit = fleet.cell(row, "unit").spelled(Default::default());
        let cells = ["state", "faults", "missing"].map(|column| fleet.cell(row, column));
        let trouble = Bilingual::from_fn(|language| {
            let told = cells.iter().map(|cell| cell.spelled(language)).filter(|it| !it.is_empty());
            told.collect::<Vec<String>>().join("; ")
        });
        let text = say!("to-do-bus", unit = unit, trouble = trouble);
        warnings.extend(warn(Topic::Bus(unit), [text]));
    }
    let more = rows.len() - warnings.len();
    warnings.extend(warn(Topic::Fleet, (more > 0).then(|| say!("to-do-more-buses", count = more))));
    Ok(warnings)
}

fn cash_not_handed_in(reports: &Reports, _now: Moment) -> Result<Vec<ToDo>> {
    let debts = reports.debts()?.into_values().map(|(_, amount)| amount);
    let debts: Vec<Money> = debts.filter(|it| *it > Money::ZERO).collect();
    let (count, amount) = (debts.len(), debts.into_iter().sum::<Money>().spelled());
    Ok(warn(Topic::Cash, (count > 0).then(|| say!("to-do-cash", count = count, amount = amount))))
}

fn entries_on_one_clerks_word(reports: &Reports, now: Moment) -> Result<Vec<ToDo>> {
    let week = last_seven_days(reports, now)?;
    let entries = reports.entries.standing_out(week)?;
    let count = entries.iter().filter(|entry| entry.rests_on_its_authors_word()).count();
    Ok(warn_of_count(Topic::Entries, phrase!("to-do-entries"), count))
}

fn shifts_that_need_a_look(reports: &Reports, now: Moment) -> Result<Vec<ToDo>> {
    let shifts =
        reports.shift_rows(last_seven_days(reports, now)?, Shifts::Odd, MOST_COUNTED + 1)?;
    Ok(warn_of_count(Topic::Shifts, phrase!("to-do-shifts"), shifts.len()))
}

fn overdue_notices(reports: &Reports, now: Moment) -> Result<Vec<ToDo>> {
    let overdue = reports.notices(true, now)?;
    Ok(warn_of_count(Topic::Notices, phrase!("to-do-notices"), overdue.rows.len()))
}

fn suspected_misuse(reports: &Reports, now: Moment) -> Result<Vec<ToDo>> {
    let week = last_seven_days(reports, now)?;
    let count = reports.serial_index.count_suspects(week)? as usize;
    Ok(warn_of_count(Topic::Misuse, phrase!("to-do-misuse"), count))
}

fn days_not_reported_to_nav(reports: &Reports, now: Moment) -> Result<Vec<ToDo>> {
    Ok(warn(Topic::Nav, reports.nav_warning(now)?))
}

fn tariff_or_calendar_running_out(reports: &Reports, now: Moment) -> Result<Vec<ToDo>> {
    Ok(warn(Topic::Tariffs, reports.what_runs_out(now)?))
}

fn timetable_running_out(reports: &Reports, now: Moment) -> Result<Vec<ToDo>> {
    Ok(warn(Topic::Timetables, reports.timetable_warning(now)?))
}

fn last_backup(reports: &Reports, now: Moment) -> Result<Vec<ToDo>> {
    Ok(vec![reports.backup_status(now)?])
}

fn last_seven_days(reports: &Reports, now: Moment) -> Result<Period> {
    Period::new(None, None, reports.tariffs.today(now)?)
}

/// Makes a warning of each of `texts`, which may be an `Option`.
fn warn(topic: Topic, texts: impl IntoIterator<Item = Bilingual>) -> Vec<ToDo> {
    texts.into_iter().map(|text| ToDo { topic: topic.clone(), text, is_done: false }).collect()
}

/// Makes a warning of `text` with its `$count` filled in, or none if the count is 0.
fn warn_of_count(topic: Topic, text: Phrase, count: usize) -> Vec<ToDo> {
    let is_capped = count > MOST_COUNTED as usize;
    let shown = if is_capped { format!("{MOST_COUNTED}+") } else { count.to_string() };
    warn(topic, (count > 0).then(|| say!(text, count = shown)))
}
