//! A report's content, and the forms it takes: terminal text, a web page, Markdown and files.

mod content;
mod forms;
mod html;
mod table;

use std::collections::BTreeMap;

use content::NUMBERING;
pub(crate) use content::{Block, Document, Panel, Section};
pub(crate) use forms::csv_text;
pub(crate) use table::{Cell, Column, Place, ReportTable, Tone};

use super::text;

const READING_LAYOUTS: &str = "In the CSV files, read `layout` as text: pass `dtype={'layout': str}` to pandas, or \
    `schema_overrides={'layout': polars.String}` to polars. `lane_numbers` lists the same lanes, counted from 1.";

impl Document {
    /// The findings and the main tables.
    pub(crate) fn terminal(&self) -> String {
        let mut parts: Vec<String> = self
            .warnings
            .iter()
            .map(|line| forms::wrapped(line))
            .collect();
        for section in self.sections.iter().filter(|section| !section.folded) {
            let shown = section.blocks.iter().filter_map(|block| match block {
                Block::Finding(line) | Block::Caution(line) => Some(forms::wrapped(line)),
                Block::Table(table) if table.place == Place::Main => Some(table.terminal()),
                _ => None,
            });
            let shown: Vec<String> = shown.collect();
            if !shown.is_empty() {
                let title = text::plain(&section.title);
                parts.push(format!("{title}\n{}", "=".repeat(title.chars().count())));
                parts.extend(shown);
            }
        }
        parts.join("\n\n")
    }

    /// Each file's name and text.
    pub(crate) fn files(&self) -> BTreeMap<String, String> {
        let mut files = BTreeMap::from([
            ("index.html".to_owned(), html::page(self)),
            ("report.md".to_owned(), self.markdown()),
        ]);
        for section in &self.sections {
            for (name, contents) in section.blocks.iter().flat_map(files_of) {
                files.insert(format!("{}{name}", section.folder), contents);
            }
        }
        files
    }

    fn markdown(&self) -> String {
        let mut parts = vec![format!("# {}", text::markdown(&self.title))];
        parts.extend(
            self.warnings
                .iter()
                .map(|line| format!("> {}", text::markdown(line))),
        );
        for section in &self.sections {
            parts.push(format!("## {}", text::markdown(&section.title)));
            parts.extend(
                section
                    .blocks
                    .iter()
                    .map(|block| markdown_of(block, &section.folder)),
            );
        }
        parts.extend([READING_LAYOUTS, NUMBERING].map(str::to_owned));
        parts.join("\n\n") + "\n"
    }
}

fn files_of(block: &Block) -> Vec<(String, String)> {
    match block {
        Block::Table(table) => {
            let mut files = vec![(format!("{}.csv", table.name), table.csv())];
            if table.place != Place::File {
                files.push((format!("{}.tex", table.name), table.latex()));
            }
            files
        }
        Block::Figure(figure) => {
            let file = |panel: &Panel| (format!("{}.svg", panel.name), panel.svg.clone());
            figure.panels.iter().map(file).collect()
        }
        Block::Download { file, contents, .. } => vec![(file.clone(), contents.clone())],
        _ => Vec::new(),
    }
}

fn markdown_of(block: &Block, folder: &str) -> String {
    use text::markdown;
    match block {
        Block::Heading(line) => format!("### {}", markdown(line)),
        Block::Finding(line) | Block::Text(line) => markdown(line),
        Block::Caution(line) => format!("> {}", markdown(line)),
        Block::Layout(bits) => format!("    {}", text::plain(bits)),
        Block::Table(table) if table.place == Place::File => {
            format!("[{}]({folder}{}.csv)", markdown(&table.title), table.name)
        }
        Block::Table(table) => table.markdown(),
        Block::Figure(figure) => {
            let title = markdown(&figure.title);
            let image = |panel: &Panel| format!("![{title}]({folder}{}.svg)\n", panel.name);
            let images: String = figure.panels.iter().map(image).collect();
            format!(
                "**{title}.** {}\n\n{}",
                markdown(&figure.caption),
                images.trim_end()
            )
        }
        Block::Download { file, label, .. } => format!("[{}]({folder}{file})", markdown(label)),
    }
}
