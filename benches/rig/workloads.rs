//! The programs that are measured. Each has a shape on which a simple implementation collapses.

/// Communications among eight processes, with no loop.
pub fn line(length: usize) -> String {
    let communications =
        (0..length).map(|at| format!("p{}.{at} -> p{}.x", at % 8, (at + 1 + at / 8 % 7) % 8));
    communications.collect::<Vec<_>>().join(";\n")
}

/// Conditionals in a row, each with selections and a continuation.
pub fn ifs(count: usize) -> String {
    let conditional = |at| {
        format!(
            "if p.g{at} then {{ p -> q[L]; q.{at} -> p.x }} else {{ p -> q[R]; p.{at} -> q.x }}; q.x -> r.x"
        )
    };
    (0..count).map(conditional).collect::<Vec<_>>().join(";\n")
}

/// A token that goes round a ring for ever.
pub fn wide(processes: usize) -> String {
    let hops: String = (0..processes)
        .map(|at| format!("p{at}.((x + 1) % 100) -> p{}.x;\n", (at + 1) % processes))
        .collect();
    format!("init p0.x = 0;\ndef X =\n{hops}X\nin X")
}

/// A producer that need never wait.
pub const FLOOD: &str = "def X = p.1 -> q; X in X";

/// A sender that can run ahead through another process's looping conditional.
pub const AHEAD: &str =
    "def X = if p.g then { p -> q[L]; r.1 -> s; X } else { p -> q[R]; r.1 -> s; X } in X";

pub const STAGES: usize = 8;
pub const QUEUE_BOUND: &str = "2";

/// A pipeline: each stage hands its value to the next, and the first counts modulo 3.
pub fn pipe(stages: usize) -> String {
    let cells: Vec<_> = (0..stages).map(|stage| format!("p{stage}.x = 0")).collect();
    let hops: String = (1..stages)
        .map(|stage| format!("p{}.x -> p{stage}.x; ", stage - 1))
        .collect();
    format!(
        "init {};\ndef X = {hops}p0.x := (x + 1) % 3; X in X\n",
        cells.join(", ")
    )
}

/// The same pipeline in Promela. A send to a full channel blocks, as the queue bound holds it.
pub fn pipe_in_promela() -> String {
    let last = STAGES - 1;
    let mut model: String = (0..STAGES)
        .map(|stage| format!("byte x{stage};\n"))
        .collect();
    model.extend((0..last).map(|link| format!("chan c{link} = [{QUEUE_BOUND}] of {{ byte }};\n")));
    for stage in 0..STAGES {
        let round = match stage {
            0 => "c0!x0; x0 = (x0 + 1) % 3".to_owned(),
            _ if stage == last => format!("c{}?x{stage}", stage - 1),
            _ => format!("c{}?x{stage}; c{stage}!x{stage}", stage - 1),
        };
        model += &format!("active proctype p{stage}() {{ do :: {round} od }}\n");
    }
    // Without a reader, Spin would not keep the last variable in its states.
    model + &format!("active proctype reader() {{ end: x{last} == 255 }}\n")
}

/// A pipeline as Spin reduces it best: with local variables, and each channel declared to have one reader and writer.
pub fn reducible_pipe_in_promela(stages: usize) -> String {
    let mut model = String::new();
    for link in 1..stages {
        model += &format!("chan into{link} = [{QUEUE_BOUND}] of {{ byte }};\n");
    }
    for stage in 0..stages {
        let (inward, outward) = (format!("into{stage}"), format!("into{}", stage + 1));
        let (claims, round) = match stage {
            0 => (
                format!("xs {outward}"),
                format!("{outward}!x; x = (x + 1) % 3"),
            ),
            _ if stage + 1 == stages => (format!("xr {inward}"), format!("{inward}?x")),
            _ => (
                format!("xr {inward}; xs {outward}"),
                format!("{inward}?x; {outward}!x"),
            ),
        };
        model +=
            &format!("active proctype stage{stage}() {{ byte x; {claims}; do :: {round} od }}\n");
    }
    model
}

/// One round of map and reduce.
pub fn scatter(workers: usize) -> String {
    let each = |part: &dyn Fn(usize) -> String| (0..workers).map(part).collect::<String>();
    let deal = each(&|at| format!("boss.{at} -> w{at}.n;\n"));
    let work = each(&|at| format!("w{at}.square := n * n;\n"));
    let collect = each(&|at| format!("w{at}.square -> boss.part; boss.total := total + part;\n"));
    format!("init boss.total = 0;\n{deal}{work}{collect}")
}

