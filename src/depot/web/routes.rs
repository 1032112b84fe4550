//! Every page and action, with the role that it needs.

use super::pages::{
    books, cash, download, drivers, nav, notices, passes, penalty, printed, reports, staff, stick,
    tariffs, till, units,
};
use super::visit::{Outcome, Visit};
use crate::depot::supply::Role::{self, Administrator, Cashier, Viewer};
use crate::support::error::Result;
use crate::support::text::{Phrase, phrase};

pub(super) type Handler = fn(&Visit) -> Result<Outcome>;

pub(super) struct Page {
    pub path: &'static str,
    pub title: Phrase,
    pub role: Role,
    pub is_in_menu: bool,
    pub show: Handler,
    /// What can be posted to `path/NAME`. If it fails, the page is shown again with the cause.
    actions: &'static [(&'static str, Role, Handler)],
}

const fn page(path: &'static str, title: Phrase, role: Role, show: Handler) -> Page {
    Page { path, title, role, is_in_menu: true, show, actions: &[] }
}

pub(super) static PAGES: [Page; 19] = [
    page("/", phrase!("page-fleet"), Viewer, reports::fleet),
    Page {
        actions: &[
            ("hand-in", Cashier, cash::cash_up),
            ("take", Cashier, cash::hand_in),
            ("settle", Administrator, cash::settle),
        ],
        ..page("/cash", phrase!("page-cash"), Viewer, cash::show)
    },
    Page {
        actions: &[("float", Cashier, till::set_float), ("close", Cashier, till::close)],
        ..page("/till", phrase!("page-till"), Cashier, till::show)
    },
    Page {
        actions: &[("close", Administrator, books::close)],
        ..page("/books", phrase!("page-books"), Viewer, books::show)
    },
    Page {
        actions: &[
            ("send", Cashier, nav::send),
            ("typed", Cashier, nav::note_typed),
            ("configure", Administrator, nav::configure),
        ],
        ..page("/nav", phrase!("page-nav"), Viewer, nav::show)
    },
    page("/takings", phrase!("page-takings"), Viewer, reports::takings),
    page("/search", phrase!("page-search"), Viewer, reports::search),
    page("/misuse", phrase!("page-misuse"), Viewer, reports::misuse),
    Page {
        actions: &[
            ("quote", Cashier, passes::quote),
            ("issue", Cashier, passes::issue),
            ("cancel", Cashier, passes::cancel),
            ("reprint", Cashier, passes::reprint),
            ("exchange", Cashier, passes::exchange),
            ("block", Cashier, passes::block),
            ("unblock", Cashier, passes::unblock),
            ("refund", Cashier, passes::refund),
        ],
        ..page("/passes", phrase!("page-passes"), Cashier, passes::show)
    },
    Page {
        actions: &[
            ("due", Cashier, notices::due),
            ("pay", Cashier, notices::pay),
            ("add", Cashier, notices::add),
            ("drop", Administrator, notices::drop),
        ],
        ..page("/penalty", phrase!("page-penalty"), Viewer, penalty::show)
    },
    Page {
        actions: &[
            ("add", Administrator, drivers::add),
            ("remove", Administrator, drivers::remove),
            ("import", Administrator, drivers::import),
        ],
        ..page("/drivers", phrase!("page-drivers"), Administrator, drivers::show)
    },
    Page {
        actions: &[
            ("add", Administrator, units::add),
            ("revoke", Administrator, units::revoke),
            ("release", Administrator, units::release),
        ],
        ..page("/units", phrase!("page-units"), Administrator, units::show)
    },
    Page {
        actions: &[
            ("preview", Administrator, tariffs::preview),
            ("add", Administrator, tariffs::add),
            ("calendar", Administrator, tariffs::set_calendar),
        ],
        ..page("/tariffs", phrase!("page-tariffs"), Administrator, tariffs::show)
    },
    Page {
        actions: &[("import", Administrator, stick::import)],
        ..page("/stick", phrase!("page-stick"), Administrator, stick::show)
    },
    Page {
        actions: &[("add", Administrator, staff::set), ("remove", Administrator, staff::remove)],
        ..page("/staff", phrase!("page-staff"), Administrator, staff::show)
    },
    page("/changes", phrase!("page-changes"), Administrator, reports::changes),
    Page { is_in_menu: false, ..page("/print", phrase!("page-print"), Cashier, printed::show) },
    Page { is_in_menu: false, ..page("/export", phrase!("page-takings"), Viewer, reports::export) },
    Page {
        is_in_menu: false,
        ..page("/download", phrase!("page-stick"), Administrator, download::show)
    },
];

pub(super) fn find(path: &str, is_post: bool) -> Option<(&'static Page, Role, Handler)> {
    let (base, action) =
        path.rsplit_once('/').filter(|(base, _)| !base.is_empty()).unwrap_or((path, ""));
    let page = PAGES.iter().find(|page| page.path == base)?;
    let action = page.actions.iter().find(|(name, ..)| *name == action);
    match action {
        Some((_, role, handler)) if is_post => Some((page, *role, *handler)),
        _ => {
            (!is_post && (action.is_some() || base == path)).then_some((page, page.role, page.show))
        }
    }
}
