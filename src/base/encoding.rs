//! Converts a file's bytes to text and back, so that unchanged text is saved as the same bytes.

use encoding_rs::WINDOWS_1252;

use super::{Diagnostic, codes, gzip};

/// How the text of a file is stored. A BOM is a byte order mark at the start of the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithBom,
    Utf16 {
        big_endian: bool,
        has_bom: bool,
    },
    /// A legacy code page. The page may be a guess, but it always converts back to the same bytes.
    /// All pages mean the same outside comments and quotes, so the geometry does not depend on it.
    CodePage {
        page: &'static encoding_rs::Encoding,
        /// The file begins with the BOM of UTF-8, although the rest is not UTF-8.
        has_bom: bool,
    },
}

impl Encoding {
    /// Returns the text of a file and the encoding that it was stored in.
    pub fn decode(bytes: &[u8]) -> Result<(String, Self), Diagnostic> {
        let (body, mut encoding) = Self::from_first_bytes(bytes)?;
        let text = if let Self::Utf16 { big_endian, .. } = encoding {
            let codec = if big_endian { encoding_rs::UTF_16BE } else { encoding_rs::UTF_16LE };
            codec.decode_without_bom_handling_and_without_replacement(body).ok_or_else(not_text)?
        } else if let Ok(text) = str::from_utf8(body) {
            text.into()
        } else {
            let page = code_page_declared_in_xml(body).unwrap_or_else(|| guess_code_page(body));
            encoding = Self::CodePage { page, has_bom: encoding == Self::Utf8WithBom };
            page.decode_without_bom_handling(body).0
        };
        if let Some(offset) = text.find('\0') {
            let line = 1 + text[..offset].matches('\n').count();
            return Err(not_text().with_hint(format!("line {line} holds a zero byte")));
        }
        Ok((text.into_owned(), encoding))
    }

    /// Returns the bytes after any BOM, and the Unicode encoding that the first bytes suggest.
    fn from_first_bytes(bytes: &[u8]) -> Result<(&[u8], Self), Diagnostic> {
        Ok(match bytes {
            _ if gzip::has_signature(bytes) => return Err(gzip::refusal()),
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(Diagnostic::error(codes::NOT_TEXT, "this file is in UTF-32")
                    .with_hint("save it as UTF-8"));
            }
            [0xEF, 0xBB, 0xBF, body @ ..] => (body, Self::Utf8WithBom),
            [0xFF, 0xFE, body @ ..] => (body, Self::Utf16 { big_endian: false, has_bom: true }),
            [0xFE, 0xFF, body @ ..] => (body, Self::Utf16 { big_endian: true, has_bom: true }),
            [1..=127, 0, ..] => (bytes, Self::Utf16 { big_endian: false, has_bom: false }),
            [0, 1..=127, ..] => (bytes, Self::Utf16 { big_endian: true, has_bom: false }),
            _ => (bytes, Self::Utf8),
        })
    }

    /// Returns the bytes to save, or `None` if the text has a character that this encoding lacks.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let bom = |has_bom: bool| if has_bom { "\u{FEFF}" } else { "" };
        match self {
            Self::Utf8 => Some(text.into()),
            Self::Utf8WithBom => Some(format!("\u{FEFF}{text}").into()),
            Self::Utf16 { big_endian, has_bom } => {
                let units = bom(has_bom).encode_utf16().chain(text.encode_utf16());
                let to_bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                Some(units.flat_map(to_bytes).collect())
            }
            Self::CodePage { page, has_bom } => {
                // The encoder replaces some characters by similar ones and reports no loss, so
                // the bytes are decoded again as a check.
                let bytes = page.encode(text).0;
                if page.decode_without_bom_handling(&bytes).0 != text {
                    return None;
                }
                Some([bom(has_bom).as_bytes(), &bytes].concat())
            }
        }
    }
}

/// Returns the code page that an XML declaration names, if it converts back to the same bytes.
fn code_page_declared_in_xml(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let mut pieces = declaration.split(|byte| b"\"'".contains(byte));
    pieces.find(|piece| piece.windows(8).any(|word| word == b"encoding"))?;
    let page = encoding_rs::Encoding::for_label(pieces.next()?)?;
    let text = page.decode_without_bom_handling(bytes).0;
    (page.encode(&text).0 == bytes).then_some(page)
}

/// Guesses the code page of a text. The fallback is Windows-1252, which has a character for every
/// byte.
fn guess_code_page(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    const MAX_SAMPLE_BYTES: usize = 1 << 18;
    // A single µ or ° is no evidence for another code page, so only pairs of bytes count.
    let non_ascii_pairs =
        bytes.windows(2).filter(|pair| !pair[0].is_ascii() && !pair[1].is_ascii());
    if non_ascii_pairs.count() < 4 {
        return WINDOWS_1252;
    }
    let sample = &bytes[..bytes.len().min(MAX_SAMPLE_BYTES)];
    let is_whole_text = sample.len() == bytes.len();
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(sample, is_whole_text);
    let guess = detector.guess(None, chardetng::Utf8Detection::Deny);
    let text = guess.decode_without_bom_handling(bytes).0;
    // A wrong guess could join a no-break space and the digit after it into one letter.
    let is_safe = guess.encode(&text).0 == bytes && text.split(['\n', '\r']).all(has_plain_code);
    if is_safe { guess } else { WINDOWS_1252 }
}

/// Whether a line has only ASCII, white space and minus signs before its first comment or quote.
fn has_plain_code(line: &str) -> bool {
    let code = line.split([';', '"', '\'']).next().unwrap_or_default();
    let code = code.split("--").next().unwrap_or_default();
    code.chars().all(|c| c.is_ascii() || c.is_whitespace() || matches!(c, '–' | '−'))
}

fn not_text() -> Diagnostic {
    Diagnostic::error(
        codes::NOT_TEXT,
        "this is not a text file in UTF-8, UTF-16 or a Windows code page",
    )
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
    fn comments_in_other_code_pages_are_readable_and_come_back_the_same() {
        for (page, comment) in [
            (encoding_rs::SHIFT_JIS, "電極の表面とレンズの構造をここで定義します"),
            (encoding_rs::GBK, "这里定义离子阱的电极和透镜的结构"),
            (encoding_rs::WINDOWS_1251, "здесь задаются электроды ионной ловушки"),
        ] {
            let text = format!("box(0,0,1,1) ; {comment}\r\n");
            let bytes = page.encode(&text).0;
            let (read, encoding) = Encoding::decode(&bytes).unwrap();
            assert_eq!(read, text);
            assert_eq!(encoding.encode(&text).unwrap(), bytes.to_vec());
        }
        assert_eq!(
            Encoding::CodePage { page: encoding_rs::SHIFT_JIS, has_bom: false }.encode("−5"),
            None
        );
        let with_bom = b"\xEF\xBB\xBFbox(\xA01) ; \xB5";
        let (text, encoding) = Encoding::decode(with_bom).unwrap();
        assert!(text.starts_with("box(\u{A0}1)") && encoding.encode(&text).unwrap() == with_bom);
    }

    #[test]
    fn an_unknown_code_page_survives() {
        let bytes: Vec<u8> = (1..=255).collect();
        let (text, encoding) = Encoding::decode(&bytes).unwrap();
        assert_eq!(encoding.encode(&text).unwrap(), bytes);
        assert_eq!(encoding.encode("電"), None);
    }
}
