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
    let guard = |text| match expression(text)
        .unwrap()
        .guard(&Memory::default())
        .map(|(guard, _)| guard)
    {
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

/// The memory of a process in a file that starts with these lines.
fn with(header: &str) -> Memory {
    let first = crate::testing::start(&format!("{header} p.x := 1"), crate::run::Semantics::Async);
    first.program.blank.clone()
}

#[test]
fn lists_and_the_standard_functions_have_their_values() {
    let memory = with("use std;");
    for (text, value) in [
        ("(1, 2) + [3]", "[1, 2, 3]"),
        ("[[1], 2][0]", "[1,]"),
        ("[1, 2] == [1, 2] && [] != [1]", "true"),
        ("[k, 2][1]", "2"),
        ("[k] == [1]", "[k,] == [1,]"),
        (
            "[len([1, 2]), len(\"é\"), head([7, 8]), sum([1, 2, 3]), abs(-4)]",
            "[2, 1, 7, 6, 4]",
        ),
        (
            "[tail([1, 2]), reverse([1, 2]), sort([3, 1, 2]), range(1, 3)]",
            "[[2,], [2, 1], [1, 2, 3], [1, 2]]",
        ),
        (
            "[take([1, 2, 3], 2), drop([1, 2, 3], 2), put([1, 2], 0, 9)]",
            "[[1, 2], [3,], [9, 2]]",
        ),
        (
            "[min(3, 4), max([3, 9, 4]), contains([1], 1), text(12)]",
            "[3, 9, true, \"12\"]",
        ),
        ("reverse(\"abc\") + take(\"xyz\", 1)", "\"cbax\""),
        ("len(k)", "len(k)"),
    ] {
        assert_eq!(evaluated(text, &memory).as_deref(), Ok(value), "{text}");
    }
    assert_eq!(
        evaluated("max(3, 4)", &Memory::default()).unwrap(),
        "max(3, 4)"
    );
    assert_eq!(
        evaluated("[1][1]", &memory).unwrap_err(),
        "there is no element 1 among 1"
    );
    assert_eq!(
        evaluated("head([])", &memory).unwrap_err(),
        "`head` needs at least one element"
    );
}

#[test]
fn a_function_recurses_within_the_limits() {
    let memory = with("use std; fun fact(n) = if n == 0 then 1 else n * fact(n - 1); fun len(x) = 0;
        fun deeper(n) = 1 + deeper(n); fun wide(n) = if n == 0 then 0 else wide(n - 1) + wide(n - 1);");
    assert_eq!(
        evaluated("[fact(5), fact(k), len([1])]", &memory).unwrap(),
        "[120, fact(k), 0]"
    );
    assert!(
        evaluated("deeper(0)", &memory)
            .unwrap_err()
            .contains("nested deeper")
    );
    assert!(
        evaluated("wide(60)", &memory)
            .unwrap_err()
            .contains("has not returned")
    );
}
