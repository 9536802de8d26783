//! Declares a table of keys together with the struct that a checked map of them is read into.
//!
//! | A key's kind | A field's type |
//! |---|---|
//! | `Number`, `Count`, `Flag` | `f64` in the key's bare unit (so angles are in degrees), `usize` or `u64`, `bool` |
//! | `Text`, `File`, `Choice` | `String`, `PathBuf`, and `String` or the enum of a [`choice!`] |
//! | `NumberOr`, `CountOr` | [`Node`] |
//! | `Point`, `List`, `Named` | `DVec3`, `Vec`, [`Named`] |
//! | `Table` | the struct of that table |
//!
//! An absent key reads as `None`, 0, false or empty. Wrap any type in [`Placed`] to point at it in a message. The test in
//! `keys` holds each type against its kind, and the compiler names any field that nothing reads.

use std::fmt::Display;
use std::ops::Deref;
use std::path::PathBuf;

use glam::DVec3;

use crate::yaml::{Node, Value};
use vvlc_base::Error;

/// Each line is `name: Type = key`, and `name = key` declares a key that has no field. Calls such as `.choosing(…)` may
/// follow a struct. It gets the constants `TABLE` and `KIND`.
macro_rules! tables {
    ($(
        $(#[$attribute:meta])*
        pub struct $name:ident { $($field:ident $(: $type:ty)? = $key:expr,)* }
        $(.$method:ident($argument:expr))*
    )*) => {$(
        $(#[$attribute])*
        pub struct $name { $($(pub $field: $type,)?)* }

        impl $name {
            const DECLARED: &[Key] = &[$($key.named(key_name(stringify!($field)))),*];
            const KEYS: [Key; count_spliced($name::DECLARED)] = spliced(Self::DECLARED);
            pub const TABLE: KeyTable<'static> = KeyTable::of(&Self::KEYS)$(.$method($argument))*;
            pub const KIND: Kind = Kind::Table(&Self::TABLE);
        }

        impl FromNode for $name {
            fn read(_map: &Node) -> Self {
                Self { $($($field: <$type>::read_entry(_map, const { key_name(stringify!($field)) }),)?)* }
            }
        }
    )*};
}

/// Declares the kind of a key whose words stand for the variants of an enum.
macro_rules! choice {
    ($name:ident: $type:ty { $($word:literal => $variant:ident),* }) => {
        const $name: Kind = Kind::Choice(&[$($word),*]);

        impl FromNode for $type {
            fn read(node: &Node) -> Self {
                match node.text() {
                    $($word => Self::$variant,)*
                    other => unreachable!("`{other}` has passed the check of `{}`", node.trail),
                }
            }
        }
    };
}

pub(crate) use {choice, tables};

/// The key of a field, which may be a raw identifier such as `r#type`.
pub const fn key_name(field: &str) -> &str {
    if let [b'r', b'#', ..] = field.as_bytes() { field.split_at(2).1 } else { field }
}

/// What a checked node can be read into. That cannot fail, as the check has refused all that would not fit.
pub trait FromNode: Sized {
    fn read(node: &Node) -> Self;

    /// An absent key is read as a null at the place of its map.
    fn read_entry(map: &Node, key: &str) -> Self {
        map.get(key).map_or_else(|| Self::read(&map.with(Value::Null(None))), Self::read)
    }
}

/// A value with the node that it was read from.
pub struct Placed<T> {
    pub value: T,
    pub node: Node,
}

/// The entries of a map whose keys the user chooses, in order.
pub type Named<T> = Vec<(String, Placed<T>)>;

/// The keys of another table, which stand among a table's own. Declare them with [`inline`](super::kinds::inline).
pub struct Inline<T>(pub Placed<T>);

impl<T> Placed<T> {
    pub fn error(&self, message: impl Display) -> Error {
        self.node.error(message)
    }
}

impl<T> Deref for Placed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: FromNode> FromNode for Placed<T> {
    fn read(node: &Node) -> Self {
        Self { value: T::read(node), node: node.clone() }
    }
}

impl<T: FromNode> FromNode for Inline<T> {
    fn read(node: &Node) -> Self {
        Self(Placed::read(node))
    }

    fn read_entry(map: &Node, _: &str) -> Self {
        Self::read(map)
    }
}

impl<T: FromNode> FromNode for Option<T> {
    fn read(node: &Node) -> Self {
        Some(T::read(node))
    }

    fn read_entry(map: &Node, key: &str) -> Self {
        map.get(key).map(T::read)
    }
}

impl<T: FromNode> FromNode for Vec<T> {
    fn read(node: &Node) -> Self {
        debug_assert!(matches!(node.value, Value::List(_) | Value::Null(_)), "`{}` is no list", node.trail);
        node.items().iter().map(T::read).collect()
    }
}

impl<T: FromNode> FromNode for Named<T> {
    fn read(node: &Node) -> Self {
        debug_assert!(matches!(node.value, Value::Map(_) | Value::Null(_)), "`{}` is no map", node.trail);
        node.entries().map(|(name, entry)| (name.to_string(), Placed::read(entry))).collect()
    }
}

impl FromNode for Node {
    fn read(node: &Node) -> Self {
        node.clone()
    }
}

impl FromNode for f64 {
    fn read(node: &Node) -> Self {
        debug_assert!(node.is_null() || !node.number().is_nan(), "`{}` is no number", node.trail);
        node.as_scalar().map_or(0.0, |scalar| scalar.number)
    }
}

/// A point without a z has 0 there.
impl FromNode for DVec3 {
    fn read(node: &Node) -> Self {
        debug_assert!(node.is_null() || node.items().len() >= 2, "`{}` is no point", node.trail);
        Self::from_array([0, 1, 2].map(|axis| node.items().get(axis).map_or(0.0, f64::read)))
    }
}

/// These are read from the text, since a float would lose the low bits of a seed.
macro_rules! from_text {
    ($($type:ty),*) => {$(
        impl FromNode for $type {
            fn read(node: &Node) -> Self {
                let value = node.as_scalar().and_then(|scalar| scalar.text.parse().ok());
                debug_assert!(node.is_null() || value.is_some(), "`{}` is no {}", node.trail, stringify!($type));
                value.unwrap_or_default()
            }
        }
    )*};
}

from_text!(bool, u64, usize, String, PathBuf);
