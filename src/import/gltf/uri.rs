//! What the URI of a buffer or an image stands for. Nothing is fetched from a network.

use data_url::DataUrl;
use percent_encoding::percent_decode_str;

use crate::error::{Error, Result};

pub(super) enum Uri<'a> {
    /// All of it.
    Data(&'a str),
    /// A path, without its percent signs.
    File(String),
}

impl<'a> Uri<'a> {
    pub fn parse(written: &'a str) -> Result<Self> {
        let written = written.trim_matches(|letter| letter <= ' ');
        // One letter is a Windows drive.
        let is_scheme = |word: &str| {
            word.len() > 1
                && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.\t\n\r".contains(&byte))
        };
        let remote = || {
            Error::Invalid(format!(
                "`{written}` is not fetched, because only paths and data URIs are read; \
                 save it beside the scene, and give its name as the `uri`"
            ))
        };
        let path = match written.split_once(':').filter(|(scheme, _)| is_scheme(scheme)) {
            None => written,
            Some((scheme, _)) if scheme.eq_ignore_ascii_case("data") => return Ok(Self::Data(written)),
            Some(_) => return Err(remote()),
        };
        let path = path.replace(['\t', '\n', '\r'], "");
        let path = percent_decode_str(&path).decode_utf8_lossy().replace('\\', "/");
        // Two slashes start the name of a host, which Windows would call on.
        if path.starts_with("//") { Err(remote()) } else { Ok(Self::File(path)) }
    }
}

/// The bytes of a `Uri::Data`.
pub(super) fn decode_data(uri: &str) -> Result<Vec<u8>> {
    // Some encoders miscount their padding, which a strict decoder refuses.
    let uri = if uri.contains(";base64,") { uri.trim_end_matches(['=', '\r', '\n']) } else { uri };
    let uri = DataUrl::process(uri).map_err(|_| Error::Invalid("its data URI has no comma".into()))?;
    let decoded = uri
        .decode_to_vec()
        .map_err(|cause| Error::Invalid(format!("its data URI is not base64: {cause}")))?;
    Ok(decoded.0)
}
