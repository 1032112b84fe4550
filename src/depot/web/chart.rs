//! Bar charts as inline SVG. Places are percentages, so the text keeps its size on any screen.

use maud::{Markup, html};

use crate::depot::report::{Cell, Row, Table};
use crate::support::text::{Label, Language};

const BAR_HEIGHT: i64 = 110;
const BASELINE: i64 = 130;
const MOST_LABELS: usize = 8;
const ROW_HEIGHT: usize = 34;

struct Bar {
    label: String,
    value: String,
    /// Of the longest bar, in thousandths.
    length: i64,
}

/// One column of a table against its first: upright bars, or lying ones for long labels.
pub(super) fn chart(table: &Table, column: Label, is_upright: bool, language: Language) -> Markup {
    let size = |row: &Row| table.cell(row, column.name).number().unwrap_or(0);
    let largest = table.rows.iter().map(size).max().unwrap_or(0);
    let bar = |row: &Row| Bar {
        label: match row.cells.first() {
            Some(Cell::Day(day)) => day.format("%m-%d").to_string(),
            other => other.map(|cell| cell.spelled(language)).unwrap_or_default(),
        },
        value: table.cell(row, column.name).spelled(language),
        length: size(row).max(0) * 1000 / largest.max(1),
    };
    let bars: Vec<Bar> =
        table.rows.iter().filter(|row| is_upright || size(row) > 0).map(bar).collect();
    let title = language.word(column.heading);
    html! {
        @if largest > 0 {
            figure class=(column.name) {
                figcaption { (title) }
                @if is_upright { (upright(&bars, &title)) } @else { (lying(&bars, &title)) }
            }
        }
    }
}

fn upright(bars: &[Bar], title: &str) -> Markup {
    let percent = |tenths_of_a_bar: usize| {
        format!("{:.2}%", 10.0 * tenths_of_a_bar as f32 / bars.len() as f32)
    };
    html! {
        svg role="img" aria-label=(title) width="100%" height=(BASELINE + 20) {
            @if let Some(top) = bars.iter().max_by_key(|bar| bar.length) { text x="0" y="13" { (top.value) } }
            line x1="0" x2="100%" y1=(BASELINE - BAR_HEIGHT) y2=(BASELINE - BAR_HEIGHT) {}
            @for (at, bar) in bars.iter().enumerate() {
                @let height: i64 = bar.length * BAR_HEIGHT / 1000;
                rect x=(percent(10 * at + 1)) width=(percent(8)) y=(BASELINE - height) height=(height) { title { (bar.label) ": " (bar.value) } }
                @if at % bars.len().div_ceil(MOST_LABELS) == 0 {
                    text x=(percent(10 * at + 5)) y=(BASELINE + 15) text-anchor="middle" { (bar.label) }
                }
            }
            line x1="0" x2="100%" y1=(BASELINE) y2=(BASELINE) {}
        }
    }
}

fn lying(bars: &[Bar], title: &str) -> Markup {
    html! {
        svg role="img" aria-label=(title) width="100%" height=(bars.len() * ROW_HEIGHT) {
            @for (at, bar) in bars.iter().enumerate() {
                text x="0" y=(at * ROW_HEIGHT + 13) { (bar.label) }
                text x="100%" y=(at * ROW_HEIGHT + 13) text-anchor="end" { (bar.value) }
                rect x="0" y=(at * ROW_HEIGHT + 18) width={ (bar.length / 10) "." (bar.length % 10) "%" } height="10" {}
            }
        }
    }
}
