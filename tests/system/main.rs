//! The built binary, tried from outside: real processes, pseudo-terminals and loopback.
//!
//! Tests marked `ignore` need root or a further package; `.ci/run` runs them.

#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

mod archive;
mod books;
mod cards;
mod changes;
mod clock;
mod collecting;
mod console;
mod damage;
mod depot;
mod disk;
mod doctor;
mod end_to_end;
mod layers;
mod pages;
mod power_cuts;
mod printer;
mod released;
mod rig;
mod samples;
mod service;
mod tables;
mod timetable;
mod uplink;
mod validators;
