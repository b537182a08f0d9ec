//! Reads the files of a program into terms, and gives each process its first memory.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ast::{Body, Document, Roster};
use super::expansion::Declarations;
use super::parse::ConstantSetting;
use super::usage::Usage;
use super::{
    Diagnostic, Refusal, Severity, Sources, control, parse, source, to_choreography, to_network,
};
use super::{lint, on_large_stack, parameters, scribble, unknowns};
use crate::base::{Span, closest};
use crate::choreography::{Choreography, unfoldable_send};
use crate::network::Network;
use crate::sides::Sides;
use crate::value::{Init, Initial, Inputs, Joint, Memory, Name, Process};

/// What the files say, before anything is projected.
pub struct Loaded {
    pub processes: Vec<Process>,
    pub sides: Sides,
    /// The `init` lines of each file, from which the first memories are computed.
    pub init: Vec<Rc<Init>>,
    pub inputs: Inputs,
    /// The cells that may be read before they have a value.
    pub unknowns: Vec<(Process, Name)>,
    /// An empty memory with the functions of the first file.
    pub blank: Memory,
    pub ensures: Vec<Joint>,
    /// The cells that the first file gives a value anywhere.
    pub written: FxHashSet<(Process, Name)>,
    /// The place of a construct that only the asynchronous semantics can run, if there is one.
    pub asynchronous: Option<Span>,
    /// Why the choreography is not well-formed, if it can still be stepped.
    pub ill_formed: Option<Diagnostic>,
    /// The place of the first start or name in a message, if there is one.
    pub mobile: Option<Span>,
    /// The names that follow `start`.
    pub started: FxHashSet<Name>,
    pub warnings: Vec<Diagnostic>,
}

/// Loads a program. `sources` holds the program, then the hand-written network if `against` is true, then each `--set`.
pub fn load(
    sources: &Sources,
    against: bool,
    protocol: Option<&str>,
) -> Result<Loaded, Diagnostic> {
    on_large_stack(|| load_files(sources, against, protocol))
}

