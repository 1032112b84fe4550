//! What a technician is told of each device.

use std::io::{self, ErrorKind};

use super::Observations;
use crate::bus::device::{Address, Diagnostic, ReaderProtocol};
use crate::bus::service::Config;
use crate::record::{Device, DeviceState, PrintFault};

pub(super) enum Diagnosis {
    /// What was found of a device that works.
    Well(String),
    /// What to check on a device that does not work.
    Unwell(String),
}

fn well(text: &str) -> Diagnosis {
    Diagnosis::Well(text.to_owned())
}

fn unwell(text: &str) -> Diagnosis {
    Diagnosis::Unwell(text.to_owned())
}

impl Observations {
    pub(super) fn finding(&self, device: Device, address: &Address, config: &Config) -> Diagnosis {
        use DeviceState::{Fault, Offline, Ready};
        let state = self.state(device);
        let protocol = config.readers().find(|(own, _)| *own == device).map(|(_, it)| it.protocol);
        if state == Offline
            && let Some(Diagnostic::NotOpened(error)) = self.diagnostics.get(&device)
        {
            let advice = why_it_does_not_open(device, protocol, address, error);
            return Diagnosis::Unwell(format!("{address} does not open ({error}): {advice}"));
        }
        match (device, state) {
            (Device::Printer, _) => self.printer(address),
            (Device::Reader(_), Offline) if protocol == Some(ReaderProtocol::Pn532) => unwell(
                "does not answer: check its power, that its switches are set to HSU (serial), that TX and RX are crossed, and `baud`",
            ),
            (Device::Reader(_) | Device::Stampers, Offline) => {
                unwell("its port went away or stalled: check the plug and the adapter")
            }
            (Device::Reader(_), _) => self.reader(device, protocol),
            (Device::Stampers, _) => well("the port is open, and telegrams were sent"),
            (Device::Stamper(_), _) if self.state(Device::Stampers) == Offline => {
                unwell("cannot be asked: check the stampers' port first")
            }
            (Device::Stamper(_), Ready) => well("answers, and is well"),
            (Device::Stamper(_), Fault) => unwell("reports a fault: check its ribbon and its slot"),
            (Device::Stamper(_), _) => {
                unwell("does not answer: check its power, its address switch and the converter")
            }
            (Device::Gps, Ready) if self.has_fix => well("has a fix"),
            (Device::Gps, Ready) => {
                well("talks, but has no fix yet: check that its antenna sees the sky")
            }
            (Device::Gps, _) => {
                unwell("sends no RMC sentence: check its power and `baud`, which is often 4800")
            }
        }
    }

    fn state(&self, device: Device) -> DeviceState {
        self.states.get(&device).copied().unwrap_or(DeviceState::Offline)
    }

    fn printer(&self, address: &Address) -> Diagnosis {
        let state = self.state(Device::Printer);
        match (state, self.print.unknown.first().map(|(_, fault)| fault)) {
            (DeviceState::PaperOut, _) => unwell("out of paper: put in a roll"),
            (DeviceState::CoverOpen, _) => unwell("its cover is open: close it"),
            (DeviceState::Fault, _) => {
                unwell("reports a fault: clear any jam, and switch it off and on")
            }
            (_, Some(PrintFault::Restarted)) | (DeviceState::Offline, Some(PrintFault::Held)) => {
                unwell(
                    "seems to have restarted during the test page: check its power supply and its cable",
                )
            }
            (DeviceState::Offline, _) if matches!(address, Address::Tcp(_)) => unwell(
                "takes the call but does not answer: check that this is its raw port, usually 9100, and that nothing else is connected",
            ),
            (DeviceState::Offline, _) => {
                unwell("does not answer: check its power, its paper, its cable and `baud`")
            }
            (_, Some(PrintFault::Unconfirmed)) => unwell(
                "never confirms a page (no reply to GS r), so the driver would be asked after every ticket: check the test page, and set `confirm = \"status\"` under [printer]",
            ),
            _ if self.print.printed.is_empty() => {
                unwell("answers, but did not confirm the test page: check `flow` and `baud`")
            }
            _ => Diagnosis::Well(format!(
                "{} a test page{}. On it, check ő and ű (else `code_page`), that both edges fit \
                 (`paper_mm`, `columns`) and that there is a QR code (`qr`)",
                if self.print.is_assumed {
                    "took, and is set not to confirm,"
                } else {
                    "printed and confirmed"
                },
                if state == DeviceState::PaperLow { ", but the paper is low" } else { "" }
            )),
        }
    }

    fn reader(&self, device: Device, protocol: Option<ReaderProtocol>) -> Diagnosis {
        let reads: &[bool] = self.reads.get(&device).map_or(&[], Vec::as_slice);
        match (protocol, self.diagnostics.get(&device)) {
            (Some(ReaderProtocol::Pn532), _) if reads.is_empty() => {
                well("answers; to try its antenna, use --wait 10 and hold a card to it")
            }
            (Some(ReaderProtocol::Pn532), _) => {
                Diagnosis::Well(format!("answers; cards seen: {}", reads.len()))
            }
            _ if reads.contains(&false) => {
                unwell("sends bytes that are not text: check `baud` and `protocol`")
            }
            (_, Some(Diagnostic::OwnBeepStaysOn)) => unwell(
                "will not switch off its own beep, which sounds like an accept: check its manual for the code that does",
            ),
            (Some(ReaderProtocol::Ssi), None | Some(Diagnostic::NotOpened(_))) => unwell(
                "does not answer: check its power, `baud`, and that it is set to SSI with ACK/NAK",
            ),
            _ if !reads.is_empty() => {
                Diagnosis::Well(format!("the port is open; codes read: {}", reads.len()))
            }
            _ => well("the port is open; to try reading, use --wait 10 and hold a code to it"),
        }
    }
}

fn why_it_does_not_open(
    device: Device,
    protocol: Option<ReaderProtocol>,
    address: &Address,
    error: &io::Error,
) -> &'static str {
    let Address::Path(path) = address else {
        return "check the printer's power, its cable, its address and its port, usually 9100";
    };
    let is_keyboard = protocol == Some(ReaderProtocol::Keyboard);
    match error.kind() {
        ErrorKind::PermissionDenied => {
            "check that this user is in its group: dialout for a serial port, lp for a USB printer, input for a keyboard"
        }
        ErrorKind::ResourceBusy => "check that no other program has it open",
        _ if !path.exists() && is_keyboard => {
            "check the plug and the name; /dev/input/by-id lists keyboards"
        }
        _ if !path.exists() && device == Device::Printer => {
            "check the plug and the name; /dev/serial/by-id lists USB adapters, /dev/usb lists USB printers, and one on the network is tcp://HOST:PORT"
        }
        _ if !path.exists() => "check the plug and the name; /dev/serial/by-id lists USB adapters",
        _ if is_keyboard => "check that it is the reader's node whose name ends in -event-kbd",
        _ => "check that it is a serial port, and that no other program has it open",
    }
}
