//! What is waiting to be done, and how far a new depot has got.

use chrono::TimeDelta;

use super::{Cell, Period, Row, Table};
use crate::depot::Depot;
use crate::depot::store::Shifts;
use crate::fare::{Moment, Money};
use crate::support::error::Result;
use crate::support::text::{Bilingual, Phrase, phrase, say};

/// More buses than this are summed up in one line.
const MOST_BUSES_NAMED: usize = 5;
const MOST_COUNTED: u32 = 500;
const BACKUP_EVERY: TimeDelta = TimeDelta::hours(48);

/// Where something is seen to.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Matter {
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

pub(crate) struct Chore {
    pub matter: Matter,
    pub text: Bilingual,
    pub is_done: bool,
}

fn to_do(matter: Matter) -> impl Fn(Bilingual) -> Chore {
    move |text| Chore { matter: matter.clone(), text, is_done: false }
}

impl Depot {
    /// None once a bus has reported.
    pub fn set_up_steps(&self) -> Result<Vec<Chore>> {
        let units = self.store.contacts()?;
        if units.iter().any(|unit| unit.last.is_some()) {
            return Ok(Vec::new());
        }
        let steps: [(Matter, Phrase, bool); 6] = [
            (Matter::Tariffs, phrase!("step-tariff"), true),
            (
                Matter::Timetables,
                phrase!("step-timetable"),
                !self.store.network()?.lines.is_empty(),
            ),
            (Matter::Drivers, phrase!("step-drivers"), !self.store.drivers()?.is_empty()),
            (Matter::Units, phrase!("step-unit"), !units.is_empty()),
            (Matter::Backup, phrase!("step-backup"), self.store.last_backup()?.is_some()),
            (Matter::Fleet, phrase!("step-contact"), false),
        ];
        Ok(steps.map(|(matter, text, is_done)| Chore { matter, text: say!(text), is_done }).into())
    }

    pub fn chores(&self, now: Moment) -> Result<Vec<Chore>> {
        let today = self.clock(now)?.day(now);
        let week = Period::new(None, None, today)?;
        let mut chores = self.bus_chores(now)?;

        let debts = self.debts()?.into_values().map(|(_, amount)| amount);
        let debts: Vec<Money> = debts.filter(|it| *it > Money::ZERO).collect();
        let (holders, amount) = (debts.len(), debts.into_iter().sum::<Money>().spelled());
        let cash = (holders > 0).then(|| say!("chore-cash", count = holders, amount = amount));
        chores.extend(cash.map(to_do(Matter::Cash)));

        let shifts = self.shift_rows(week, Shifts::Odd, MOST_COUNTED + 1)?.len();
        let entries = self.store.unusual_staff_entries(week.from, week.to)?;
        let entries = entries.iter().filter(|entry| entry.rests_on_its_authors_word()).count();
        let suspects = self.store.count_suspects(week.from, week.to)? as usize;
        for (matter, text, count) in [
            (Matter::Entries, phrase!("chore-entries"), entries),
            (Matter::Shifts, phrase!("chore-shifts"), shifts),
            (Matter::Notices, phrase!("chore-notices"), self.notices(true, now)?.rows.len()),
            (Matter::Misuse, phrase!("chore-misuse"), suspects),
        ] {
            let told = if count > MOST_COUNTED as usize {
                format!("{MOST_COUNTED}+")
            } else {
                count.to_string()
            };
            chores.extend((count > 0).then(|| say!(text, count = told)).map(to_do(matter)));
        }
        chores.extend(self.nav_warning(now)?.map(to_do(Matter::Nav)));
        chores.extend(self.what_runs_out(now)?.into_iter().map(to_do(Matter::Tariffs)));
        chores.extend(self.timetable_warning(today)?.map(to_do(Matter::Timetables)));
        chores.push(self.backup_chore(now)?);
        Ok(chores)
    }

    pub fn backup_chore(&self, now: Moment) -> Result<Chore> {
        let (last, clock) = (self.store.last_backup()?, self.clock(now)?);
        let made = last.map_or_else(
            || say!("chore-no-backup"),
            |at| say!("chore-backup", time = clock.spelled(at)),
        );
        let failures = self.store.failed_backups(now - BACKUP_EVERY)?;
        let told = failures.iter().map(|(at, cause)| {
            say!("chore-backup-failed", time = clock.spelled(*at), cause = Bilingual::retold(cause))
        });
        Ok(Chore {
            matter: Matter::Backup,
            is_done: failures.is_empty() && last.is_some_and(|at| now - at < BACKUP_EVERY),
            text: Bilingual::join(&told.chain([made]).collect::<Vec<Bilingual>>(), " "),
        })
    }

    fn bus_chores(&self, now: Moment) -> Result<Vec<Chore>> {
        let fleet = self.buses(now)?;
        let chore = |row: &Row| {
            let unit = fleet.cell(row, "unit").spelled(Default::default());
            let cells: [&Cell; 3] =
                ["state", "faults", "missing"].map(|column| fleet.cell(row, column));
            let trouble = Bilingual::from_fn(|language| {
                let told =
                    cells.iter().map(|cell| cell.spelled(language)).filter(|it| !it.is_empty());
                told.collect::<Vec<String>>().join("; ")
            });
            to_do(Matter::Bus(unit.clone()))(say!("chore-bus", unit = unit, trouble = trouble))
        };
        let mut chores: Vec<Chore> =
            standing_out(&fleet).take(MOST_BUSES_NAMED).map(chore).collect();
        let more = standing_out(&fleet).count() - chores.len();
        chores.extend(
            (more > 0).then(|| say!("chore-more-buses", count = more)).map(to_do(Matter::Fleet)),
        );
        Ok(chores)
    }
}

fn standing_out(table: &Table) -> impl Iterator<Item = &Row> {
    table.rows.iter().filter(|row| row.stands_out)
}
