//! `geomf check`: a test compile.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::reading::ReadOptions;
use super::terminal::{print, print_json, report, report_printed, with_progress};
use super::{Failure, Outcome};
use crate::formats::{Format, read_array};
use crate::model::{CompileOptions, Model, XrefLine};
use crate::progress::Progress;
use crate::source::{Diagnostic, Files, Span, file_name};
use crate::voxel::trial_insert;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// List how each instruction was understood
    #[arg(long)]
    xref: bool,
    /// Also write the report to a .GER file beside each geometry
    #[arg(long)]
    ger: bool,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Show the text that macros and scripts come to
    #[arg(long, conflicts_with = "json")]
    expand: bool,
    #[command(flatten)]
    reading: ReadOptions,
}

struct Checked {
    diagnostics: Vec<Diagnostic>,
    text: String,
    xref: Option<Vec<XrefLine>>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (mut all_ok, mut files) = (true, Vec::new());
    for path in &arguments.files {
        let checked = check(path, arguments).unwrap_or_else(|error| Checked {
            diagnostics: vec![error],
            text: format!("{}: 1 error\n", file_name(path)),
            xref: None,
        });
        let ok = !checked.diagnostics.iter().any(Diagnostic::is_error);
        all_ok &= ok;
        if arguments.json {
            let diagnostics: Vec<Value> = checked.diagnostics.iter().map(diagnostic_json).collect();
            let mut file =
                json!({"file": path.to_string_lossy(), "ok": ok, "diagnostics": diagnostics});
            if let Some(lines) = checked.xref {
                file["xref"] = lines.iter().map(xref_json).collect();
            }
            files.push(file);
        } else {
            report(&checked.diagnostics);
            print(&checked.text)?;
        }
    }
    if arguments.json {
        print_json(&json!({"ok": all_ok, "files": files}))?;
    }
    if all_ok { Ok(()) } else { Err(Failure::Reported) }
}

fn check(path: &Path, arguments: &Arguments) -> Result<Checked, Diagnostic> {
    let progress = Progress::default();
    if Format::of_input(path)? != Format::Geometry {
        let text = format!(
            "{}: {}, no errors\n",
            file_name(path),
            read_array(path, &progress)?.grid().description()
        );
        return Ok(Checked { diagnostics: Vec::new(), text, xref: None });
    }
    let options = CompileOptions {
        xref: arguments.xref,
        expanded: arguments.expand,
        ..arguments.reading.compile_options()
    };
    let mut model: Model = crate::language::compile(path, &Files::default(), &options, &progress);
    report_printed(&model.printed);
    if !model.has_errors() && !model.findings.lacks_geometry {
        let found = with_progress("Checking", |progress| trial_insert(&model, progress));
        model.add_diagnostics(found);
    }
    if arguments.ger && !model.sources.is_empty() {
        model.diagnostics.extend(model.write_ger().err());
    }
    let text = format!("{}{}{}\n", model.expanded_text(), model.xref_text(), model.verdict());
    Ok(Checked { diagnostics: model.diagnostics, text, xref: model.xref })
}

fn place_json(span: &Span) -> Value {
    json!({"file": span.path().to_string_lossy(), "line": span.line(), "column": span.column()})
}

fn diagnostic_json(diagnostic: &Diagnostic) -> Value {
    let (line, column) = diagnostic.line_and_column().unzip();
    let steps = diagnostic.origin().into_iter().flat_map(|origin| origin.steps());
    let chain = steps.map(|step| {
        let mut link = place_json(&step.origin.span);
        link["relation"] = step.relation.as_str().into();
        link
    });
    json!({
        "severity": diagnostic.severity.name(),
        "message": diagnostic.message,
        "file": diagnostic.path().map(Path::to_string_lossy),
        "line": line,
        "column": column,
        "hint": diagnostic.hint,
        "chain": chain.collect::<Value>(),
    })
}

fn xref_json(line: &XrefLine) -> Value {
    let mut entry = place_json(&line.origin.span);
    entry["depth"] = line.depth.into();
    entry["text"] = line.text.as_str().into();
    entry["remark"] = line.remark.as_str().into();
    entry
}
