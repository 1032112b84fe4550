//! The server's certificates.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::ServerConfig;
use rustls::crypto::{CryptoProvider, aws_lc_rs};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::{ClientHello, ResolvesServerCert};
use rustls::sign::CertifiedKey;

use crate::depot::folder::{CERTIFICATE, FolderFault, KEY_LIMIT, TLS_KEY};
use crate::support::error::{Context, Error, Result};
use crate::support::files;

/// An operator's certificate chain and key for the pages, in PEM files.
pub(crate) struct OwnCertificate {
    pub chain: PathBuf,
    pub key: PathBuf,
}

#[derive(Debug)]
struct Certificates {
    for_buses: Arc<CertifiedKey>,
    for_browsers: Option<Arc<CertifiedKey>>,
}

impl ResolvesServerCert for Certificates {
    /// A bus names no host and no protocol. Any browser names at least one of them.
    fn resolve(&self, hello: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        let is_browser = hello.server_name().is_some() || hello.alpn().is_some();
        let own = self.for_browsers.as_ref().filter(|_| is_browser);
        Some(Arc::clone(own.unwrap_or(&self.for_buses)))
    }
}

/// Checks that the depot in `folder` could serve with its certificate and its TLS key.
pub(crate) fn verify_certificate(folder: &Path) -> Result<()> {
    server_config(folder, None).map(drop)
}

pub fn server_config(folder: &Path, own: Option<&OwnCertificate>) -> Result<ServerConfig> {
    let provider = Arc::new(aws_lc_rs::default_provider());
    let certificates = Certificates {
        for_buses: load(&folder.join(CERTIFICATE), &folder.join(TLS_KEY), &provider)?,
        for_browsers: own.map(|own| load(&own.chain, &own.key, &provider)).transpose()?,
    };
    let builder = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .cannot("set up TLS")?;
    Ok(builder.with_no_client_auth().with_cert_resolver(Arc::new(certificates)))
}

fn load(chain: &Path, key: &Path, provider: &CryptoProvider) -> Result<Arc<CertifiedKey>> {
    let bad = |path: &Path, fault: FolderFault| Error::bad_file(path.display(), fault);
    let certificates = CertificateDer::pem_slice_iter(&files::read(chain, KEY_LIMIT)?)
        .collect::<Result<_, _>>()
        .map_err(|error| bad(chain, FolderFault::Certificate(error.into())))?;
    let private_key = PrivateKeyDer::from_pem_slice(&files::read(key, KEY_LIMIT)?)
        .map_err(|error| bad(key, FolderFault::PrivateKey(error.into())))?;
    CertifiedKey::from_der(certificates, private_key, provider)
        .map(Arc::new)
        .map_err(|error| bad(chain, FolderFault::NotAPair(key.display().to_string(), error.into())))
}