fn load_files(
    sources: &Sources,
    against: bool,
    protocol: Option<&str>,
) -> Result<Loaded, Diagnostic> {
    let (files, settings) = sources.files().split_at(1 + usize::from(against));
    let mut constants = Vec::new();
    let mut cell_settings = Vec::new();
    for setting in settings {
        match parse::parse_constant_setting(setting).map_err(misread_setting)? {
            Some(constant) => constants.push(constant),
            None => cell_settings.push(setting),
        }
    }
    let mut roster = Roster::default();
    let trees = files
        .iter()
        .map(|file| {
            read(
                file,
                protocol.filter(|_| file.base == 0),
                &constants,
                &mut roster,
            )
        })
        .collect::<Result<Vec<_>, _>>()?;
    if let [first, second] = &trees[..] {
        expect_sides(first, second, files)?;
    }
    for setting in &constants {
        expect_constant(setting, files)?;
    }
    let declared = files[0]
        .expansion()
        .map(|own| own.declared.clone())
        .unwrap_or_default();
    let warnings = lint::misspelt_processes(&roster, &declared).collect();
    let processes: Vec<_> = roster.iter().map(|(process, _)| process).collect();
    let mobile = trees.iter().find_map(|tree| tree.mobility.first);
    let children = trees.iter().flat_map(|tree| &tree.mobility.children);
    let functions = &trees[0].functions;
    let blank = Memory::with(functions.clone(), Rc::default());
    let mut settings = Vec::new();
    for setting in cell_settings {
        settings.extend(read_setting(setting, &declared, &roster, &blank)?);
    }
    let mut lines: Vec<Vec<Initial>> = Vec::new();
    let mut unknown = unknowns::Cells::default();
    for tree in &trees {
        let own = match lines.first() {
            Some(first) if tree.init.is_empty() => first.clone(),
            _ => with_settings(&tree.init, &settings),
        };
        unknowns::find(tree, &own, &mut unknown);
        lines.push(own);
    }
    // An input of one side is given to the other too.
    for input in lines.iter().flatten().filter(|own| own.is_input()) {
        unknown.shift_remove(&(input.process, input.cell));
    }
    let namesakes = Rc::new(unknowns::namesakes(&unknown));
    let blank = Memory::with(functions.clone(), namesakes.clone());
    let mut loaded = Loaded {
        processes,
        // The first file replaces this.
        sides: Sides::Network(Network::default()),
        init: Vec::new(),
        inputs: Inputs::default(),
        unknowns: unknown.into_iter().collect(),
        blank,
        ensures: Vec::new(),
        written: FxHashSet::default(),
        asynchronous: None,
        ill_formed: None,
        mobile,
        started: children.map(|child| child.name).collect(),
        warnings,
    };
    let inputs: Vec<_> = lines
        .iter()
        .flatten()
        .filter(|own| own.is_input())
        .cloned()
        .collect();
    for ((tree, file), init) in trees.iter().zip(files).zip(lines) {
        // A network has the choreography's functions, unless it defines its own of that name.
        let mut functions = functions.clone();
        functions.defined.extend(tree.functions.defined.clone());
        functions.standard.extend(tree.functions.standard.clone());
        let blank = Memory::with(functions, namesakes.clone());
        let mut usage = Usage::new(blank);
        for cell in init.iter().chain(&inputs) {
            usage.writes(cell.process.into(), cell.cell);
        }
        loaded.init.push(Rc::new(Init {
            cells: init,
            blanks: loaded
                .processes
                .iter()
                .map(|&r| usage.blank.of(r))
                .collect(),
        }));
        loaded.add(tree, file, &roster, &settings, usage)?;
        for ensure in &tree.ensures {
            check_processes(ensure, &roster)?;
        }
    }
    loaded.give_first_memories()?;
    loaded.warnings.sort_by_key(|warning| {
        (
            warning.severity == Severity::Note,
            warning.labels.first().map(|label| label.0),
        )
    });
    Ok(loaded)
}

/// Settings go first, so that the rest of `init` can be computed from them. Each replaces any line for its cell.
fn with_settings(init: &[Initial], settings: &[Initial]) -> Vec<Initial> {
    let is_set = |own: &Initial| settings.iter().any(|set| set.is_for(own.process, own.cell));
    let kept = init.iter().filter(|own| !is_set(own));
    settings.iter().chain(kept).cloned().collect()
}

/// Parses one file. Its content decides which language it is in, and its extension must not contradict that.
fn read(
    file: &source::SourceFile,
    protocol: Option<&str>,
    constants: &[ConstantSetting],
    roster: &mut Roster,
) -> Result<Document, Diagnostic> {
    let name = &file.source.name;
    let extension = name
        .rsplit_once('.')
        .map(|(_, extension)| extension.to_ascii_lowercase());
    if file.is_scribble() {
        return Ok(scribble::parse(file, protocol, roster)?);
    }
    let mut tree = match parse::parse(file, constants, roster) {
        Err(Refusal::Syntax(_) | Refusal::Undefined { .. } | Refusal::Empty(_))
            if matches!(extension.as_deref(), Some("scr" | "nuscr")) =>
        {
            scribble::parse(file, protocol, roster)?
        }
        parsed => parsed?,
    };
    if protocol.is_some() {
        let misplaced = Diagnostic::usage(format!(
            "`--protocol` is for Scribble, and {name} is not in it"
        ));
        return Err(misplaced.help("leave `--protocol` out"));
    }
    match (&tree.body, extension.as_deref()) {
        (Body::Network(actors), Some("mc")) => {
            return Err(Diagnostic::error(format!(
                "{name} holds a network, and a `.mc` file is for a choreography"
            ))
            .at(actors[0].place, "this starts a process")
            .help("rename the file to end in `.sp`"));
        }
        // `0` parses as a choreography, but it is also the network with no processes.
        (Body::Choreography(unit), Some("sp")) => {
            if let Some(statement) = unit
                .blocks()
                .flatten()
                .find(|statement| !statement.is_end())
            {
                return Err(Diagnostic::error(format!("{name} holds no network, which a `.sp` file is for"))
                    .at(statement.place, "this is outside any process")
                    .help("start each process with its name, as in `p |> q!1`; a choreography goes in a `.mc` file"));
            }
            tree.body = Body::Network(Vec::new());
        }
        _ => {}
    }
    Ok(tree)
}

