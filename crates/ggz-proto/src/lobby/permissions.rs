//! What a player may do, as bits and as words.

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

/// The word for each permission, in the protocols and for operators.
const KEYWORDS: [(Permissions, &str); 9] = [
    (Permissions::JOIN_TABLE, "join_table"),
    (Permissions::LAUNCH_TABLE, "launch_table"),
    (Permissions::ROOMS_LOGIN, "rooms_login"),
    (Permissions::ROOMS_ADMIN, "rooms_admin"),
    (Permissions::CHAT_ANNOUNCE, "chat_announce"),
    (Permissions::CHAT_BOT, "chat_bot"),
    (Permissions::NO_STATS, "no_stats"),
    (Permissions::EDIT_TABLES, "edit_tables"),
    (Permissions::EDIT_PRIVMSG, "edit_privmsg"),
];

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
        let (permission, _) = KEYWORDS.iter().find(|(_, keyword)| keyword.eq_ignore_ascii_case(word))?;
        Some(*permission)
    }

    /// The names of the permissions held.
    pub fn keywords(self) -> impl Iterator<Item = String> {
        let held = KEYWORDS.into_iter().filter(move |(permission, _)| self.contains(*permission));
        held.map(|(_, keyword)| keyword.to_owned())
    }
}
