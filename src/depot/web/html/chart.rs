//! Bar charts as inline SVG. Widths are percentages, so the text keeps its size on any screen.

use maud::{Markup, html};

use crate::depot::report::Cell;
use crate::depot::report::comparison::Compared;
use crate::support::text::{Language, grouped, phrase};

const TOP: i64 = 20;
const BASELINE: i64 = 150;
/// The share of the width, in percent, that the scale's labels take on the left.
const MARGIN: f32 = 14.0;
const MOST_LABELS: usize = 7;
const MOST_HORIZONTAL: usize = 8;
const ROW_HEIGHT: usize = 38;

pub struct Chart<'a> {
    pub title: String,
    pub bars: &'a [Compared],
    /// The names of the two periods.
    pub legend: &'a [String; 2],
    pub language: Language,
}

impl Chart<'_> {
    /// Draws vertical bars for days or hours, and otherwise horizontal ones, the largest first.
    pub fn draw(&self, is_vertical: bool) -> Markup {
        let largest = self.bars.iter().map(|bar| bar.now.max(bar.before)).max().unwrap_or(0);
        html! {
            @if largest > 0 {
                figure {
                    figcaption {
                        strong { (self.title) }
                        span.now { (self.legend[0]) }
                        span.before { (self.legend[1]) }
                    }
                    @if is_vertical { (self.vertical(&scale(largest))) } @else { (self.horizontal(&scale(largest))) }
                }
            }
        }
    }

    fn vertical(&self, scale: &[i64]) -> Markup {
        let width = (100.0 - MARGIN) / self.bars.len() as f32;
        let x = |bars: f32| percent(MARGIN + width * bars);
        let y = |value: i64| BASELINE - value.max(0) * (BASELINE - TOP) / scale[scale.len() - 1];
        html! {
            svg role="img" aria-label=(self.title) width="100%" height=(BASELINE + 20) {
                @for &step in scale {
                    line x1=(x(0.0)) x2="100%" y1=(y(step)) y2=(y(step)) {}
                    text x=(percent(MARGIN - 1.0)) y=(y(step) + 4) text-anchor="end" { (self.mark_label(step, scale[1])) }
                }
                @for (at, bar) in self.bars.iter().enumerate() {
                    @for (class, value, offset) in [("before", bar.before, 0.1), ("now", bar.now, 0.5)] {
                        rect class=(class) x=(x(at as f32 + offset)) width=(percent(width * 0.4)) y=(y(value)) height=(BASELINE - y(value)) {
                            title { (self.label(bar)) ": " (grouped(value)) }
                        }
                    }
                    @if at % self.bars.len().div_ceil(MOST_LABELS) == 0 {
                        text x=(x(at as f32 + 0.5)) y=(BASELINE + 16) text-anchor="middle" { (self.label(bar)) }
                    }
                }
            }
        }
    }

    fn horizontal(&self, scale: &[i64]) -> Markup {
        let mut bars: Vec<&Compared> =
            self.bars.iter().filter(|bar| bar.now.max(bar.before) > 0).collect();
        bars.sort_by_key(|bar| -bar.now);
        bars.truncate(MOST_HORIZONTAL);
        let (top, bottom) = (scale[scale.len() - 1], bars.len() * ROW_HEIGHT);
        let x = |value: i64| percent(100.0 * value.max(0) as f32 / top as f32);
        html! {
            svg role="img" aria-label=(self.title) width="100%" height=(bottom + 18) {
                @for &step in scale {
                    line x1=(x(step)) x2=(x(step)) y1="0" y2=(bottom) {}
                    @let anchor = if step == 0 { "start" } else if step == top { "end" } else { "middle" };
                    text x=(x(step)) y=(bottom + 14) text-anchor=(anchor) { (self.mark_label(step, scale[1])) }
                }
                @for (y, bar) in (0..).step_by(ROW_HEIGHT).zip(bars) {
                    text x="0" y=(y + 13) { (format!("{:.44}", self.label(bar))) }
                    rect.now x="0" y=(y + 17) width=(x(bar.now)) height="9" { title { (grouped(bar.now)) } }
                    rect.before x="0" y=(y + 27) width=(x(bar.before)) height="5" { title { (grouped(bar.before)) } }
                }
            }
        }
    }

    fn label(&self, bar: &Compared) -> String {
        match (&bar.label, self.language) {
            (Cell::Day(day), Language::Hu) => day.format("%m.%d.").to_string(),
            (Cell::Day(day), Language::En) => day.format("%m-%d").to_string(),
            (other, language) => other.spelled(language),
        }
    }

    /// Labels an axis mark. It counts in thousands or millions if they divide the `first` mark.
    fn mark_label(&self, step: i64, first: i64) -> String {
        let units = [(1_000_000, phrase!("millions")), (1_000, phrase!("thousands"))];
        let unit = units.into_iter().find(|(size, _)| step > 0 && first % size == 0);
        let Some((size, name)) = unit else { return grouped(step) };
        format!("{} {}", grouped(step / size), self.language.word(name))
    }
}

/// Returns the marks of an axis: from 0 to at least `largest`, in at most four round steps.
fn scale(largest: i64) -> Vec<i64> {
    let mut steps = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i64.pow(power)));
    let step = steps.find(|step| 4 * step >= largest).unwrap_or(largest);
    (0..=(largest + step - 1) / step).map(|count| count * step).collect()
}

fn percent(share: f32) -> String {
    format!("{share:.2}%")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_scale_has_round_steps_and_holds_the_largest() {
        let scales = [1, 71_610].map(super::scale);
        assert_eq!(scales, [vec![0, 1], vec![0, 20_000, 40_000, 60_000, 80_000]]);
    }
}
