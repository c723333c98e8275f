//! GDML's arithmetic. It is not that of a common language, so no crate will do: powers group from
//! the left, and brackets are part of a name.

use std::collections::HashMap;

use super::units;
use crate::source::Diagnostic;
use crate::wording::{nearest, number, stranger_in};

const MOST_DEPTH: u32 = 100;

/// From the loosest to the tightest. A longer sign comes before one that it begins with.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/"]];

/// The constants and variables. They hide units of the same name.
#[derive(Default)]
pub struct Values(pub HashMap<String, f64>);

type Answer = Result<f64, Diagnostic>;

impl Values {
    /// An empty text is 0.
    pub fn evaluate(&self, text: &str) -> Answer {
        let text = text.trim();
        let value = match text.parse::<f64>() {
            _ if text.is_empty() => 0.0,
            Ok(value) if value.is_finite() => value,
            _ => {
                let mut parser = Parser { values: self, rest: text, depth: 0 };
                let value = parser.binary(0)?;
                if !parser.rest.trim_start().is_empty() {
                    return Err(parser.unexpected("an operator"));
                }
                value
            }
        };
        if value.is_finite() {
            Ok(value)
        } else {
            Err(Diagnostic::error(format!("`{text}` has no finite value")))
        }
    }

    /// `box[i]` as `box_2`, where `i` is 3.
    pub fn solve_brackets(&self, name: &str) -> Result<String, Diagnostic> {
        let (mut solved, mut parser) =
            (String::new(), Parser { values: self, rest: name, depth: 0 });
        while let Some(at) = parser.rest.find('[') {
            solved += &parser.rest[..at];
            parser.rest = &parser.rest[at..];
            parser.suffixes(&mut solved)?;
        }
        Ok(solved + parser.rest)
    }
}

pub fn whole(value: f64) -> Result<i64, Diagnostic> {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return Ok(value as i64);
    }
    Err(Diagnostic::error(format!("{} is not a whole number", number(value))))
}

struct Parser<'a> {
    values: &'a Values,
    rest: &'a str,
    depth: u32,
}

impl<'a> Parser<'a> {
    fn take(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, keeps: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|letter| !keeps(letter)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found: String = self.rest.trim_start().chars().take(20).collect();
        let place = if found.is_empty() {
            "at the end of the expression".to_owned()
        } else {
            format!("before `{found}`")
        };
        let mut error = Diagnostic::error(format!("expected {wanted} {place}"));
        error.hint =
            stranger_in(&found).filter(|_| !found.starts_with(|first: char| first.is_ascii()));
        error
    }

    fn binary(&mut self, level: usize) -> Answer {
        let Some(signs) = OPERATORS.get(level) else { return self.signed(Self::power) };
        let mut value = self.binary(level + 1)?;
        while let Some(sign) = signs.iter().find(|sign| self.take(sign)) {
            let other = self.binary(level + 1)?;
            value = match *sign {
                "+" => value + other,
                "-" => value - other,
                "*" => value * other,
                "/" => value / other,
                "||" => f64::from(value != 0.0 || other != 0.0),
                "&&" => f64::from(value != 0.0 && other != 0.0),
                "==" => f64::from(value == other),
                "!=" => f64::from(value != other),
                "<=" => f64::from(value <= other),
                ">=" => f64::from(value >= other),
                "<" => f64::from(value < other),
                _ => f64::from(value > other),
            };
        }
        Ok(value)
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Answer) -> Answer {
        let mut sign = 1.0;
        loop {
            if self.take("-") {
                sign = -sign;
            } else if !self.take("+") {
                return Ok(sign * operand(self)?);
            }
        }
    }

    fn power(&mut self) -> Answer {
        let mut value = self.operand()?;
        while self.take("^") || self.take("**") {
            value = libm::pow(value, self.signed(Self::operand)?);
        }
        Ok(value)
    }

    /// What follows an opening bracket, up to `close`.
    fn list(&mut self, close: &str) -> Result<Vec<f64>, Diagnostic> {
        self.depth += 1;
        if self.depth > MOST_DEPTH {
            return Err(Diagnostic::error(format!(
                "brackets are nested more than {MOST_DEPTH} deep"
            )));
        }
        let mut values = vec![self.binary(0)?];
        while self.take(",") {
            values.push(self.binary(0)?);
        }
        self.depth -= 1;
        if self.take(close) { Ok(values) } else { Err(self.unexpected(&format!("`{close}`"))) }
    }

    fn suffixes(&mut self, name: &mut String) -> Result<(), Diagnostic> {
        while self.take("[") {
            for index in self.list("]")? {
                *name += &format!("_{}", whole(index)? - 1);
            }
        }
        Ok(())
    }