fn expect_sides(
    first: &Document,
    second: &Document,
    files: &[source::SourceFile],
) -> Result<(), Diagnostic> {
    let (wrong, is, wanted) = match (&first.body, &second.body) {
        (Body::Network(_), _) => (&files[0], "network", "choreography"),
        (_, Body::Choreography(_)) => (&files[1], "choreography", "network"),
        _ => return Ok(()),
    };
    Err(Diagnostic::usage(format!(
        "{} is a {is}, where a {wanted} belongs",
        wrong.source.name
    ))
    .help("give the choreography first: `protocol.mc --against processes.sp`"))
}

fn check_processes(ensure: &Joint, roster: &Roster) -> Result<(), Diagnostic> {
    match ensure
        .cells
        .iter()
        .find(|(_, process, _)| roster.find(*process).is_none())
    {
        Some(&(_, name, _)) => Err(no_process(name, roster).at(ensure.formula.place, "")),
        None => Ok(()),
    }
}

fn no_process(name: Name, roster: &Roster) -> Diagnostic {
    let names = || roster.iter().map(|(process, _)| process.name().as_str());
    Diagnostic::error(format!("the program has no process {name}")).help(
        match closest(name.as_str(), names()) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => format!(
                "its processes are {}",
                crate::base::list(names().map(str::to_owned), "and")
            ),
        },
    )
}

/// Blames the command line instead of the program, for an error in a `--set`.
fn usage(diagnostic: Diagnostic) -> Diagnostic {
    Diagnostic {
        severity: Severity::Usage,
        ..diagnostic
    }
}

fn misread_setting(refusal: Refusal) -> Diagnostic {
    usage(Diagnostic::from(refusal).help("write it as `--set p.x=1`, or `--set 'p.x=\"text\"'`"))
}

fn expect_constant(
    setting: &ConstantSetting,
    files: &[source::SourceFile],
) -> Result<(), Diagnostic> {
    let name = setting.name.as_str();
    let mut declared = Vec::new();
    for expansion in files.iter().filter_map(source::SourceFile::expansion) {
        declared.extend(expansion.declared.constants.keys().map(|own| own.as_str()));
    }
    if declared.contains(&name) {
        return Ok(());
    }
    let help = match closest(name, declared) {
        Some(similar) => format!("did you mean `{similar}`?"),
        None => format!("for a variable, name its process too, as in `--set p.{name}=1`"),
    };
    let unknown = Diagnostic::usage(format!("the program has no constant `{name}`"));
    Err(unknown.at(setting.place, "").help(help))
}

/// Reads a `--set` for a variable. It gives one cell, or one for each member if it has the form `w[i].x=e`.
fn read_setting(
    file: &source::SourceFile,
    declared: &Declarations,
    roster: &Roster,
    blank: &Memory,
) -> Result<Vec<Initial>, Diagnostic> {
    let mut cells = parse::parse_setting(file, declared.clone()).map_err(misread_setting)?;
    for cell in &mut cells {
        let name = cell.process.name();
        let Some(process) = roster.find(name) else {
            return Err(usage(no_process(name, roster).at(cell.place, "")));
        };
        cell.process = process;
        for formula in cell.formulas() {
            let value = formula.evaluate(blank);
            value.map_err(|fault| usage(Refusal::Initial(fault).into()))?;
        }
    }
    Ok(cells)
}

