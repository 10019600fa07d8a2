//! The editor's settings, as docs/editors.md lists them. A wrong one is reported, and the others hold.

use std::collections::BTreeMap;

use loopbound_ide::{Code, HintSettings, Severity};
use serde::de::DeserializeOwned;
use serde_json::Value;

const NAMES: &str = "hints.loops, hints.functions, hints.assertions, hints.verdicts, hints.style, hints.maxLength and \
                     severities";

#[derive(Clone, Default, PartialEq)]
pub struct Settings {
    pub hints: HintSettings,
    pub severities: BTreeMap<Code, Severity>,
    /// A sentence for each setting that could not be used.
    pub complaints: Vec<String>,
}

impl Settings {
    /// Clients send the settings bare, or under `loopbound`. `None` where there are none in either place.
    pub fn read(value: &Value) -> Option<Settings> {
        let section = value.get("loopbound").unwrap_or(value);
        let mut settings = Settings::default();
        section.as_object()?.iter().for_each(|(name, value)| settings.read_nested(name, value));
        Some(settings)
    }

    fn read_nested(&mut self, name: &str, value: &Value) {
        match value {
            Value::Object(fields) => {
                fields.iter().for_each(|(key, value)| self.read_nested(&format!("{name}.{key}"), value))
            }
            // Lua cannot tell an empty table from an empty list.
            Value::Array(items) if items.is_empty() => {}
            Value::Null => {}
            _ => {
                if let Err(cause) = self.set(name, value) {
                    self.complaints.push(format!("The setting `loopbound.{name}` is ignored: {cause}."));
                }
            }
        }
    }

    fn set(&mut self, name: &str, value: &Value) -> Result<(), String> {
        match name.split_once('.') {
            Some(("hints", "loops")) => self.hints.loops = typed(value)?,
            Some(("hints", "functions")) => self.hints.functions = typed(value)?,
            Some(("hints", "assertions")) => self.hints.assertions = typed(value)?,
            Some(("hints", "verdicts")) => self.hints.verdicts = typed(value)?,
            Some(("hints", "style")) => self.hints.style = typed(value)?,
            Some(("hints", "maxLength")) => self.hints.max_length = typed(value)?,
            Some(("severities", code)) => drop(self.severities.insert(code.parse()?, typed(value)?)),
            // These are the VS Code extension's own.
            Some(("server", "path") | ("trace", "server")) => {}
            _ => return Err(format!("there is no such setting; the settings are {NAMES}")),
        }
        Ok(())
    }
}

fn typed<T: DeserializeOwned>(value: &Value) -> Result<T, String> {
    T::deserialize(value).map_err(|error| error.to_string())
}
