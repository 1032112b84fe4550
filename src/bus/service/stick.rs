//! Exchanging with the depot by USB stick. Every file is written whole or not at all, and nothing
//! counts as delivered until its acknowledgement comes back, so the stick can be pulled at any
//! time.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::hub::{Hub, off_thread};
use super::{Courier, Exchanged};
use crate::bus::journal::{Applied, Cursor};
use crate::bus::unit::Input;
use crate::exchange::{Acknowledgement, Bundle, Signed, UnitReport, stick};
use crate::support::error::{Context, Error, Result};
use crate::support::files::{self, Readers};
use crate::support::input::SizeLimit;

pub(super) async fn collect(hub: &Rc<Hub>, root: &Path) -> Result<Exchanged> {
    files::need_mounted(root)?;
    let folder = root.join(stick::FOLDER);
    // What the stick brings may be faulty, and the records must get onto it all the same.
    let acknowledged = take_acknowledgement(hub, &folder).await;
    let bundle: Result<Option<Applied>> = take_bundle(hub, &folder).await;

    let write = || {
        let (folder, report) = (folder.clone(), hub.report());
        hub.read_journal(move |courier| write_batches(&courier, &folder, &report))
    };
    let sent = match write().await {
        Err(error) if error.is_damage() => write().await?,
        outcome => outcome?,
    };
    let bundle: Option<Applied> = acknowledged.and(bundle).map_err(|error| Error {
        message: format!("{sent} records were put on the stick, but {error}").into(),
        ..error
    })?;
    Ok(Exchanged { sent, pending: hub.pending()?, bundle })
}

async fn take_acknowledgement(hub: &Rc<Hub>, folder: &Path) -> Result<()> {
    let path = folder.join(stick::acknowledgement(hub.unit_id()));
    if let Some(bytes) = read_if_there(path, Acknowledgement::LIMIT).await? {
        hub.tell(&Input::DepotSigned(hub.take_acknowledgement(&bytes)?.at));
    }
    Ok(())
}

async fn take_bundle(hub: &Rc<Hub>, folder: &Path) -> Result<Option<Applied>> {
    match read_if_there(folder.join(stick::BUNDLE), Bundle::LIMIT).await? {
        Some(bytes) => hub.take_bundle(bytes).await.map(Some),
        None => Ok(None),
    }
}

async fn read_if_there(path: PathBuf, limit: SizeLimit) -> Result<Option<Vec<u8>>> {
    off_thread(move || path.exists().then(|| files::read(&path, limit)).transpose()).await
}

/// Writes one batch even with nothing new, so the depot hears from the bus.
fn write_batches(courier: &Courier, folder: &Path, report: &UnitReport) -> Result<u64> {
    files::create_folder(folder)?;
    let (mut cursor, mut sent) = (Cursor::default(), 0);
    loop {
        let batch = courier.next_batch(&mut cursor, report.clone(), 0)?;
        if batch.records() == 0 && sent > 0 {
            return Ok(sent);
        }
        // The name is a digest of the records: collecting twice makes one file, a clone's another.
        let digest = blake3::hash(&postcard::to_stdvec(&batch.segments).cannot("encode a batch")?);
        let name = format!("{}-{}.{}", batch.unit, &digest.to_hex()[..12], stick::BATCH_ENDING);
        files::write(&folder.join(name), &batch.seal(&courier.identity().key)?, Readers::Anyone)?;
        if batch.records() == 0 {
            return Ok(sent);
        }
        sent += batch.records() as u64;
    }
}
