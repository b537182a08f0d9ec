//! Evaluation and its faults.

use super::{Guard, Memory, Name, Value};
use crate::base::limit;
use crate::syntax::expression;

fn memory(cells: &[(&str, Value)]) -> Memory {
    let mut memory = Memory::default();
    cells
        .iter()
        .for_each(|(cell, value)| memory.update(Name::new(cell), value.clone()));
    memory
}

/// The value as source text, or the fault.
fn evaluated(text: &str, memory: &Memory) -> Result<String, String> {
    let value = expression(text).unwrap().evaluate(memory);
    value
        .map(|value| value.to_string())
        .map_err(|fault| fault.kind.to_string())
}

#[test]
fn expressions_have_the_usual_values() {
    let memory = memory(&[
        ("x", Value::Int(7)),
        ("*", Value::Int(3)),
        ("s", Value::Text("ab".into())),
    ]);
    for (text, value) in [
        ("1 + 2 * 3 - 4", "3"),
        ("10 - 3 - 2", "5"),
        ("x -1", "6"),
        ("x - -1", "8"),
        ("-x / 2", "-3"),
        ("-x % 2", "-1"),
        ("* * *", "9"),
        ("-9223372036854775808 % -1", "0"),
        ("1 < 2 == 2 <= 2", "true"),
        ("true || false && false", "true"),
        ("!(x >= 8) && x != 6", "true"),
        ("s + \"c\"", "\"abc\""),
        ("s < \"b\"", "true"),
        ("\"\\x41\\u{e9}\\t\\\"\"", "\"Aé\\t\\\"\""),
        ("false && 1 / 0", "false"),
        ("true || 1 / 0", "true"),
    ] {
        assert_eq!(evaluated(text, &memory), Ok(value.into()), "{text}");
    }
}

#[test]
fn what_has_no_value_stands_for_itself() {
    let memory = memory(&[("x", Value::Int(7))]);
    for (text, value) in [
        ("e", "e"),
        ("f(x, 1 + 1)", "f(7, 2)"),
        ("(e + x) * 2", "(e + 7) * 2"),
        ("e - (1 - e)", "e - (1 - e)"),
        ("-e", "-e"),
        ("e / 0", "e / 0"),
        ("false && e", "false"),
        ("true && e", "e"),
        ("e && false", "e && false"),
    ] {
        assert_eq!(evaluated(text, &memory), Ok(value.into()), "{text}");
    }
}

#[test]
fn faults_say_what_went_wrong() {
    for (text, fault) in [
        (
            "9223372036854775807 + 1",
            "9223372036854775807 + 1 overflows 64 bits",
        ),
        (
            "-9223372036854775808 - 1",
            "-9223372036854775808 - 1 overflows 64 bits",
        ),
        (
            "4294967296 * 4294967296",
            "4294967296 * 4294967296 overflows 64 bits",
        ),
        (
            "-9223372036854775808 / -1",
            "-9223372036854775808 / -1 overflows 64 bits",
        ),
        (
            "-(-9223372036854775808)",
            "-(-9223372036854775808) overflows 64 bits",
        ),
        ("1 / (2 - 2)", "1 / 0 divides by zero"),
        ("f(1 % 0)", "1 % 0 divides by zero"),
        ("1 + \"a\"", "`+` does not apply to a number and a string"),
        ("1 == true", "`==` does not apply to a number and a boolean"),
        (
            "true < false",
            "`<` does not apply to a boolean and a boolean",
        ),
        ("true && 1", "`&&` does not apply to a boolean and a number"),
        ("!1", "`!` does not apply to a number"),
    ] {
        assert_eq!(
            evaluated(text, &Memory::default()),
            Err(fault.into()),
            "{text}"
        );
    }
}

#[test]
fn a_guard_is_known_or_open_or_a_fault() {
    let guard = |text| match expression(text).unwrap().guard(&Memory::default()) {
        Ok(Guard::Known(branch)) => branch.keyword().to_owned(),
        Ok(Guard::Open(value)) => format!("open on {value}"),
        Err(fault) => fault.kind.to_string(),
    };
    let wanted = [
        "then",
        "else",
        "open on e < 2",
        "the guard is a number, not true or false",
    ];
    assert_eq!(["1 < 2", "1 > 2", "e < 1 + 1", "1"].map(guard), wanted);
}

#[test]
fn a_value_may_be_as_long_as_the_limit_and_no_longer() {
    let memory = memory(&[(
        "s",
        Value::Text("a".repeat(limit::VALUE_BYTES - "\"b\"".len()).into()),
    )]);
    assert_eq!(
        evaluated("s + \"b\"", &memory).map(|text| text.len()),
        Ok(limit::VALUE_BYTES)
    );
    for text in ["s + \"bc\"", "s + \"\\n\"", "f(s)"] {
        assert_eq!(
            evaluated(text, &memory),
            Err("the value is longer than the limit of 64 KiB".into()),
            "{text}"
        );
    }
}

#[test]
fn memories_are_equal_whatever_was_written_before() {
    let [one, two] = [1, 2].map(Value::Int);
    let direct = memory(&[("x", one.clone()), ("y", two.clone())]);
    assert_eq!(
        direct,
        memory(&[("y", one.clone()), ("x", one.clone()), ("y", two.clone())])
    );
    assert_ne!(direct, memory(&[("x", two), ("y", one)]));
}
