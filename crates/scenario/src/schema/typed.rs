//! Reads a checked tree into typed structs with serde.
//!
//! | A key's kind | A field's type |
//! |---|---|
//! | `Number`, `Count`, `Flag` | `f64` in the key's bare unit (so angles are in degrees), `usize` or `u64`, `bool` |
//! | `Text`, `File`, `Choice` | `String`, or an enum for a choice |
//! | `NumberOr`, `CountOr` | [`Node`] |
//! | `Point`, `List`, `Named` | [`Point`], `Vec`, [`Named`] |
//! | `Table` | a struct with `deny_unknown_fields` |
//!
//! A key that is optional, or on one side of a choice, needs `Option` or `#[serde(default)]`. Wrap any type in
//! [`Placed`] to point at it in a message. The test in `build` holds every struct against its table of keys.

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use glam::DVec3;
use serde::de::value::{Error, MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeOwned, Error as _, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, forward_to_deserialize_any};

use crate::yaml::{Node, Value};

/// Fails only if `T` does not fit the keys that `checked` was held against.
pub fn read<T: DeserializeOwned>(checked: &Node) -> vvlc_base::Result<T> {
    T::deserialize(checked)
        .map_err(|cause| checked.error(format!("a fault in vvlc keeps this from being read: {cause}")))
}

/// A value with the node that it was read from.
#[derive(Clone)]
pub struct Placed<T> {
    pub value: T,
    pub node: Node,
}

/// The entries of a map whose keys the user chooses, in order.
pub struct Named<T>(Vec<(String, Placed<T>)>);

/// `[x, y]` or `[x, y, z]`; without z, that is 0.
#[derive(Clone, Copy, Default)]
pub struct Point(pub DVec3);

impl<T> Deref for Placed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Deref for Named<T> {
    type Target = [(String, Placed<T>)];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// The name of a newtype by which a value asks for its node.
const WANTS_NODE: &str = "$node";

thread_local! {
    /// Serde passes only plain data to a visitor, so the node goes this way. It is taken in the very next call.
    static HANDED_OVER: Cell<Option<Node>> = const { Cell::new(None) };
}

impl<'de> Deserializer<'de> for &'de Node {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match &self.value {
            Value::Scalar(scalar) if scalar.number.is_nan() => visitor.visit_borrowed_str(&scalar.text),
            Value::Scalar(scalar) => visitor.visit_f64(scalar.number),
            Value::Null(_) => visitor.visit_unit(),
            Value::List(items) => visitor.visit_seq(SeqDeserializer::new(items.iter())),
            Value::Map(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_bool(self.text().parse().map_err(Error::custom)?)
    }

    /// From the text, since a float would lose the low bits of a seed.
    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_u64(self.text().parse().map_err(Error::custom)?)
    }

    /// A checked tree holds no nulls.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &str, visitor: V) -> Result<V::Value, Error> {
        if name == WANTS_NODE {
            HANDED_OVER.set(Some(self.clone()));
        }
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let entries = self.as_map().ok_or_else(|| Error::custom(format!("{} is no map", self.describe())))?;
        visitor.visit_map(MapDeserializer::new(entries.iter().map(|(key, node)| (&**key, node))))
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        visitor.visit_enum(self.text().into_deserializer())
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 f32 f64 char str string bytes byte_buf unit unit_struct seq tuple tuple_struct identifier
    }
}

impl<'de> IntoDeserializer<'de> for &'de Node {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// The visitor that makes a `T`.
struct Making<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Placed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(WANTS_NODE, Making::<Self>(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Making<Placed<T>> {
    type Value = Placed<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a node")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<Placed<T>, D::Error> {
        let node = HANDED_OVER.take().ok_or_else(|| D::Error::custom("only a tree has nodes"))?;
        Ok(Placed { value: T::deserialize(deserializer)?, node })
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Placed::<serde::de::IgnoredAny>::deserialize(deserializer)?.node)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Making::<Self>(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Making<Named<T>> {
    type Value = Named<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a map of names")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Named<T>, A::Error> {
        let mut entries = Vec::with_capacity(map.size_hint().unwrap_or(0));
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
        }
        Ok(Named(entries))
    }
}

impl<'de> Deserialize<'de> for Point {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Making::<Self>(PhantomData))
    }
}

impl<'de> Visitor<'de> for Making<Point> {
    type Value = Point;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a point")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Point, A::Error> {
        let mut next = || items.next_element().map(Option::unwrap_or_default);
        Ok(Point(DVec3::new(next()?, next()?, next()?)))
    }
}
