//! The `scene` key: which scenes a scenario names, and what it sets of their parameters.

use std::sync::Arc;

use super::check::{Earlier, check_overrides, check_table, unknown_key};
use super::merge::merge;
use super::setting::Setting;
use crate::scenes::{Registry, parameter_keys};
use crate::schema::{Key, KeyTable, Kind};
use crate::suggest::advice;
use crate::yaml::{Node, Trail, Value, shorten};
use vvlc_base::Result;

#[derive(Clone)]
pub struct UsedScene {
    pub name: Arc<str>,
    /// The map of parameters, which is not yet checked.
    written: Node,
    keys: Arc<[Key]>,
}

impl UsedScene {
    fn new(name: &str, written: &Node, known: &Registry) -> Result<Self> {
        let Ok(scene) = known.shared(name) else {
            let advice = advice(name, known.names(), "scenes");
            return Err(written.place.error(&root(), format!("unknown scene `{}`{advice}", shorten(name))));
        };
        let written = if written.is_null() { written.empty_map() } else { written.clone() };
        Ok(Self { name: name.into(), written, keys: parameter_keys(&**scene).into() })
    }

    fn table(&self) -> KeyTable<'_> {
        KeyTable::of(&self.keys)
    }

    fn refuse_if_no_map(&self) -> Result<()> {
        if self.written.as_map().is_none() {
            let message = format!("expected a map of parameters, but found {}", self.written.describe());
            return Err(self.written.place.error(&root().key(&self.name), message));
        }
        Ok(())
    }

    /// `earlier` is the same scene with other values, and its checked parameters.
    pub fn checked(&self, earlier: Option<(&Self, &Node)>) -> Result<Node> {
        self.refuse_if_no_map()?;
        let earlier = earlier.map(|(scene, checked)| Earlier { written: &scene.written, checked });
        check_table(&self.written, &self.table(), root().key(&self.name), earlier)
    }

    /// See [`check_overrides`].
    pub fn check_overrides(&self) -> Result<()> {
        let mut known = self.written.entries().filter_map(|(name, node)| Some((name, node, self.table().key(name)?)));
        known.try_for_each(|(name, node, key)| check_overrides(node, key.kind, &root().key(&self.name).key(name)))
    }
}

fn root() -> Trail {
    Trail::of(["scene"])
}

#[derive(Clone, Default)]
pub struct SceneList(pub Vec<UsedScene>);

impl SceneList {
    pub fn read(node: &Node, known: &Registry) -> Result<Self> {
        let mut scenes = Vec::new();
        for item in if let Value::List(items) = &node.value { items } else { std::slice::from_ref(node) } {
            match &item.value {
                Value::Null(_) => {}
                Value::Scalar(name) => scenes.push(UsedScene::new(&name.text, &item.empty_map(), known)?),
                Value::Map(entries) => {
                    for (name, written) in entries.iter() {
                        scenes.push(UsedScene::new(name, written, known)?);
                    }
                }
                Value::List(_) => return Err(item.place.error(&root(), "expected a scene's name, but found a list")),
            }
        }
        Ok(Self(scenes))
    }

    /// Applies an override under `scene`.
    pub fn set(&mut self, setting: &Setting, known: &Registry) -> Result<()> {
        if setting.steps.len() > 1 {
            return self.set_within(setting);
        }
        let named = Self::read(&setting.value, known)?;
        // A map of scenes that are all in use merges, as maps do. Anything else replaces.
        let position = |scene: &UsedScene| self.0.iter().position(|used| used.name == scene.name);
        match named.0.iter().map(position).collect::<Option<Vec<_>>>().filter(|_| setting.value.as_map().is_some()) {
            Some(positions) => {
                positions
                    .iter()
                    .zip(&named.0)
                    .for_each(|(&at, scene)| merge(&mut self.0[at].written, &scene.written, None));
            }
            None => *self = named,
        }
        Ok(())
    }

    pub fn set_within(&mut self, setting: &Setting) -> Result<()> {
        let (index, done) = self.locate(&setting.steps).map_err(|cause| setting.value.place.error(&root(), cause))?;
        if done == setting.steps.len() && setting.value.is_null() {
            self.0.remove(index);
            return Ok(());
        }
        let scene = &mut self.0[index];
        if done < setting.steps.len() {
            scene.refuse_if_no_map()?;
        }
        setting.apply_from(done, &mut scene.written, None, &root().key(&scene.name))
    }

    /// Which scene `scene.NAME` or `scene[INDEX].NAME` means, and how many steps say so.
    pub fn locate(&self, steps: &[Arc<str>]) -> Result<(usize, usize), String> {
        let position = steps[1].parse::<usize>().ok();
        let done = if position.is_some() { 3 } else { 2 };
        let name = steps.get(done - 1).ok_or("the scene's name must follow its index")?;
        let is_it = |&index: &usize| self.0[index].name == *name && position.is_none_or(|position| position == index);
        match (0..self.0.len()).filter(is_it).collect::<Vec<_>>()[..] {
            [index] => Ok((index, done)),
            [] => Err(match self.0.iter().find(|scene| scene.table().key(name).is_some()) {
                Some(scene) => format!("`{name}` is no scene; did you mean `scene.{}.{name}`?", scene.name),
                None => {
                    let advice = advice(name, self.0.iter().map(|scene| &*scene.name), "it uses");
                    format!("the scenario uses no scene `{}` there{advice}", shorten(name))
                }
            }),
            _ => Err(format!("the scene `{name}` is used twice; say which, as in `scene[0].{name}`")),
        }
    }

    /// What the parameter at `steps` holds, and its path in the usual spelling.
    pub fn kind_at(&self, steps: &[Arc<str>]) -> Result<(Kind, Trail), String> {
        let only_parameters = "of `scene` only a parameter can be swept or drawn, as in `scene.street_corner.tx_speed`";
        let (index, done) = if steps.len() > 1 { self.locate(steps)? } else { return Err(only_parameters.to_owned()) };
        let ([name], scene) = (&steps[done..], &self.0[index]) else { return Err(only_parameters.to_owned()) };
        let key = scene.table().key(name).ok_or_else(|| unknown_key(name, &scene.table()))?;
        let is_alone = self.0.iter().filter(|other| other.name == scene.name).count() == 1;
        Ok((key.kind, if is_alone { root() } else { root().index(index) }.key(&scene.name).key(name)))
    }
}
