bitflags::bitflags! {
    /// What a player may do.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Permissions: u32 {
        /// Join tables.
        const JOIN_TABLE = 0x01;
        /// Launch tables.
        const LAUNCH_TABLE = 0x02;
        /// Enter rooms for registered players.
        const ROOMS_LOGIN = 0x04;
        /// Enter rooms for administrators.
        const ROOMS_ADMIN = 0x08;
        /// Speak to all rooms.
        const CHAT_ANNOUNCE = 0x10;
        /// Is a program.
        const CHAT_BOT = 0x20;
        /// Has no statistics.
        const NO_STATS = 0x40;
        /// Edit other people's tables.
        const EDIT_TABLES = 0x80;
        /// Chat in private at tables.
        const EDIT_PRIVMSG = 0x100;
    }
}

impl Permissions {
    /// What a guest has.
    pub const GUEST: Self = Self::JOIN_TABLE.union(Self::LAUNCH_TABLE).union(Self::NO_STATS);
    /// What a new account has.
    pub const REGISTERED: Self = Self::JOIN_TABLE.union(Self::LAUNCH_TABLE).union(Self::ROOMS_LOGIN);
    /// Either of these makes a host.
    pub const HOST: Self = Self::EDIT_TABLES.union(Self::EDIT_PRIVMSG);
    /// All of these make an administrator.
    pub const ADMIN: Self = Self::HOST.union(Self::ROOMS_ADMIN).union(Self::CHAT_ANNOUNCE);

    /// Whether the holder may moderate.
    pub fn is_host(self) -> bool {
        self.intersects(Self::HOST)
    }

    /// Whether the holder may change permissions.
    pub fn is_admin(self) -> bool {
        self.contains(Self::ADMIN)
    }

    /// The one permission with this name, such as `chat_bot`, in any letter case.
    pub fn from_keyword(word: &str) -> Option<Self> {
        Self::from_name(&word.to_ascii_uppercase())
    }

    /// The names of the permissions held.
    pub fn keywords(self) -> impl Iterator<Item = String> {
        self.iter_names().map(|(name, _)| name.to_ascii_lowercase())
    }
}
