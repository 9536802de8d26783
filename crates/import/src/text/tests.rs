use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::*;

fn read_bytes(bytes: &[u8], limit: u64) -> Result<Text> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    read(file.path(), limit)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    // The odd length of a line puts each of its bytes at the end of some chunk.
    let wanted = "80° 1 cm² €\n\nx\n".repeat(CHUNK / 2);
    for end in ["\n", "\r\n", "\r", "\r\r\n"] {
        let plain = wanted.replace('\n', end);
        let marked = format!("\u{feff}{plain}");
        let mut forms = vec![encoding_rs::WINDOWS_1252.encode(&plain).0.into_owned(), gzip(marked.as_bytes())];
        for text in [&plain, &marked] {
            forms.push(text.clone().into_bytes());
            forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for (index, form) in forms.iter().enumerate() {
            assert!(read_bytes(form, 1 << 30).unwrap().content == wanted, "form {index} with {end:?}");
        }
    }
}

#[test]
fn the_hash_is_that_of_the_bytes_on_disk() {
    let from_fips_180 = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert_eq!(read_bytes(b"abc", 3).unwrap().sha256, from_fips_180);

    let packed = gzip(&b"abc\n".repeat(100_000));
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&packed).unwrap();
    let mut reader = TextReader::open(file.path(), 1 << 30).unwrap();
    reader.read_line(&mut String::new()).unwrap();
    assert_eq!(reader.line, 2);
    let wanted: String = Sha256::digest(&packed).iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(reader.finish().unwrap(), wanted);
}

#[test]
fn what_is_no_text_is_named() {
    let packed = gzip(&b"abc\n".repeat(1000));
    for (bytes, limit, cause) in [
        (&b"one\ntwo\nthree\0"[..], 99, ":3: this is not a text file"),
        (b"PK\x03\x04", 99, "workbook"),
        (b"\x93NUMPY\x01\0v\0", 99, "NumPy"),
        (b"\x89HDF\r\n", 99, "HDF5"),
        (b"\xff\xfea\0b", 99, "UTF-16 text is cut short"),
        (b"abcd", 3, "limit of 3 bytes"),
        (&packed, 3999, "limit of 3999 bytes"),
        (&packed[..packed.len() - 9], 9999, "gzip data is cut short"),
    ] {
        let message = read_bytes(bytes, limit).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let folder = tempfile::tempdir().unwrap();
    assert!(read(folder.path(), 9).unwrap_err().to_string().contains("a folder"));
    assert!(read(&folder.path().join("a.csv"), 9).unwrap_err().to_string().contains("a.csv: there is no such file"));
}

#[test]
fn a_reader_of_xml_names_what_it_got_instead() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (content, wanted) in [
        ("PAR1\x15", "a Parquet file, not a text file; the file must be XML"),
        ("{\"type\": \"FeatureCollection\"}", "GeoJSON, whose polygons `polyconvert"),
    ] {
        std::fs::write(&file, content).unwrap();
        let message = crate::xml::walk(file.path(), |_| Ok(())).unwrap_err().to_string();
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn text_in_another_code_page_looks_garbled() {
    use encoding_rs::*;
    let is_doubted = |encoding: &'static Encoding, text: &str| {
        let text = read_bytes(&encoding.encode(&format!("name: {text}\n")).0, 99).unwrap();
        text.is_guessed && looks_garbled(&text.content)
    };
    for (encoding, text) in [
        (GBK, "街角"),
        (GBK, "车"),
        (BIG5, "街角"),
        (SHIFT_JIS, "交差点"),
        (SHIFT_JIS, "トンネル"),
        (EUC_KR, "교차로"),
        (WINDOWS_1251, "Перекрёсток"),
        (WINDOWS_1253, "γωνία"),
        (WINDOWS_1250, "Wrocław"),
    ] {
        assert!(is_doubted(encoding, text), "{text}");
    }
    for text in ["Größe 80° ±1 cm² – „Straße“", "à l’intersection « créée »", "¿Travessia? ação", "Þórður på ø, 5 µA"]
    {
        assert!(!is_doubted(WINDOWS_1252, text), "{text}");
    }
}
