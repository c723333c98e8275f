pub fn run(_file: Option<std::path::PathBuf>) -> Result<(), crate::source::Diagnostic> {
    Ok(())
}
