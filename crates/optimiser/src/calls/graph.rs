//! The graph of direct calls, and its strongly connected components.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{InstKind, Module, Operand, Symbol};

/// Who calls whom, among the functions that the entry reaches.
#[derive(Debug, Default)]
pub struct CallGraph {
    callees: SecondaryMap<Symbol, Vec<Symbol>>,
    call_counts: SecondaryMap<Symbol, u32>,
    address_taken: EntitySet<Symbol>,
    components: Vec<Vec<Symbol>>,
    component_of: SecondaryMap<Symbol, Option<usize>>,
}

impl CallGraph {
    /// Finds the graph of `module` as it now stands.
    pub fn new(module: &Module) -> Self {
        let mut graph = Self::default();
        let mut mentions = SecondaryMap::<Symbol, u32>::new();
        let mut reachable = Vec::from_iter(module.entry);
        reachable.iter().for_each(|&entry| mentions[entry] = 1);
        let mut next = 0;
        while let Some(&symbol) = reachable.get(next) {
            next += 1;
            module.symbols[symbol].definition.for_each_reference(|referred, _| {
                reachable.extend((mentions[referred] == 0).then_some(referred));
                mentions[referred] += 1;
            });
            for inst in module.function(symbol).into_iter().flat_map(|function| function.insts()) {
                if let InstKind::Call(call) = &inst.kind
                    && let Operand::Symbol(callee, 0) = call.callee
                    && module.function(callee).is_some()
                {
                    graph.callees[symbol].push(callee);
                    graph.call_counts[callee] += 1;
                }
            }
        }
        reachable.retain(|&symbol| module.function(symbol).is_some());
        let mentioned_otherwise = reachable.iter().filter(|&&f| mentions[f] > graph.call_counts[f]);
        graph.address_taken.extend(mentioned_otherwise.copied());
        graph.find_components(&reachable);
        graph
    }

    /// Tarjan's algorithm, with a stack of its own.
    fn find_components(&mut self, functions: &[Symbol]) {
        // Where each function stands in `open`, and the earliest there that it is known to reach.
        let mut marks = SecondaryMap::<Symbol, Option<(usize, usize)>>::new();
        let mut open = Vec::new();
        for &root in functions {
            let mut path = Vec::from_iter(marks[root].is_none().then_some((root, 0)));
            while let Some((function, next)) = path.pop() {
                let (own, mut earliest) = *marks[function].get_or_insert_with(|| {
                    open.push(function);
                    (open.len() - 1, open.len() - 1)
                });
                match self.callees[function].get(next).map(|&callee| (callee, marks[callee])) {
                    Some((callee, None)) => path.extend([(function, next), (callee, 0)]),
                    Some((callee, Some((_, reached)))) => {
                        if self.component_of[callee].is_none() {
                            earliest = earliest.min(reached);
                        }
                        marks[function] = Some((own, earliest));
                        path.push((function, next + 1));
                    }
                    None if earliest == own => {
                        let members: Vec<Symbol> = open.drain(own..).rev().collect();
                        let number = Some(self.components.len());
                        members.iter().for_each(|&member| self.component_of[member] = number);
                        self.components.push(members);
                    }
                    None => {}
                }
            }
        }
    }

    /// The sets of functions that call each other, each before any that calls into it.
    pub fn components(&self) -> &[Vec<Symbol>] {
        &self.components
    }

    /// The functions that `function` calls directly, once for each call.
    pub fn callees(&self, function: Symbol) -> &[Symbol] {
        &self.callees[function]
    }

    /// How many direct calls of `function` there are.
    pub fn call_count(&self, function: Symbol) -> u32 {
        self.call_counts[function]
    }

    /// Whether anything but a direct call may reach `function`. That includes the entry.
    pub fn is_address_taken(&self, function: Symbol) -> bool {
        self.address_taken.contains(function)
    }

    /// Whether `a` and `b` are one function, or each reaches the other by direct calls.
    pub fn in_one_component(&self, a: Symbol, b: Symbol) -> bool {
        self.component_of[a] == self.component_of[b]
    }

    /// Whether `function` reaches itself by direct calls.
    pub fn is_recursive(&self, function: Symbol) -> bool {
        self.callees[function].iter().any(|&callee| self.in_one_component(function, callee))
    }
}
