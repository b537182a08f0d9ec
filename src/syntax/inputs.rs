//! Words the errors in the declaration of an input, such as `init p.x in 0..9`.

use super::{Diagnostic, Refusal};
use crate::base::list;
use crate::value::{InputError, Problem};

impl From<InputError> for Diagnostic {
    fn from(error: InputError) -> Diagnostic {
        let place = error.place;
        let diagnostic = match error.problem {
            Problem::Fault(fault) => Refusal::Initial(fault).into(),
            Problem::Empty(values) => {
                Diagnostic::error(format!("`{values}` is empty, so this input has no value"))
                    .at(place, "")
                    .help("list at least one value; a range goes upwards, as `0..9` does")
            }
            Problem::Symbolic(value) => Diagnostic::error(format!(
                "the values of an input must be known, and `{value}` is not"
            ))
            .at(place, "")
            .help(
                "use constants, or cells of the same process that `init` has given a value before",
            ),
            Problem::Type(found, wanted) => {
                Diagnostic::error(format!("this is {found}, where {wanted} belongs"))
                    .at(place, "")
                    .help("write an input as `p.x in 0..9`, or `p.x in [true, false]`")
            }
            Problem::Twice(first) => Diagnostic::error("an input is given a first value twice")
                .at(place, "")
                .at(first, "and here")
                .help("keep one of them"),
            Problem::OtherList(first) => {
                Diagnostic::error("the two files have different lists for this input")
                    .at(place, "")
                    .at(first, "the other list")
                    .help("both sides are given the same value, so keep one of the lists")
            }
        };
        if error.given.is_empty() {
            return diagnostic;
        }
        let given = error.given.iter().map(ToString::to_string);
        diagnostic.note(format!("this is so for {}", list(given, "and")))
    }
}
