//! A range of slots as a binary tree, so that any slot is a few jumps from the root.
//!
//! Weights follow powers of the distance from the ends of a range. So a range is halved in the logarithm of that
//! distance, which makes the halves shorter where the weight changes faster.

/// The slots from `first` to `last`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    first: i32,
    last: i32,
    /// The distance from the last slot within which weights hardly change.
    far_scale: f64,
    starts_at_first: bool,
}

/// A slot, and the slots from `low` to `high` that are it and its descendants.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub slot: i32,
    pub low: i32,
    pub high: i32,
    /// The number of jumps from the root.
    pub rank: u8,
}

impl Span {
    pub fn len(self) -> f64 {
        f64::from(self.high - self.low + 1)
    }
}

impl Range {
    /// The slots of a string, which starts in the middle.
    pub fn of_string(first: i32, last: i32) -> Self {
        Self { first, last, far_scale: 1.0, starts_at_first: false }
    }

    /// The distances of a particle or a hole from the edge of the sea, where it is born. Weights change fast near the
    /// `last` one only if it `ends_at_limit` of the real roots.
    pub fn of_distances(last: u32, ends_at_limit: bool) -> Self {
        let far_scale = if ends_at_limit { 1.0 } else { last.into() };
        Self { first: 1, last: last as i32, far_scale, starts_at_first: true }
    }

    pub fn root(self) -> Span {
        let span = self.span(self.first, self.last, 0);
        if self.starts_at_first { Span { slot: self.first, ..span } } else { span }
    }

    /// The halves of `span` on either side of its slot.
    pub fn halves(self, span: Span) -> impl Iterator<Item = Span> {
        let halves = [(span.low, span.slot - 1), (span.slot + 1, span.high)];
        halves
            .into_iter()
            .filter(|(low, high)| low <= high)
            .map(move |(low, high)| self.span(low, high, span.rank + 1))
    }

    /// The span of a `slot`, or of the nearest that there is.
    pub fn find(self, slot: i32) -> Span {
        let (slot, mut span) = (slot.min(self.last).max(self.first), self.root());
        while span.slot != slot {
            let (low, high) =
                if slot < span.slot { (span.low, span.slot - 1) } else { (span.slot + 1, span.high) };
            span = self.span(low, high, span.rank + 1);
        }
        span
    }

    /// The span whose slot is in the middle of ln(a/b), where a and b are the distances from the two ends.
    fn span(self, low: i32, high: i32, rank: u8) -> Span {
        let (before, beyond) = (f64::from(self.first) - 1.0, f64::from(self.last) + self.far_scale);
        let odds = |slot: i32| (f64::from(slot) - before) / (beyond - f64::from(slot));
        let middle = (odds(low) * odds(high)).sqrt();
        let slot = ((before + middle * beyond) / (1.0 + middle) + 0.5).floor() as i32;
        Span { slot: slot.min(high).max(low), low, high, rank }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_slot_is_met_once_and_within_a_few_jumps() {
        for range in [
            Range::of_string(-40, 300),
            Range::of_distances(1000, true),
            Range::of_distances(1, false),
            Range::of_distances(77, false),
        ] {
            let (mut open, mut slots) = (vec![range.root()], Vec::new());
            while let Some(span) = open.pop() {
                assert!(span.rank <= 14 && range.find(span.slot).rank == span.rank);
                slots.push(span.slot);
                open.extend(range.halves(span));
            }
            slots.sort_unstable();
            assert!(slots.into_iter().eq(range.first..=range.last));
        }
    }
}
