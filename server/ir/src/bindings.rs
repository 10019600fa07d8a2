//! Names in nested block scopes.

use rustc_hash::FxHashMap;

pub(crate) struct Bindings<'t, T> {
    /// In the order of declaration.
    entries: Vec<Declared<'t, T>>,
    innermost: FxHashMap<&'t str, usize>,
    scope_starts: Vec<usize>,
}

struct Declared<'t, T> {
    name: &'t str,
    value: T,
    /// The entry that this one hides.
    hidden: Option<usize>,
}

impl<T> Default for Bindings<'_, T> {
    fn default() -> Self {
        Bindings { entries: Vec::new(), innermost: FxHashMap::default(), scope_starts: Vec::new() }
    }
}

impl<'t, T> Bindings<'t, T> {
    pub fn open(&mut self) {
        self.scope_starts.push(self.entries.len());
    }

    pub fn close(&mut self) {
        let start = self.scope_starts.pop().unwrap_or(0);
        for Declared { name, hidden, .. } in self.entries.drain(start..).rev() {
            match hidden {
                Some(index) => self.innermost.insert(name, index),
                None => self.innermost.remove(name),
            };
        }
    }

    pub fn at_file_scope(&self) -> bool {
        self.scope_starts.is_empty()
    }

    pub fn bind(&mut self, name: &'t str, value: T) {
        let hidden = self.innermost.insert(name, self.entries.len());
        self.entries.push(Declared { name, value, hidden });
    }

    /// Changes what the innermost binding of the name stands for.
    pub fn rebind(&mut self, name: &str, value: T) {
        if let Some(&index) = self.innermost.get(name) {
            self.entries[index].value = value;
        }
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.innermost.get(name).map(|&index| &self.entries[index].value)
    }

    pub fn get_in_this_scope(&self, name: &str) -> Option<&T> {
        let index = *self.innermost.get(name)?;
        (index >= self.scope_starts.last().copied().unwrap_or(0)).then(|| &self.entries[index].value)
    }

    /// The bindings that none hides, in the order of declaration, each with the one that it hides.
    pub fn visible(&self) -> impl Iterator<Item = (&'t str, &T, Option<&T>)> {
        let entries = self.entries.iter().enumerate();
        entries
            .filter(|(index, declared)| self.innermost.get(declared.name) == Some(index))
            .map(|(_, Declared { name, value, hidden })| (*name, value, hidden.map(|index| &self.entries[index].value)))
    }
}
