//! What stored lines know of their states: the base of each, and perhaps its quantum numbers.

use super::{Line, PackedLine, Spectrum};
use crate::strings::{Parity, QuantumNumbers, StringType};
use crate::{Error, Result};

/// The labels of a list of lines. A search knows a base by its code, and a result by its name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Labels<Base> {
    /// The bases that [`PackedLine::base`] points to, in the order in which they were met.
    pub bases: Vec<Base>,
    /// The [packed](pack_numbers) quantum numbers of each line, if they are kept.
    pub numbers: Option<Vec<i16>>,
}

impl Labels<u64> {
    /// The place of a base, which is added if it is new. The common bases are met first, so the search for it is short.
    pub fn place(&mut self, code: u64) -> u16 {
        let place = self.bases.iter().position(|&known| known == code).unwrap_or(self.bases.len());
        if place >= PackedLine::UNKNOWN_BASE.into() {
            return PackedLine::UNKNOWN_BASE;
        }
        self.bases.extend((place == self.bases.len()).then_some(code));
        place as u16
    }

    /// Takes in the labels of further `lines`, and makes those point here.
    pub fn absorb(&mut self, other: Self, lines: &mut [PackedLine]) {
        let places: Vec<u16> = other.bases.iter().map(|&code| self.place(code)).collect();
        for line in lines {
            line.base = places.get(usize::from(line.base)).copied().unwrap_or(PackedLine::UNKNOWN_BASE);
        }
        self.numbers = self.numbers.take().zip(other.numbers).map(|(mut numbers, more)| {
            numbers.extend(more);
            numbers
        });
    }
}

/// Appends the numbers of one state, in about a dozen words whatever the size of its sea.
///
/// The first word counts all of them, and the second the strings that are not real. Each of those has its length, with the sign of
/// its parity, and twice its number. Each run of real roots in adjacent slots then has twice its first number, and its length.
pub(crate) fn pack_numbers(numbers: &QuantumNumbers, words: &mut Vec<i16>) {
    let start = words.len();
    words.extend([0, numbers.others.len() as i16]);
    for &(kind, twice) in &numbers.others {
        let sign = if kind.parity() == Parity::Negative { -1 } else { 1 };
        words.extend([sign * kind.length() as i16, twice as i16]);
    }
    for run in numbers.real.chunk_by(|left, right| right - left == 2) {
        words.extend([run[0] as i16, run.len() as i16]);
    }
    words[start] = (words.len() - start) as i16;
}

/// Takes the words of one state off `words`. They are empty if none is left.
pub(crate) fn take_numbers<'a>(words: &mut &'a [i16]) -> &'a [i16] {
    let length = words.first().map_or(0, |&length| length.unsigned_abs().into());
    words.split_off(..length).unwrap_or_default()
}

/// The words of each state.
pub(super) fn each_state(mut words: &[i16]) -> impl Iterator<Item = &[i16]> + Clone {
    std::iter::from_fn(move || Some(take_numbers(&mut words)).filter(|own| !own.is_empty()))
}

fn unpack_numbers(words: &[i16]) -> QuantumNumbers {
    let mut pairs = words.chunks_exact(2).map(|pair| (i32::from(pair[0]), i32::from(pair[1])));
    let strings = pairs.next().map_or(0, |(_, count)| count as usize);
    let string =
        |(length, twice): (i32, i32)| (StringType::of(length.unsigned_abs() as usize, length < 0), twice);
    let others = pairs.by_ref().take(strings).map(string).collect();
    let real = pairs.flat_map(|(first, length)| (0..length).map(move |slot| first + 2 * slot)).collect();
    QuantumNumbers { real, others }
}

impl Spectrum {
    /// Each of the [`lines`](Self::lines) with the quantum numbers of its state. It fails unless the scan
    /// [kept them](crate::Scan::keep_quantum_numbers).
    ///
    /// A mirror image has the [mirrored](QuantumNumbers::mirrored) numbers. A state with more than N/2 down spins has those of its
    /// spin flip, and at Δ = 1 every state has those of the highest member of its multiplet.
    ///
    /// ```
    /// use spinon::{Chain, Channel, Eigenstate, GroundState, Magnetization, Scan};
    ///
    /// let ground = GroundState::new(&Chain::new(20, 0.75)?, Magnetization::DownSpins(5))?;
    /// let spectrum = Scan::new(&ground, Channel::Zz).keep_quantum_numbers().run()?;
    ///
    /// let at_pi = spectrum.quantum_numbers()?.filter(|(line, _)| line.k == 10);
    /// let (peak, numbers) = at_pi.max_by(|a, b| a.0.weight.total_cmp(&b.0.weight)).expect("there are lines");
    /// let state = Eigenstate::solve(ground.chain(), &numbers)?;
    /// assert!((state.energy() - ground.exchange_energy() - peak.omega).abs() < 1e-9);
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn quantum_numbers(
        &self,
    ) -> Result<impl Iterator<Item = (Line, QuantumNumbers)> + Clone + Send + '_> {
        let (lines, words) =
            self.lines.as_ref().zip(self.labels.numbers.as_ref()).ok_or(Error::QuantumNumbersNotKept)?;
        let sites = self.setup.chain.sites();
        Ok(lines.iter().zip(each_state(words)).flat_map(move |(line, words)| {
            let numbers = unpack_numbers(words);
            let mirrored = line.mirrored.then(|| numbers.mirrored());
            line.unpack(sites).zip(std::iter::once(numbers).chain(mirrored))
        }))
    }
}
