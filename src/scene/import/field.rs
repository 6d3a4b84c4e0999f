//! A value of the file's JSON that knows its place, such as `nodes[1].matrix`.
//!
//! Typed glTF crates refuse a whole file for one flaw. Here the reader of each key chooses: [`Field::read`] and
//! [`Field::require`] fail, for what shapes geometry, and [`Field::or`] and [`Field::optional`] warn and go on.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::rc::Rc;

use serde_json::Value;

use super::fault::{Fault, Outcome, Warnings};

pub(super) trait FromField<'a>: Sized {
    /// Completes "it must be …".
    fn expected() -> String;

    /// `None` if `value` is of another kind. `field` takes the warning for a slip.
    fn from_field(value: &'a Value, field: &Field<'a>) -> Option<Self>;
}

/// Displays as its place.
#[derive(Clone)]
pub(super) struct Field<'a> {
    value: Option<&'a Value>,
    /// `None` for the root.
    place: Option<Rc<Place>>,
    warnings: &'a Warnings,
}

struct Place {
    parent: Option<Rc<Place>>,
    step: Step,
}

enum Step {
    Key(Cow<'static, str>),
    Index(usize),
}

/// Going from one value to another.
impl<'a> Field<'a> {
    pub fn root(value: &'a Value, warnings: &'a Warnings) -> Self {
        Self { value: Some(value), place: None, warnings }
    }

    /// A member of an object. It may be absent, and so may the object.
    pub fn get(&self, key: impl Into<Cow<'static, str>>) -> Self {
        let key = key.into();
        if self.value.is_some_and(|value| !value.is_object()) {
            self.warn(format_args!("{}; it is ignored", self.is_not("an object")));
        }
        let mut member = self.child(self.value.and_then(|value| value.get(&*key)), Step::Key(key));
        if member.value.take_if(|value| value.is_null()).is_some() {
            member.warn("null is taken as no value");
        }
        member
    }

    pub fn extension(&self, name: &'static str) -> Self {
        self.get("extensions").get(name)
    }

    /// An item of a list. It may be absent.
    pub fn at(&self, index: usize) -> Self {
        self.child(self.value.and_then(|value| value.get(index)), Step::Index(index))
    }

    /// The items of a list that must be one, if it is there.
    pub fn list(&self) -> Outcome<impl Iterator<Item = Self> + use<'a>> {
        match self.value {
            None | Some(Value::Array(_)) => {}
            // Some languages write an empty list as an empty object.
            Some(Value::Object(members)) if members.is_empty() => self.warn("{} is taken as an empty list"),
            Some(_) => return Err(self.fault(self.is_not("a list"))),
        }
        let list = self.clone();
        Ok((0..self.len()).map(move |index| list.at(index)))
    }

    /// The items of a list that the scene can do without.
    pub fn items(&self) -> impl Iterator<Item = Self> + use<'a> {
        self.tolerate(self.list(), "it is ignored").into_iter().flatten()
    }

    /// The object of `list` that this index refers to. `None` if there is no index.
    pub fn follow(&self, list: &Self) -> Outcome<Option<Self>> {
        if self.value.and_then(Value::as_f64) == Some(-1.0) {
            self.warn("-1 is taken as none");
            return Ok(None);
        }
        let Some(index) = self.read()? else { return Ok(None) };
        if index >= list.len() {
            return Err(self.fault(format_args!("{index} is out of range: \"{list}\" has {}", list.len())));
        }
        Ok(Some(list.at(index)))
    }

    pub fn follow_required(&self, list: &Self) -> Outcome<Self> {
        self.follow(list)?.ok_or_else(|| self.fault(format_args!("an index into \"{list}\" is needed")))
    }

    /// As [`Self::follow`], but a bad index is a warning and gives `None`.
    pub fn follow_optional(&self, list: &Self) -> Option<Self> {
        self.tolerate(self.follow(list), "it is taken as none").flatten()
    }

    fn child(&self, value: Option<&'a Value>, step: Step) -> Self {
        Self { value, place: Some(Rc::new(Place { parent: self.place.clone(), step })), warnings: self.warnings }
    }
}

