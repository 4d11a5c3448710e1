use std::io::{self, BufWriter, Write};

use anyhow::Result;

/// Print test vectors for every opcode, as JSON Lines
#[derive(clap::Args)]
pub struct Vectors {
    /// Only these opcodes
    #[arg(value_name = "MNEMONIC", value_parser = opcode)]
    opcodes: Vec<fxa_vectors::Op>,
    /// How many for each opcode. The first 144 pair the edge values of its operands
    #[arg(long, value_name = "N", default_value_t = 200)]
    count: u32,
    /// Draw other keys, offsets and operands
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u32,
}

fn opcode(mnemonic: &str) -> Result<fxa_vectors::Op, &'static str> {
    fxa_vectors::Op::named(mnemonic).ok_or("no opcode has this name")
}

impl Vectors {
    pub fn perform(self) -> Result<()> {
        let opcodes = if self.opcodes.is_empty() { fxa_vectors::Op::ALL } else { &self.opcodes };
        let mut stdout = BufWriter::new(io::stdout().lock());
        for &op in opcodes {
            for vector in fxa_vectors::vectors(op, self.seed).take(self.count as usize) {
                writeln!(stdout, "{}", serde_json::to_string(&vector)?)?;
            }
        }
        Ok(stdout.flush()?)
    }
}
