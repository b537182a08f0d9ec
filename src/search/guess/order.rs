//! The order in which combinations of guesses are tried: diagonal by diagonal, so that every unknown varies early.
//!
//! A guess is a position in an unknown's list of values. For two unknowns the order is (0, 0), then (0, 1) and
//! (1, 0), then (0, 2), (1, 1) and (2, 0), and so on.

use std::ops::ControlFlow;

use crate::base::deep;

/// Visits each combination of positions below these lengths, until `visit` breaks.
pub fn each_combination(lengths: &[usize], visit: &mut impl FnMut(&[usize]) -> ControlFlow<()>) {
    // With many unknowns the diagonals are so long that the budget would end before "all false". So the combinations in
    // which all take their second value, and all their third, go first.
    if lengths.len() > 4 {
        for position in 1..3 {
            let uniform: Vec<_> = lengths
                .iter()
                .map(|length| position.min(length - 1))
                .collect();
            if visit(&uniform).is_break() {
                return;
            }
        }
    }
    let largest: usize = lengths.iter().map(|length| length - 1).sum();
    for sum in 0..=largest {
        if diagonal(lengths, sum, largest, &mut Vec::new(), visit).is_break() {
            return;
        }
    }
}

/// Visits each way to extend `chosen` with positions that add up to `sum`. `largest` is the most that positions within
/// `lengths` can add up to.
fn diagonal(
    lengths: &[usize],
    sum: usize,
    largest: usize,
    chosen: &mut Vec<usize>,
    visit: &mut impl FnMut(&[usize]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let Some((length, rest)) = lengths.split_first() else {
        return visit(chosen);
    };
    let largest_of_rest = largest - (length - 1);
    for position in sum.saturating_sub(largest_of_rest)..=sum.min(length - 1) {
        chosen.push(position);
        deep(|| diagonal(rest, sum - position, largest_of_rest, chosen, visit))?;
        chosen.pop();
    }
    ControlFlow::Continue(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_is_visited_once_with_the_small_ones_first() {
        let mut visited = Vec::new();
        each_combination(&[2, 3], &mut |positions| {
            visited.push(positions.to_vec());
            ControlFlow::Continue(())
        });
        assert_eq!(visited, [[0, 0], [0, 1], [1, 0], [0, 2], [1, 1], [1, 2]]);
    }
}
