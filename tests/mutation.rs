//! Damaged samples and recordings never cause a panic or a hang, or put a control character on the terminal.
//!
//! `CHORDBG_MUTATIONS=100000` makes a long run, and `CHORDBG_FIRST_MUTATION` says at which seed it starts.

mod common;

use common::{Folder, files_in, sample_programs};
use fastrand::Rng;

const WORDS: &str = "if then else def in main init stop 0 ; , . { } ( ) [ ] < > -> |> | || := = ! ? & + * - / % \" \\ \
    /* // p q X X(p,q) [L] <p,1> 9223372036854775807 -1 1e99 null true fun use const family for where .. w[i] w[*] $x ensure assert start @w <-> choice or rec continue do from (* *) é \u{301} 顧 → ⟨ “ \u{202e} \u{1b} \0 \r \t";

/// The notation of courses, most of which no sample uses, and the rarer forms of loops, inputs and sends.
const COURSES: [(&str, &str); 6] = [
    (
        "loops.mc",
        "const n = 3;\nconst last = n - 1;\nfamily w[0..last];\ninit w[i].x = i;\nensure w[*].x != [];\nensure w[i].x < 9;\n\
         for i in 0..last {\n  for j in 0..last where j != i { w[i].x -> w[j].y }\n  m -> w[i]\n}\n\
         for v in [1, 2] { if w[v].g then { w[v] -> w[0][yes] } else { w[v] -> w[0][no] } }\n",
    ),
    (
        "inputs.mc",
        "init p.x in 0..2, p.y in [x, 5];\ninit q.b in [true, false];\np.(x + y) -> q.z;\nassert q.(b || z < 9)\n",
    ),
    (
        "halves.mc",
        "p.1 -> $x;\np.2 -> $y;\nq.3 -> r;\n$x -> q.a;\n<p, $y> -> r.b\n",
    ),
    (
        "bare.mc",
        "init a.n = 2;\ninit b.xs = (1, 2);\nAsk(c, s) =\n  c -> s.m: n;\n  c.n := c.n - 1;\n  Answer(s, c),\n\
         Answer(s, c) =\n  s -> c;\n  if c.(n > 0) { c -> s[more]; Ask(c, s) } else { c -> s[done] }\nAsk(a, b)\n",
    ),
    (
        "light.mc",
        "def Tell { p.[1, ()] -> {q, r}.x }\nif p.g { p -> {q, r}[L]; Tell } else { p -> {q, r}[R] }\nq -> r\n",
    ),
    (
        "brackets.sp",
        "p[Go = q!; q?x; assert (x == 1)\nGo] | q <p, [1,]> [p?; p?; p!1]\n",
    ),
];

fn seeds(usual: u64) -> std::ops::Range<u64> {
    let number = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().expect(name));
    let first = number("CHORDBG_FIRST_MUTATION", 0);
    first..first + number("CHORDBG_MUTATIONS", usual)
}

fn pick<'a, T>(random: &mut Rng, choices: &'a [T]) -> &'a T {
    &choices[random.u32(..choices.len() as u32) as usize]
}

/// Changes a few words, lines or bytes. Swapping words of one kind often keeps the file readable, and so goes deeper.
fn mutated(random: &mut Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.u32(1..4) {
        let mut parts: Vec<&[u8]> = match random.u32(..8) {
            0 => bytes.chunks(1).collect(),
            1..4 => bytes.split_inclusive(|&byte| byte == b'\n').collect(),
            _ => bytes
                .chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric())
                .collect(),
        };
        if parts.is_empty() {
            break;
        }
        let (at, noise) = (random.u32(..parts.len() as u32) as usize, [random.u8(..)]);
        let kind = |part: &[u8]| (part[0].is_ascii_digit(), part[0].is_ascii_alphabetic());
        let alike: Vec<_> = parts
            .iter()
            .copied()
            .filter(|part| kind(part) == kind(parts[at]))
            .collect();
        match random.u32(..12) {
            0 | 1 => drop(parts.remove(at)),
            2 => parts.truncate(at),
            3 => parts[at] = &noise,
            4 | 5 => parts.insert(
                at,
                pick(random, &WORDS.split(' ').collect::<Vec<_>>()).as_bytes(),
            ),
            6 | 7 => parts.insert(at, pick::<&[u8]>(random, &alike)),
            _ => parts[at] = pick::<&[u8]>(random, &alike),
        }
        bytes = parts.concat();
    }
    bytes
}

