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
        Polynomial {
            sums: Fingerprint::of(item).0.map(|word| word >> 4),
            powers: BASES,
        }
    }

    pub fn then(self, next: Polynomial) -> Polynomial {
        Polynomial {
            sums: [0, 1].map(|at| (times(self.sums[at], next.powers[at]) + next.sums[at]) % PRIME),
            powers: [0, 1].map(|at| times(self.powers[at], next.powers[at])),
        }
    }

    /// Without its first item, which is this one.
    pub fn without_first(self, item: impl Hash) -> Polynomial {
        let first = Polynomial::of(item);
        let powers = [0, 1].map(|at| times(self.powers[at], INVERSES[at]));
        let sums =
            [0, 1].map(|at| (self.sums[at] + PRIME - times(first.sums[at], powers[at])) % PRIME);
        Polynomial { sums, powers }
    }

    pub fn fingerprint(self) -> Fingerprint {
        Fingerprint(self.sums)
    }
}
