//! What a running server can take over from a changed `ggzd.conf`.

use crate::ServerConfig;

impl ServerConfig {
    /// Becomes `new`, apart from the settings that only a start can change. Gives the keys of those that differ.
    ///
    /// Sockets, the user, the data folder and the database are fixed at the start. So is what the sandbox hides,
    /// and with that where the key and the logs lie, and so are the folders that are watched.
    pub fn take_over(&mut self, mut new: Self) -> Vec<&'static str> {
        let mut waiting = Vec::new();
        let mut keep = Keeper(&mut waiting);
        keep.value("Port", &self.port, &mut new.port);
        keep.value("Interface", &self.interface, &mut new.interface);
        keep.value("User", &self.user, &mut new.user);
        keep.value("ReconfigureRooms", &self.reconfigure, &mut new.reconfigure);
        keep.value("ConfDir", &self.conf_dir, &mut new.conf_dir);
        keep.value("DataDir", &self.data_dir, &mut new.data_dir);
        keep.value("DatabaseType and the keys of its server", &self.postgres, &mut new.postgres);
        keep.value("the keys under [Cluster]", &self.cluster, &mut new.cluster);
        keep.value("Port and Interface under [Web]", &self.web.endpoint, &mut new.web.endpoint);
        keep.value("Port and Interface under [Metrics]", &self.metrics, &mut new.metrics);
        keep.value("LogFile", &self.logs.destination, &mut new.logs.destination);
        keep.value("DumpFile", &self.logs.dump, &mut new.logs.dump);
        keep.value("GameTypeInLogs", &self.logs.game_type, &mut new.logs.game_type);
        match (&self.encryption, &mut new.encryption) {
            (Some(old), Some(new)) => keep.value("EncryptionKey", &old.key, &mut new.key),
            (old, new) => keep.value("EncryptionUse", old, new),
        }
        *self = new;
        waiting
    }
}

/// Has the keys whose changes must wait.
struct Keeper<'a>(&'a mut Vec<&'static str>);

impl Keeper<'_> {
    fn value<T: Clone + PartialEq>(&mut self, key: &'static str, old: &T, new: &mut T) {
        if old != new {
            self.0.push(key);
            new.clone_from(old);
        }
    }
}
