//! What is printed on a receipt. The law asks for Hungarian, so these words are not translated.

use chrono::{DateTime, FixedOffset};

use super::{Paper, ReceiptNumber};
use crate::fare::{Issuer, LineName, Money, Percent};

/// What every receipt shows (VAT act, 173. §).
pub(crate) struct Receipt<'a> {
    pub issuer: &'a Issuer,
    pub number: &'a ReceiptNumber,
    pub at: DateTime<FixedOffset>,
    pub line: Option<&'a LineName>,
    pub item: &'a str,
    pub gross: Money,
    pub is_copy: bool,
}

/// What a ticket adds to its receipt.
pub(crate) struct Fare<'a> {
    pub vat_rate: Percent,
    pub vat: Money,
    pub by_card: bool,
    /// The rounding of the whole sale, which its last ticket shows.
    pub rounding: Money,
    pub barcode: &'a str,
    pub good_for: GoodFor,
}

#[derive(Clone, Copy)]
pub(crate) enum GoodFor {
    ThisTrip,
    Until(DateTime<FixedOffset>),
    Nothing,
}

impl Receipt<'_> {
    pub fn ticket(&self, fare: &Fare) -> Paper {
        self.head("NYUGTA")
            .text(format!("ebből ÁFA ({}): {:#}", fare.vat_rate, fare.vat))
            .each(fare.by_card.then_some("Bankkártyával fizetve"), Paper::text)
            .each((fare.rounding != Money::ZERO).then_some(fare.rounding), |paper, rounding| {
                paper.text(format!("Kerekítés: {rounding:#}"))
            })
            .each(self.line, |paper, line| paper.large(format!("Vonal: {line}")))
            .large(printed_time(self.at))
            .qr(fare.barcode)
            .text(self.number.to_string())
            .text(match fare.good_for {
                GoodFor::ThisTrip => "Csak erre az utazásra érvényes.".to_owned(),
                GoodFor::Until(until) => format!("Érvényes: {}-ig.", printed_time(until)),
                GoodFor::Nothing => "Csak a fizetést igazolja.".to_owned(),
            })
            .text("Kérjük, őrizze meg!")
    }

    pub fn penalty(&self, by_card: bool, inspector: Option<&str>) -> Paper {
        self.head("NYUGTA - PÓTDÍJ")
            .text(self.place_and_time())
            .text(self.number.to_string())
            .each(inspector, |paper, id| paper.text(format!("Jegyellenőr: {id}")))
            .text(if by_card { "Bankkártyával fizetve." } else { "Helyszínen megfizetve." })
    }

    /// Lays out the slip for a void, on which `gross` is what the passenger got back.
    pub fn void_slip(&self, reason: &str, by_card: bool) -> Paper {
        self.head("SZTORNÓ")
            .each(by_card.then_some("Visszatérítés a bankkártyára"), Paper::text)
            .text(format!("Ok: {reason}"))
            .text(self.place_and_time())
            .text("Az érvénytelenített nyugta:")
            .text(self.number.to_string())
            .bold("Utazásra nem jogosít.")
    }

    fn head(&self, title: &str) -> Paper {
        letterhead(self.issuer)
            .each(self.is_copy.then_some("MÁSOLAT"), Paper::large)
            .text(title)
            .bold(self.item)
            .large(self.gross.spelled())
    }

    fn place_and_time(&self) -> String {
        match self.line {
            Some(line) => format!("Vonal: {line}  {}", printed_time(self.at)),
            None => printed_time(self.at),
        }
    }
}

pub(crate) fn letterhead(issuer: &Issuer) -> Paper {
    Paper::default()
        .bold(&issuer.name)
        .text(&issuer.address)
        .text(format!("Adószám: {}", issuer.tax_number))
        .rule()
}

pub(crate) fn printed_time(at: DateTime<FixedOffset>) -> String {
    at.format("%Y.%m.%d. %H:%M").to_string()
}

/// Lays out a page that shows whether the code page, the width and the QR code are right.
pub(crate) fn test_page() -> Paper {
    Paper::default()
        .large("PRÓBA - TEST")
        .bold("NEM NYUGTA - NOT A RECEIPT")
        .text("Utazásra nem jogosít.")
        .rule()
        .text("árvíztűrő tükörfúrógép")
        .text("ÁRVÍZTŰRŐ TÜKÖRFÚRÓGÉP")
        .pair("|< bal szél", "jobb szél >|")
        .qr("KALAUZ TEST")
}
