//! Finds which file each path in the library leads to, following imports and re-exports.

use std::collections::{BTreeMap, BTreeSet};

use crate::tokens::{self, is_word, item_length, nesting};

/// The segments of a path, as written or from the crate's root.
type Path = Vec<String>;

const DEFINING: [&str; 7] = ["const", "enum", "fn", "static", "struct", "trait", "type"];

#[derive(Default)]
struct Module {
    file: String,
    children: BTreeSet<String>,
    defined: BTreeSet<String>,
    /// Every `use` but the globs, by the name that it binds.
    imports: BTreeMap<String, Path>,
    /// The names among `imports` that only this module and those inside it can see.
    private: BTreeSet<String>,
    globs: Vec<Path>,
    /// The paths in its code, and in each `use` that is not a re-export.
    used: BTreeSet<Path>,
}

impl Module {
    fn parse(file: String, source: &str) -> Self {
        let mut module = Self {
            file,
            ..Self::default()
        };
        let tokens = tokens::of(source);
        let mut depth = 0;
        let mut at = 0;
        while at < tokens.len() {
            let before = if at == 0 { "" } else { tokens[at - 1] };
            let mut rest = &tokens[at..];
            match *rest {
                ["use", next, ..] if next != "<" => {
                    rest = &rest[1..];
                    module.read_use(&mut rest, Path::new(), matches!(before, "pub" | ")"));
                    at = tokens.len() - rest.len();
                }
                ["mod", name, ";", ..] => drop(module.children.insert(name.to_owned())),
                [keyword, name, ..] if depth == 0 && DEFINING.contains(&keyword) => {
                    module.defined.insert(name.to_owned());
                }
                ["!", "(" | "{", ..] if depth == 0 => module.read_macro_call(rest),
                [word, ..] if is_word(word) && !matches!(before, "." | "::" | "mod") => {
                    module.used.insert(read_path(&mut rest));
                }
                _ => {}
            }
            depth += nesting(tokens[at]);
            at += 1;
        }
        module
    }

    /// Macros are not expanded, so a call outside any item is taken to define the types it names.
    fn read_macro_call(&mut self, call: &[&str]) {
        let words = call[..item_length(call)].iter();
        let types = words.filter(|word| word.starts_with(char::is_uppercase));
        self.defined.extend(types.map(|&name| name.to_owned()));
    }

    fn read_use(&mut self, rest: &mut &[&str], mut path: Path, is_re_export: bool) {
        path.extend(read_path(rest));
        path.pop_if(|last| last == "self");
        let name = match rest[0] {
            "{" => {
                while rest[0] != "}" {
                    *rest = &rest[1..];
                    if rest[0] != "}" {
                        self.read_use(rest, path.clone(), is_re_export);
                    }
                }
                *rest = &rest[1..];
                return;
            }
            "*" => {
                *rest = &rest[1..];
                return self.globs.push(path);
            }
            "as" => {
                let name = rest[1].to_owned();
                *rest = &rest[2..];
                name
            }
            _ => path[path.len() - 1].clone(),
        };
        if !is_re_export {
            self.used.insert(path.clone());
            self.private.insert(name.clone());
        }
        // `use name;` only passes on a macro of this file.
        if path != [name.as_str()] {
            self.imports.insert(name, path);
        }
    }
}

fn read_path(rest: &mut &[&str]) -> Path {
    let mut path = Path::new();
    while is_word(rest[0]) {
        path.push(rest[0].to_owned());
        *rest = &rest[1..];
        match rest.strip_prefix(&["::"]) {
            Some(after) => *rest = after,
            None => break,
        }
    }
    path
}

enum Target {
    Module(Path),
    /// Something that this module defines.
    ItemOf(Path),
}

/// The library's modules, by their paths from its root. Test-only code is left out.
pub(crate) struct Sources(BTreeMap<Path, Module>);

