//! A digest of a sequence that follows from those of its parts, however it is split.

use std::hash::Hash;

use super::fingerprint::Fingerprint;

/// The items as the digits of a number, in two bases.
#[derive(Clone, Copy, Debug)]
pub struct Polynomial {
    sums: [u64; 2],
    powers: [u64; 2],
}

const PRIME: u64 = (1 << 61) - 1;
const BASES: [u64; 2] = [0x0d1b_54a3_2d19_2ed0, 0x1b87_3593_cc9e_2d51];
const INVERSES: [u64; 2] = [inverse(BASES[0]), inverse(BASES[1])];

const fn times(a: u64, b: u64) -> u64 {
    let product = a as u128 * b as u128;
    ((product as u64 & PRIME) + (product >> 61) as u64) % PRIME
}

/// By Fermat's little theorem.
const fn inverse(mut base: u64) -> u64 {
    let (mut result, mut exponent) = (1, PRIME - 2);
    while exponent > 0 {
        if exponent % 2 == 1 {
            result = times(result, base);
        }
        (base, exponent) = (times(base, base), exponent / 2);
    }
    result
}

impl Polynomial {
    pub const EMPTY: Polynomial = Polynomial {
        sums: [0; 2],
        powers: [1; 2],
    };

    pub fn of(item: impl Hash) -> Polynomial {
        let Fingerprint([low, high]) = Fingerprint::of(item);
        Polynomial {
            sums: [low >> 4, high >> 4],
            powers: BASES,
        }
    }

    pub fn then(mut self, next: Polynomial) -> Polynomial {
        for at in 0..2 {
            self.sums[at] = (times(self.sums[at], next.powers[at]) + next.sums[at]) % PRIME;
            self.powers[at] = times(self.powers[at], next.powers[at]);
        }
        self
    }

    /// Without its first item, which is this one.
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
