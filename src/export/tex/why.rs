//! Writes the explanation that a slide keeps open as the items of a LaTeX list. It is a derivation, a chain of
//! rewrites, or a list of who waits for whom.

use super::markup::Typesetter;
use crate::base::count;
use crate::explain::Inference;
use crate::export::caption::{self, SENTENCES};
use crate::print::Text;
use crate::value::Step;
use crate::view::{Reason, Relation, Scene, ShownChain};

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

/// Writes a chain of rewrites as the paper does: one line for each rewrite, with its relation in the margin.
pub fn chain(tex: &mut Typesetter, chain: &ShownChain, is_async: bool) -> Vec<String> {
    let mut items = Vec::new();
    for line in &chain.lines {
        let relation = match line.relation {
            Relation::None => "",
            Relation::Precongruence => "$\\preceq$",
            Relation::Reduction if is_async => "$\\to_a$",
            Relation::Reduction => "$\\to$",
        };
        let mut item = format!("\\item[{relation}]");
        for (text, _) in line.pieces(SENTENCES) {
            item += &format!(" {}", tex.term(caption::clip(text, 400)));
        }
        if !line.rule.is_empty() {
            let rule = tex.prose(line.rule.clone());
            let condition = tex.term(caption::clip(line.condition.clone(), 200));
            // The rule goes to the right margin, on a line of its own if the term leaves no room.
            item += &format!(
                "\\hfill\\penalty50\\hbox{{}}\\nobreak\\hfill\\mbox{{{condition}\\quad$\\lfloor\\mbox{{{rule}}}\\rceil$}}"
            );
        }
        items.push(item);
    }
    if chain.has_rule_of_ours() {
        items.push(format!(
            "\\item[] {{\\small {}}}",
            tex.prose(ShownChain::OURS)
        ));
    }
    items
}
