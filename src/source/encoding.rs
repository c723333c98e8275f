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
    /// Which one is a guess, and one that gives every byte back. Outside comments and quotes they
    /// all mean the same, so the geometry does not depend on it.
    CodePage {
        page: &'static encoding_rs::Encoding,
        /// It begins as UTF-8 does, and is not.
        marked: bool,
    },
}

impl Encoding {
    pub fn decode(bytes: &[u8]) -> Result<(String, Self), Diagnostic> {
        let utf16 = |big_endian: bool, marked: bool| Self::Utf16 { big_endian, marked };
        let (body, encoding) = match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(
                    Diagnostic::error("this file is in UTF-32").with_hint("save it as UTF-8")
                );
            }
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
            let page = declared_in_xml(body).unwrap_or_else(|| code_page(body));
            (
                page.decode_without_bom_handling(body).0,
                Self::CodePage { page, marked: encoding == Self::Utf8WithMark },
            )
        };
        match text.find('\0') {
            Some(at) => Err(not_text().with_hint(format!(
                "line {} holds a zero byte",
                1 + text[..at].matches('\n').count()
            ))),
            None => Ok((text.into_owned(), encoding)),
        }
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
            Self::CodePage { page, marked } => {
                // Some characters are changed for others without counting as lost.
                let bytes = page.encode(text).0;
                (page.decode_without_bom_handling(&bytes).0 == text)
                    .then(|| [if marked { "\u{FEFF}".as_bytes() } else { &[] }, &bytes].concat())
            }
        }
    }
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let mut words = declaration.split(|byte| b"\"'".contains(byte));
    words.find(|word| word.windows(8).any(|part| part == b"encoding"))?;
    let page = encoding_rs::Encoding::for_label(words.next()?)?;
    (page.encode(&page.decode_without_bom_handling(bytes).0).0 == bytes).then_some(page)
}

/// Windows-1252 is the fallback, since it has a character for every byte.
fn code_page(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    const BYTES_TO_GUESS_FROM: usize = 1 << 18;
    // A lone µ or ° is no evidence for any other.
    if bytes.windows(2).filter(|pair| !pair[0].is_ascii() && !pair[1].is_ascii()).count() < 4 {
        return WINDOWS_1252;
    }
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector
        .feed(&bytes[..bytes.len().min(BYTES_TO_GUESS_FROM)], bytes.len() <= BYTES_TO_GUESS_FROM);
    let guess = detector.guess(None, chardetng::Utf8Detection::Deny);
    let text = guess.decode_without_bom_handling(bytes).0;
    // A wrong guess could make a letter of a no-break space and the digit after it.
    let is_plain = |line: &str| {
        let code = line.split([';', '"', '\'']).next().and_then(|code| code.split("--").next());
        code.unwrap_or_default()
            .chars()
            .all(|c| c.is_ascii() || c.is_whitespace() || matches!(c, '–' | '−'))
    };
    let is_sound = guess.encode(&text).0 == bytes && text.split(['\n', '\r']).all(is_plain);
    if is_sound { guess } else { WINDOWS_1252 }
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
    fn comments_in_other_code_pages_are_readable_and_come_back_the_same() {
        for (page, comment) in [
            (encoding_rs::SHIFT_JIS, "電極の表面とレンズの構造をここで定義します"),
            (encoding_rs::GBK, "这里定义离子阱的电极和透镜的结构"),
            (encoding_rs::WINDOWS_1251, "здесь задаются электроды ионной ловушки"),
        ] {
            let text = format!("box(0,0,1,1) ; {comment}\r\n");
            let bytes = page.encode(&text).0;
            let (read, encoding) = Encoding::decode(&bytes).unwrap();
            assert_eq!((read, encoding.encode(&text).unwrap()), (text.clone(), bytes.to_vec()));
        }
        assert_eq!(
            Encoding::CodePage { page: encoding_rs::SHIFT_JIS, marked: false }.encode("−5"),
            None
        );
        let marked = b"\xEF\xBB\xBFbox(\xA01) ; \xB5";
        let (text, encoding) = Encoding::decode(marked).unwrap();
        assert!(text.starts_with("box(\u{A0}1)") && encoding.encode(&text).unwrap() == marked);
    }

    #[test]
    fn an_unknown_code_page_survives() {
        let bytes: Vec<u8> = (1..=255).collect();
        let (text, encoding) = Encoding::decode(&bytes).unwrap();
        assert_eq!(encoding.encode(&text).unwrap(), bytes);
        assert_eq!(encoding.encode("電"), None);
    }
}
