//! `kalauz fare`: questions to a tariff file, with no bus and no depot.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use clap::{Args, Subcommand};
use serde_json::{Value, json};

use super::output::Output;
use crate::depot::report::{Cell, Row, Table};
use crate::error::{Error, Result};
use crate::fare::{
    Boarding, Calendar, Claim, Companion, Fine, LineName, Moment, Money, PricedPer, Product,
    Refund, Ruling, Seller, Settlement, Tariff, Window,
};
use crate::files::{self, TextFile};
use crate::input::{When, parse_date};
use crate::text::{Bilingual, Language, listed, say, word};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    question: Question,
    /// A tariff file, or the name of a shipped tariff
    #[arg(long, global = true, value_name = "FILE")]
    tariff: Option<PathBuf>,
    /// Working days [default: calendar-hu.csv beside the tariff, or else the shipped one]
    #[arg(long, global = true, value_name = "FILE")]
    calendar: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Question {
    /// The price list; it also checks the file
    List,
    /// A product's price, gross and net
    Price { product: String },
    /// From when and until when a product is valid
    Validity {
        #[command(flatten)]
        held: Held,
        /// The line on which it is stamped, where night lines differ
        #[arg(long)]
        line: Option<LineName>,
    },
    /// Whether a product is good on a line at a time, and why
    Check(Box<Check>),
    /// What an offence costs
    Penalty(Penalty),
    /// What is paid back for a returned pass
    Refund {
        #[command(flatten)]
        held: Held,
        /// When it is returned
        #[arg(long, value_name = "TIME")]
        at: When,
        /// How many people a group ticket was bought for [default: the fewest allowed]
        #[arg(long, value_name = "N")]
        heads: Option<u8>,
    },
}

#[derive(Args)]
struct Held {
    product: String,
    /// Its first day, any day of a calendar pass, or the time of the stamp
    #[arg(long, value_name = "WHEN")]
    start: When,
}

#[derive(Args)]
struct Check {
    #[command(flatten)]
    held: Held,
    /// The line that is boarded
    #[arg(long)]
    line: LineName,
    /// The time of boarding or of the inspection
    #[arg(long, value_name = "TIME")]
    at: When,
    /// The intercity pass: issuer=mav,kind=general,period=month,from=Ajka,to=Veszprém,until=2021-07-05
    #[arg(long, value_name = "SPEC")]
    companion: Option<Companion>,
    /// The line that a one-line pass was bought for
    #[arg(long, value_name = "LINE")]
    for_line: Option<LineName>,
    /// The zone that the bus is in
    #[arg(long)]
    zone: Option<String>,
    /// When the passenger got on, if the ride is under way
    #[arg(long, value_name = "TIME")]
    boarded: Option<When>,
    /// When a transfer ticket was stamped again, on --line
    #[arg(long, value_name = "TIME")]
    second_stamp: Option<When>,
    /// The line of the first stamp, if it was not --line
    #[arg(long, value_name = "LINE", requires = "second_stamp")]
    first_line: Option<LineName>,
}

#[derive(Args)]
struct Penalty {
    offence: String,
    /// The day of the offence
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    on: NaiveDate,
    /// The day of payment
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    paid: NaiveDate,
    /// A pass, or a free-travel group, proved afterwards
    #[arg(long, value_name = "PRODUCT")]
    shown: Option<String>,
    /// That pass's first day
    #[arg(long, value_name = "DATE", value_parser = parse_date, requires = "shown")]
    shown_start: Option<NaiveDate>,
    /// How often something was shown afterwards earlier this year
    #[arg(long, value_name = "N", default_value_t = 0)]
    shown_before: u8,
    /// The inspector took the pass away
    #[arg(long)]
    confiscated: bool,
    /// The passenger's age
    #[arg(long, value_name = "N")]
    age: Option<u8>,
}

