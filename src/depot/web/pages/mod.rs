//! The pages, in a folder for each group of the menu. `menu` lists every page and action. A page
//! draws what a method of the depot returns, and has no rule of its own.

pub mod buses;
pub mod counter;
pub mod menu;
pub mod money;
pub mod reports;
pub mod set_up;
pub mod today;
