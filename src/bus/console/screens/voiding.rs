//! Taking back a sale, or one ticket of it.

use std::slice::from_ref;

use super::outcomes::{counted, numbers, unbroken};
use super::{Item, Listing, ScreenContext, item};
use crate::bus::console::panel::{Action, List};
use crate::bus::unit::{Command, Voidable};
use crate::record::VoidReason;
use crate::support::text::{listed, phrase, word};

pub(super) fn sales(context: &ScreenContext) -> Listing {
    let tickets = context.status.shift.as_ref().map_or(&[][..], |shift| &shift.voidable);
    let sales = tickets.chunk_by(|one, next| one.sale == next.sale);
    (phrase!("choose-void"), sales.map(|sale| voidable(sale, context)).collect())
}

pub(super) fn tickets(sale: &[Voidable], context: &ScreenContext) -> Listing {
    let items = sale.iter().map(|ticket| voidable(from_ref(ticket), context));
    (phrase!("choose-void"), items.collect())
}

pub(super) fn reasons(tickets: &[Voidable], context: &ScreenContext) -> Listing {
    let void = |&reason: &VoidReason| {
        let receipt = tickets.first()?.receipt.clone();
        let command = if tickets.len() == 1 {
            Command::Void { receipt, reason }
        } else {
            Command::VoidSale { receipt, reason }
        };
        context.item(reason.phrase(), Action::Do(command, None))
    };
    let one = context.item(phrase!("key-only-one"), List::TicketsToVoid(tickets.to_vec()).open());
    let items = VoidReason::ALL.iter().map(void).chain([one.filter(|_| tickets.len() > 1)]);
    (phrase!("choose-reason"), items.collect())
}

fn voidable(tickets: &[Voidable], context: &ScreenContext) -> Option<Item> {
    let number = numbers(tickets.iter().map(|it| it.paper_number.unwrap_or(it.receipt.number)));
    let name = listed(counted(tickets.iter().rev().map(|it| &it.name), context.language));
    let price = unbroken(tickets.iter().map(|it| it.price).sum());
    let label = word!(context.language, "voidable", number = number, name = name, price = price);
    item(label, List::VoidReasons(tickets.to_vec()).open())
}
