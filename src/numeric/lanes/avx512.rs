//! Safe access to the AVX-512 instructions that the kernels use.
//!
//! pulp has the same behind its feature `x86-v4`. Cargo would switch that feature on for every user of pulp
//! in a program, and with it faer's LU with full pivoting takes wrong pivots: `first_true_m64s` of pulp
//! 0.22.3 counts the bits of a mask from the wrong end. The methods here have the names of pulp's, so that one
//! macro serves both widths of register.

use std::arch::x86_64::*;
use std::ops::Deref;

use pulp::x86::V3;
use pulp::{Simd, cast};

/// A proof that the processor has x86-64 level 4: level 3 and the F, BW, CD, DQ and VL parts of AVX-512.
#[derive(Clone, Copy)]
pub(super) struct V4(V3);

/// Calls a function whose only condition for safety is that the processor has level 4.
///
/// This is the one `unsafe` block of the crate. No function that takes a pointer may be called through it.
macro_rules! call_with_proof {
    ($proof:expr, $function:expr, $($argument:ident),*) => {{
        let _: V4 = $proof;
        // SAFETY: only `V4::try_new` makes a `V4`, and only after it has detected every feature of level 4.
        #[allow(unsafe_code)]
        unsafe { $function($($argument),*) }
    }};
}

/// Defines methods that are one instruction each.
macro_rules! instructions {
    ($($name:ident($($argument:ident: $type:ty),*) -> $output:ty = $intrinsic:ident;)*) => {$(
        #[inline(always)]
        pub fn $name(self, $($argument: $type),*) -> $output {
            call_with_proof!(self, $intrinsic, $($argument),*)
        }
    )*};
}

impl V4 {
    /// `None` if this processor lacks the instructions.
    #[inline(always)]
    pub fn try_new() -> Option<Self> {
        let detected = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512cd")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        V3::try_new().filter(|_| detected).map(Self)
    }

    /// Runs `body` in a function that is compiled for level 4. The body must be inlined to gain from that.
    #[inline(always)]
    pub fn vectorize<R>(self, body: impl FnOnce() -> R) -> R {
        #[inline]
        #[target_feature(enable = "avx2,bmi1,bmi2,fma,lzcnt,popcnt")]
        #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl")]
        fn with_level_4<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        call_with_proof!(self, with_level_4, body)
    }

    instructions! {
        splat_f64s(value: f64) -> __m512d = _mm512_set1_pd;
        add_f64s(a: __m512d, b: __m512d) -> __m512d = _mm512_add_pd;
        sub_f64s(a: __m512d, b: __m512d) -> __m512d = _mm512_sub_pd;
        mul_f64s(a: __m512d, b: __m512d) -> __m512d = _mm512_mul_pd;
        div_f64s(a: __m512d, b: __m512d) -> __m512d = _mm512_div_pd;
        mul_add_f64s(a: __m512d, b: __m512d, c: __m512d) -> __m512d = _mm512_fmadd_pd;
        max_f64s(a: __m512d, b: __m512d) -> __m512d = _mm512_max_pd;
        min_f64s(a: __m512d, b: __m512d) -> __m512d = _mm512_min_pd;
        and_f64s(a: __m512d, b: __m512d) -> __m512d = _mm512_and_pd;
        or_f64s(a: __m512d, b: __m512d) -> __m512d = _mm512_or_pd;
        xor_f64s(a: __m512d, b: __m512d) -> __m512d = _mm512_xor_pd;
    }

    /// One bit for each lane in which `a < b`.
    #[inline(always)]
    pub fn cmp_lt_f64x8(self, a: __m512d, b: __m512d) -> __mmask8 {
        call_with_proof!(self, _mm512_cmp_pd_mask::<_CMP_LT_OQ>, a, b)
    }

    /// `yes` in the lanes whose bit is set, and `no` in the others.
    #[inline(always)]
    pub fn select_f64x8(self, mask: __mmask8, yes: __m512d, no: __m512d) -> __m512d {
        call_with_proof!(self, _mm512_mask_blend_pd, mask, no, yes)
    }

    #[inline(always)]
    pub fn shl_const_u64x8<const BITS: u32>(self, a: __m512i) -> __m512i {
        call_with_proof!(self, _mm512_slli_epi64::<BITS>, a)
    }

    #[inline(always)]
    pub fn shr_const_u64x8<const BITS: u32>(self, a: __m512i) -> __m512i {
        call_with_proof!(self, _mm512_srli_epi64::<BITS>, a)
    }

    /// The sum of the lanes. The two halves are added first.
    #[inline(always)]
    pub fn reduce_sum_f64s(self, a: __m512d) -> f64 {
        let [low, high] = cast(a);
        self.0.reduce_sum_f64s(self.0.add_f64s(low, high))
    }
}

impl Deref for V4 {
    type Target = V3;

    #[inline(always)]
    fn deref(&self) -> &V3 {
        &self.0
    }
}