/// Reading a value.
impl<'a> Field<'a> {
    pub fn json(&self) -> Option<&'a Value> {
        self.value
    }

    pub fn exists(&self) -> bool {
        self.value.is_some()
    }

    /// The number of items, which is 0 for anything but a list.
    pub fn len(&self) -> usize {
        self.value.and_then(Value::as_array).map_or(0, Vec::len)
    }

    /// Which item of its list this is.
    pub fn index(&self) -> usize {
        match self.place.as_deref() {
            Some(Place { step: Step::Index(index), .. }) => *index,
            _ => unreachable!("{self} is not an item of a list"),
        }
    }

    /// `None` if the value is absent, and a fault if it is of another kind.
    pub fn read<T: FromField<'a>>(&self) -> Outcome<Option<T>> {
        let read = |value| T::from_field(value, self).ok_or_else(|| self.fault(self.is_not(T::expected())));
        self.value.map(read).transpose()
    }

    pub fn require<T: FromField<'a>>(&self) -> Outcome<T> {
        self.read()?.ok_or_else(|| self.fault(format_args!("it is missing, and must be {}", T::expected())))
    }

    /// `None` if the value is absent or, with a warning, of another kind.
    pub fn optional<T: FromField<'a>>(&self) -> Option<T> {
        self.tolerate(self.read(), "the default is used").flatten()
    }

    pub fn or<T: FromField<'a>>(&self, default: T) -> T {
        self.optional().unwrap_or(default)
    }

    /// A number that is brought into `range`.
    pub fn clamped(&self, default: f32, range: RangeInclusive<f32>) -> f32 {
        self.clamp(self.or(default), &range)
    }

    /// Brings this value, or a component of it, into `range`.
    pub fn clamp(&self, number: f32, range: &RangeInclusive<f32>) -> f32 {
        let nearest = number.clamp(*range.start(), *range.end());
        // Rounding in an exporter is not worth a word.
        if self.exists() && (nearest - number).abs() > 1e-4 {
            self.warn(format_args!(
                "a value {} {nearest} is taken as {nearest}",
                if number < nearest { "below" } else { "above" }
            ));
        }
        nearest
    }
}

/// Reporting on a value.
impl Field<'_> {
    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(format_args!("{self}: {cause}"))
    }

    pub fn warn(&self, message: impl Display) {
        self.warnings.add(self, message);
    }

    /// Turns a fault at or under this value into a warning that ends with its `consequence`.
    pub fn tolerate<T>(&self, outcome: Outcome<T>, consequence: &str) -> Option<T> {
        let fault = match outcome {
            Ok(value) => return Some(value),
            Err(fault) => fault.to_string(),
        };
        match fault.split_once(": ").filter(|(place, _)| place.starts_with(&self.to_string())) {
            Some((place, cause)) => self.warnings.add(place, format_args!("{cause}; {consequence}")),
            None => self.warn(format_args!("{fault}; {consequence}")),
        }
        None
    }

    fn is_not(&self, expected: impl Display) -> String {
        const LONGEST: usize = 40;
        let mut found = self.value.unwrap_or(&Value::Null).to_string();
        if found.len() > LONGEST {
            found.replace_range(found.floor_char_boundary(LONGEST).., "…");
        }
        format!("{found} is not {expected}")
    }
}

impl Display for Field<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.as_ref().map_or(Ok(()), |place| place.fmt(formatter))
    }
}

impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.parent, &self.step) {
            (Some(parent), Step::Key(key)) => write!(formatter, "{parent}.{key}"),
            (Some(parent), Step::Index(index)) => write!(formatter, "{parent}[{index}]"),
            (None, Step::Key(key)) => write!(formatter, "{key}"),
            (None, Step::Index(index)) => write!(formatter, "[{index}]"),
        }
    }
}
