//! What varies from one model to the next: the device tables of `unit.toml`.

use std::collections::BTreeMap;
use std::num::{NonZeroU16, NonZeroU32};
use std::path::PathBuf;
use std::str::FromStr;

use derive_more::Display;
use serde::Deserialize;

use crate::bus::unit::StamperNumbers;
use crate::fare::LineName;
use crate::record::Device;
use crate::smartcard::Pn532;
use crate::support::text::{Quoted, faults};
use crate::support::textual::{keywords, serde_as_text};

faults! {
    SettingFault {
        NotAnAddress(text: Quoted) = "fault-printer-address",
        NotATelegram(text: Quoted) = "fault-ibis-telegram",
        OutOfRange(number: i64, least: u16, most: u16) = "fault-out-of-range",
        NotForASign(character: String) = "fault-sign-character",
    }
}

const USUAL_BAUD: NonZeroU32 = NonZeroU32::new(9600).unwrap();

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PrinterSettings {
    pub port: Option<Address>,
    pub(super) baud: NonZeroU32,
    pub(super) flow: Flow,
    paper_mm: PaperWidth,
    /// The characters in a line, if not the usual 32 or 48.
    columns: Option<Within<24, 96>>,
    pub(super) code_page: CodePage,
    /// The code page's number, if the printer does not use Epson's.
    pub(super) code_page_number: Option<u8>,
    pub(super) qr: QrMethod,
    pub(super) cutter: bool,
    pub confirm: Confirmation,
}

impl Default for PrinterSettings {
    fn default() -> Self {
        Self {
            port: None,
            baud: USUAL_BAUD,
            flow: Flow::XonXoff,
            paper_mm: PaperWidth::Wide,
            columns: None,
            code_page: CodePage::Pc852,
            code_page_number: None,
            qr: QrMethod::Native,
            cutter: true,
            confirm: Confirmation::Reply,
        }
    }
}

impl PrinterSettings {
    pub(super) fn columns(&self) -> usize {
        match (self.columns, self.paper_mm) {
            (Some(Within(columns)), _) => columns.into(),
            (None, PaperWidth::Narrow) => 32,
            (None, PaperWidth::Wide) => 48,
        }
    }
}

/// Where a device is. Only a printer can be on the network.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Display)]
pub(crate) enum Address {
    #[display("{}", _0.display())]
    Path(PathBuf),
    /// `HOST:PORT`
    #[display("tcp://{_0}")]
    Tcp(String),
}

impl FromStr for Address {
    type Err = SettingFault;

    fn from_str(text: &str) -> Result<Self, SettingFault> {
        let Some((scheme, place)) = text.trim().split_once("://") else {
            return Ok(Self::Path(text.into()));
        };
        let place = place.trim_end_matches('/');
        match place.rsplit_once(':').map(|(host, port)| (host, port.parse::<NonZeroU16>())) {
            Some((host, Ok(_))) if scheme.eq_ignore_ascii_case("tcp") && !host.is_empty() => {
                Ok(Self::Tcp(place.to_owned()))
            }
            _ => Err(SettingFault::NotAnAddress(text.into())),
        }
    }
}

serde_as_text!(Address);

keywords! {
    /// What makes a ticket count as printed.
    Confirmation {
        /// The printer replies after the page.
        Reply = "reply",
        /// The printer never replies, but reports no fault once the page has had time to print.
        Status = "status",
    }
}

keywords! {
    PaperWidth {
        Narrow = "58",
        Wide = "80",
    }
}

keywords! {
    CodePage {
        Pc852 = "PC852",
        Wpc1250 = "WPC1250",
        /// Every printer has it, but it lacks ő, ű and most accented capitals.
        Pc437 = "PC437",
    }
}

keywords! {
    Flow {
        XonXoff = "xon-xoff",
        RtsCts = "rts-cts",
    }
}

