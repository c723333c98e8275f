//! Reads the JSON files that geomf keeps for itself. Each of them has a version.

use serde::de::DeserializeOwned;

use crate::base::Diagnostic;

#[derive(Debug, thiserror::Error)]
pub enum StoredFileError {
    #[error("{}", .0.message)]
    Unreadable(#[from] Diagnostic),
    #[error("it is damaged ({0})")]
    Damaged(#[from] serde_json::Error),
    #[error("it was saved by a newer version of geomf")]
    NewerVersion,
}

/// Parses a file whose field `version` is at most `known_version`.
pub fn parse_versioned<T: DeserializeOwned>(
    json: &[u8],
    known_version: u64,
) -> Result<T, StoredFileError> {
    let fields: serde_json::Value = serde_json::from_slice(json)?;
    if fields["version"].as_u64().is_some_and(|version| version > known_version) {
        return Err(StoredFileError::NewerVersion);
    }
    Ok(serde_json::from_slice(json)?)
}
