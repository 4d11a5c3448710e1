//! An obfuscation scheme: a value for each offset variable and each coin of a program.

use fxa_cipher::{Masked, Masking, Offset, OffsetBits, Randomness};
use fxa_program::{Coin, Constant, Form, OffsetVar, Program};
use zeroize::Zeroizing;

/// One draw of a program's offsets and coins. It is zeroed when dropped: no result needs it.
///
/// The setters are for planting defects that an audit must find. A variable or a coin that the
/// program does not have makes a method panic.
#[derive(Clone)]
pub struct Scheme {
    offsets: Zeroizing<Vec<Offset>>,
    coins: Zeroizing<Vec<bool>>,
}

pub(crate) fn masking(program: &Program) -> Masking {
    let bits =
        OffsetBits::new(program.protection.offset_bits.bits()).expect("the same three widths");
    Masking { bits, insecure_no_offsets: program.protection.insecure_no_offsets }
}

impl Scheme {
    /// Draws each offset and coin uniformly and independently, unless the program asks for none.
    pub fn draw(program: &Program, randomness: &mut Randomness) -> Self {
        let Masking { bits, insecure_no_offsets: none } = masking(program);
        let mut offset = || if none { Offset::ZERO } else { randomness.offset(bits) };
        let offsets = Zeroizing::new((0..program.offsets).map(|_| offset()).collect());
        let coins =
            Zeroizing::new((0..program.coins).map(|_| !none && randomness.coin()).collect());
        Self { offsets, coins }
    }

    pub(crate) fn fits(&self, program: &Program) -> bool {
        (self.offsets.len(), self.coins.len()) == (program.offsets as usize, program.coins as usize)
    }

    /// What a variable was drawn as.
    pub fn offset(&self, variable: OffsetVar) -> Offset {
        self.offsets[variable.as_u32() as usize]
    }

    /// Overrides a variable.
    pub fn set_offset(&mut self, variable: OffsetVar, offset: Offset) {
        self.offsets[variable.as_u32() as usize] = offset;
    }

    /// How a coin fell.
    pub fn coin(&self, coin: Coin) -> bool {
        self.coins[coin.as_u32() as usize]
    }

    /// Overrides a coin.
    pub fn set_coin(&mut self, coin: Coin, liar: bool) {
        self.coins[coin.as_u32() as usize] = liar;
    }

    /// The value of a form.
    pub fn word(&self, form: &Form) -> Masked {
        let terms = form.terms().map(|(variable, times)| self.offset(variable) * times.into());
        terms.fold(Offset::ZERO, |sum, term| sum + term).mask(form.nominal)
    }

    /// The value of a constant.
    pub fn constant(&self, constant: &Constant) -> Masked {
        let gain = constant
            .coin
            .map_or(0, |used| i32::from(used.weight) * i32::from(self.coin(used.coin)));
        self.word(&constant.form).plus(gain as u32)
    }

    /// The diddle bit that a constant carries.
    pub fn diddle(&self, constant: &Constant) -> bool {
        constant.coin.is_some_and(|used| used.diddles && self.coin(used.coin))
    }
}
