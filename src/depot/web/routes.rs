//! Every page and action, with the role that it needs.

use super::pages::{
    cash, download, drivers, passes, penalty, reports, staff, stick, tariffs, units,
};
use super::visit::{Outcome, Visit};
use crate::depot::supply::Role::{self, Administrator, Cashier, Viewer};
use crate::support::error::Result;

pub(super) type Handler = fn(&Visit) -> Result<Outcome>;

pub(super) struct Page {
    pub path: &'static str,
    /// The message that is its title.
    pub title: &'static str,
    pub role: Role,
    pub is_in_menu: bool,
    pub show: Handler,
    /// What can be posted to `path/NAME`. If it fails, the page is shown again with the cause.
    actions: &'static [(&'static str, Role, Handler)],
}

const fn page(path: &'static str, title: &'static str, role: Role, show: Handler) -> Page {
    Page { path, title, role, is_in_menu: true, show, actions: &[] }
}

pub(super) static PAGES: [Page; 16] = [
    page("/", "page-fleet", Viewer, reports::fleet),
    Page {
        actions: &[("hand-in", Cashier, cash::hand_in)],
        ..page("/cash", "page-cash", Viewer, cash::show)
    },
    page("/takings", "page-takings", Viewer, reports::takings),
    page("/search", "page-search", Viewer, reports::search),
    page("/misuse", "page-misuse", Viewer, reports::misuse),
    Page {
        actions: &[
            ("issue", Cashier, passes::issue),
            ("block", Cashier, passes::block),
            ("unblock", Cashier, passes::unblock),
            ("refund", Cashier, passes::refund),
        ],
        ..page("/passes", "page-passes", Cashier, passes::show)
    },
    page("/penalty", "page-penalty", Viewer, penalty::show),
    Page {
        actions: &[
            ("add", Administrator, drivers::add),
            ("remove", Administrator, drivers::remove),
            ("import", Administrator, drivers::import),
        ],
        ..page("/drivers", "page-drivers", Administrator, drivers::show)
    },
    Page {
        actions: &[("add", Administrator, units::add), ("revoke", Administrator, units::revoke)],
        ..page("/units", "page-units", Administrator, units::show)
    },
    Page {
        actions: &[
            ("preview", Administrator, tariffs::preview),
            ("add", Administrator, tariffs::add),
            ("calendar", Administrator, tariffs::set_calendar),
        ],
        ..page("/tariffs", "page-tariffs", Administrator, tariffs::show)
    },
    Page {
        actions: &[("import", Administrator, stick::import)],
        ..page("/stick", "page-stick", Administrator, stick::show)
    },
    Page {
        actions: &[("add", Administrator, staff::set), ("remove", Administrator, staff::remove)],
        ..page("/staff", "page-staff", Administrator, staff::show)
    },
    page("/changes", "page-changes", Administrator, reports::changes),
    Page { is_in_menu: false, ..page("/print", "page-print", Cashier, passes::print) },
    Page { is_in_menu: false, ..page("/export", "page-takings", Viewer, reports::export) },
    Page { is_in_menu: false, ..page("/download", "page-stick", Administrator, download::show) },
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
