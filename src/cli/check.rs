//! `geomf check`: a test compile.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::options::ReadArguments;
use super::terminal::{print, print_json, report, report_printed, run_job};
use super::{Outcome, Stop};
use crate::base::{Diagnostic, Failure, Span, file_name};
use crate::engine::{Input, insert_warnings, write_ger};
use crate::model::{CompileOptions, XrefLine};

#[derive(clap::Args)]
pub struct Arguments {
    /// The geometries or arrays to check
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
    /// Show the text that macros and scripts expand to
    #[arg(long, conflicts_with = "json")]
    expand: bool,
    #[command(flatten)]
    reading: ReadArguments,
}

/// The result of checking one file.
struct Checked {
    diagnostics: Vec<Diagnostic>,
    /// What is printed on standard output, unless JSON was asked for.
    text: String,
    xref: Option<Vec<XrefLine>>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let mut all_ok = true;
    let mut files = Vec::new();
    for path in &arguments.files {
        let checked = check(path, arguments).unwrap_or_else(|failure| Checked {
            diagnostics: vec![failure.into_diagnostic()],
            text: format!("{}: 1 error\n", file_name(path)),
            xref: None,
        });
        let ok = !checked.diagnostics.iter().any(Diagnostic::is_error);
        all_ok &= ok;
        if arguments.json {
            files.push(file_json(path, ok, &checked));
        } else {
            report(&checked.diagnostics);
            print(&checked.text)?;
        }
    }
    if arguments.json {
        print_json(&json!({"ok": all_ok, "files": files}))?;
    }
    if all_ok { Ok(()) } else { Err(Stop::AlreadyReported) }
}

fn check(path: &Path, arguments: &Arguments) -> Result<Checked, Failure> {
    let options = CompileOptions {
        xref: arguments.xref,
        expanded: arguments.expand,
        ..arguments.reading.compile_options()
    };
    let model = match run_job("Reading", |progress, _| Input::open(path, &options, progress))? {
        Input::Geometry(model) => model,
        Input::Array(array) => {
            let text = format!("{}: {}, no errors\n", file_name(path), array.grid().description());
            return Ok(Checked { diagnostics: Vec::new(), text, xref: None });
        }
    };
    report_printed(&model.printed);
    let warnings = run_job("Checking", |progress, _| insert_warnings(&model, progress))?;
    let mut model = Arc::unwrap_or_clone(model);
    model.add_diagnostics(warnings);
    if arguments.ger
        && !model.sources.is_empty()
        && let Err(error) = write_ger(&model, &model.ger_text(Diagnostic::for_command_line))
    {
        model.diagnostics.push(error);
    }
    let text = format!("{}{}{}\n", model.expanded_text(), model.xref_text(), model.summary_line());
    Ok(Checked { diagnostics: model.diagnostics, text, xref: model.xref })
}

fn file_json(path: &Path, ok: bool, checked: &Checked) -> Value {
    let diagnostics: Value = checked.diagnostics.iter().map(diagnostic_json).collect();
    let mut file = json!({"file": path.to_string_lossy(), "ok": ok, "diagnostics": diagnostics});
    if let Some(lines) = &checked.xref {
        file["xref"] = lines.iter().map(xref_json).collect();
    }
    file
}

fn place_json(span: &Span) -> Value {
    json!({"file": span.path().to_string_lossy(), "line": span.line(), "column": span.column()})
}

fn diagnostic_json(diagnostic: &Diagnostic) -> Value {
    let diagnostic = diagnostic.for_command_line();
    let (line, column) = diagnostic.line_and_column().unzip();
    let steps = diagnostic.location().into_iter().flat_map(|location| location.steps());
    let chain = steps.map(|step| {
        let mut link = place_json(&step.location.span);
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
        "code": diagnostic.code.name(),
    })
}

fn xref_json(line: &XrefLine) -> Value {
    let mut entry = place_json(&line.location.span);
    entry["depth"] = line.depth.into();
    entry["text"] = line.text.as_str().into();
    entry["remark"] = line.remark.as_str().into();
    entry
}
