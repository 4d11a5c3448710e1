//! What each access may reach, as text.

use std::fmt::Write;

use fxa_ir::{InstKind, Module};

use crate::{Analysis, Home, ObjectId};

impl Analysis {
    /// A line for each load and store of each context, such as `main: store at line 4: m[16 + 4×4]`.
    pub fn describe(&self, module: &Module) -> String {
        let mut text = String::new();
        for id in self.reachable() {
            let context = &self.contexts[id];
            let function = module.function(context.function).expect("a function");
            for block in context.reached.iter() {
                for inst in &function.blocks[block].insts {
                    let (access, address) = match inst.kind {
                        InstKind::Load { address, .. } => ("load", address),
                        InstKind::Store { address, .. } => ("store", address),
                        _ => continue,
                    };
                    let (name, line) = (&module.symbols[context.function].name, inst.location.line);
                    _ = write!(text, "{name}: {access} at line {line}:");
                    for reached in self.reach(&self.fact(id, block, address)) {
                        _ = write!(
                            text,
                            " {}[{}]",
                            self.name(module, reached.object),
                            reached.positions
                        );
                    }
                    text.push('\n');
                }
            }
        }
        text
    }

    fn name<'a>(&'a self, module: &'a Module, object: ObjectId) -> &'a str {
        match self.objects[object].home {
            Home::Static(symbol) | Home::Function(symbol) => &module.symbols[symbol].name,
            Home::Frame(..) => self.objects[object].object.name.as_deref().unwrap_or("temporary"),
            Home::Allocated(_) => "heap",
        }
    }
}