/// Voters with open guards, who are counted in the opposite order to the one they are asked in.
pub fn votes(voters: usize) -> String {
    let mut text = "init chair.ayes = 0;\n".to_owned();
    for at in 0..voters {
        text += &format!("chair -> v{at}[ask];\n");
    }
    for at in (0..voters).rev() {
        text += &format!(
            "if v{at}.willing then {{ v{at} -> chair[aye]; chair.ayes := ayes + 1 }} else {{ v{at} -> chair[nay] }};\n"
        );
    }
    text
}

/// A binary tree of started processes that counts its leaves.
pub fn tree(levels: usize) -> String {
    let node = "def Node(p) {
        if p.(below > 0) then {
            p start l, r;
            p.(below - 1) -> l.below; p.(below - 1) -> r.below;
            Node(l); Node(r);
            l.leaves -> p.left; r.leaves -> p.right;
            p.leaves := left + right
        } else { p.leaves := 1 }
    }";
    format!("init top.below = {levels};\n{node}\nmain {{ Node(top) }}")
}

/// A listener that has to remember the last so many labels, and so can be in two to that power of sets of places.
pub fn forgetful(labels: usize) -> String {
    let either =
        |next: &str| format!("if p.g then {{ p -> q[a]; {next} }} else {{ p -> q[b]; {next} }}");
    let mut text = format!(
        "def X0 {{ if p.h then {{ {} }} else {{ p -> q[a]; X1 }} }}\n",
        either("X0")
    );
    for at in 1..labels {
        text += &format!("def X{at} {{ {} }}\n", either(&format!("X{}", at + 1)));
    }
    text + &format!("def X{labels} {{ p -> q[end] }}\nmain {{ X0 }}")
}

/// Two-phase commit, in which each vote is an input and a voter claims to have voted for any commit.
pub fn commit(voters: usize) -> String {
    let each = |part: &dyn Fn(usize) -> String| (0..voters).map(part).collect::<String>();
    let inputs = each(&|at| format!(", v{at}.vote in [true, false]"));
    let votes = each(&|at| format!("v{at}.vote -> c.got; c.all := all && got;\n"));
    let commits = each(&|at| format!("c -> v{at}[commit]; assert v{at}.vote; "));
    let aborts = each(&|at| format!("c -> v{at}[abort]; "));
    format!("init c.all = true{inputs};\n{votes}if c.all then {{ {commits}}} else {{ {aborts}}}")
}

/// The same in Promela, where a voter picks its vote as its first step.
pub fn commit_in_promela(voters: usize) -> String {
    let mut model = String::new();
    let mut claims = String::new();
    let mut votes = String::new();
    let mut answers = String::new();
    for at in 0..voters {
        model += &format!(
            "chan ballot{at} = [1] of {{ bit }}; chan answer{at} = [1] of {{ bit }};
             active proctype voter{at}() {{
               bit vote, commit; xs ballot{at}; xr answer{at};
               if :: vote = 0 :: vote = 1 fi;
               ballot{at}!vote; answer{at}?commit; assert(!commit || vote)
             }}\n"
        );
        claims += &format!("xr ballot{at}; xs answer{at}; ");
        votes += &format!("ballot{at}?got; all = all && got; ");
        answers += &format!("answer{at}!all; ");
    }
    model + &format!("active proctype leader() {{ bit all = 1, got; {claims}{votes}{answers}}}\n")
}

pub const COUNTDOWN: &str =
    "def X = if p.(n > 0) then { p -> q[more]; p.n := n - 1; X } else { p -> q[done] } in X";

/// The first branch counts for ever, and the second fails at once.
pub const BESIDE_AN_ENDLESS_BRANCH: &str =
    "init p.n = 0; def X = if p.again then { p.n := n + 1; X } else { assert p.(n > 0) } in X";

/// Scatter and gather: with a family and loops, and the same written out.
pub fn gather(workers: usize) -> [String; 2] {
    let with_loops = format!(
        "const n = {workers};\nfamily w[1..n];\ninit m.total = 0;\nfor i in 1..n {{ m.i -> w[i].x }};\n\
         for i in 1..n {{ w[i].(x * x) -> m.part; m.total := total + part }}"
    );
    let mut by_hand = "init m.total = 0;\n".to_owned();
    for i in 1..=workers {
        by_hand += &format!("m.{i} -> w{i}.x;\n");
    }
    for i in 1..=workers {
        by_hand += &format!("w{i}.(x * x) -> m.part; m.total := total + part;\n");
    }
    [with_loops, by_hand]
}
