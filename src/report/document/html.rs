//! The report as one page that loads nothing else. Its one script only brings the maps to life.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use super::content::{Block, Document, Figure, NUMBERING, Section};
use super::table::{Cell, Place, ReportTable, Shown, Tone};
use crate::report::text::markup;

const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = include_str!("maps.js");
/// In a table with more columns, all text wraps.
const WIDE_TABLE: usize = 11;
/// A table with more rows scrolls within its own frame.
const LONG_TABLE: usize = 20;

pub(crate) fn page(document: &Document) -> String {
    let title = markup(&document.title);
    let warnings: String = document.warnings.iter().map(|line| caution(line)).collect();
    let sections: String = document.sections.iter().zip(1..).map(section).collect();
    let contents = contents(&document.sections);
    let script_hash = BASE64_STANDARD.encode(Sha256::digest(SCRIPT));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{script_hash}'\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<main>\n\
         <h1>{title}</h1>\n{contents}{warnings}{sections}\
         <footer>{NUMBERING}</footer>\n</main>\n<script>{SCRIPT}</script>\n</body>\n</html>\n"
    )
}

fn caution(line: &str) -> String {
    format!("<p class=\"caution\">{}</p>\n", markup(line))
}

/// Links to the open sections; the closed ones are a list already.
fn contents(sections: &[Section]) -> String {
    let open = sections
        .iter()
        .zip(1..)
        .filter(|(section, _)| !section.folded);
    let links = open.map(|(section, number)| link("#part-", &number.to_string(), &section.title));
    format!("<nav>{}</nav>\n", links.collect::<String>())
}

fn section((section, number): (&Section, usize)) -> String {
    let heading = format!("<h2 id=\"part-{number}\">{}</h2>", markup(&section.title));
    let body: String = section
        .blocks
        .iter()
        .map(|part| block(part, &section.folder))
        .collect();
    if section.folded {
        format!("<details class=\"section\"><summary>{heading}</summary>\n{body}</details>\n")
    } else {
        format!("<section>{heading}\n{body}</section>\n")
    }
}

fn link(folder: &str, file: &str, label: &str) -> String {
    format!("<a href=\"{folder}{file}\">{}</a>", markup(label))
}

fn block(block: &Block, folder: &str) -> String {
    match block {
        Block::Heading(line) => format!("<h3>{}</h3>\n", markup(line)),
        Block::Finding(line) => format!("<p class=\"finding\">{}</p>\n", markup(line)),
        Block::Caution(line) => caution(line),
        Block::Text(line) => format!("<p>{}</p>\n", markup(line)),
        Block::Layout(bits) => format!("<p><code>{}</code></p>\n", markup(bits)),
        Block::Table(content) => table(content, folder),
        Block::Figure(content) => figure(content, folder),
        Block::Download { file, label, .. } => format!("<p>{}</p>\n", link(folder, file, label)),
    }
}

fn figure(figure: &Figure, folder: &str) -> String {
    let panels = figure.panels.iter().map(|panel| {
        let file = link(folder, &format!("{}.svg", panel.name), "SVG");
        format!("<div>{}<small>{file}</small></div>\n", panel.svg)
    });
    format!(
        "<figure><figcaption><b>{}.</b> {}</figcaption>\n<div class=\"panels\">{}</div></figure>\n",
        markup(&figure.title),
        markup(&figure.caption),
        panels.collect::<String>()
    )
}

fn table(table: &ReportTable, folder: &str) -> String {
    let title = markup(&table.title);
    let note = markup(&table.note);
    let file = |extension, label| link(folder, &format!("{}.{extension}", table.name), label);
    let csv = file("csv", "CSV");
    if table.place == Place::File {
        return format!("<p><small>{title}: {csv}</small></p>\n");
    }
    let mut frame = "frame".to_owned();
    if table.rows.len() > LONG_TABLE {
        frame += " long";
    }
    if table.shown().len() > WIDE_TABLE {
        frame += " wide";
    }
    let body = format!(
        "<div class=\"{frame}\" tabindex=\"0\">{}</div><small>{csv} {}</small>",
        grid(table),
        file("tex", "LaTeX")
    );
    if table.place == Place::Folded {
        format!("<details><summary><b>{title}</b></summary><p>{note}</p>\n{body}</details>\n")
    } else {
        format!(
            "<figure class=\"table\"><figcaption><b>{title}.</b> {note}</figcaption>\n{body}</figure>\n"
        )
    }
}

fn grid(table: &ReportTable) -> String {
    let columns = table.shown();
    let class = |column: &Shown| match column {
        _ if column.numeric => " class=\"n\"",
        _ if column.is_prose() => " class=\"prose\"",
        _ => "",
    };
    let head = |column| format!("<th{}>{}</th>", class(column), markup(column.label));
    let head: String = columns.iter().map(head).collect();
    let rows = table.rows.iter().map(|row| {
        let data = |column| format!("<td{}>{}</td>", class(column), cell(&row[column.index]));
        format!(
            "<tr>{}</tr>\n",
            columns.iter().map(data).collect::<String>()
        )
    });
    format!(
        "<table><thead><tr>{head}</tr></thead><tbody>\n{}</tbody></table>",
        rows.collect::<String>()
    )
}

fn cell(cell: &Cell) -> String {
    let words = markup(&cell.shown());
    let tone = match cell {
        Cell::Verdict(_, Tone::Good) => "good",
        Cell::Verdict(_, Tone::Neutral) => "neutral",
        Cell::Verdict(_, Tone::Bad) => "bad",
        _ => return words,
    };
    format!("<span class=\"{tone}\">{words}</span>")
}
