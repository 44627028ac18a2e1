//! Numbers that hold one, four or eight lanes, with the instruction set chosen at run time.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The lanes of a [`Wide`]. Arrays that kernels read are padded to a multiple of it.
pub(crate) const BLOCK: usize = 8;
/// The place of each lane in a block.
pub(crate) const LANE_INDICES: [f64; BLOCK] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

const MANTISSA_BITS: u64 = (1 << 52) - 1;
/// Adding this to a small whole number leaves the number in the lowest bits.
const INTEGER_SHIFT: f64 = (1u64 << 52) as f64;

/// `length` rounded up to whole blocks.
pub(crate) fn padded(length: usize) -> usize {
    length.next_multiple_of(BLOCK)
}

/// A padded array as blocks.
#[inline(always)]
pub(crate) fn blocks(values: &[f64]) -> &[[f64; BLOCK]] {
    values.as_chunks().0
}

/// A padded array as blocks that can be written.
#[inline(always)]
pub(crate) fn blocks_mut(values: &mut [f64]) -> &mut [[f64; BLOCK]] {
    values.as_chunks_mut().0
}

/// The places before `count` at which a padded `mask` is not 1. They are few, so it tests a block at a time.
#[inline(always)]
pub(crate) fn gaps(mask: &[f64], count: usize) -> impl Iterator<Item = usize> + '_ {
    let has_gap =
        |block: &[f64; BLOCK]| block.iter().fold(0, |any, own| any | (own.to_bits() ^ 1f64.to_bits())) != 0;
    let places = blocks(mask).iter().enumerate().filter(move |own| has_gap(own.1));
    places.flat_map(move |(b, _)| b * BLOCK..count.min((b + 1) * BLOCK)).filter(|&j| mask[j] != 1.0)
}

/// Sets `values` to `length` zeros without giving up its memory.
pub(crate) fn zero(values: &mut Vec<f64>, length: usize) {
    values.clear();
    values.resize(length, 0.0);
}

/// Lane-wise arithmetic. A value also proves that its instruction set is there.
pub(crate) trait Float:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// `value` in every lane.
    fn splat(self, value: f64) -> Self;
    /// `self * factor + term`, fused where the processor can.
    fn fma(self, factor: Self, term: Self) -> Self;
    fn magnitude(self) -> Self;
    fn larger(self, other: Self) -> Self;
    fn smaller(self, other: Self) -> Self;
    /// `self`, negated where the sign bit of `sign` is set.
    fn flip_by(self, sign: Self) -> Self;
    /// `yes` where `self < limit`, and `no` elsewhere.
    fn if_below(self, limit: Self, yes: Self, no: Self) -> Self;
    /// The mantissa in [1, 2) and the binary exponent of a positive number.
    fn split(self) -> (Self, Self);
    /// 2 to the power of a whole number.
    fn power_of_two(self) -> Self;
    /// The sum of the lanes.
    fn total(self) -> f64;
}

/// Four lanes, and with them an instruction set.
pub(crate) trait Quad: Float {
    /// Eight lanes.
    type Wide: Block<Self>;
    /// The widest single register.
    type Register: Float;
    /// Whether there are registers enough for a kernel to work on several blocks at once.
    const ROOMY: bool = false;

    fn quad(self, values: &[f64; 4]) -> Self;
    fn array(self) -> [f64; 4];
    /// Eight lanes from memory.
    fn load(self, values: &[f64; BLOCK]) -> Self::Wide;
    /// `value` in eight lanes.
    fn wide(self, value: f64) -> Self::Wide;
    /// A register of zeros.
    fn cleared(self) -> Self::Register;
    /// Adds the eight products to the lanes of `sum`.
    fn add_products(sum: Self::Register, a: Self::Wide, b: Self::Wide) -> Self::Register;
    /// The sums of the lanes of four registers, one in each lane.
    fn register_totals(sums: [Self::Register; 4]) -> Self;

    /// The sums of the lanes of four values, one in each lane.
    #[inline(always)]
    fn totals([a, b, c, d]: [Self; 4]) -> Self {
        a.quad(&[a.total(), b.total(), c.total(), d.total()])
    }
}

/// Eight lanes.
pub(crate) trait Block<Q>: Float {
    fn block(self) -> [f64; BLOCK];
    fn halves(self) -> [Q; 2];
}

