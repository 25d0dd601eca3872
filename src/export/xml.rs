//! The XML that SUMO reads, and ids that it takes.

use std::collections::HashSet;
use std::fmt::{Display, Write};

pub(crate) type Attributes<'a> = [(&'a str, &'a dyn Display)];

pub(crate) struct Xml {
    text: String,
    open: Vec<&'static str>,
}

impl Xml {
    pub(crate) fn new(root: &'static str) -> Self {
        let mut xml = Self {
            text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(),
            open: Vec::new(),
        };
        xml.open(root, &[]);
        xml
    }

    /// An attribute with an empty value is left out.
    fn tag(&mut self, name: &str, attributes: &Attributes, end: &str) {
        let _ = write!(self.text, "{}<{name}", "  ".repeat(self.open.len()));
        for (key, value) in attributes {
            let value = value.to_string().replace(char::is_control, " ");
            if !value.is_empty() {
                let _ = write!(
                    self.text,
                    " {key}=\"{}\"",
                    quick_xml::escape::escape(&value)
                );
            }
        }
        let _ = writeln!(self.text, "{end}");
    }

    pub(crate) fn leaf(&mut self, name: &str, attributes: &Attributes) {
        self.tag(name, attributes, "/>");
    }

    pub(crate) fn open(&mut self, name: &'static str, attributes: &Attributes) {
        self.tag(name, attributes, ">");
        self.open.push(name);
    }

    pub(crate) fn close(&mut self) {
        if let Some(name) = self.open.pop() {
            let _ = writeln!(self.text, "{}</{name}>", "  ".repeat(self.open.len()));
        }
    }

    pub(crate) fn finish(mut self) -> String {
        while !self.open.is_empty() {
            self.close();
        }
        self.text
    }
}

/// Each id as it is where SUMO allows that, and otherwise as near to it as stays unique.
pub(crate) fn ids<'a>(wanted: impl Iterator<Item = &'a String>) -> Vec<String> {
    let is_refused = |c: char| !c.is_ascii_graphic() || "|\\'\";,<>&*!?:".contains(c);
    let mut taken = HashSet::new();
    let unique = |id: &String| {
        let mut id = id.replace(is_refused, "_");
        while id.is_empty() || !taken.insert(id.clone()) {
            id.push('_');
        }
        id
    };
    wanted.map(unique).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_text_stays_text_and_ids_stay_apart() {
        let mut xml = Xml::new("edges");
        xml.leaf("edge", &[("name", &"\"><x a='&\n"), ("shape", &"")]);
        assert!(
            xml.finish()
                .ends_with("<edge name=\"&quot;&gt;&lt;x a=&apos;&amp; \"/>\n</edges>\n")
        );
        let wanted = ["a b", "a|b", "-7#0", ":é"].map(str::to_owned);
        assert_eq!(ids(wanted.iter()), ["a_b", "a_b_", "-7#0", "__"]);
    }
}