pub(super) fn run(
    Arguments { question, tariff, calendar }: Arguments,
    output: &mut Output,
) -> Result<()> {
    let path: PathBuf =
        tariff.ok_or_else(|| Error::bad_input("usage", "name the tariff with --tariff FILE"))?;
    let tariff: Tariff = super::read_tariff(&path)?.parse(Tariff::parse)?;
    let calendar = || read_calendar(calendar.as_deref(), &path)?.parse(Calendar::parse);
    match question {
        Question::List => list(&tariff, output),
        Question::Price { product } => {
            let product: &Product = tariff.product(&product)?;
            let (gross, net): (Money, Money) = (product.price, product.price.net_of(tariff.vat));
            let message: Bilingual = say!(
                "price-line",
                product = product.name,
                gross = gross.spelled(),
                net = net.spelled(),
                vat = (gross - net).spelled()
            );
            output.say(&described(product, &tariff, output.language), &message)
        }
        Question::Validity { held, line } => validity(&tariff, &held, line.as_ref(), output),
        Question::Check(check) => {
            let (calendar, day): (Calendar, NaiveDate) =
                (calendar()?, tariff.clock.day(tariff.clock.resolve(check.at)));
            if tariff.product(&check.held.product)?.needs_working_day(&check.line) {
                output.warn(&calendar.warning_for(day));
            }
            show_ruling(&check.ruling(&tariff, &calendar)?, output)
        }
        Question::Penalty(penalty) => penalty.show(&tariff, &calendar()?, output),
        Question::Refund { held, at, heads } => {
            let (product, window): (&Product, Window) = held.resolve(&tariff, None)?;
            let paid: Money = tariff.list_price(product, tariff.clock.resolve(held.start), heads);
            show_refund(&tariff.refund(product, window, paid, tariff.clock.resolve(at)), output)
        }
    }
}

pub(super) fn read_calendar(given: Option<&Path>, tariff: &Path) -> Result<TextFile> {
    let beside: PathBuf = files::folder_of(tariff).join(Calendar::FILE_NAME);
    match given.or(beside.exists().then_some(&beside)) {
        Some(path) => TextFile::read(path, Calendar::LIMIT),
        None => {
            TextFile::decode(Calendar::FILE_NAME, Calendar::SHIPPED.as_bytes(), Calendar::LIMIT)
        }
    }
}

impl Held {
    fn resolve<'a>(
        &self,
        tariff: &'a Tariff,
        line: Option<&LineName>,
    ) -> Result<(&'a Product, Window)> {
        let product: &Product = tariff.product(&self.product)?;
        Ok((product, tariff.window(product, tariff.clock.resolve(self.start), line)?))
    }
}

impl Check {
    fn ruling(&self, tariff: &Tariff, calendar: &Calendar) -> Result<Ruling> {
        let moment = |when: When| -> Moment { tariff.clock.resolve(when) };
        if let Some(zone) = self
            .zone
            .as_ref()
            .filter(|zone| !tariff.zones.is_empty() && tariff.zone(zone).is_none())
        {
            let known: String = listed(tariff.zones.iter().map(|zone| &zone.id));
            return Err(Error::bad_input(
                "unknown-zone",
                format!("there is no zone {zone:?}; the tariff has: {known}"),
            ));
        }
        let product: &Product = tariff.product(&self.held.product)?;
        let is_between =
            |when: When| (moment(self.held.start)..=moment(self.at)).contains(&moment(when));
        if !self.second_stamp.into_iter().chain(self.boarded).all(is_between) {
            return Err(Error::bad_input(
                "usage",
                "--second-stamp and --boarded must lie between --start and --at",
            ));
        }
        let first_line: &LineName = self.first_line.as_ref().unwrap_or(&self.line);
        let mut stamps: Vec<crate::fare::Stamp> =
            vec![tariff.stamp(moment(self.held.start), Some(first_line))];
        stamps.extend(self.second_stamp.map(|at| tariff.stamp(moment(at), Some(&self.line))));
        if stamps.len() > product.stamps_allowed().max(1) {
            return Ok(Ruling::refuse_as(crate::fare::Reason::AlreadyUsed)
                .under(product.validity_clause()));
        }
        let window: Window = match product.window_after(&stamps) {
            Some(window) => window,
            None if product.is_pass() => self.held.resolve(tariff, None)?.1,
            None => Window { from: moment(self.held.start), until: None },
        };
        Ok(tariff.check(
            Claim {
                product,
                window,
                for_line: self.for_line.as_ref(),
                companion: self.companion.as_ref(),
            },
            Boarding {
                line: &self.line,
                zone: self.zone.as_deref(),
                at: moment(self.at),
                boarded: self.boarded.map(moment),
                clock_is_trusted: true,
                calendar,
            },
        ))
    }
}

