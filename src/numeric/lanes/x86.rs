//! The lanes of AVX2 and of AVX-512.

use std::arch::x86_64::__m512d;
use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::x86::V3;
use pulp::{Simd, cast, f64x4};

use super::avx512::V4;
use super::{BLOCK, Block, Float, INTEGER_SHIFT, MANTISSA_BITS, Pair, Quad};

/// Four lanes on a processor with AVX2 and FMA.
#[derive(Clone, Copy)]
pub(crate) struct Avx2(V3, f64x4);

/// Four lanes on a processor with AVX-512.
#[derive(Clone, Copy)]
pub(crate) struct Avx512(V4, f64x4);

/// Eight lanes in one AVX-512 register.
#[derive(Clone, Copy)]
pub(crate) struct Full(V4, __m512d);

/// Implements [`Float`] for a register, from the instruction set of its width and the names of its instructions.
macro_rules! register {
    ($type:ident, $isa:ident, $select:ident, $below:ident, $left:ident, $right:ident) => {
        impl $type {
            inlined! {
                fn isa(self) -> $isa { let isa: &$isa = &self.0; *isa }
                fn and(self, other: Self) -> Self { Self(self.0, self.isa().and_f64s(self.1, other.1)) }
                fn or(self, other: Self) -> Self { Self(self.0, self.isa().or_f64s(self.1, other.1)) }
            }
        }

        operators!($type: Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

        impl Neg for $type {
            type Output = Self;
            inlined! { fn neg(self) -> Self { self.flip_by(self.splat(-0.0)) } }
        }

        impl Float for $type {
            inlined! {
                fn splat(self, value: f64) -> Self { Self(self.0, self.isa().splat_f64s(value)) }
                fn fma(self, factor: Self, term: Self) -> Self {
                    Self(self.0, self.isa().mul_add_f64s(self.1, factor.1, term.1))
                }
                fn magnitude(self) -> Self { self.and(self.splat(f64::from_bits(u64::MAX >> 1))) }
                fn larger(self, other: Self) -> Self { Self(self.0, self.isa().max_f64s(self.1, other.1)) }
                fn smaller(self, other: Self) -> Self { Self(self.0, self.isa().min_f64s(self.1, other.1)) }
                fn flip_by(self, sign: Self) -> Self {
                    Self(self.0, self.isa().xor_f64s(self.1, sign.and(self.splat(-0.0)).1))
                }
                fn if_below(self, limit: Self, yes: Self, no: Self) -> Self {
                    Self(self.0, self.isa().$select(self.isa().$below(self.1, limit.1), yes.1, no.1))
                }
                fn split(self) -> (Self, Self) {
                    let mantissa = self.and(self.splat(f64::from_bits(MANTISSA_BITS))).or(self.splat(1.0));
                    let biased = Self(self.0, cast(self.isa().$right::<52>(cast(self.1))));
                    (mantissa, biased.or(self.splat(INTEGER_SHIFT)) - self.splat(INTEGER_SHIFT + 1023.0))
                }
                fn power_of_two(self) -> Self {
                    let biased = self + self.splat(INTEGER_SHIFT + 1023.0);
                    Self(self.0, cast(self.isa().$left::<52>(cast(biased.1))))
                }
                fn total(self) -> f64 { self.isa().reduce_sum_f64s(self.1) }
            }
        }
    };
}

macro_rules! operators {
    ($type:ident: $($operator:ident $method:ident $instruction:ident),*) => {$(
        impl $operator for $type {
            type Output = Self;
            inlined! { fn $method(self, other: Self) -> Self { Self(self.0, self.isa().$instruction(self.1, other.1)) } }
        }
    )*};
}

register!(Avx2, V3, select_f64x4, cmp_lt_f64x4, shl_const_u64x4, shr_const_u64x4);
register!(Avx512, V3, select_f64x4, cmp_lt_f64x4, shl_const_u64x4, shr_const_u64x4);
register!(Full, V4, select_f64x8, cmp_lt_f64x8, shl_const_u64x8, shr_const_u64x8);

/// Implements [`Quad`] for an instruction set, given the `items` that concern its eight lanes.
macro_rules! instruction_set {
    ($type:ident, $isa:ident, $($items:tt)*) => {
        impl $type {
            inlined! {
                /// `None` if this processor lacks the instructions.
                pub fn detect() -> Option<Self> {
                    #[cfg(test)]
                    if tests::DISABLED.get().contains(&stringify!($type)) { return None; }
                    $isa::try_new().map(|isa| Self(isa, cast([0.0; 4])))
                }
                /// Runs `body` with the instructions enabled. The bound makes it a `FnOnce` from the start; any
                /// other closure would be called through a shim that is compiled without them.
                pub fn run<R>(self, body: impl FnOnce() -> R) -> R { self.0.vectorize(body) }
            }
        }

        impl Quad for $type {
            $($items)*
            inlined! {
                fn quad(self, values: &[f64; 4]) -> Self { Self(self.0, cast(*values)) }
                fn array(self) -> [f64; 4] { cast(self.1) }
                fn totals([a, b, c, d]: [Self; 4]) -> Self {
                    let avx = a.0.avx;
                    let (ab, cd) = (avx._mm256_hadd_pd(cast(a.1), cast(b.1)), avx._mm256_hadd_pd(cast(c.1), cast(d.1)));
                    let (crossed, straight) = (avx._mm256_permute2f128_pd::<0x21>(ab, cd), avx._mm256_blend_pd::<0b1100>(ab, cd));
                    Self(a.0, cast(avx._mm256_add_pd(crossed, straight)))
                }
            }
        }
    };
}

instruction_set! { Avx2, V3, paired!(); }

instruction_set! {
    Avx512, V4,
    type Wide = Full;
    type Register = Full;
    const ROOMY: bool = true;
    inlined! {
        fn load(self, values: &[f64; BLOCK]) -> Full { Full(self.0, cast(*values)) }
        fn wide(self, value: f64) -> Full { Full(self.0, self.0.splat_f64s(value)) }
        fn cleared(self) -> Full { self.wide(0.0) }
        fn add_products(sum: Full, a: Full, b: Full) -> Full { a.fma(b, sum) }
        fn register_totals([a, b, c, d]: [Full; 4]) -> Self {
            let ([a, e], [b, f], [c, g], [d, h]) = (a.halves(), b.halves(), c.halves(), d.halves());
            Self::totals([a + e, b + f, c + g, d + h])
        }
    }
}

impl Block<Avx512> for Full {
    inlined! {
        fn block(self) -> [f64; BLOCK] { cast(self.1) }
        fn halves(self) -> [Avx512; 2] {
            let [low, high]: [f64x4; 2] = cast(self.1);
            [Avx512(self.0, low), Avx512(self.0, high)]
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use crate::strings::Base;
    use crate::{Chain, Channel, Evaluator, GroundState, Magnetization};

    thread_local! {
        pub static DISABLED: Cell<&'static [&'static str]> = const { Cell::new(&[]) };
    }

    fn weights(down: usize, channel: Channel, base: &str) -> Vec<f64> {
        let chain = Chain::new(120, 0.75).unwrap();
        let ground = GroundState::new(&chain, Magnetization::DownSpins(down)).unwrap();
        let mut evaluator = Evaluator::new(&ground, channel).unwrap();
        let states = Base::parse(&chain, base).unwrap().configurations().max_holes(1);
        states
            .step_by(7)
            .take(40)
            .map(|numbers| evaluator.line(&numbers).map_or(0.0, |line| line.weight))
            .collect()
    }

    #[test]
    fn every_instruction_set_gives_the_same_weights() {
        for (down, channel, base) in [
            (30, Channel::Zz, "29×1+ 1×1-"),
            (30, Channel::Pm, "29×1+ 1×2+"),
            (60, Channel::Mp, "57×1+ 1×2+"),
        ] {
            let [best, others @ ..] = [&[][..], &["Avx512"], &["Avx512", "Avx2"]].map(|disabled| {
                DISABLED.set(disabled);
                weights(down, channel, base)
            });
            assert!(best.iter().filter(|&&weight| weight > 0.0).count() > 30);
            for (expected, found) in others.iter().flat_map(|other| best.iter().zip(other)) {
                approx::assert_relative_eq!(found, expected, max_relative = 1e-9, epsilon = 1e-25);
            }
        }
    }
}
