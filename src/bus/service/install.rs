//! Putting the folder from `depot unit add` into the system's paths.

use std::path::{Path, PathBuf};

use super::Config;
use super::config::LIMIT;
use crate::exchange::{Bundle, Signed, kit};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::{self, Readers, TextFile};

/// The user and the paths must agree with the files in `systemd/`.
const USER: &str = "kalauz";
const DATA: &str = "/var/lib/kalauz";
const SOCKET: &str = "/run/kalauz/kalauz.sock";

/// Installs a unit and returns its configuration's path. It never replaces another unit's key, and
/// keeps a configuration that is already there, since that has the bus's ports in it.
pub(crate) fn install(folder: &Path, root: &Path) -> Result<PathBuf> {
    let source = Config::load(&folder.join(kit::CONFIG))?;
    let key = source.identity()?.key.to_file_text();
    let installed = root.join(Config::SYSTEM_PATH.trim_start_matches('/'));
    let target = files::folder_of(&installed);
    let key_path = target.join(kit::KEY);
    if key_path.exists() && files::read(&key_path, LIMIT)? != key.as_bytes() {
        let path = key_path.display();
        let cause =
            format!("{path} is another unit's key; move that unit's files and data away first");
        return Err(Error::refused(Code::AlreadyInstalled, cause));
    }
    let owner = service_user(root);
    if owner.is_none() && root == Path::new("/") {
        let cause = format!("there is no user `{USER}`; install the kalauz package first");
        return Err(Error::refused(Code::NoUser, cause));
    }

    files::create_folder(target)?;
    let put = |name: &str, bytes: &[u8], readers: Readers| -> Result<()> {
        files::write(&target.join(name), bytes, readers)?;
        let (user, group): (Option<u32>, Option<u32>) =
            owner.filter(|_| matches!(readers, Readers::Owner)).unzip();
        std::os::unix::fs::chown(target.join(name), user, group)
            .cannot(format_args!("give {name} to {USER}"))
    };
    put(kit::KEY, key.as_bytes(), Readers::Owner)?;
    put(kit::BUNDLE, &files::read(&source.bundle, Bundle::LIMIT)?, Readers::Owner)?;
    put(kit::CERTIFICATE, &files::read(&source.depot.certificate, LIMIT)?, Readers::Anyone)?;
    if !installed.exists() {
        let paths = [
            ("key", kit::KEY),
            ("bundle", kit::BUNDLE),
            ("certificate", kit::CERTIFICATE),
            ("data", DATA),
            ("socket", SOCKET),
        ];
        let text =
            kit::with_values(&TextFile::read(&folder.join(kit::CONFIG), LIMIT)?.text, &paths);
        put(kit::CONFIG, text.as_bytes(), Readers::Anyone)?;
    }
    Ok(installed)
}

/// The service's user and group ids in the system at `root`.
fn service_user(root: &Path) -> Option<(u32, u32)> {
    let users = std::fs::read_to_string(root.join("etc/passwd")).ok()?;
    users.lines().find_map(|line| match line.split(':').collect::<Vec<&str>>()[..] {
        [USER, _, user, group, ..] => user.parse().ok().zip(group.parse().ok()),
        _ => None,
    })
}
