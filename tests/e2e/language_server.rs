//! `geomf lsp`, driven over its standard input and output.