    fn operand(&mut self) -> Answer {
        if self.take("(") {
            return call("", &self.list(")")?);
        }
        self.rest = self.rest.trim_start();
        if self.rest.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            return self.number();
        }
        let name = self.take_while(|letter| letter.is_alphanumeric() || letter == '_');
        if name.is_empty() {
            return Err(self.unexpected("a number or a name"));
        }
        if self.take("(") {
            return call(name, &self.list(")")?);
        }
        if !self.rest.trim_start().starts_with('[') {
            return self.values.0.get(name).copied().or_else(|| units::any(name)).ok_or_else(
                || {
                    let known = self.values.0.keys().map(String::as_str).take(20_000);
                    Diagnostic::error(format!("`{name}` is not defined"))
                        .suggesting(nearest(name, known))
                },
            );
        }
        let mut entry = name.to_owned();
        self.suffixes(&mut entry)?;
        self.values.0.get(&entry).copied().ok_or_else(|| {
            Diagnostic::error(format!("there is no such entry of `{name}`"))
                .with_hint("rows and columns count from 1")
        })
    }

    fn number(&mut self) -> Answer {
        let start = self.rest;
        if let Some(digits) = start.strip_prefix("0x").or(start.strip_prefix("0X")) {
            self.rest = digits.trim_start_matches(|letter: char| letter.is_ascii_hexdigit());
            let value = u32::from_str_radix(&digits[..digits.len() - self.rest.len()], 16);
            return value
                .map(f64::from)
                .map_err(|_| Diagnostic::error("this is no hexadecimal number"));
        }
        self.take_while(|letter| letter.is_ascii_digit() || letter == '.');
        let exponent = self
            .rest
            .strip_prefix(['e', 'E'])
            .map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        if let Some(digits) =
            exponent.filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
        {
            self.rest = digits.trim_start_matches(|letter: char| letter.is_ascii_digit());
        }
        let written = &start[..start.len() - self.rest.len()];
        written.parse().map_err(|_| Diagnostic::error(format!("`{written}` is not a number")))
    }
}

fn call(name: &str, values: &[f64]) -> Answer {
    type OfOne = fn(f64) -> f64;
    type OfTwo = fn(f64, f64) -> f64;
    const OF_ONE: [(&str, OfOne); 15] = [
        ("", |value| value),
        ("abs", f64::abs),
        ("sqrt", f64::sqrt),
        ("sin", libm::sin),
        ("cos", libm::cos),
        ("tan", libm::tan),
        ("asin", libm::asin),
        ("acos", libm::acos),
        ("atan", libm::atan),
        ("sinh", libm::sinh),
        ("cosh", libm::cosh),
        ("tanh", libm::tanh),
        ("exp", libm::exp),
        ("log", libm::log),
        ("log10", libm::log10),
    ];
    const OF_TWO: [(&str, OfTwo); 4] =
        [("min", f64::min), ("max", f64::max), ("pow", libm::pow), ("atan2", libm::atan2)];
    let (of_one, of_two) =
        (OF_ONE.iter().find(|one| one.0 == name), OF_TWO.iter().find(|one| one.0 == name));
    match (of_one, of_two, values) {
        (Some((_, function)), _, &[value]) => Ok(function(value)),
        (_, Some((_, function)), &[first, second]) => Ok(function(first, second)),
        (Some(("", _)), ..) => {
            Err(Diagnostic::error("a comma stands between brackets that belong to no function"))
        }
        (Some(_), ..) => Err(Diagnostic::error(format!("`{name}` takes one value"))),
        (_, Some(_), _) => Err(Diagnostic::error(format!("`{name}` takes two values"))),
        _ => {
            let known = OF_ONE.iter().skip(1).map(|one| one.0).chain(OF_TWO.map(|one| one.0));
            Err(Diagnostic::error(format!("there is no function `{name}`"))
                .suggesting(nearest(name, known)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_that_of_geant4() {
        let values = Values([("i".to_owned(), 3.0), ("k_2_0".to_owned(), 7.0)].into());
        for (text, expected) in [
            (" ", 0.0),
            ("1/2", 0.5),
            ("-2^2", -4.0),
            ("2^3^2", 64.0),
            ("2*2**-1", 1.0),
            ("1.5*m + 1e-1*cm", 1501.0),
            ("log(e) + max(i, 2)", 4.0),
            ("k[i, i-2]", 7.0),
            ("180*deg == pi && i > 2", 1.0),
        ] {
            assert_eq!(values.evaluate(text).unwrap(), expected, "{text}");
        }
        assert_eq!(values.solve_brackets("box[i][1,2]x").unwrap(), "box_2_0_1x");
        for text in ["1/0", "2 mm", "(1", "k[1,1]", "sin(1,2)", "nan", "1,5"] {
            assert!(values.evaluate(text).is_err(), "{text}");
        }
    }
}
