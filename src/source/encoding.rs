//! Bytes to text and back, such that unchanged text gives the same bytes.

use encoding_rs::WINDOWS_1252;

use super::Diagnostic;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16 {
        big_endian: bool,
        marked: bool,
    },
    /// Any other code page. Only comments hold such characters, so the geometry is the same
    /// whichever it is, and reading it as Windows-1252 keeps every byte.
    CodePage,
}

impl Encoding {
    pub fn decode(bytes: &[u8]) -> Result<(String, Self), Diagnostic> {
        let utf16 = |big_endian: bool, marked: bool| Self::Utf16 { big_endian, marked };
        let (body, encoding) = match bytes {
            [0xEF, 0xBB, 0xBF, body @ ..] => (body, Self::Utf8WithMark),
            [0xFF, 0xFE, body @ ..] => (body, utf16(false, true)),
            [0xFE, 0xFF, body @ ..] => (body, utf16(true, true)),
            [1..=127, 0, ..] => (bytes, utf16(false, false)),
            [0, 1..=127, ..] => (bytes, utf16(true, false)),
            _ => (bytes, Self::Utf8),
        };
        let (text, encoding) = if let Self::Utf16 { big_endian, .. } = encoding {
            let codec = if big_endian { encoding_rs::UTF_16BE } else { encoding_rs::UTF_16LE };
            let text = codec.decode_without_bom_handling_and_without_replacement(body);
            (text.ok_or_else(not_text)?, encoding)
        } else if let Ok(text) = str::from_utf8(body) {
            (text.into(), encoding)
        } else {
            (WINDOWS_1252.decode_without_bom_handling(body).0, Self::CodePage)
        };
        if text.contains('\0') { Err(not_text()) } else { Ok((text.into_owned(), encoding)) }
    }

    /// Nothing if the text has a character that this encoding lacks.
    #[cfg(any(feature = "gui", test))]
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            Self::Utf8 => Some(text.into()),
            Self::Utf8WithMark => Some(format!("\u{FEFF}{text}").into()),
            Self::Utf16 { big_endian, marked } => {
                let units = marked.then_some(0xFEFF).into_iter().chain(text.encode_utf16());
                let order = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                Some(units.flat_map(order).collect())
            }
            Self::CodePage => {
                let (bytes, _, lossy) = WINDOWS_1252.encode(text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
    }
}

fn not_text() -> Diagnostic {
    Diagnostic::error("this is not a text file in UTF-8, UTF-16 or a Windows code page")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_gives_the_text_and_its_own_bytes_back() {
        let files: [&[u8]; 6] = [
            b";\xC2\xB5",
            b"\xEF\xBB\xBF;\xC2\xB5",
            b"\xFF\xFE;\0\xB5\0",
            b"\xFE\xFF\0;\0\xB5",
            b";\0\xB5\0",
            b";\xB5",
        ];
        for bytes in files {
            let (text, encoding) = Encoding::decode(bytes).unwrap();
            assert_eq!(text, ";µ");
            assert_eq!(encoding.encode(&text).unwrap(), bytes);
        }
    }

    #[test]
    fn an_unknown_code_page_survives() {
        let bytes: Vec<u8> = (1..=255).collect();
        let (text, encoding) = Encoding::decode(&bytes).unwrap();
        assert_eq!(encoding.encode(&text).unwrap(), bytes);
        assert_eq!(encoding.encode("電"), None);
    }
}
