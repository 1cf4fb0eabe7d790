//! The geometry of the plot of size against cost.

use minijinja::{Value, context};

use super::candidates::Contender;

/// Where the least and the greatest values go, in the coordinates of the page's drawing.
const ACROSS: (f64, f64) = (76.0, 440.0);
const UP: (f64, f64) = (284.0, 28.0);
/// Points keep this far apart, so that each can be clicked.
const APART: f64 = 9.0;

pub fn number(value: f64) -> String {
    if value < 1e6 { format!("{value:.0}") } else { format!("{value:.1e}") }
}

struct Axis {
    is_logarithmic: bool,
    ticks: Vec<f64>,
    ends: (f64, f64),
}

impl Axis {
    fn new(values: impl Iterator<Item = f64> + Clone, ends: (f64, f64)) -> Self {
        let (least, most) =
            (values.clone().fold(f64::MAX, f64::min).max(1.0), values.fold(1.0, f64::max));
        let is_logarithmic = most > 30.0 * least;
        let (low, high) =
            if is_logarithmic { (least.log10().floor(), most.log10()) } else { (0.0, most) };
        let round_steps =
            (0..).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
        let step = { round_steps }.find(|step| (high - low) / step <= 6.0).unwrap_or(1.0);
        let ticks =
            (0..=((high - low) / step).ceil() as u32).map(|index| low + step * f64::from(index));
        Self { is_logarithmic, ticks: ticks.collect(), ends }
    }

    fn at(&self, scaled: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        (self.ends.0 + (scaled - low) / (high - low) * (self.ends.1 - self.ends.0)).round()
    }

    fn place(&self, value: f64) -> f64 {
        self.at(if self.is_logarithmic { value.max(1.0).log10() } else { value })
    }

    fn describe(&self) -> Value {
        let label = |tick: f64| number(if self.is_logarithmic { 10f64.powf(tick) } else { tick });
        let ticks =
            self.ticks.iter().map(|&tick| context! { at => self.at(tick), label => label(tick) });
        context! {
            ticks => ticks.collect::<Value>(),
            is_logarithmic => self.is_logarithmic,
            start => self.ends.0,
            end => self.ends.1,
        }
    }
}

/// The axes, and each contender with its point.
pub fn plot(contenders: &[Contender]) -> Value {
    let sizes = Axis::new(contenders.iter().map(|each| each.size as f64), ACROSS);
    let costs = Axis::new(contenders.iter().map(|each| each.cost), UP);
    let mut taken = Vec::<(f64, f64)>::new();
    let point = |(index, contender): (usize, &Contender)| {
        let (x, y) = (sizes.place(contender.size as f64), costs.place(contender.cost));
        let spiral = (0..).map(f64::from).map(|turn| {
            let (radius, angle) = (0.5 * APART * turn.sqrt(), 2.4 * turn);
            ((x + radius * angle.cos()).round(), (y - radius * angle.sin()).round())
        });
        let is_free = |at: &(f64, f64)| {
            taken.iter().all(|other| (other.0 - at.0).hypot(other.1 - at.1) >= APART)
        };
        let (x, y) = { spiral }.find(is_free).unwrap_or((x, y));
        taken.push((x, y));
        context! {
            index, x, y,
            selections => contender.selections.iter().collect::<Value>(),
            size => contender.size,
            cost => number(contender.cost),
            repeats_work => contender.repeats_work,
            program => &contender.program,
        }
    };
    let points: Value = contenders.iter().enumerate().map(point).collect();
    context! { x => sizes.describe(), y => costs.describe(), points }
}
