//! A polynomial (rolling) hash: a digest of a sequence that can be computed from the digests of its parts.
//!
//! The items' own digests are read as the digits of a number in a large base B, modulo a prime. So `[a, b, c]` has the
//! sum a·B² + b·B + c. Joining `[a]` to `[b, c]` multiplies a by B² and adds b·B + c, and gives the same sum as joining
//! `[a, b]` to `[c]`. Taking `a` off the front subtracts a·B². Both take constant time, which is what a rope and a
//! message queue need.
//!
//! Invariant: beside the sum of n items, we keep Bⁿ. Everything is done in two bases, which makes 122 bits.

use std::hash::Hash;

use super::fingerprint::Fingerprint;

/// Each array has one entry for each of `BASES`.
#[derive(Clone, Copy, Debug)]
pub struct Polynomial {
    sums: [u64; 2],
    powers: [u64; 2],
}

const PRIME: u64 = (1 << 61) - 1;
const BASES: [u64; 2] = [0x0d1b_54a3_2d19_2ed0, 0x1b87_3593_cc9e_2d51];
const INVERSES: [u64; 2] = [inverse(BASES[0]), inverse(BASES[1])];

/// Multiplies modulo `PRIME`. Since 2⁶¹ leaves the remainder 1, the high bits can be added to the low ones.
const fn times(a: u64, b: u64) -> u64 {
    let product = a as u128 * b as u128;
    ((product as u64 & PRIME) + (product >> 61) as u64) % PRIME
}

/// The inverse modulo `PRIME`. By Fermat's little theorem, it is `base` to the power `PRIME - 2`.
const fn inverse(mut base: u64) -> u64 {
    let mut result = 1;
    let mut exponent = PRIME - 2;
    while exponent > 0 {
        if exponent % 2 == 1 {
            result = times(result, base);
        }
        base = times(base, base);
        exponent /= 2;
    }
    result
}

impl Polynomial {
    pub const EMPTY: Polynomial = Polynomial {
        sums: [0; 2],
        powers: [1; 2],
    };

    /// The digest of a sequence of one item.
    pub fn of(item: impl Hash) -> Polynomial {
        let Fingerprint([low, high]) = Fingerprint::of(item);
        Polynomial {
            sums: [low >> 4, high >> 4],
            powers: BASES,
        }
    }

    /// The digest of this sequence followed by another.
    pub fn then(mut self, next: Polynomial) -> Polynomial {
        for at in 0..2 {
            self.sums[at] = (times(self.sums[at], next.powers[at]) + next.sums[at]) % PRIME;
            self.powers[at] = times(self.powers[at], next.powers[at]);
        }
        self
    }

    /// The digest of this sequence without its first item. A digest does not hold its items, so the caller gives it.
    pub fn without_first(mut self, item: impl Hash) -> Polynomial {
        let first = Polynomial::of(item);
        for (at, inverse) in INVERSES.into_iter().enumerate() {
            self.powers[at] = times(self.powers[at], inverse);
            let leading = times(first.sums[at], self.powers[at]);
            self.sums[at] = (self.sums[at] + PRIME - leading) % PRIME;
        }
        self
    }

    pub fn fingerprint(self) -> Fingerprint {
        Fingerprint(self.sums)
    }
}
