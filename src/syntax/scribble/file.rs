//! Makes a choreography of one protocol of a file.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::body::BodyReader;
use super::module::Module;
use super::unchecked::pragmas;
use crate::syntax::ast::{Body, Document, Form, Mobility, Roster, Statement, Unit, Who};
use crate::syntax::parse::Scopes;
use crate::syntax::{Diagnostic, Refusal, SourceFile};
use crate::value::Functions;

/// Reads the protocol of this name, or else the first.
pub fn parse(
    file: &SourceFile,
    wanted: Option<&str>,
    roster: &mut Roster,
) -> Result<Document, Refusal> {
    let module = Module::read(file)?;
    let chosen = module.choose(wanted)?;
    // We first read all the protocols, only to report errors in those that do not run too.
    let all = (0..module.protocols.len()).collect();
    let (_, mut remarks) = module.unit(chosen, &all, &mut Roster::default())?;
    remarks.extend(pragmas(file));
    let (unit, _) = module.unit(chosen, &module.called_from(chosen)?, roster)?;
    Ok(Document {
        mobility: Mobility::default(),
        init: Vec::new(),
        functions: Functions::default(),
        ensures: Vec::new(),
        body: Body::Choreography(unit),
        remarks,
    })
}

impl Module<'_> {
    /// Builds a unit that runs the chosen protocol on its own roles. The protocols in `procedures` become its
    /// definitions.
    fn unit(
        &self,
        chosen: usize,
        procedures: &IndexSet<usize>,
        roster: &mut Roster,
    ) -> Result<(Unit, Vec<Diagnostic>), Refusal> {
        let main = &self.protocols[chosen];
        let mut processes = Vec::new();
        for &(role, place) in &main.roles {
            // We count two mentions, since a process that is named only once gets a warning about its spelling.
            roster.mention(role, place)?;
            processes.push(Who::Process(roster.mention(role, place)?));
        }
        let mut scopes = Scopes::default();
        let mut definitions = FxHashMap::default();
        for &at in procedures {
            let protocol = &self.protocols[at];
            definitions.insert(at, scopes.declare(protocol.name, &protocol.roles)?);
        }
        let mut reader = BodyReader::new(self, scopes, &definitions);
        for &at in procedures {
            let protocol = &self.protocols[at];
            let parameters = (0..protocol.roles.len() as u32).map(Who::Parameter);
            reader.take_roles(protocol, parameters);
            reader.define(definitions[&at], &protocol.body)?;
        }
        let block = match definitions.get(&chosen) {
            Some(&definition) => {
                let place = main.name.1;
                let call = reader.scopes.call_of(definition, processes.into(), place);
                vec![Statement::new(Form::Call(call), place)]
            }
            None => {
                reader.take_roles(main, processes.into_iter());
                reader.block(&main.body)?
            }
        };
        Ok((reader.scopes.finish(block), reader.remarks))
    }
}
