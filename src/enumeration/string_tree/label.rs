//! A node of the tree, and its bytes.

use arrayvec::ArrayVec;

use crate::bethe::guess::StringHint;

/// The most strings other than real roots in one state. With the most pairs, its node still has under 256 bytes.
pub(super) const MAX_STRINGS: usize = 15;
/// The most particle–hole pairs in one state.
pub(super) const MAX_PAIRS: usize = 24;

/// An end of the Fermi sea, or of the range of a quantum number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn sign(self) -> i32 {
        2 * self as i32 - 1
    }
}

/// A string other than a real root.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct LabelledString {
    /// Its type, by its place in the tree's list.
    pub kind: u8,
    /// How many slots it is from its place in the first state of its base.
    pub shift: i32,
    /// What it was like in the parent state.
    pub hint: StringHint,
}

/// A real root taken from the packed block and put outside it. Both distances count from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ParticleHole {
    pub particle: u32,
    pub particle_side: Side,
    pub hole: u32,
    pub hole_side: Side,
}

impl ParticleHole {
    pub fn crosses(&self) -> bool {
        self.particle_side != self.hole_side
    }
}

/// What the parent expects of a state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Forecast {
    /// Its weight, without the factor that depends on the momentum alone.
    pub weight: f64,
    /// How many slots each end of its packed block is outside that end of the ground state.
    pub shifts: [f64; 2],
    /// How many ancestors in a row were passed over, outside a window of momenta.
    pub age: u8,
}

impl Forecast {
    /// The shifts, cut to one slot. A string near an edge fills part of a larger gap, which the formula for the
    /// weights does not know.
    pub fn tame_shifts(&self) -> [f64; 2] {
        self.shifts.map(|shift| shift.clamp(-1.0, 1.0))
    }
}

/// A state: its strings in the order in which they were added, and then its pairs in that order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct StringLabel {
    pub sector: u8,
    pub strings: ArrayVec<LabelledString, MAX_STRINGS>,
    /// Which of the ways to fill the outermost slots of the real roots it has.
    pub filling: u8,
    pub pairs: ArrayVec<ParticleHole, MAX_PAIRS>,
    pub forecast: Forecast,
}

/// The steps for each slot in a stored shift.
const SHIFT_STEPS: f64 = 32.0;
/// A forecast is stored as the top bits of an `f32`, over this factor to centre its range.
const WEIGHT_UNIT: f64 = 1e-10;

impl StringLabel {
    /// Replaces `bytes` by those of this label.
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        let Forecast { weight, shifts, age } = self.forecast;
        let [left, right] = shifts.map(|shift| (shift * SHIFT_STEPS) as i8 as u8);
        let [low, high] = top_bits((weight / WEIGHT_UNIT).min(1e30) as f32);
        bytes.clear();
        bytes.extend([self.sector << 6 | age.min(3) << 4 | self.strings.len() as u8, left, right, low, high]);
        bytes.push(self.filling);
        for string in &self.strings {
            let squeezed = string.hint.center / (1.0 + string.hint.center.abs());
            let center = if squeezed.is_nan() { i16::MIN } else { (squeezed * f32::from(i16::MAX)) as i16 };
            let deviated = string.hint.shape != [0.0; 2];
            bytes.push(string.kind << 1 | u8::from(deviated));
            bytes.extend(center.to_le_bytes());
            if deviated {
                bytes.extend(string.hint.shape.map(top_bits).as_flattened());
            }
            push_number(bytes, string.shift.unsigned_abs() << 1 | u32::from(string.shift < 0));
        }
        for pair in &self.pairs {
            push_number(bytes, pair.particle << 1 | pair.particle_side as u32);
            push_number(bytes, pair.hole << 1 | pair.hole_side as u32);
        }
    }

    /// Reads a label. `None` if the bytes are not one.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let (&[head, left, right, low, high, filling], mut rest) = bytes.split_first_chunk()?;
        let forecast = Forecast {
            weight: f64::from(f32::from_le_bytes([0, 0, low, high])) * WEIGHT_UNIT,
            shifts: [left, right].map(|shift| f64::from(shift as i8) / SHIFT_STEPS),
            age: head >> 4 & 3,
        };
        let mut label = Self { sector: head >> 6, filling, forecast, ..Self::default() };
        for _ in 0..head & 15 {
            let (&[kind, low, high], tail) = rest.split_first_chunk()?;
            rest = tail;
            let squeezed = f32::from(i16::from_le_bytes([low, high])) / f32::from(i16::MAX);
            let center = if squeezed.abs() < 1.0 { squeezed / (1.0 - squeezed.abs()) } else { f32::NAN };
            let mut hint = StringHint { center, ..StringHint::UNKNOWN };
            if kind & 1 != 0 {
                let (&[a, b, c, d], tail) = rest.split_first_chunk()?;
                (hint.shape, rest) = ([[0, 0, a, b], [0, 0, c, d]].map(f32::from_le_bytes), tail);
            }
            let (size, side) = take_number(&mut rest)?;
            label
                .strings
                .try_push(LabelledString { kind: kind >> 1, shift: -side.sign() * size as i32, hint })
                .ok()?;
        }
        while !rest.is_empty() {
            let ((particle, particle_side), (hole, hole_side)) =
                (take_number(&mut rest)?, take_number(&mut rest)?);
            label.pairs.try_push(ParticleHole { particle, particle_side, hole, hole_side }).ok()?;
        }
        Some(label)
    }
}

/// The upper two bytes of `value`, rounded.
fn top_bits(value: f32) -> [u8; 2] {
    let [_, _, low, high] = (value.to_bits() + 0x8000).to_le_bytes();
    [low, high]
}

/// Appends a number under 2¹⁵ as one byte or two.
fn push_number(bytes: &mut Vec<u8>, number: u32) {
    if number < 0x80 {
        bytes.push(number as u8);
    } else {
        bytes.extend([0x80 | (number >> 8) as u8, number as u8]);
    }
}

/// Reads a number, and splits off its lowest bit as a side.
fn take_number(bytes: &mut &[u8]) -> Option<(u32, Side)> {
    let first = u32::from(*bytes.split_off_first()?);
    let number =
        if first < 0x80 { first } else { (first & 0x7f) << 8 | u32::from(*bytes.split_off_first()?) };
    Some((number >> 1, Side::BOTH[number as usize & 1]))
}