/// Runs a command on a damaged file, and returns its exit status.
fn survives(folder: &Folder, arguments: &[&str], seed: u64, bytes: &[u8]) -> i32 {
    let outcome = folder.run(arguments);
    let case = || {
        format!(
            "seed {seed}, {arguments:?} on\n{}\n{}",
            String::from_utf8_lossy(bytes),
            outcome.excerpt()
        )
    };
    let exit = outcome
        .exit
        .filter(|exit| (0..=3).contains(exit))
        .unwrap_or_else(|| panic!("{}", case()));
    assert_eq!(outcome.raw_control(), None, "{}", case());
    assert!(
        !(outcome.stdout.is_empty() && outcome.stderr.is_empty()),
        "silence: {}",
        case()
    );
    // A projection that leaves its choreography is the debugger's fault, whatever the program.
    let compares_projection = !arguments.contains(&"--against") && !arguments.contains(&"overtake");
    assert!(
        !(compares_projection && outcome.stdout.contains("out of lockstep")),
        "{}",
        case()
    );
    exit
}

fn without_comments(bytes: &[u8]) -> Vec<u8> {
    bytes
        .split_inclusive(|&byte| byte == b'\n')
        .filter(|line| !line.starts_with(b"//"))
        .flatten()
        .copied()
        .collect()
}

#[test]
fn damaged_samples_are_refused_or_run() {
    let (mut samples, mut exits) = (sample_programs(), [0; 4]);
    for (name, text) in COURSES {
        Folder::with(name, text).run(&["run", name]).exits(0);
        samples.push((name.to_owned(), text.into()));
    }
    let folder = samples.iter().fold(Folder::new(), |folder, (name, bytes)| {
        folder.and(name, bytes)
    });
    for seed in seeds(400) {
        let random = &mut Rng::with_seed(seed);
        let (name, original) = pick(random, &samples);
        let (bytes, file) = (
            mutated(random, &without_comments(original)),
            format!("damaged{}", &name[name.find('.').unwrap()..]),
        );
        folder.write(&file, &bytes);
        let semantics = *pick(random, &["async", "async", "sync", "overtake"]);
        let arguments = match random.u32(..12) {
            8 => vec!["project", &file, "--to", "dot"],
            9 => vec!["verify", &file, "--max-states", "500"],
            10 => vec!["check", "--fix", &file],
            11 if file.ends_with(".sp") => vec!["extract", &file],
            0 => vec!["check", &file],
            1 => vec!["project", &file],
            2 => vec!["run", &file, "--max-steps", "60", "--json"],
            3 if file.ends_with(".sp") => vec![
                "run",
                "cash_machine.mc",
                "--against",
                &file,
                "--semantics",
                semantics,
            ],
            _ => vec!["run", &file, "--max-steps", "200", "--semantics", semantics],
        };
        exits[survives(&folder, &arguments, seed, &bytes) as usize] += 1;
    }
    assert!(
        exits[0] > 20 && exits[1] > 20,
        "the damage is too light or too heavy: {exits:?}"
    );
}

#[test]
fn damaged_recordings_are_refused_or_read() {
    let kept = ["samples", "tests/fixtures"].into_iter().flat_map(files_in);
    let mut recordings: Vec<_> = kept
        .filter(|(name, _)| name.ends_with(".jsonl"))
        .map(|(_, bytes)| bytes)
        .collect();
    let folder = Folder::new();
    for (name, bytes) in sample_programs() {
        folder.write(&name, without_comments(&bytes));
        folder.run(&[
            "run",
            &name,
            "--max-steps",
            "12",
            "--record",
            &format!("{name}.jsonl"),
        ]);
        recordings.extend(std::fs::read(folder.path(&format!("{name}.jsonl"))));
    }
    let mut exits = [0; 4];
    for seed in seeds(300) {
        let random = &mut Rng::with_seed(seed);
        let original = pick(random, &recordings);
        let bytes = mutated(random, original);
        folder.write("damaged.jsonl", &bytes);
        exits[survives(&folder, &["check", "damaged.jsonl"], seed, &bytes) as usize] += 1;
    }
    assert!(
        exits[0] > 10 && exits[1] > 10,
        "the damage is too light or too heavy: {exits:?}"
    );
}
