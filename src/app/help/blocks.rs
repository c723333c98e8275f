//! Splits a page into blocks, so that the help can scroll to any of them and lay out tables itself.

use std::sync::LazyLock;

use regex::{Captures, Regex};

/// A link or a picture. The groups are the `!` of a picture, the text and the target.
static LINK: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(!?)\[([^\[\]]*)\]\(([^()\s]+)\)").expect("the pattern is valid")
});

pub enum Block {
    /// The number of `#` signs, and the title.
    Heading(usize, String),
    /// A paragraph or a list, in Markdown.
    Prose(String),
    Code(String),
    Row(Row),
}

pub struct Row {
    /// Each cell in Markdown.
    pub cells: Vec<String>,
    /// Each column's share of the table's width.
    pub shares: Vec<f32>,
    pub is_header: bool,
}

impl Block {
    /// The name that a link gives after `#`. A heading has the one that GitHub gives it. A row is
    /// named by the first word of its first cell.
    pub fn anchor(&self) -> Option<String> {
        let is_kept = |c: &char| c.is_alphanumeric() || matches!(c, '-' | '_');
        match self {
            Self::Heading(_, title) => {
                Some(title.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect())
            }
            Self::Row(row) => {
                Some(row.cells.first()?.strip_prefix('`')?.chars().take_while(is_kept).collect())
            }
            Self::Prose(_) | Self::Code(_) => None,
        }
    }

    pub fn markdown(&self) -> String {
        match self {
            Self::Heading(_, text) | Self::Prose(text) | Self::Code(text) => text.clone(),
            Self::Row(row) => row.cells.join(" "),
        }
    }
}

/// Returns the text without its marks for links, code and emphasis.
pub fn plain(markdown: &str) -> String {
    LINK.replace_all(markdown, "$2").replace("**", "").replace('`', "").replace('\n', " ")
}

/// Returns the target of each link to a page of the help.
pub fn links(markdown: &str) -> impl Iterator<Item = String> {
    LINK.captures_iter(markdown).map(|link| link[3].to_owned()).filter(|link| !link.contains("://"))
}

pub fn parse(page: &str) -> Vec<Block> {
    // The font for prose has no raised minus sign, and a macron looks the same.
    let page = page.replace('⁻', "¯");
    let mut lines = page.lines().peekable();
    let mut blocks = Vec::new();
    while let Some(line) = lines.next() {
        let mut gather = |goes_on: &dyn Fn(&str) -> bool| {
            let rest = std::iter::from_fn(|| lines.next_if(|line| goes_on(line)));
            std::iter::once(line).chain(rest).collect::<Vec<_>>()
        };
        if line.trim().is_empty() || line.starts_with("<!--") {
            continue;
        } else if line.starts_with("```") {
            blocks.push(Block::Code(gather(&|line| !line.starts_with("```"))[1..].join("\n")));
            lines.next();
        } else if line.starts_with('|') {
            blocks.extend(table(&gather(&|line| line.starts_with('|'))));
        } else if line.starts_with('#') {
            let title = line.trim_start_matches('#');
            blocks.push(Block::Heading(line.len() - title.len(), plain(title.trim())));
        } else {
            let lines = gather(&|line| !line.trim().is_empty() && !line.starts_with("```"));
            let text = without_missing_targets(&lines.join("\n"));
            if !text.trim().is_empty() {
                blocks.push(Block::Prose(text));
            }
        }
    }
    blocks
}

/// The program holds no pictures and no files outside `docs/`. This drops the pictures, and turns
/// the links to such files into plain text.
fn without_missing_targets(markdown: &str) -> String {
    let replacement = |link: &Captures<'_>| match (&link[1], link[3].starts_with("../")) {
        ("!", _) => String::new(),
        (_, true) => link[2].to_owned(),
        (_, false) => link[0].to_owned(),
    };
    LINK.replace_all(markdown, replacement).into_owned()
}

fn table(lines: &[&str]) -> Vec<Block> {
    let is_rule = |line: &&str| line.chars().all(|c| "|-: ".contains(c)) && line.contains('-');
    let rows: Vec<_> = lines.iter().copied().filter(|line| !is_rule(line)).map(cells).collect();
    let shares = column_shares(&rows);
    let row = |(index, cells)| Row { cells, shares: shares.clone(), is_header: index == 0 };
    rows.into_iter().enumerate().map(row).map(Block::Row).collect()
}

fn cells(line: &str) -> Vec<String> {
    // `\|` is a bar within a cell. A line has no line break, so that can stand for it meanwhile.
    let line = line.trim().replace("\\|", "\n");
    let cells = line.split_terminator('|').skip(1);
    cells.map(|cell| without_missing_targets(cell.trim()).replace('\n', "|")).collect()
}

/// A column needs room for its longest word. Beyond that, it grows with the length of its cells.
fn column_shares(rows: &[Vec<String>]) -> Vec<f32> {
    let need = |column: usize| {
        let cells: Vec<String> =
            rows.iter().filter_map(|row| Some(plain(row.get(column)?))).collect();
        let words = cells.iter().flat_map(|cell| cell.split_whitespace());
        let longest_word = words.map(str::len).max().unwrap_or_default();
        let mean_length = cells.iter().map(String::len).sum::<usize>() / cells.len().max(1);
        (longest_word.min(32) + 4).max(mean_length.min(50)) as f32
    };
    let needs: Vec<f32> = (0..rows.first().map_or(0, Vec::len)).map(need).collect();
    let total: f32 = needs.iter().sum();
    needs.iter().map(|need| need / total).collect()
}
