//! Every page and action, with the role that it needs, and the menu.

use super::buses::{download, fleet, stick};
use super::counter::{notices, passes, penalty, prices, printed, sale, till};
use super::money::{books, cash, nav, shifts};
use super::reports::{misuse, takings};
use super::set_up::{backup, changes, drivers, staff, tariffs, timetables, units};
use super::today::{confirm, first_page, search};
use crate::depot::books::Role::{self, Administrator, Cashier, Viewer};
use crate::depot::web::request::{Outcome, PageRequest};
use crate::support::error::Result;
use crate::support::text::{Phrase, phrase};

pub type Handler = fn(&PageRequest) -> Result<Outcome>;

pub struct Page {
    pub path: &'static str,
    pub title: Phrase,
    pub role: Role,
    pub show: Handler,
    /// The actions that can be posted to `path/NAME`. If one fails, the page shows the cause.
    actions: &'static [(&'static str, Role, Handler)],
}

pub struct Group {
    pub title: Phrase,
    pub listed: &'static [Page],
    /// The pages that the menu does not list, which only links lead to.
    pub others: &'static [Page],
}

/// Declares a page: its name, role, handler and actions. Its title is the message `page-NAME`.
macro_rules! page {
    ($name:literal at $path:expr, $role:expr, $show:expr $(, $action:literal: $needs:expr => $handler:expr)*) => {
        Page { path: $path, title: phrase!(concat!("page-", $name)), role: $role, show: $show, actions: &[$(($action, $needs, $handler)),*] }
    };
    ($name:literal, $($rest:tt)+) => { page!($name at concat!("/", $name), $($rest)+) };
}

#[rustfmt::skip]
pub static MENU: [Group; 6] = [
    Group {
        title: phrase!("page-today"),
        listed: &[page!("today" at "/", Viewer, first_page::show)],
        others: &[
            page!("search", Viewer, search::show),
            page!("confirm", Viewer, confirm::show),
            page!("account", Viewer, staff::own_account, "password": Viewer => staff::change_password),
        ],
    },
    Group {
        title: phrase!("group-counter"),
        listed: &[
            page!("passes", Cashier, sale::show,
                "issue": Cashier => sale::issue,
                "cancel": Cashier => passes::cancel,
                "reprint": Cashier => passes::reprint,
                "exchange": Cashier => passes::exchange,
                "block": Cashier => passes::block,
                "unblock": Cashier => passes::unblock,
                "refund": Cashier => passes::refund),
            page!("penalty", Viewer, penalty::show,
                "pay": Cashier => notices::pay,
                "add": Cashier => notices::add,
                "drop": Administrator => notices::drop),
            page!("till", Cashier, till::show, "float": Cashier => till::set_float, "close": Cashier => till::close),
            page!("prices", Viewer, prices::show),
        ],
        others: &[
            page!("pass", Viewer, passes::show),
            page!("card", Cashier, passes::card, "write": Cashier => passes::write_card),
            page!("receipt", Viewer, passes::receipt, "print": Cashier => passes::print_receipt),
            page!("print", Cashier, printed::show),
        ],
    },
    Group {
        title: phrase!("group-money"),
        listed: &[
            page!("cash", Viewer, cash::show,
                "hand-in": Cashier => cash::cash_up,
                "take": Cashier => cash::hand_in,
                "settle": Administrator => cash::settle),
            page!("shifts", Viewer, shifts::list),
            page!("books", Viewer, books::show, "close": Administrator => books::close),
            page!("nav", Viewer, nav::show,
                "send": Cashier => nav::send,
                "typed": Cashier => nav::note_typed,
                "configure": Administrator => nav::configure),
        ],
        others: &[page!("shift", Viewer, shifts::show), page!("driver", Viewer, drivers::show)],
    },
    Group {
        title: phrase!("group-buses"),
        listed: &[
            page!("fleet", Viewer, fleet::show),
            page!("map", Viewer, fleet::map),
            page!("stick", Administrator, stick::show, "import": Administrator => stick::import),
        ],
        others: &[page!("unit", Viewer, units::show), page!("download", Administrator, download::show)],
    },
    Group {
        title: phrase!("group-reports"),
        listed: &[page!("takings", Viewer, takings::show), page!("misuse", Viewer, misuse::show)],
        others: &[page!("takings" at "/export", Viewer, takings::export)],
    },
    Group {
        title: phrase!("group-set-up"),
        listed: &[
            page!("drivers", Administrator, drivers::list,
                "add": Administrator => drivers::add,
                "remove": Administrator => drivers::remove,
                "import": Administrator => drivers::import),
            page!("units", Administrator, units::list,
                "add": Administrator => units::add,
                "revoke": Administrator => units::revoke,
                "release": Administrator => units::release),
            page!("tariffs", Administrator, tariffs::show,
                "preview": Administrator => tariffs::preview,
                "add": Administrator => tariffs::add,
                "withdraw": Administrator => tariffs::withdraw,
                "calendar": Administrator => tariffs::set_calendar),
            page!("timetables", Administrator, timetables::show,
                "import": Administrator => timetables::import,
                "withdraw": Administrator => timetables::withdraw),
            page!("staff", Administrator, staff::show,
                "add": Administrator => staff::add,
                "change": Administrator => staff::change,
                "remove": Administrator => staff::remove),
            page!("backup", Administrator, backup::show, "make": Administrator => backup::make),
            page!("changes", Administrator, changes::show),
        ],
        others: &[],
    },
];

impl Group {
    pub fn pages(&self) -> impl Iterator<Item = &'static Page> + use<> {
        self.listed.iter().chain(self.others)
    }
}

/// Finds the page at `path`. A GET of an action's path shows the action's page.
pub fn page(path: &str) -> Option<&'static Page> {
    let own = MENU.iter().flat_map(Group::pages).find(|page| page.path == path);
    own.or_else(|| Some(action(path)?.0))
}

pub fn action(path: &str) -> Option<(&'static Page, Role, Handler)> {
    let (base, name) = path.rsplit_once('/')?;
    let page = MENU.iter().flat_map(Group::pages).find(|page| page.path == base)?;
    let &(_, role, handler) = page.actions.iter().find(|(own, ..)| *own == name)?;
    Some((page, role, handler))
}
