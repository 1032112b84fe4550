//! The printed account of a shift. Like a receipt, it is an accounting record and in Hungarian.

use crate::bus::unit::state::ClosedShift;
use crate::bus::unit::turn::Setup;
use crate::ticket::Paper;
use crate::ticket::receipt::{letterhead, printed_time};

pub(super) struct Waybill<'a> {
    pub setup: &'a Setup,
    pub closed: &'a ClosedShift,
    pub is_copy: bool,
}

impl Waybill<'_> {
    pub fn paper(&self) -> Paper {
        let tariff = self.setup.reference.tariffs.in_force(self.closed.ended);
        let head: Paper = letterhead(&tariff.issuer)
            .each(self.is_copy.then_some("MÁSOLAT"), Paper::large)
            .large("ELSZÁMOLÁS")
            .text("Nem nyugta.")
            .pair("Jármű", &self.setup.identity.id)
            .pair("Járművezető", &self.closed.shift.driver)
            .pair("Műszak", self.closed.shift.tag)
            .pair("Kezdete", printed_time(self.closed.shift.began))
            .pair("Vége", printed_time(tariff.clock.local(self.closed.ended)));
        let paper = self.sales(head.rule());
        let paper = self.receipts(paper.rule());
        self.card(self.cash(paper.rule()))
    }

    fn sales(&self, paper: Paper) -> Paper {
        let totals = &self.closed.shift.totals;
        paper
            .each(&totals.sold, |paper, (product, sold)| {
                let name = self.setup.reference.tariffs.name_of(product.as_str()).hu;
                paper.pair(format!("{} db {name}", sold.count), sold.amount.spelled())
            })
            .pair(format!("{} db sztornó", totals.voided.count), (-totals.voided.amount).spelled())
            .pair("Bevétel", totals.takings().spelled())
            .each(&totals.vat, |paper, (rate, vat)| {
                paper.pair(format!("ebből ÁFA ({rate})"), vat.spelled())
            })
            .pair("ebből bankkártya", totals.card.spelled())
            .each(some(totals.penalties.count), |paper, count| {
                paper.pair(format!("{count} db pótdíj (külön)"), totals.penalties.amount.spelled())
            })
            .each(some(totals.voided_penalties.count), |paper, count| {
                let amount = -totals.voided_penalties.amount;
                paper.pair(format!("{count} db pótdíj sztornó"), amount.spelled())
            })
    }

    fn receipts(&self, paper: Paper) -> Paper {
        let totals = &self.closed.shift.totals;
        paper
            .each(&totals.receipts, |paper, (first, last)| {
                paper.pair("Első nyugta", first).pair("Utolsó nyugta", last)
            })
            .each(&self.closed.shift.unsettled, |paper, (receipt, _)| {
                paper.pair("Kétes nyomtatás", receipt)
            })
            .each(some(totals.copies), |paper, count| paper.pair("Másolat", format!("{count} db")))
            .each(some(totals.paper_tickets), |paper, count| {
                paper.pair("Szükségjegy", format!("{count} db"))
            })
            .pair("Felszálló utas", totals.boardings)
    }

    fn cash(&self, paper: Paper) -> Paper {
        let totals = &self.closed.shift.totals;
        let expected = totals.expected_cash(self.closed.shift.float);
        paper
            .pair("Váltópénz", self.closed.shift.float.spelled())
            .pair("Készpénzes eladás", totals.cash_sales.spelled())
            .pair("Kerekítés", totals.rounding.spelled())
            .pair("Visszafizetve", (-totals.cash_refunds).spelled())
            .each(some(totals.own_penalty_cash), |paper, cash| {
                paper.pair("Pótdíj készpénzben", cash.spelled())
            })
            .pair("Elvárt készpénz", expected.spelled())
            .pair("Megszámolt készpénz", self.closed.counted.spelled())
            .bold(format!("Eltérés: {:#}", self.closed.counted - expected))
    }

    fn card(&self, paper: Paper) -> Paper {
        let totals = &self.closed.shift.totals;
        paper
            .each(some(totals.own_penalty_card), |paper, card| {
                paper.pair("Pótdíj bankkártyával", card.spelled())
            })
            .each(self.closed.card_total, |paper, total| {
                paper
                    .pair("A terminál szerint", total.spelled())
                    .bold(format!("Kártyás eltérés: {:#}", total - totals.expected_card()))
            })
    }
}

/// Returns the figure unless it is zero, so that its line can be left out.
fn some<T: Default + PartialEq>(figure: T) -> Option<T> {
    (figure != T::default()).then_some(figure)
}