keywords! {
    QrMethod {
        Native = "native",
        Raster = "raster",
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReaderSettings {
    pub port: PathBuf,
    #[serde(default = "text_mode")]
    pub protocol: ReaderProtocol,
    baud: Option<NonZeroU32>,
}

impl ReaderSettings {
    pub(super) fn baud(&self) -> u32 {
        match (self.baud, self.protocol) {
            (Some(baud), _) => baud.get(),
            (None, ReaderProtocol::Pn532) => Pn532::USUAL_BAUD,
            (None, _) => USUAL_BAUD.get(),
        }
    }

    /// Returns the `configured` reader's settings, or else the defaults, with another port.
    pub fn on(port: PathBuf, configured: Option<Self>) -> Self {
        match configured {
            Some(configured) => Self { port, ..configured },
            None => Self { port, protocol: text_mode(), baud: None },
        }
    }
}

keywords! {
    ReaderProtocol {
        Text = "text",
        Ssi = "ssi",
        Keyboard = "keyboard",
        Pn532 = "pn532",
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct StamperSettings {
    pub port: Option<PathBuf>,
    pub(super) addresses: Vec<Within<1, 15>>,
    pub(super) lock: Telegram,
    pub(super) unlock: Telegram,
    lines: BTreeMap<LineName, Within<0, 999>>,
    zones: BTreeMap<String, Within<0, 999>>,
}

impl Default for StamperSettings {
    fn default() -> Self {
        Self {
            port: None,
            addresses: vec![Within(1)],
            lock: Telegram("eA0000".to_owned()),
            unlock: Telegram("eA0003".to_owned()),
            lines: BTreeMap::new(),
            zones: BTreeMap::new(),
        }
    }
}

impl StamperSettings {
    pub fn numbers(&self) -> Option<StamperNumbers> {
        self.port.is_some().then(|| StamperNumbers {
            lines: self.lines.iter().map(|(line, number)| (line.clone(), number.0)).collect(),
            zones: self.zones.iter().map(|(zone, number)| (zone.clone(), number.0)).collect(),
        })
    }

    pub fn devices(&self) -> impl Iterator<Item = Device> {
        self.addresses.iter().map(|address| Device::Stamper(address.0))
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct GpsSettings {
    pub port: Option<PathBuf>,
    pub(super) baud: NonZeroU32,
}

impl Default for GpsSettings {
    fn default() -> Self {
        Self { port: None, baud: USUAL_BAUD }
    }
}

/// The settings of a screen that is drawn with no terminal.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ScreenSettings {
    pub rotation: Option<Rotation>,
    /// The only touch panel to listen to.
    pub touch: Option<PathBuf>,
    pub calibration: Option<Calibration>,
}

keywords! {
    /// How far the picture is turned clockwise.
    Rotation {
        Upright = "0",
        Right = "90",
        UpsideDown = "180",
        Left = "270",
    }
}

/// Maps the touch that a panel reports to the true place, both from 0 to 1: `x' = ax + by + c` and
/// `y' = dx + ey + f`, as in libinput.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) struct Calibration(pub [f32; 6]);

/// The text of an IBIS telegram.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Telegram(pub String);

impl TryFrom<String> for Telegram {
    type Error = SettingFault;

    fn try_from(text: String) -> Result<Self, SettingFault> {
        let is_printable = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
        if !is_printable || !(1..=32).contains(&text.len()) {
            return Err(SettingFault::NotATelegram(text.as_str().into()));
        }
        Ok(Self(text))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "i64")]
pub(crate) struct Within<const LEAST: u16, const MOST: u16>(pub u16);

impl<const LEAST: u16, const MOST: u16> TryFrom<i64> for Within<LEAST, MOST> {
    type Error = SettingFault;

    fn try_from(number: i64) -> Result<Self, SettingFault> {
        let fitting = u16::try_from(number).ok().filter(|n| (LEAST..=MOST).contains(n));
        fitting.map(Self).ok_or(SettingFault::OutOfRange(number, LEAST, MOST))
    }
}

fn text_mode() -> ReaderProtocol {
    ReaderProtocol::Text
}
