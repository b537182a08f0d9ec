//! Strongly connected components, of a graph in whatever form its owner keeps it.

/// Calls `visit` with the nodes of each component that no edge leaves. All nodes must be reachable from node 0.
pub fn each_closed_component<I: Iterator<Item = usize>>(
    nodes: usize,
    successors: impl Fn(usize) -> I,
    mut visit: impl FnMut(&[u32]),
) {
    const NEW: u32 = u32::MAX;
    const DONE: u32 = u32::MAX - 1;
    // By node: its position in `open`, which holds those whose component is not complete.
    let mut positions = vec![NEW; nodes];
    let mut open: Vec<u32> = Vec::new();
    // Where each incomplete component starts in `open`, and whether it has a way out.
    let mut starts: Vec<(u32, bool)> = Vec::new();
    let mut path = Vec::new();
    let mut entering = Some(0);
    loop {
        if let Some(node) = entering.take() {
            positions[node] = open.len() as u32;
            starts.push((positions[node], false));
            open.push(node as u32);
            path.push((positions[node], successors(node)));
        }
        let Some((position, edges)) = path.last_mut() else {
            return;
        };
        let mut has_exit = false;
        match edges.next().map(|next| (next, positions[next])) {
            Some((next, NEW)) => entering = Some(next),
            Some((_, DONE)) => has_exit = true,
            Some((_, earlier)) => {
                while let Some((_, exit)) = starts.pop_if(|(start, _)| *start > earlier) {
                    has_exit |= exit;
                }
            }
            None => {
                if let Some((start, exit)) = starts.pop_if(|(start, _)| start == position) {
                    if !exit {
                        visit(&open[start as usize..]);
                    }
                    for node in open.drain(start as usize..) {
                        positions[node as usize] = DONE;
                    }
                    has_exit = true;
                }
                path.pop();
            }
        }
        if let Some((_, exit)) = starts.last_mut() {
            *exit |= has_exit;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_components_without_a_way_out_are_visited() {
        let edges: [&[usize]; 7] = [&[1, 5], &[2], &[1, 3], &[4], &[3], &[6, 3], &[]];
        let mut closed = Vec::new();
        super::each_closed_component(
            7,
            |node| edges[node].iter().copied(),
            |nodes| closed.push(nodes.to_vec()),
        );
        assert_eq!(closed, [vec![3, 4], vec![6]]);
    }
}
