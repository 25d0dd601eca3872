//! What a report holds, whatever form it takes.

use super::table::ReportTable;

pub(crate) const NUMBERING: &str = "Numbered tables and figures correspond to those of Bayrak and Guler (2023), Linkage Problem in Location Optimization of Dedicated Bus Lanes on a Network, Transportation Research Record 2677(6). Their values are this study's own.";

pub(crate) struct Document {
    pub title: String,
    pub warnings: Vec<String>,
    pub sections: Vec<Section>,
}

pub(crate) struct Section {
    pub title: String,
    /// Where its files go: empty, or a safe name that ends in `/`.
    pub folder: String,
    /// Closed until the reader opens it, and left out of the terminal.
    pub folded: bool,
    pub blocks: Vec<Block>,
}

pub(crate) enum Block {
    Heading(String),
    /// A finding, which the terminal shows too.
    Finding(String),
    /// What a reader must know before trusting a finding.
    Caution(String),
    Text(String),
    /// A layout to copy.
    Layout(String),
    Table(ReportTable),
    Figure(Figure),
    Download {
        file: String,
        label: String,
        contents: String,
    },
}

pub(crate) struct Figure {
    pub title: String,
    pub caption: String,
    pub panels: Vec<Panel>,
}

pub(crate) struct Panel {
    /// The file's name, less `.svg`.
    pub name: String,
    pub svg: String,
}

impl Panel {
    pub(crate) fn new(name: impl Into<String>, svg: String) -> Self {
        Self {
            name: name.into(),
            svg,
        }
    }
}

impl Block {
    pub(crate) fn figure(title: &str, caption: impl Into<String>, panels: Vec<Panel>) -> Self {
        Self::Figure(Figure {
            title: title.to_owned(),
            caption: caption.into(),
            panels,
        })
    }
}

impl Section {
    pub(crate) fn new(title: impl Into<String>, blocks: Vec<Block>) -> Self {
        Self {
            title: title.into(),
            folder: String::new(),
            folded: false,
            blocks,
        }
    }
}
