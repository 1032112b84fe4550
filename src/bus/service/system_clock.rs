//! The computer's own clocks.

use std::fs;
use std::time::{Duration, SystemTime};

use rustix::time::{ClockId, clock_gettime};

use crate::bus::unit::{Boot, Reading};
use crate::record::BootId;
use crate::support::error::Result;
use crate::support::secret;

const BOOT_ID: &str = "/proc/sys/kernel/random/boot_id";
const BATTERY_CLOCK: &str = "/sys/class/rtc/rtc0/since_epoch";
/// A battery clock may be kept in local time.
const LARGEST_OFFSET_S: u64 = 15 * 3600;

pub(super) fn reading() -> Reading {
    // Unlike the monotonic clock, this one runs during a suspend, so waking looks like no jump.
    let since_boot = clock_gettime(ClockId::Boottime);
    let uptime = Duration::new(since_boot.tv_sec.unsigned_abs(), since_boot.tv_nsec as u32);
    Reading { system: SystemTime::now().into(), uptime }
}

/// Identifies this boot. If the kernel gives no boot id, every start counts as a new boot.
pub(super) fn boot() -> Result<Boot> {
    let named = fs::read_to_string(BOOT_ID).ok();
    let id = match named.and_then(|text| u32::from_str_radix(text.get(..8)?, 16).ok()) {
        Some(id) => id,
        None => secret::random()? as u32,
    };
    // A clock whose battery is flat or missing starts from 1970 or 2000.
    let kept: Option<i64> =
        fs::read_to_string(BATTERY_CLOCK).ok().and_then(|it| it.trim().parse().ok());
    let is_near = |kept: i64| kept.abs_diff(reading().system.timestamp()) < LARGEST_OFFSET_S;
    Ok(Boot { id: BootId(id), has_battery_clock: kept.is_some_and(is_near) })
}