impl Sources {
    /// `read` gives the text of a file such as `src/lib.rs`, if there is one.
    pub(crate) fn load(read: &dyn Fn(&str) -> Option<String>) -> Self {
        let mut modules = BTreeMap::new();
        let mut unread = vec![Path::new()];
        while let Some(path) = unread.pop() {
            let stem = match path.is_empty() {
                true => "lib".to_owned(),
                false => path.join("/"),
            };
            let module = [format!("src/{stem}.rs"), format!("src/{stem}/mod.rs")]
                .into_iter()
                .find_map(|file| read(&file).map(|source| Module::parse(file, &source)))
                .unwrap_or_else(|| panic!("the module {stem} has no file"));
            unread.extend(module.children.iter().map(|name| child(&path, name)));
            modules.insert(path, module);
        }
        Self(modules)
    }

    pub(crate) fn top_level_modules(&self) -> Vec<&String> {
        self.0[&Path::new()].children.iter().collect()
    }

    /// Each file and its top-level module, once for every other top-level module that it names.
    pub(crate) fn top_level_uses(&self) -> BTreeSet<(&str, &str, String)> {
        let mut uses = BTreeSet::new();
        for (here, module) in self.0.iter().filter(|(here, _)| !here.is_empty()) {
            let imported = module.imports.values().chain(&module.globs);
            for path in module.used.iter().chain(imported) {
                for length in 1..=path.len() {
                    if let Some(Target::Module(there) | Target::ItemOf(there)) =
                        self.resolve(here, &path[..length])
                        && let Some(other) = there.first().filter(|&top| *top != here[0])
                    {
                        uses.insert((module.file.as_str(), here[0].as_str(), other.clone()));
                    }
                }
            }
        }
        uses
    }

    /// Each file, with the other files that define what it uses.
    pub(crate) fn file_uses(&self) -> BTreeMap<String, BTreeSet<String>> {
        let uses = self.0.iter().map(|(here, module)| {
            let targets = module.used.iter().map(|path| self.resolve(here, path));
            let files = targets.filter_map(|target| match target? {
                Target::ItemOf(there) if there != *here => Some(self.0[&there].file.clone()),
                _ => None,
            });
            (module.file.clone(), files.collect())
        });
        uses.collect()
    }

    /// `None` for a local name, or one from another crate.
    fn resolve(&self, from: &Path, path: &[String]) -> Option<Target> {
        let mut here = from.clone();
        for (index, name) in path.iter().enumerate() {
            let is_last = index + 1 == path.len();
            match name.as_str() {
                "crate" => here.clear(),
                "super" => drop(here.pop()),
                "self" => {}
                _ => match self.look_up(&here, name, is_last, &mut BTreeSet::new()) {
                    Some(Target::Module(inner)) => here = inner,
                    // What a module is asked for by name and does not show, a macro made there.
                    None if index > 0 => return Some(Target::ItemOf(here)),
                    other => return other,
                },
            }
        }
        Some(Target::Module(here))
    }

    /// A function may share its module's name, and is then meant only at the end of a path.
    fn look_up(
        &self,
        here: &Path,
        name: &str,
        is_last: bool,
        searched: &mut BTreeSet<Path>,
    ) -> Option<Target> {
        let module = &self.0[here];
        let import = module.imports.get(name);
        if module.children.contains(name) && !(is_last && import.is_some()) {
            return Some(Target::Module(child(here, name)));
        }
        if let Some(path) = import {
            let is_foreign = path[0] == name && !module.children.contains(name);
            return (!is_foreign).then(|| self.resolve(here, path))?;
        }
        if module.defined.contains(name) {
            return Some(Target::ItemOf(here.clone()));
        }
        if !searched.insert(here.clone()) {
            return None;
        }
        module.globs.iter().find_map(|glob| {
            let is_ours = matches!(&*glob[0], "crate" | "super" | "self")
                || module.children.contains(&glob[0])
                || module.imports.contains_key(&glob[0]);
            match is_ours.then(|| self.resolve(here, glob))?? {
                Target::Module(there)
                    if here.starts_with(&there) || !self.0[&there].private.contains(name) =>
                {
                    self.look_up(&there, name, is_last, searched)
                }
                _ => None,
            }
        })
    }
}

fn child(parent: &[String], name: &str) -> Path {
    [parent, &[name.to_owned()]].concat()
}
