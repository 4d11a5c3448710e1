//! What the analysis of pointers is told about the library's primitives and allocators.

use fxa_ir::{Module, Symbol, Width};
use fxa_pointers::{Blocks, Client, Contexts, Model, Range};

use crate::Options;
use crate::library::{Allocator, Primitive};

pub struct Primitives<'a> {
    pub module: &'a Module,
    pub options: Options,
    /// How many of its parameters `main` needs: none, `argc` alone, or more.
    pub uses_arguments: u32,
}

impl<'a> Primitives<'a> {
    pub fn new(module: &'a Module, options: Options) -> Self {
        let mut uses_arguments = 0;
        for (_, main) in module.functions().filter(|&(s, _)| module.symbols[s].name == "main") {
            main.for_each_operand(|operand, _| {
                let mut parameters = (1..).zip(main.parameters());
                let used = parameters.find(|&(_, &it)| operand == it.into());
                uses_arguments = used.map_or(0, |(number, _)| number).max(uses_arguments);
            });
        }
        Self { module, options, uses_arguments }
    }
}

impl Client for Primitives<'_> {
    /// So `max` can serve public counters in one place and secret data in another.
    fn contexts(&self) -> Contexts {
        Contexts::ByPath
    }

    fn model(&self, function: Symbol) -> Option<Model> {
        let name = &self.module.symbols[function].name;
        let exactly = |number: u32| Model::Number(Range::exactly(Width::Word, number.into()));
        if let Some(allocator) = Allocator::named(name) {
            return Some(Model::Allocator(match allocator {
                Allocator::Heap => Some(Blocks { may_be_null: true }),
                Allocator::Stack => Some(Blocks { may_be_null: false }),
                Allocator::Release | Allocator::Size => None,
            }));
        }
        Some(match Primitive::named(name)? {
            Primitive::Reveal | Primitive::ScanBase => Model::Identity,
            Primitive::ScanExtent => Model::Number(Range::any(Width::Word)),
            Primitive::IsUnrolled => exactly(self.options.unroll.into()),
            Primitive::Ceiling => Model::Ceiling,
            Primitive::Extent | Primitive::ObjectExtent => Model::Extent,
            Primitive::UsesArguments => exactly(self.uses_arguments),
            Primitive::DefaultBound => exactly(self.options.default_bound.unwrap_or(0)),
            Primitive::IsSecret | Primitive::IsGuarded => {
                Model::Number(Range::new(Width::Word, (0, 1)))
            }
            Primitive::Bound
            | Primitive::BoundReadingLoops
            | Primitive::Unguarded
            | Primitive::Refuse(_)
            | Primitive::Overrun
            | Primitive::Stop => exactly(0),
        })
    }
}
