//! A derivation that a slide keeps, or the chain that a process waits along, as the items of a list.

use super::markup::Typesetter;
use crate::base::count;
use crate::explain::Inference;
use crate::export::caption::{self, SENTENCES};
use crate::print::Text;
use crate::value::Step;
use crate::view::{Reason, Scene};

const MOST_ITEMS: usize = 60;

pub fn items(tex: &mut Typesetter, scene: &Scene, reason: Reason) -> Vec<String> {
    let mut items = Vec::new();
    match reason {
        Reason::Enabled(step) => items = derivation(tex, scene, step),
        Reason::Blocked { chain, conclusion } => {
            for r in chain {
                let link = SENTENCES.link(&scene.facts.menu.next[r.index()]);
                let link = caption::clip(Text::from(r).plain(" ").and(link), 400);
                items.push(format!("\\item[] {}", tex.prose(link)));
            }
            let conclusion = tex.prose(caption::clip(conclusion, 400));
            items.push(format!("\\item[] \\textbf{{{conclusion}}}"));
        }
    }
    // The last item is the rule that takes the step, or the conclusion, so it stays.
    if items.len() > MOST_ITEMS + 1 {
        let cut = MOST_ITEMS - 1..items.len() - 1;
        let gap = format!("\\item[] \\ldots\\ {}", count(cut.len(), "more line"));
        items.splice(cut, [gap]);
    }
    items
}

fn derivation(tex: &mut Typesetter, scene: &Scene, step: &Step) -> Vec<String> {
    let derivation = scene.narrator().derivation(step);
    let sides = [
        ("choreography", derivation.choreography),
        ("network", derivation.network),
    ];
    let mut items = Vec::new();
    for ((side, inferences), calculus) in sides.into_iter().zip(scene.state().semantics.calculi()) {
        if !inferences.is_empty() {
            items.push(format!("\\item[] \\textbf{{In the {side} ({calculus})}}"));
        }
        for Inference {
            rule,
            what,
            because,
        } in inferences
        {
            let mut item = "\\item[] ".to_owned();
            if !rule.is_empty() {
                item += &format!("$\\lfloor\\mbox{{{}}}\\rceil$\\quad ", tex.prose(rule));
            }
            item += &tex.term(caption::clip(what, 400));
            if !because.is_empty() {
                item += &format!("\\qquad {}", tex.term(caption::clip(because, 400)));
            }
            items.push(item);
        }
    }
    items
}
