//! Several cursors, folding, soft wrap and regular expressions in the editor.
