//! `--set`, `--assume` and `--ignore`: other constants, declarations and features than those in the file.

use std::ops::RangeInclusive;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use kmc_model::{Feature, Overrides};
use kmc_syntax::names::is_name;

/// How many ways of setting the constants one run may try.
const MAX_SETTINGS: u64 = 1_000;

#[derive(clap::Args)]
pub struct Variation {
    /// Give a constant this value, or with `check` each of a range such as N=2..6
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<Setting>,
    /// Add a declaration after the file's own, such as 'channel * -> * (capacity 0)'
    #[arg(long, value_name = "DECLARATION")]
    assume: Vec<String>,
    /// Check Scribble protocols without these features, instead of refusing them
    #[arg(long, value_name = "FEATURES", value_delimiter = ',', value_parser = feature())]
    ignore: Vec<Feature>,
}

#[derive(Clone)]
struct Setting {
    name: String,
    values: RangeInclusive<i64>,
}

impl Variation {
    /// One for each way of setting the constants. The last `--set` varies fastest.
    pub fn all(&self) -> Result<Vec<Overrides>, String> {
        let (declarations, ignored) = (self.assume.clone(), self.ignore.clone());
        let mut all = vec![Overrides { constants: Vec::new(), declarations, ignored }];
        for (position, Setting { name, values }) in self.set.iter().enumerate() {
            if self.set[..position].iter().any(|earlier| earlier.name == *name) {
                return Err(format!("`--set` gives `{name}` twice"));
            }
            let count = values.end().abs_diff(*values.start()).saturating_add(1);
            if count.saturating_mul(all.len() as u64) > MAX_SETTINGS {
                return Err(format!(
                    "`--set` asks for more checks of each file than the limit of {MAX_SETTINGS}"
                ));
            }
            let with = |earlier: &Overrides, value| {
                let mut overrides = earlier.clone();
                overrides.constants.push((name.clone(), value));
                overrides
            };
            all = all.iter().flat_map(|earlier| values.clone().map(|value| with(earlier, value))).collect();
        }
        Ok(all)
    }

    /// For a command that has one result.
    pub fn single(&self) -> Result<Overrides, String> {
        let [only] = self.all()?.try_into().map_err(|_| "only `check` takes a range after `--set`")?;
        Ok(only)
    }
}

fn feature() -> impl TypedValueParser<Value = Feature> {
    let names = PossibleValuesParser::new(Feature::ALL.map(Feature::as_str));
    names.try_map(|name| Feature::from_name(&name).ok_or("no such feature"))
}

fn setting(text: &str) -> Result<Setting, &'static str> {
    const SHAPE: &str = "expected a constant and a whole number or a range, such as N=5 or N=2..6";
    let (name, values) = text.split_once('=').filter(|(name, _)| is_name(name.trim())).ok_or(SHAPE)?;
    let (first, last) = values.split_once("..").unwrap_or((values, values));
    let number = |text: &str| text.trim().parse::<i64>().map_err(|_| SHAPE);
    let values = number(first)?..=number(last)?;
    if values.is_empty() {
        return Err("this range is empty; the lesser number comes first");
    }
    Ok(Setting { name: name.trim().to_owned(), values })
}
