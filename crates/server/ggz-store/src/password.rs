//! Password hashes: Argon2id, and those imported from the original server until their first use.

use std::fmt;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use ggz_conf::LegacyDigest;
use sha2::Digest;
use subtle::ConstantTimeEq;

/// Starts `$ggz-import$<digest>$<encoding>$<salt>$<SHA-256 of the salt and the original's value>`.
///
/// The extra hash keeps the original's clear text out of our file. Argon2 would be better, but
/// would make a first start with many accounts take an hour.
const IMPORTED: &str = "$ggz-import$";

const DIGESTS: [&str; 3] = ["md5", "sha1", "ripemd160"];
/// Stands for a digest that is not known.
const ANY: &str = "any";

/// The original stored or hashed no more of a password.
const LEGACY_PASSWORD_BYTES: usize = 16;

/// What is stored of a password.
#[derive(Clone, PartialEq, Eq)]
pub struct Hash(pub(crate) String);

impl fmt::Debug for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[hash]")
    }
}

impl Hash {
    /// Hashes `password` with a fresh salt. This takes 19 MiB and tens of milliseconds.
    pub fn new(password: &str) -> Result<Self, argon2::password_hash::Error> {
        Ok(Self(Argon2::default().hash_password(password.as_bytes())?.to_string()))
    }

    /// Whether this is the hash of `password`. It costs as much as [`new`](Self::new).
    pub fn matches(&self, password: &str) -> bool {
        if let Some(imported) = self.0.strip_prefix(IMPORTED) {
            return matches_imported(imported, password.as_bytes());
        }
        PasswordHash::new(&self.0)
            .is_ok_and(|hash| Argon2::default().verify_password(password.as_bytes(), &hash).is_ok())
    }

    /// Whether this should be replaced as soon as the password is known.
    pub fn is_imported(&self) -> bool {
        self.0.starts_with(IMPORTED)
    }

    /// Wraps what the original `stored`. Its clear text is shorter than any digest, so the length tells
    /// them apart, whatever is `configured`. That only chooses between the two digests of one length.
    pub(crate) fn import(stored: &[u8], configured: Option<LegacyDigest>) -> Option<Self> {
        let long_digest = match configured {
            Some(LegacyDigest::Ripemd160) => "ripemd160",
            Some(LegacyDigest::Sha1) => "sha1",
            Some(LegacyDigest::Md5) | None => ANY,
        };
        let is_hex = stored.iter().all(u8::is_ascii_hexdigit);
        let (digest, encoding) = match stored.len() {
            0 => return None,
            24 if stored.ends_with(b"==") => ("md5", "base64"),
            32 if is_hex => ("md5", "base16"),
            28 if stored.ends_with(b"=") => (long_digest, "base64"),
            40 if is_hex => (long_digest, "base16"),
            _ => ("plain", "plain"),
        };
        let stored = if digest == "plain" { legacy_part(stored) } else { stored };
        let salt = hex::encode(rand::random::<[u8; 16]>());
        Some(Self(format!("{IMPORTED}{digest}${encoding}${salt}${}", seal(&salt, stored))))
    }
}

fn matches_imported(imported: &str, password: &[u8]) -> bool {
    let [digest, encoding, salt, sealed] = imported.split('$').collect::<Vec<_>>()[..] else { return false };
    let password = legacy_part(password);
    let is_sealed = |stored: &[u8]| bool::from(seal(salt, stored).as_bytes().ct_eq(sealed.as_bytes()));
    match digest {
        // An earlier release took digests for clear text unless DatabaseHashing was set, and so kept their starts.
        "plain" => {
            let as_digest = |digest| ["base64", "base16"].map(|encoding| as_stored(password, digest, encoding));
            is_sealed(password) || DIGESTS.into_iter().flat_map(as_digest).any(|stored| is_sealed(legacy_part(&stored)))
        }
        ANY => DIGESTS.into_iter().any(|digest| is_sealed(&as_stored(password, digest, encoding))),
        _ => is_sealed(&as_stored(password, digest, encoding)),
    }
}

/// What the original would have stored.
fn as_stored(password: &[u8], digest: &str, encoding: &str) -> Vec<u8> {
    let mut bytes = match digest {
        "md5" => md5::Md5::digest(password).to_vec(),
        "sha1" => sha1::Sha1::digest(password).to_vec(),
        _ => ripemd::Ripemd160::digest(password).to_vec(),
    };
    if encoding == "base16" {
        return hex::encode(bytes).into_bytes();
    }
    // The original's encoder lost every byte after a zero.
    if let Some(zero) = bytes.iter().position(|&byte| byte == 0) {
        bytes[zero..].fill(0);
    }
    BASE64.encode(bytes).into_bytes()
}

fn legacy_part(password: &[u8]) -> &[u8] {
    &password[..password.len().min(LEGACY_PASSWORD_BYTES)]
}

fn seal(salt: &str, stored: &[u8]) -> String {
    hex::encode(sha2::Sha256::new().chain_update(salt).chain_update(stored).finalize())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_of_a_long_password_counts() {
        let password = "correct horse battery staple";
        let hash = Hash::new(password).unwrap();
        assert!(hash.0.starts_with("$argon2id$"));
        assert!(hash.matches(password) && !hash.matches(&password[..16]));
    }

    #[test]
    fn each_form_that_the_original_stored_is_recognised() {
        use LegacyDigest::{Md5, Ripemd160, Sha1};
        for (stored, digest, password) in [
            ("pw", None, "pw"),
            ("pw", Some(Md5), "pw"),
            ("sixteen bytes ok", None, "sixteen bytes ok, and more"),
            ("j+TBFFEoHAlKZXjm3b9e7Q==", Some(Md5), "pw"),
            ("zSgAAAAAAAAAAAAAAAAAAA==", Some(Md5), "pw61"),
            ("900150983cd24fb0d6963f7d28e17f72", Some(Md5), "abc"),
            ("qZk+NkcGgWq6PiVxeFDCbJzQ2J0=", Some(Sha1), "abc"),
            ("8eb208f7e05d987a9b044a8e98c6b087f15a0bfc", Some(Ripemd160), "abc"),
        ] {
            assert!(Hash::import(stored.as_bytes(), None).unwrap().matches(password), "{stored} with no setting");
            let as_clear_text = Hash::import(legacy_part(stored.as_bytes()), None).unwrap();
            assert!(as_clear_text.matches(password), "{stored} as an earlier release imported it");
            let hash = Hash::import(stored.as_bytes(), digest).unwrap();
            assert!(hash.matches(password), "{stored}");
            assert!(!hash.matches("other"), "{stored}");
            assert!(stored.len() <= 16 || !hash.matches(stored), "a digest is not a password");
        }
        assert_eq!(Hash::import(b"", None), None);
    }
}