impl Penalty {
    fn show(self, tariff: &Tariff, calendar: &Calendar, output: &mut Output) -> Result<()> {
        let Self { offence, on, paid, shown, shown_start, shown_before, confiscated, age } = self;
        let how: Settlement =
            Settlement { on, paid, shown, shown_start, shown_before, confiscated, age };
        let fine: Fine = tariff.penalty(&offence, &how, calendar)?;
        output.warn(&how.calendar_warning(calendar));
        let message: Bilingual = fine.explanation();
        output.say(&json!({ "amount": fine.amount, "clause": fine.clause, "message": message.get(output.language) }), &message)
    }
}

pub(super) fn show_ruling(ruling: &Ruling, output: &mut Output) -> Result<()> {
    let show: Vec<&str> = ruling.show.iter().map(|thing| thing.get(output.language)).collect();
    let message: String = ruling.explanation().get(output.language).to_owned();
    let value: Value = json!({ "verdict": ruling.verdict, "reason": ruling.reason, "show": show, "clause": ruling.clause, "message": message });
    output.show(
        &value,
        format_args!("{}. {message}", output.language.word(&format!("verdict-{}", ruling.verdict))),
    )
}

pub(super) fn show_refund(refund: &Refund, output: &mut Output) -> Result<()> {
    let message: Bilingual = refund.explanation();
    output.say(&json!({ "amount": refund.amount, "reason": refund.reason, "clause": refund.clause, "message": message.get(output.language) }), &message)
}

fn validity(
    tariff: &Tariff,
    held: &Held,
    line: Option<&LineName>,
    output: &mut Output,
) -> Result<()> {
    let (product, Window { from, until }): (&Product, Window) = held.resolve(tariff, line)?;
    let period: Bilingual = match until {
        Some(until) => say!(
            "valid-between",
            from = tariff.clock.spelled(from),
            until = tariff.clock.spelled(until)
        ),
        None => say!("valid-for-trip"),
    };
    let value: Value = json!({ "from": tariff.clock.local(from), "until": until.map(|it| tariff.clock.local(it)), "clause": product.validity_clause() });
    output.say(
        &value,
        &Bilingual::join(&[period, say!("ruling-clause", clause = product.validity_clause())], " "),
    )
}

fn described(product: &Product, tariff: &Tariff, language: Language) -> Value {
    let net: Money = product.price.net_of(tariff.vat);
    json!({
        "id": product.id,
        "name": product.name.get(language),
        "gross": product.price,
        "net": net,
        "vat": product.price - net,
        "priced_per": product.priced_per,
        "sold_by": product.sold_by,
        "clause": product.clause,
    })
}

fn list(tariff: &Tariff, output: &mut Output) -> Result<()> {
    if output.is_json {
        return tariff
            .products
            .iter()
            .try_for_each(|product| output.line(described(product, tariff, output.language)));
    }
    let row = |product: &Product| {
        let mut notes: Vec<Bilingual> = vec![product.validity_in_words()];
        notes.extend(product.priced_per.map(|per: PricedPer| say!(&format!("list-per-{per}"))));
        notes.extend((product.sold_by == Seller::Driver).then(|| say!("list-driver")));
        notes.extend(product.listed_lines().map(|lines| say!("list-lines", lines = lines)));
        notes.extend((!product.show.is_empty()).then(|| say!("list-documents")));
        let name: Cell = Cell::Notes(vec![product.name.clone()]);
        Row::plain(vec![
            Cell::text(&product.id),
            name,
            Cell::Money(product.price),
            Cell::text(&product.clause),
            Cell::Notes(notes),
        ])
    };
    output.line(
        word!(
            output.language,
            "list-title",
            tariff = tariff.name,
            starts = tariff.starts,
            vat = tariff.vat
        ) + "\n",
    )?;
    output.table(&Table::new(
        &["id", "name", "gross", "clause", "validity"],
        tariff.products.iter().map(row).collect(),
    ))
}
