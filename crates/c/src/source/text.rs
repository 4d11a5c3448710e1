//! Translation phases 1 and 2: from the bytes that an editor saved to the text that the lexer reads.

use std::borrow::Cow;

/// A file's text in which every line ends with `\n` and spliced lines are joined.
pub(crate) struct Text {
    pub bytes: Vec<u8>,
    /// Where each line of the file as saved begins. A spliced line begins within a joined one.
    pub line_starts: Vec<u32>,
}

impl Text {
    pub fn decode(saved: &[u8], trigraphs: bool) -> Self {
        let mut narrow = to_narrow(saved);
        if trigraphs {
            narrow = replace_trigraphs(&narrow).into();
        }
        // DOS editors end a file with Ctrl-Z.
        let mut rest = narrow.strip_suffix(b"\x1a").unwrap_or(&narrow);
        let mut bytes = Vec::with_capacity(rest.len() + 1);
        let mut line_starts = vec![0];
        while let Some(end) = rest.iter().position(|&byte| byte == b'\n' || byte == b'\r') {
            let line = &rest[..end];
            // Like gcc, allow unseen blanks between a backslash and the end of its line.
            match line.trim_ascii_end().strip_suffix(b"\\") {
                Some(spliced) => bytes.extend_from_slice(spliced),
                None => {
                    bytes.extend_from_slice(line);
                    bytes.push(b'\n');
                }
            }
            line_starts.push(bytes.len() as u32);
            rest = &rest[end + if rest[end..].starts_with(b"\r\n") { 2 } else { 1 }..];
        }
        bytes.extend_from_slice(rest);
        if bytes.last() != Some(&b'\n') {
            bytes.push(b'\n');
        }
        Self { bytes, line_starts }
    }

    /// The index, from 0, of the line that holds a byte.
    pub fn line_index(&self, at: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= at) - 1
    }

    pub fn line(&self, index: usize) -> &[u8] {
        let end = self.line_starts.get(index + 1).map_or(self.bytes.len(), |&end| end as usize);
        let line = &self.bytes[self.line_starts[index] as usize..end];
        line.strip_suffix(b"\n").unwrap_or(line)
    }
}

/// Drops a byte-order mark and turns UTF-16 and UTF-32 into UTF-8. Any other bytes are kept as they are.
fn to_narrow(saved: &[u8]) -> Cow<'_, [u8]> {
    let (units, read): (_, fn([u8; 2]) -> u16) = match saved {
        [0xEF, 0xBB, 0xBF, rest @ ..] => return rest.into(),
        [0xFF, 0xFE, 0, 0, rest @ ..] => return from_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => return from_utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => (rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => (rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows by its first character, which in C is ASCII.
        [1..0x80, 0, ..] => (saved, u16::from_le_bytes),
        [0, 1..0x80, ..] => (saved, u16::from_be_bytes),
        _ => return saved.into(),
    };
    let units = units.as_chunks().0.iter().copied().map(read);
    let characters = char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
    characters.collect::<String>().into_bytes().into()
}

fn from_utf32(saved: &[u8], read: fn([u8; 4]) -> u32) -> Cow<'_, [u8]> {
    let codes = saved.as_chunks().0.iter().copied().map(read);
    let characters = codes.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
    characters.collect::<String>().into_bytes().into()
}

fn replace_trigraphs(mut rest: &[u8]) -> Vec<u8> {
    let mut replaced = Vec::with_capacity(rest.len());
    while let [first, ..] = *rest {
        let trigraph = match rest {
            [b'?', b'?', third, ..] => b"=(/)'<!>-".iter().position(|byte| byte == third),
            _ => None,
        };
        replaced.push(trigraph.map_or(first, |index| b"#[\\]^{|}~"[index]));
        rest = &rest[if trigraph.is_some() { 3 } else { 1 }..];
    }
    replaced
}

/// Reads source bytes as UTF-8, and whatever is not valid UTF-8 as Latin-1.
pub(crate) fn to_display(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text.into()
}

/// A file's text to show to people, in whatever encoding it was saved.
pub fn readable(saved: &[u8]) -> String {
    to_display(&to_narrow(saved)).replace("\r\n", "\n").replace('\r', "\n")
}