impl Loaded {
    /// Computes the first memories, with each input at the first of its values.
    fn give_first_memories(&mut self) -> Result<(), Diagnostic> {
        self.inputs = Inputs::of(&self.init)?;
        let settings = self.inputs.first()?.settings;
        let memories = |init: &Init| init.memories_for(&settings);
        if let Some(choreography) = self.sides.choreography_mut() {
            choreography.memories = memories(&self.init[0])?;
        }
        if let Some(network) = self.sides.network_mut() {
            network.set_memories(memories(&self.init[self.init.len() - 1])?);
        }
        Ok(())
    }

    fn add(
        &mut self,
        tree: &Document,
        file: &source::SourceFile,
        roster: &Roster,
        settings: &[Initial],
        mut usage: Usage,
    ) -> Result<(), Refusal> {
        let mut warnings = Vec::new();
        let is_first = self.sides.choreography().is_none();
        for unit in tree.body.units() {
            control::guarded(unit)?;
            control::stops(unit)?;
            lint::control_flow(unit, file, &mut warnings);
        }
        for function in tree.functions.defined.values() {
            usage.applies(&function.body, function.place);
        }
        for formula in tree
            .init
            .iter()
            .flat_map(Initial::formulas)
            .chain(tree.ensures.iter().map(|ensure| &ensure.formula))
        {
            usage.applies(&formula.expr, formula.place);
        }
        usage.check_arities()?;

        match &tree.body {
            Body::Choreography(unit) => {
                let lowered = to_choreography::lower(
                    unit,
                    &self.processes,
                    &tree.mobility,
                    file,
                    &mut usage,
                )?;
                self.ill_formed = lowered
                    .out_of_order
                    .map(|why| Refusal::IllFormed(why).into());
                if self.ill_formed.is_none() && !lowered.procedures.variables.is_empty() {
                    warnings.extend(unfoldable_send(&lowered.term).map(lint::outside_the_theorem));
                }
                warnings.extend(lint::variables_taken_for_processes(unit, roster));
                self.sides = Sides::Choreography(Choreography {
                    term: lowered.term,
                    procedures: Rc::new(lowered.procedures),
                    memories: Vec::new(),
                });
                self.asynchronous = lowered.asynchronous;
            }
            Body::Network(actors) => {
                let network = to_network::lower(
                    actors,
                    &self.processes,
                    !tree.mobility.children.is_empty(),
                    &mut usage,
                )?;
                self.asynchronous = self.asynchronous.or(actors
                    .iter()
                    .find_map(|actor| Some(actor.queue.first()?.place)));
                self.sides = self.sides.with_network(network);
            }
        }
        if file.source.legacy {
            let title = format!(
                "{} is not valid UTF-8, so it was read as Windows-1252",
                file.source.name
            );
            warnings.push(
                Diagnostic::warning(title).help("if its letters look wrong, save it as UTF-8"),
            );
        }
        usage.check_arities()?;
        for unit in tree.body.units() {
            warnings.extend(parameters::idle_parameters(unit, &usage));
        }
        warnings.extend(parameters::unbound_names(&tree.functions));
        // The guards that we make up for a Scribble choice have no values on purpose, so they deserve no warning.
        if !file.is_scribble() {
            warnings.extend(usage.report());
        }
        warnings.extend(tree.remarks.iter().cloned());
        for cell in &tree.init {
            for formula in cell.formulas() {
                usage.reads(cell.process.into(), formula);
            }
        }
        warnings.extend(usage.misspelt_truths());
        warnings.extend(usage.forgotten_values(file));
        if is_first {
            warnings.extend(usage.idle_settings(settings));
            self.written = usage.written_by_fixed();
        }
        self.warnings.extend(warnings);
        self.ensures.extend(tree.ensures.iter().cloned());
        Ok(())
    }
}
