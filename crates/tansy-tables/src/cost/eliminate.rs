//! Solving a chain by taking its states out one by one, after Grassmann, Taksar and Heyman.
//!
//! Whoever led to a state takes over its exits, bits and symbols. Nothing is subtracted, so no
//! precision is lost however slowly the chain mixes. One state is left of each closed class.

use alloc::{
    collections::{BTreeMap, BTreeSet, BinaryHeap},
    vec,
    vec::Vec,
};
use core::{cmp::Reverse, mem};

use super::chain::Chain;

/// The most edges to add or update before giving up.
const MAX_WORK: usize = 1 << 21;
/// States that take more symbols than this to leave count as closed, which keeps the sums finite.
const NEVER: f64 = 1e200;
/// A node that no state leads to, and that leads to state `L`.
const START: usize = 0;

/// What is expected on the way from one state to the next that is still there.
#[derive(Clone, Default)]
struct Node {
    bits: f64,
    symbols: f64,
    /// The chance of each next state but this one.
    exits: BTreeMap<usize, f64>,
    entries: BTreeSet<usize>,
}

impl Node {
    fn work(&self) -> usize {
        self.exits.len() * self.entries.len()
    }
}

fn link(nodes: &mut [Node], from: usize, to: usize, chance: f64) {
    if from != to {
        *nodes[from].exits.entry(to).or_default() += chance;
        nodes[to].entries.insert(from);
    }
}

/// The long-run bits for a symbol, or `None` if that takes too much work.
pub(super) fn solve(chain: &Chain, reachable: &[usize]) -> Option<f64> {
    let mut work_left = MAX_WORK.checked_sub(reachable.len() * chain.moves.len())?;
    let mut nodes = vec![Node::default(); 2 * chain.states()];
    link(&mut nodes, START, chain.states(), 1.0);
    for &state in reachable {
        (nodes[state].bits, nodes[state].symbols) = (chain.bits_in(state), 1.0);
        for m in &chain.moves {
            let step = chain.table.step(state as u32, m.symbol)?;
            link(&mut nodes, state, step.state as usize, m.probability);
        }
    }

    // Taking the cheapest state first keeps the graph sparse.
    let mut queue: BinaryHeap<_> =
        reachable.iter().map(|&state| Reverse((nodes[state].work(), state))).collect();
    while let Some(Reverse((work, state))) = queue.pop() {
        if nodes[state].work() > work {
            queue.push(Reverse((nodes[state].work(), state)));
        } else {
            work_left = work_left.checked_sub(nodes[state].work())?;
            take_out(&mut nodes, state);
        }
    }
    let ends = nodes[START].exits.iter();
    Some(ends.map(|(&end, chance)| chance * nodes[end].bits / nodes[end].symbols).sum())
}

fn take_out(nodes: &mut [Node], state: usize) {
    let exits: Vec<_> = mem::take(&mut nodes[state].exits).into_iter().collect();
    let leaving: f64 = exits.iter().map(|(_, chance)| chance).sum();
    for (to, _) in &exits {
        nodes[*to].entries.remove(&state);
    }
    if nodes[state].symbols > leaving * NEVER {
        return;
    }
    let Node { bits, symbols, entries, .. } = mem::take(&mut nodes[state]);
    for from in entries {
        let visits = nodes[from].exits.remove(&state).unwrap_or(0.0) / leaving;
        nodes[from].bits += visits * bits;
        nodes[from].symbols += visits * symbols;
        for &(to, chance) in &exits {
            link(nodes, from, to, visits * chance);
        }
    }
}
