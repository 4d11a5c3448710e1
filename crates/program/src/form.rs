//! Linear forms over offset variables, and the constants made of them.

use std::fmt;
use std::ops::{Add, Neg, Sub};
use std::str::FromStr;

use cranelift_entity::entity_impl;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// An offset that each sealing draws uniformly, independently of all the others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct OffsetVar(u32);
entity_impl!(OffsetVar, "o");

/// A fair bit that each sealing draws: 1 makes a condition a liar, 0 a truthteller.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Coin(u32);
entity_impl!(Coin, "c");

/// No constant relates more than a result and two operands.
const MAX_TERMS: usize = 3;

/// A nominal number plus a sum of up to three offset variables, each with a small coefficient.
///
/// Arithmetic panics if a fourth variable appears. Equal forms compare equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "StoredForm", into = "StoredForm")]
pub struct Form {
    /// The part that no sealing changes.
    pub nominal: u32,
    /// In ascending order. Unused places come last, and are all zero.
    variables: [OffsetVar; MAX_TERMS],
    coefficients: [i8; MAX_TERMS],
}

type StoredForm = (i32, SmallVec<[(OffsetVar, i8); MAX_TERMS]>);

impl Form {
    /// The form with no variable.
    pub const fn nominal(nominal: u32) -> Self {
        Self { nominal, variables: [OffsetVar(0); MAX_TERMS], coefficients: [0; MAX_TERMS] }
    }

    /// Each variable with its coefficient, which is never zero.
    pub fn terms(&self) -> impl Iterator<Item = (OffsetVar, i8)> + use<> {
        self.variables.into_iter().zip(self.coefficients).take_while(|term| term.1 != 0)
    }

    /// Whether the form's value is uniform over sealings, as it is if any coefficient is odd.
    pub fn is_uniform(&self) -> bool {
        self.coefficients.iter().any(|coefficient| coefficient % 2 != 0)
    }

    /// This form plus `coefficient × variable`, if that fits.
    pub fn plus_term(self, variable: OffsetVar, coefficient: i8) -> Option<Self> {
        let present = self.terms().find(|term| term.0 == variable).map_or(0, |term| term.1);
        let total = present.checked_add(coefficient).filter(|&total| total != i8::MIN)?;
        let before = self.terms().filter(|term| term.0 < variable);
        let after = self.terms().filter(|term| term.0 > variable);
        let terms = before.chain([(variable, total)]).chain(after).filter(|term| term.1 != 0);
        let mut sum = Self::nominal(self.nominal);
        for (place, (variable, coefficient)) in terms.enumerate() {
            *sum.variables.get_mut(place)? = variable;
            sum.coefficients[place] = coefficient;
        }
        Some(sum)
    }
}

impl From<OffsetVar> for Form {
    fn from(variable: OffsetVar) -> Self {
        let mut form = Self::nominal(0);
        (form.variables[0], form.coefficients[0]) = (variable, 1);
        form
    }
}

impl From<u32> for Form {
    fn from(nominal: u32) -> Self {
        Self::nominal(nominal)
    }
}

impl From<Form> for StoredForm {
    fn from(form: Form) -> Self {
        (form.nominal as i32, form.terms().collect())
    }
}

impl TryFrom<StoredForm> for Form {
    type Error = &'static str;

    fn try_from((nominal, terms): StoredForm) -> Result<Self, Self::Error> {
        let is_canonical = terms.len() <= MAX_TERMS
            && terms.is_sorted_by(|a, b| a.0 < b.0)
            && terms.iter().all(|term| ![0, i8::MIN].contains(&term.1));
        if !is_canonical {
            return Err("malformed terms");
        }
        let mut form = Self::nominal(nominal as u32);
        for (place, &term) in terms.iter().enumerate() {
            (form.variables[place], form.coefficients[place]) = term;
        }
        Ok(form)
    }
}

impl<T: Into<Form>> Add<T> for Form {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other: Self = other.into();
        let start = Self { nominal: self.nominal.wrapping_add(other.nominal), ..self };
        (other.terms().try_fold(start, |sum, term| sum.plus_term(term.0, term.1)))
            .expect("a form has at most three terms")
    }
}

impl Neg for Form {
    type Output = Self;

    fn neg(self) -> Self {
        let coefficients = self.coefficients.map(Neg::neg);
        Self { nominal: self.nominal.wrapping_neg(), coefficients, ..self }
    }
}

impl<T: Into<Form>> Sub<T> for Form {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

/// How a constant depends on a coin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CoinUse {
    /// The coin.
    pub coin: Coin,
    /// What the constant's nominal part gains when the coin is 1.
    pub weight: i8,
    /// Whether the coin is the diddle bit in the constant's padding, which is otherwise 0.
    pub diddles: bool,
}

