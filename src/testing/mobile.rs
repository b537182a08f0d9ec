//! Generates choreographies that start processes and send names, in recursions and under conditionals. All of them
//! project.

use fastrand::Rng;

pub fn choreography(seed: u64) -> String {
    let mut writer = Writer(Rng::with_seed(seed));
    let mut text = String::new();
    for name in ["X", "Y"] {
        let first = writer.pick(&["a.1 -> b.x", "a start t; t.2 -> a.x; b.x := 0"]);
        let rest = writer.block(Scope::of("a", "b"), 2);
        text += &format!("def {name}(a, b) {{ {first}; {rest} }}\n");
    }
    // `L` and `R` start with different labels, so the merge has to look inside the calls to tell them apart.
    text += "def L(a, b) { a -> b[left]; b start u; u.3 -> b.y }\ndef R(a, b) { a -> b[right]; a.@a -> b }\n";
    text + &format!(
        "main {{ P start s; P.0 -> s; {} }}",
        writer.block(Scope::of("P", "Q"), 2)
    )
}

struct Writer(Rng);

#[derive(Clone)]
struct Scope {
    /// The pairs of processes that know each other.
    pairs: Vec<[&'static str; 2]>,
    unused: Vec<&'static str>,
}

impl Scope {
    fn of(a: &'static str, b: &'static str) -> Scope {
        Scope {
            pairs: vec![[a, b]],
            unused: vec!["u", "v", "w"],
        }
    }
}

impl Writer {
    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.0.usize(..all.len())]
    }

    fn block(&mut self, mut scope: Scope, depth: usize) -> String {
        let instructions: Vec<_> = (0..self.0.usize(1..5))
            .map(|_| self.instruction(&mut scope, depth))
            .collect();
        instructions.join("; ")
    }

    fn instruction(&mut self, scope: &mut Scope, depth: usize) -> String {
        let mut pair = self.pick(&scope.pairs);
        self.0.shuffle(&mut pair);
        let [p, q] = pair;
        let third = scope
            .pairs
            .iter()
            .find(|pair| pair.contains(&p) && !pair.contains(&q));
        let third = third.map(|pair| pair[usize::from(pair[0] == p)]);
        match self.0.usize(..12) {
            0..3 if let Some(child) = scope.unused.pop() => {
                scope.pairs.push([p, child]);
                format!("{p} start {child}")
            }
            3 | 4 if let Some(r) = third => {
                scope.pairs.push([q, r]);
                format!("{p}: {q} <-> {r}")
            }
            5 => format!("{}({p}, {q})", self.pick(&["X", "Y"])),
            6 if depth > 0 => {
                let both = self.block(scope.clone(), depth - 1);
                format!("if {p}.g then {{ {both} }} else {{ {both} }}")
            }
            7 if depth > 0 => {
                let inner = Scope {
                    pairs: vec![pair],
                    ..scope.clone()
                };
                let [then, otherwise] = [(); 2].map(|()| self.block(inner.clone(), depth - 1));
                format!(
                    "if {p}.g then {{ {p} -> {q}[yes]; {then} }} else {{ {p} -> {q}[no]; {otherwise} }}"
                )
            }
            8 => format!("if {p}.g then {{ L({p}, {q}) }} else {{ R({p}, {q}) }}"),
            9 if depth > 0 => format!("{{ {} }}", self.block(scope.clone(), depth - 1)),
            10 => format!("{p}.x := {}", self.0.usize(..3)),
            _ => format!("{p}.x -> {q}.y"),
        }
    }
}
