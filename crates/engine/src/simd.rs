//! Helpers for SIMD code. The instruction set is chosen at run time, and all sets give identical results.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

/// The maximum number of lanes in an integer vector. Arrays are padded to a multiple of it.
pub const MAX_LANES: usize = 16;
/// The number of lanes in an `f64` vector. It is fixed so that every instruction set adds in the same order.
pub const F64_LANES: usize = 8;

/// The integer type of a vector lane: `i32` where the numbers fit, for twice the lanes, and `i64` otherwise.
pub trait Lane: SimdIntElement + Ord + Into<i64> {
    type Vector<S: Simd>: SimdInt<S, Element = Self>;
    /// The largest safe magnitude: the sum of two values below it cannot overflow.
    const ROOM: i64;

    /// Converts an `i64` whose magnitude is at most [`Self::ROOM`].
    fn of(value: i64) -> Self;
}

impl Lane for i32 {
    type Vector<S: Simd> = S::i32s;
    const ROOM: i64 = 1 << 29;

    #[inline(always)]
    fn of(value: i64) -> Self {
        value as Self
    }
}

impl Lane for i64 {
    type Vector<S: Simd> = S::i64s;
    const ROOM: i64 = 1 << 61;

    #[inline(always)]
    fn of(value: i64) -> Self {
        value
    }
}

#[inline(always)]
pub fn load<S: Simd, V: SimdBase<S>>(simd: S, values: &[V::Element], at: usize) -> V {
    V::from_slice(simd, &values[at..at + V::LEN])
}

/// Iterates over the positions of the set bits, lowest first.
#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// Returns a bit mask of those of the positions `at..at + lanes` that lie in `range`.
#[inline(always)]
pub fn lanes_within(at: usize, lanes: usize, range: &Range<usize>) -> u64 {
    let below = |end: usize| (1u64 << end.saturating_sub(at).min(lanes)) - 1;
    below(range.end) & !below(range.start)
}

/// A bit matrix with rows of any length, in which a dynamic programme records its decisions.
#[derive(Default)]
pub struct BitRows {
    words: Vec<u16>,
    starts: Vec<usize>,
}

impl BitRows {
    pub fn with_capacity(rows: usize, mean_bits: usize) -> Self {
        Self {
            words: Vec::with_capacity(rows * (mean_bits / MAX_LANES + 1)),
            starts: Vec::with_capacity(rows),
        }
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.starts.clear();
    }

    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    /// Adds a row of zeros, and returns its words.
    #[inline(always)]
    pub fn push_row(&mut self, bits: usize) -> &mut [u16] {
        let start = self.words.len();
        self.starts.push(start);
        self.words.resize(start + bits.div_ceil(MAX_LANES), 0);
        &mut self.words[start..]
    }

    /// Returns a bit of a row, or false if `bit` is past the row's end.
    #[inline(always)]
    pub fn get(&self, row: usize, bit: usize) -> bool {
        let end = self
            .starts
            .get(row + 1)
            .copied()
            .unwrap_or(self.words.len());
        let word = self.words[self.starts[row]..end].get(bit / MAX_LANES);
        word.is_some_and(|word| word >> (bit % MAX_LANES) & 1 == 1)
    }
}

/// Returns Σ aᵢ(bᵢ − floor) over the length of `a`, with the same rounding on every instruction set.
pub fn dot_above(level: Level, a: &[f64], b: &[f64], floor: f64) -> f64 {
    let (a_blocks, a_rest) = a.as_chunks::<F64_LANES>();
    let (b_blocks, b_rest) = b[..a.len()].as_chunks::<F64_LANES>();

    let lanes = dispatch!(level, simd => {
        let mut sum = f64x8::splat(simd, 0.0);
        for (a, b) in a_blocks.iter().zip(b_blocks) {
            sum += f64x8::load_array_ref(simd, a) * (f64x8::load_array_ref(simd, b) - floor);
        }
        sum.to_array()
    });
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * (b - floor));
    lanes.iter().sum::<f64>() + rest.sum::<f64>()
}

/// Returns every SIMD instruction set that this processor supports.
#[cfg(test)]
pub fn levels() -> Vec<Level> {
    let mut levels = vec![Level::new(), Level::fallback()];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(Level::new().as_avx2().map(Level::Avx2));
        levels.extend(Level::new().as_sse4_2().map(Level::Sse4_2));
        levels.extend(Level::new().as_sse2().map(Level::Sse2));
    }
    levels
}