/// An instruction constant, before sealing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Constant {
    /// Its value when the coin is 0.
    pub form: Form,
    /// The coin that it depends on.
    pub coin: Option<CoinUse>,
}

impl<T: Into<Form>> From<T> for Constant {
    fn from(form: T) -> Self {
        Self { form: form.into(), coin: None }
    }
}

fn write_term(
    f: &mut fmt::Formatter<'_>,
    first: bool,
    by: i8,
    name: impl fmt::Display,
) -> fmt::Result {
    let sign = match (by < 0, first) {
        (true, _) => "-",
        (false, true) => "",
        (false, false) => "+",
    };
    match by.unsigned_abs() {
        1 => write!(f, "{sign}{name}"),
        times => write!(f, "{sign}{times}*{name}"),
    }
}

/// As `o9-o4-o5+1`: the newest variable first, since it is usually the result's.
impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut terms: Vec<_> = self.terms().collect();
        terms.sort_by_key(|&(variable, by)| (by < 0, std::cmp::Reverse(variable)));
        for (place, &(variable, by)) in terms.iter().enumerate() {
            write_term(f, place == 0, by, variable)?;
        }
        match self.nominal as i32 {
            nominal if terms.is_empty() => write!(f, "{nominal}"),
            0 => Ok(()),
            nominal => write!(f, "{nominal:+}"),
        }
    }
}

impl fmt::Debug for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// As `E[o9-o4+1]`, `E[o9+1-c2]`, or with a diddle bit, `E[o9]^c2`.
impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "E[{}", self.form)?;
        if let Some(CoinUse { coin, weight, .. }) = self.coin.filter(|used| used.weight != 0) {
            write_term(f, false, weight, coin)?;
        }
        match self.coin {
            Some(CoinUse { coin, diddles: true, .. }) => write!(f, "]^{coin}"),
            _ => f.write_str("]"),
        }
    }
}

/// The number in a name such as `o12`. The greatest number is reserved.
fn numbered(name: &str, prefix: char) -> Option<u32> {
    name.strip_prefix(prefix)?.parse().ok().filter(|&number| number != u32::MAX)
}

impl FromStr for OffsetVar {
    type Err = ();

    fn from_str(name: &str) -> Result<Self, ()> {
        numbered(name, 'o').map(Self).ok_or(())
    }
}

impl Constant {
    /// Reads what [`Display`](fmt::Display) writes.
    pub fn parse(text: &str) -> Option<Self> {
        let (mut sum, diddle) = text.strip_prefix("E[")?.split_once(']')?;
        let mut constant = Self::from(0);
        if !diddle.is_empty() {
            let coin = Coin(numbered(diddle.strip_prefix('^')?, 'c')?);
            constant.coin = Some(CoinUse { coin, weight: 0, diddles: true });
        }
        loop {
            let negative = sum.starts_with('-');
            let unsigned = sum.strip_prefix(['+', '-']).unwrap_or(sum);
            let (term, rest) =
                unsigned.split_at(unsigned.find(['+', '-']).unwrap_or(unsigned.len()));
            constant.add_parsed_term(negative, term)?;
            if rest.is_empty() {
                return Some(constant);
            }
            sum = rest;
        }
    }

    fn add_parsed_term(&mut self, negative: bool, term: &str) -> Option<()> {
        if let Ok(nominal) = term.parse::<u32>() {
            self.form = if negative { self.form - nominal } else { self.form + nominal };
            return Some(());
        }
        let (times, name) = term.split_once('*').unwrap_or(("1", term));
        let by = times.parse::<i8>().ok()? * if negative { -1 } else { 1 };
        if let Ok(variable) = name.parse() {
            self.form = self.form.plus_term(variable, by)?;
            return Some(());
        }
        let coin = Coin(numbered(name, 'c')?);
        let used = self.coin.get_or_insert(CoinUse { coin, weight: 0, diddles: false });
        used.weight = used.weight.checked_add(by).filter(|_| used.coin == coin)?;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_cancel_and_only_odd_coefficients_are_uniform() {
        let (x, y) = (Form::from(OffsetVar(4)), Form::from(OffsetVar(2)));
        assert_eq!(x + y + 5 - x, y + 5);
        assert!((x - y - y).is_uniform());
        assert!(!(x + x).is_uniform());
        assert!(!(x + 1 - x).is_uniform());
    }

    #[test]
    fn text_round_trips() {
        for text in ["E[0]", "E[-7]", "E[o9-o5-o4+1]", "E[o1-2*o0]", "E[o3+1-c2]", "E[-o3+c2]^c2"] {
            assert_eq!(Constant::parse(text).unwrap().to_string(), text);
        }
        for text in ["E[]", "E[o1+o2+o3+o4]", "E[c1]^c2", "E[x]", "o1", "E[o1]c2", "E[o1+]"] {
            assert_eq!(Constant::parse(text), None, "{text}");
        }
    }
}
