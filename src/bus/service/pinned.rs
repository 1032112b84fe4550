//! TLS that trusts one certificate and nothing else.
//!
//! The certificate is compared byte for byte. No authority can vouch for another one, and no
//! date is looked at, so a bus whose clock says 1970 can still upload.

use std::path::Path;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, aws_lc_rs, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, PeerIncompatible, SignatureScheme};

use super::config::{LIMIT, UnitFileFault};
use crate::support::error::{Context, Error, Result};
use crate::support::files;

#[derive(Debug)]
struct Pinned {
    certificate: CertificateDer<'static>,
    provider: Arc<CryptoProvider>,
}

pub(super) fn tls_config(path: &Path) -> Result<ClientConfig> {
    let pem = files::read(path, LIMIT)?;
    let certificate = CertificateDer::from_pem_slice(&pem).map_err(|error| {
        Error::bad_file(path.display(), UnitFileFault::NotACertificate(error.into()))
    })?;
    // The default post-quantum key shares add 2 kB to a handshake: seconds, on a poor link.
    let kx_groups = vec![aws_lc_rs::kx_group::X25519];
    let provider = Arc::new(CryptoProvider { kx_groups, ..aws_lc_rs::default_provider() });
    let mut config = ClientConfig::builder_with_provider(Arc::clone(&provider))
        .with_protocol_versions(&[&rustls::version::TLS13])
        .cannot("set up TLS")?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Pinned { certificate, provider }))
        .with_no_client_auth();
    // By naming no host, a bus gets the depot's own certificate even where the pages have another.
    config.enable_sni = false;
    config.time_provider = Arc::new(NoTime);
    Ok(config)
}

/// A stand-in for rustls's clock, which fails on a time before 1970.
#[derive(Debug)]
struct NoTime;

impl rustls::time_provider::TimeProvider for NoTime {
    fn current_time(&self) -> Option<UnixTime> {
        Some(UnixTime::since_unix_epoch(super::system_clock::reading().uptime))
    }
}

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        offered: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if *offered == self.certificate {
            Ok(ServerCertVerified::assertion())
        } else {
            let cause = "the server's certificate is not the depot's own";
            Err(rustls::Error::General(cause.to_owned()))
        }
    }

    fn verify_tls12_signature(
        &self,
        _: &[u8],
        _: &CertificateDer<'_>,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        Err(PeerIncompatible::Tls12NotOffered.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        let algorithms = &self.provider.signature_verification_algorithms;
        verify_tls13_signature(message, certificate, signature, algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}