/// Twice the lanes of `F`. The halves are independent, which hides the latency of each.
#[derive(Clone, Copy)]
pub(crate) struct Pair<F>(F, F);

/// The eight lanes of an instruction set.
pub(crate) type Wide<Q> = <Q as Quad>::Wide;

impl<Q: Quad> Block<Q> for Pair<Q> {
    #[inline(always)]
    fn block(self) -> [f64; BLOCK] {
        let ([a, b, c, d], [e, f, g, h]) = (self.0.array(), self.1.array());
        [a, b, c, d, e, f, g, h]
    }

    #[inline(always)]
    fn halves(self) -> [Q; 2] {
        [self.0, self.1]
    }
}

/// Defines a function whose body is compiled for each instruction set. Its first parameter, which
/// callers leave out, is a [`Quad`] of the best one that the processor has.
macro_rules! vectorized {
    ($(#[$meta:meta])* $vis:vis fn $name:ident($isa:ident: $q:ident, $($arg:ident: $type:ty),* $(,)?) $(-> $output:ty)? $body:block) => {
        $(#[$meta])*
        $vis fn $name($($arg: $type),*) $(-> $output)? {
            #[inline(always)]
            fn generic_body<$q: $crate::numeric::lanes::Quad>($isa: $q, $($arg: $type),*) $(-> $output)? $body

            #[cfg(target_arch = "x86_64")]
            if let Some(isa) = $crate::numeric::lanes::x86::Avx512::detect() {
                return isa.run(#[inline(always)] || generic_body(isa, $($arg),*));
            } else if let Some(isa) = $crate::numeric::lanes::x86::Avx2::detect() {
                return isa.run(#[inline(always)] || generic_body(isa, $($arg),*));
            }
            generic_body($crate::numeric::lanes::PORTABLE, $($arg),*)
        }
    };
}
pub(crate) use vectorized;

/// Calls a kernel, whose last argument is the first of its `N` blocks, until it has covered `length` blocks.
macro_rules! in_tiles {
    ($length:expr, $kernel:ident::<$q:ident>($($argument:expr),*)) => {
        let together = if $q::ROOMY { $length - $length % 3 } else { 0 };
        for first in (0..together).step_by(3) {
            $kernel::<$q, 3>($($argument,)* first);
        }
        for first in together..$length {
            $kernel::<$q, 1>($($argument,)* first);
        }
    };
}
pub(crate) use in_tiles;

/// Four lanes of plain arithmetic, which the compiler maps onto the baseline instruction set.
pub(crate) const PORTABLE: Pair<Pair<f64>> = Pair(Pair(0.0, 0.0), Pair(0.0, 0.0));

/// Defines methods that are always inlined, so that they take the instruction set of their caller.
macro_rules! inlined {
    ($($method:item)*) => { $(#[inline(always)] $method)* };
}

/// The items of a [`Quad`] whose eight lanes are a pair of itself.
macro_rules! paired {
    () => {
        type Wide = Pair<Self>;
        type Register = Self;
        inlined! {
            fn load(self, values: &[f64; BLOCK]) -> Pair<Self> {
                let halves = values.as_chunks().0;
                Pair(self.quad(&halves[0]), self.quad(&halves[1]))
            }
            fn wide(self, value: f64) -> Pair<Self> { Pair(self.splat(value), self.splat(value)) }
            fn cleared(self) -> Self { self.splat(0.0) }
            fn add_products(sum: Self, a: Pair<Self>, b: Pair<Self>) -> Self { a.1.fma(b.1, a.0.fma(b.0, sum)) }
            fn register_totals(sums: [Self; 4]) -> Self { Self::totals(sums) }
        }
    };
}

impl Quad for Pair<Pair<f64>> {
    paired!();
    inlined! {
        fn quad(self, &[a, b, c, d]: &[f64; 4]) -> Self { Pair(Pair(a, b), Pair(c, d)) }
        fn array(self) -> [f64; 4] { [self.0.0, self.0.1, self.1.0, self.1.1] }
    }
}

impl Float for f64 {
    inlined! {
        fn splat(self, value: f64) -> Self { value }
        fn fma(self, factor: Self, term: Self) -> Self {
            if cfg!(target_arch = "aarch64") { self.mul_add(factor, term) } else { self * factor + term }
        }
        fn magnitude(self) -> Self { self.abs() }
        fn larger(self, other: Self) -> Self { if self > other { self } else { other } }
        fn smaller(self, other: Self) -> Self { if self < other { self } else { other } }
        fn flip_by(self, sign: Self) -> Self { Self::from_bits(self.to_bits() ^ (sign.to_bits() & (1 << 63))) }
        fn if_below(self, limit: Self, yes: Self, no: Self) -> Self { if self < limit { yes } else { no } }
        fn split(self) -> (Self, Self) {
            let bits = self.to_bits();
            (Self::from_bits(bits & MANTISSA_BITS | 1f64.to_bits()), f64::from((bits >> 52) as i32 - 1023))
        }
        fn power_of_two(self) -> Self { Self::from_bits((self + (INTEGER_SHIFT + 1023.0)).to_bits() << 52) }
        fn total(self) -> f64 { self }
    }
}

macro_rules! pair_operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<F: Float> $operator for Pair<F> {
            type Output = Self;
            inlined! { fn $method(self, other: Self) -> Self { Self(self.0.$method(other.0), self.1.$method(other.1)) } }
        }
    )*};
}
pair_operators!(Add add, Sub sub, Mul mul, Div div);

impl<F: Float> Neg for Pair<F> {
    type Output = Self;
    inlined! { fn neg(self) -> Self { Self(-self.0, -self.1) } }
}

impl<F: Float> Float for Pair<F> {
    inlined! {
        fn splat(self, value: f64) -> Self { Self(self.0.splat(value), self.0.splat(value)) }
        fn fma(self, factor: Self, term: Self) -> Self {
            Self(self.0.fma(factor.0, term.0), self.1.fma(factor.1, term.1))
        }
        fn magnitude(self) -> Self { Self(self.0.magnitude(), self.1.magnitude()) }
        fn larger(self, other: Self) -> Self { Self(self.0.larger(other.0), self.1.larger(other.1)) }
        fn smaller(self, other: Self) -> Self { Self(self.0.smaller(other.0), self.1.smaller(other.1)) }
        fn flip_by(self, sign: Self) -> Self { Self(self.0.flip_by(sign.0), self.1.flip_by(sign.1)) }
        fn if_below(self, limit: Self, yes: Self, no: Self) -> Self {
            Self(self.0.if_below(limit.0, yes.0, no.0), self.1.if_below(limit.1, yes.1, no.1))
        }
        fn split(self) -> (Self, Self) {
            let (low, high) = (self.0.split(), self.1.split());
            (Self(low.0, high.0), Self(low.1, high.1))
        }
        fn power_of_two(self) -> Self { Self(self.0.power_of_two(), self.1.power_of_two()) }
        fn total(self) -> f64 { (self.0 + self.1).total() }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

vectorized! {
    /// Σ aⱼ bⱼ over padded arrays.
    pub(crate) fn dot(isa: Q, a: &[f64], b: &[f64]) -> f64 {
        let mut sum = isa.wide(0.0);
        for (a, b) in blocks(a).iter().zip(blocks(b)) {
            sum = isa.load(a).fma(isa.load(b), sum);
        }
        sum.total()
    }
}

vectorized! {
    /// Adds `factor` times `source` to `target`, over padded arrays.
    pub(crate) fn add_scaled(isa: Q, target: &mut [f64], factor: f64, source: &[f64]) {
        for (target, source) in blocks_mut(target).iter_mut().zip(blocks(source)) {
            *target = isa.load(source).fma(isa.wide(factor), isa.load(target)).block();
        }
    }
}

vectorized! {
    /// The largest modulus where `live` is 1, or NaN if there is one.
    pub(crate) fn largest(isa: Q, values: &[f64], live: &[f64]) -> f64 {
        let (mut most, mut check) = (isa.wide(0.0), isa.wide(0.0));
        for (value, live) in blocks(values).iter().zip(blocks(live)) {
            let size = isa.load(value).magnitude() * isa.load(live);
            (most, check) = (most.larger(size), size.fma(isa.wide(0.0), check));
        }
        let [low, high] = most.halves();
        let [a, b, c, d] = low.larger(high).array();
        a.larger(b).larger(c.larger(d)) + check.total()
    }
}

vectorized! {
    /// Σ |aⱼ| over a padded array.
    pub(crate) fn total_magnitude(isa: Q, values: &[f64]) -> f64 {
        let mut sum = isa.wide(0.0);
        for value in blocks(values) {
            sum = sum + isa.load(value).magnitude();
        }
        sum.total()
    }
}
