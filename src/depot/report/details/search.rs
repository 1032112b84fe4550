//! One search for everything that has a page.

use crate::depot::report::Reports;
use crate::support::error::Result;
use crate::support::input::fold;
use crate::support::textual::keywords;
use crate::ticket::{Certificate, ReceiptNumber, Serial, Tag};

keywords! {
    Subject, worded "subject-" {
        Unit = "unit",
        Driver = "driver",
        Shift = "shift",
        Pass = "pass",
        Receipt = "receipt",
        Notice = "notice",
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Found {
    pub subject: Subject,
    pub id: String,
    pub name: String,
}

impl Reports<'_> {
    /// Finds what `typed` names, exact matches first. A number must be typed in full; of a unit's
    /// id or a person's name any part will do, with or without accents.
    pub fn find(&self, typed: &str) -> Result<Vec<Found>> {
        let (typed, folded) = (typed.trim(), fold(typed));
        let is_in = |text: &str| {
            !folded.is_empty() && folded.split(' ').all(|word| fold(text).contains(word))
        };
        let unnamed = |subject: Subject, id: &dyn ToString| Found {
            subject,
            id: id.to_string(),
            name: String::new(),
        };
        let mut found: Vec<Found> = Vec::new();
        for unit in self.units.contacts()?.iter().filter(|unit| is_in(unit.id.as_str())) {
            found.push(unnamed(Subject::Unit, &unit.id));
        }
        for (id, driver) in self.drivers.all()? {
            if id.as_str().eq_ignore_ascii_case(typed) || is_in(&driver.name) {
                found.push(Found { name: driver.name, ..unnamed(Subject::Driver, &id) });
            }
        }
        for member in self.members.all()?.iter().filter(|member| is_in(&member.name)) {
            found.push(unnamed(Subject::Driver, &member.name));
        }
        if let Ok(tag) = typed.parse::<Tag>()
            && self.shift_accounts.get(tag)?.is_some()
        {
            found.push(unnamed(Subject::Shift, &tag));
        }
        if let Ok(number) = typed.parse::<Certificate>()
            && self.notices.open()?.iter().any(|it| it.certificate == number)
        {
            found.push(unnamed(Subject::Notice, &number));
        }
        let is_known = |serial: Serial| -> Result<bool> {
            Ok(self.passes.get(serial)?.is_some()
                || !self.serial_index.records_naming(serial, 1)?.is_empty())
        };
        if let Ok(number) = typed.to_uppercase().parse::<ReceiptNumber>() {
            if !self.entries.on_receipt(&number)?.is_empty()
                || is_known(Serial::of_receipt(&number))?
            {
                found.push(unnamed(Subject::Receipt, &number));
            }
        } else if let Ok(serial) = typed.parse::<Serial>()
            && is_known(serial)?
        {
            found.push(unnamed(Subject::Pass, &serial));
        }
        found.sort_by_key(|it| !it.id.eq_ignore_ascii_case(typed));
        Ok(found)
    }
}
